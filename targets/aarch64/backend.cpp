// What a table cannot say about AArch64: the classes of aggregates, variadic lists, and frames.
#include "passes/lower/rewriter.h"
#include "targets/aarch64/aarch64.h"

namespace irc::aarch64 {
namespace {

#include "aarch64/tables.inc"

constexpr Description tables{registers, classes, conventions, instructions, I64, SP, X29, 0, 30};

/// A frame pointer points at itself and the return address, so x29 is never saved without x30.
RegisterMask withFrameRecord(RegisterMask saved) { return (saved & maskOf(X29)) != 0 ? saved | maskOf(X30) : saved; }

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
    return user == Op::Store ? value != 0 : user == Op::Select ? bits + 1 > 2 : !fitsSigned(value, 17);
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
    return make(bank == Bank::Float ? (bytes == 16 ? MOVQ : FMOVD) : bytes == 8 ? MOV64r : MOV32r, {to, from});
  }
  Instruction load(Bank bank, unsigned bytes, Reg to, const Address& from) const override {
    constexpr Opcode opcodes[][5] = {{LDRB, LDRH, LDRW, LDRX}, {{}, {}, LDRS, LDRD, LDRQ}};
    return make(opcodes[indexOf(bank)][std::countr_zero(bytes)], to, from);
  }
  Instruction store(Bank bank, unsigned bytes, const Address& to, Reg from) const override {
    constexpr Opcode opcodes[][5] = {{STRB, STRH, STRW, STRX}, {{}, {}, STRS, STRD, STRQ}};
    return make(opcodes[indexOf(bank)][std::countr_zero(bytes)], from, to);
  }
  Instruction jump(BlockId to) const override { return {.opcode = B, .anchor = {Anchor::Block, indexOf(to)}}; }
  void invertCondition(Instruction& instruction) const override { instruction.condition ^= 1; }

  uint32_t savedBytes(RegisterMask saved) const override {
    return alignUp(8 * std::popcount(withFrameRecord(saved)), 16);
  }
  uint32_t framePointerOffset() const override { return 16; }
  uint32_t redZoneBytes() const override { return 0; }

  void prologue(const Frame& frame, Code& code) const override {
    const int64_t saved = frame.savedBytes;
    Code steps;
    for (const Instruction& save : transfers(frame, false, steps)) {
      code.push_back(save);
      if (save.scale == StepsBefore) code.push_back(describeFrame(Opcode::DefineFrame, SP, saved));
    }
    code.insert(code.end(), steps.begin(), steps.end());
    if (frame.hasFramePointer)
      code.insert(code.end(),
                  {make(ADDRESS, X29, Address{SP} + (saved - 16)), describeFrame(Opcode::DefineFrame, X29, 16)});
    if (frame.size == saved) return;
    const Reg bottom = frame.size <= largestSimpleFrame ? SP : X16;
    code.push_back(make(ADDRESS, bottom, Address{SP} + (saved - frame.size)));
    if (bottom != SP && !frame.hasFramePointer) code.push_back(describeFrame(Opcode::DefineFrame, X16, frame.size));
    if (bottom != SP) code.push_back(make(LOWERSP, {X16}));
    if (!frame.hasFramePointer) code.push_back(describeFrame(Opcode::DefineFrame, SP, frame.size));
  }

  void epilogue(const Frame& frame, Code& code) const override {
    const int64_t saved = frame.savedBytes;
    if (frame.hasFramePointer || frame.size != saved) {
      const Address top = frame.hasFramePointer ? Address{X29} + (16 - saved) : Address{SP} + (frame.size - saved);
      // The stack pointer moves in one step, as the unwinder expects.
      const bool isNear = isArithmeticImmediate(std::abs(top.displacement));
      code.push_back(make(ADDRESS, isNear ? SP : X16, top));
      if (!isNear) code.push_back(make(WRITESP, {X16}));
      code.push_back(describeFrame(Opcode::DefineFrame, SP, saved, true));
    }
    if (saved == 0) return;
    Code steps = {describeFrame(Opcode::DefineFrame, SP, 0, true)};
    const Code loads = transfers(frame, true, steps);
    code.insert(code.end(), loads.rbegin(), loads.rend());
    code.insert(code.end(), steps.begin(), steps.end());
  }

  void peephole(const MachineFunction&, Code& code) const override {
    joinAccesses(code);
    fitImmediates(code);
  }
  void relaxBranches(MachineFunction& function) const override { aarch64::relaxBranches(function); }

  std::string_view syntaxDirective(Syntax syntax) const override {
    if (syntax != Syntax::Att) fail(Position::None, "aarch64 has one syntax, the GNU assembler's; leave out --syntax");
    return "";
  }
  void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names,
             Syntax) const override {
    aarch64::print(text, instruction, function, names);
  }

 private:
  /// The stores of the saved registers or their loads, in pairs, from the lowest. That one moves the stack pointer.
  /// Appends what they mean for unwinding to `steps`.
  Code transfers(const Frame& frame, bool restores, Code& steps) const {
    const RegisterMask record = withFrameRecord(frame.saved & maskOf(X29));
    const auto size = static_cast<int32_t>(frame.savedBytes);
    Code code;
    int32_t offset = 0;
    const auto transfer = [&](Reg reg) {
      if (reg == X29) offset = size - 16;
      const Address place = Address{SP} + offset;
      code.push_back(restores ? load(tables[reg].bank, 8, reg, place) : store(tables[reg].bank, 8, place, reg));
      steps.push_back(describeFrame(restores ? Opcode::Restored : Opcode::SavedAt, reg, offset - size));
      offset += 8;
    };
    for (const RegisterMask group : {frame.saved & ~record, record}) forEachRegister(group, transfer);
    joinAccesses(code);
    if (!code.empty())
      code[0].setAddress({SP, Reg::None, restores ? StepsAfter : StepsBefore, restores ? size : -size});
    return code;
  }
};

}  // namespace

const Description& description() { return tables; }

std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination) {
  return std::make_unique<AArch64Backend>(march == "armv8.1-a" ? HasLse : 0, destination);
}

}  // namespace irc::aarch64
