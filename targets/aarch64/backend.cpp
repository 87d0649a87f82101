// What a table cannot say about AArch64: the classes of aggregates, variadic lists, and frames.
#include "passes/lower/rewriter.h"
#include "targets/aarch64/aarch64.h"
#include "targets/aarch64/immediates.h"

namespace irc::aarch64 {
namespace {

#include "aarch64/expansions.inc"
#include "aarch64/tables.inc"

constexpr Description tables{.registers = registers,
                             .classes = classes,
                             .conventions = conventions,
                             .instructions = instructions,
                             .word = I64,
                             .stackPointer = SP,
                             .framePointer = X29,
                             .returnAddressBytes = 0,
                             .returnAddressDwarfNumber = 30};

/// What the prologue stores of each saved register, which for a vector register is its lower half.
constexpr int savedRegisterBytes = 8;
/// A frame pointer points at itself and the return address, so x29 is never saved without x30.
constexpr RegisterSet frameRecord{X29, X30};
constexpr int frameRecordBytes = 2 * savedRegisterBytes;
constexpr int stackAlignment = 16;

class AArch64Backend final : public Backend {
 public:
  AArch64Backend(FeatureSet features, Destination destination) : Backend(tables, features, destination) {}

  bool isLegal(Op op, Type type) const override { return hasTile(op, type, features); }
  bool isLegalAddress(Type accessed, int64_t scale, int64_t offset) const override {
    return scale == 0 ? isOffset(offset, accessed.bytes()) : offset == 0 && (scale == 1 || scale == accessed.bytes());
  }
  bool isCostlyConstant(Op user, Type type, int64_t value) const override {
    const auto bits = static_cast<uint64_t>(value);
    if (user == Op::Add || user == Op::Sub || isComparison(user))
      return !isArithmeticImmediate(bits) && !isArithmeticImmediate(-bits);
    if (user == Op::And || user == Op::Or || user == Op::Xor) return !isLogicalImmediate(bits, type.bits());
    if (user == Op::Mul) return !std::has_single_bit(bits - 1);
    // The zero register gives 0, and a selection can increment or invert it.
    if (user == Op::Store) return value != 0;
    if (user == Op::Select) return value < -1 || value > 1;
    // One MOV gives 16 bits, or their complement.
    return !fitsSigned(value, 17);
  }
  Quirks quirks() const override {
    return {.divisionByZeroIsSilent = true, .floatToIntegerSaturates = true, .blockMoveBytes = 16};
  }

  /// Up to four floats of one type go in float registers, and up to 16 bytes of anything else in integer ones
  /// (AAPCS64, "Parameter passing rules").
  AggregateClass classify(const Aggregate& aggregate, bool) const override {
    const Type type = aggregate.fields.empty() ? Void : aggregate.fields[0].type;
    AggregateClass result{AggregateClass::InRegisters};
    // The members of a union may stand at one offset.
    if (type.isFloat() && aggregate.size <= 4 * type.bytes() &&
        std::ranges::all_of(aggregate.fields, [&](const Field& each) { return each.type == type; })) {
      for (uint32_t offset = 0; offset < aggregate.size; offset += type.bytes()) result.parts.push_back({type, offset});
      if (std::ranges::all_of(result.parts,
                              [&](const Field& each) { return std::ranges::count(aggregate.fields, each); }))
        return result;
      result.parts.clear();
    }
    if (aggregate.size > 16) return {AggregateClass::ByAddress};
    if (aggregate.fields.empty() && aggregate.size != 0) return {};
    if (aggregate.alignment == 16 && aggregate.size == 16) return {AggregateClass::InRegisters, {{I128, 0}}};
    for (uint32_t offset = 0; offset < aggregate.size; offset += 8)
      result.parts.push_back({Type::integer(8 * std::bit_ceil(std::min(aggregate.size - offset, 8U))), offset});
    return result;
  }

  /// control.td describes the list.
  NodeId takeVariadicArgument(Rewriter& code, NodeId list, Type type) const override {
    const unsigned offsetField = type.isFloat() ? 28 : 24;
    const int64_t stackBytes = std::max(type.bytes(), 8U);
    const int64_t savedBytes = std::max<int64_t>(savedBytesOf(bankOf(type)), stackBytes);
    NodeId offset = code.copyOf(code.load(I32, list, offsetField));
    if (type == I128) offset = code.alignedUp(offset, 16);  // A pair starts at an even register.
    const NodeId stack = code.copyOf(code.load(I64, list));
    const NodeId onStack = type == I128 ? code.alignedUp(stack, 16) : stack;
    const auto choose = [&](NodeId a, NodeId b) { return code.select(code.apply(Op::Lt, offset, 0), a, b); };
    const NodeId saved =
        code.apply(Op::Add, code.load(I64, list, type.isFloat() ? 16 : 8), code.resize(offset, I64, true));
    const NodeId address = code.copyOf(choose(saved, onStack));
    code.store(list, offsetField, choose(code.apply(Op::Add, offset, savedBytes), offset));
    code.store(list, 0, choose(stack, code.apply(Op::Add, onStack, stackBytes)));
    return address;
  }

  void tile(Function& function, MachineFunction& machine, const PassContext& context) const override {
    aarch64::tile(*this, function, machine, context);
  }

  Instruction move(Bank bank, unsigned bytes, Reg to, Reg from) const override {
    if (bank == Bank::Float) return make(bytes == 16 ? MOVQ : FMOVD, {to, from});
    return make(bytes == 8 ? MOV64r : MOV32r, {to, from});
  }
  Instruction load(Bank bank, unsigned bytes, Reg to, const Address& from) const override {
    constexpr Opcode opcodes[][5] = {{LDRB, LDRH, LDRW, LDRX}, {{}, {}, LDRS, LDRD, LDRQ}};
    const Opcode opcode = opcodes[indexOf(bank)][std::countr_zero(bytes)];
    IRC_ASSERT(tables[opcode].accessBytes == bytes);
    return make(opcode, to, from);
  }
  Instruction store(Bank bank, unsigned bytes, const Address& to, Reg from) const override {
    constexpr Opcode opcodes[][5] = {{STRB, STRH, STRW, STRX}, {{}, {}, STRS, STRD, STRQ}};
    const Opcode opcode = opcodes[indexOf(bank)][std::countr_zero(bytes)];
    IRC_ASSERT(tables[opcode].accessBytes == bytes);
    return make(opcode, from, to);
  }
  Instruction jump(BlockId to) const override { return {.opcode = B, .anchor = {Anchor::Block, indexOf(to)}}; }
  void invertCondition(Instruction& instruction) const override {
    instruction.condition = inverted(instruction.condition);
  }

  uint32_t savedBytes(RegisterSet saved) const override {
    if (saved.contains(X29)) saved |= frameRecord;
    return alignUp(savedRegisterBytes * saved.size(), stackAlignment);
  }
  uint32_t framePointerOffset() const override { return frameRecordBytes; }
  uint32_t redZoneBytes() const override { return 0; }

  void prologue(const Frame& frame, Code& code) const override {
    const int64_t saved = frame.savedBytes;
    if (saved != 0) {
      const SaveSlots slots = saveSlotsOf(frame);
      const Code stores = transfers(frame, slots, Direction::Save);
      code.insert(code.end(), {stores.front(), defineCfa(SP, saved)});
      code.insert(code.end(), stores.begin() + 1, stores.end());
      for (const SaveSlot& slot : slots) code.push_back(savedAt(slot.reg, slot.offset - saved));
    }
    if (frame.hasFramePointer) {
      code.push_back(make(ADDRESS, X29, based(SP) + (saved - frameRecordBytes)));
      code.push_back(defineCfa(X29, frameRecordBytes));
    }
    if (frame.size == saved) return;

    const auto defineCfaFrom = [&](Reg base) {
      if (!frame.hasFramePointer) code.push_back(defineCfa(base, frame.size));
    };
    const Address bottom = based(SP) + (saved - frame.size);
    if (frame.size <= largestSimpleFrame) {
      code.push_back(make(ADDRESS, SP, bottom));
    } else {
      code.push_back(make(ADDRESS, X16, bottom));
      defineCfaFrom(X16);
      code.push_back(make(LOWERSP, {X16}));
    }
    defineCfaFrom(SP);
  }

  void epilogue(const Frame& frame, Code& code) const override {
    const int64_t saved = frame.savedBytes;
    if (frame.hasFramePointer || frame.size != saved) {
      const Address saveArea =
          frame.hasFramePointer ? based(X29) + (frameRecordBytes - saved) : based(SP) + (frame.size - saved);
      // The stack pointer moves in one step, as the unwinder expects.
      const bool isNear = isArithmeticImmediate(std::abs(saveArea.displacement));
      code.push_back(make(ADDRESS, isNear ? SP : X16, saveArea));
      if (!isNear) code.push_back(make(WRITESP, {X16}));
      code.push_back(defineCfa(SP, saved));
    }
    if (saved == 0) return;
    const SaveSlots slots = saveSlotsOf(frame);
    const Code loads = transfers(frame, slots, Direction::Restore);
    code.insert(code.end(), loads.rbegin(), loads.rend());
    code.push_back(defineCfa(SP, 0));
    for (const SaveSlot& slot : slots) code.push_back(restored(slot.reg));
  }

  void peephole(const MachineFunction&, Code& code) const override {
    optimizeLoadsAndStores(code);
    legalizeImmediates(code);
  }
  void expand(const Instruction& pseudo, MachineFunction& function, Code& code) const override {
    appendExpansion(pseudo, function, code);
  }
  void relaxBranches(MachineFunction& function) const override { aarch64::relaxBranches(function); }

  std::string_view syntaxDirective(Syntax syntax) const override {
    if (syntax != Syntax::Att) fail(Position::None, "aarch64 has one syntax, the GNU assembler's; leave out --syntax");
    return "";
  }
  /// The assembler takes the instructions of an extension only when it is told to.
  std::string_view preamble(Syntax) const override { return hasAll(features, HasLse) ? "\t.arch_extension lse\n" : ""; }
  void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names,
             Syntax) const override {
    aarch64::print(text, instruction, function, names);
  }

 private:
  struct SaveSlot {
    Reg reg;
    int32_t offset;  ///< From the bottom of the save area.
  };
  using SaveSlots = SmallVector<SaveSlot, 20>;
  enum class Direction { Save, Restore };

  /// From the lowest. The frame record is at the top, above any padding.
  static SaveSlots saveSlotsOf(const Frame& frame) {
    SaveSlots slots;
    int32_t offset = 0;
    const auto add = [&](Reg reg) {
      IRC_ASSERT(tables.savedBytesOf(reg, *frame.convention) == savedRegisterBytes);
      slots.push_back({reg, offset});
      offset += savedRegisterBytes;
    };
    const RegisterSet record = frame.saved.contains(X29) ? frameRecord : RegisterSet();
    forEachRegister(frame.saved - record, add);
    offset = static_cast<int32_t>(frame.savedBytes) - frameRecordBytes;
    forEachRegister(record, add);
    return slots;
  }

  /// The stores of the saved registers or their loads, in pairs, from the lowest. That one moves the stack pointer.
  Code transfers(const Frame& frame, const SaveSlots& slots, Direction direction) const {
    const bool saves = direction == Direction::Save;
    Code code;
    for (const auto& [reg, offset] : slots) {
      const Bank bank = tables[reg].bank;
      const Address place = based(SP) + offset;
      code.push_back(saves ? store(bank, savedRegisterBytes, place, reg) : load(bank, savedRegisterBytes, reg, place));
    }
    optimizeLoadsAndStores(code);
    Instruction& lowest = code.front();
    IRC_ASSERT(lowest.displacement == 0);
    const auto bytes = static_cast<int32_t>(frame.savedBytes);
    lowest.writeback = saves ? Writeback::PreIndex : Writeback::PostIndex;
    lowest.displacement = saves ? -bytes : bytes;
    return code;
  }
};

}  // namespace

const Description& description() { return tables; }

std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination) {
  return std::make_unique<AArch64Backend>(march == "armv8.1-a" ? HasLse : 0, destination);
}

}  // namespace irc::aarch64
