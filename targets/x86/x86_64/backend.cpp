// What a table cannot say about x86-64: the classes of aggregates, and variadic lists.
#include <elf.h>

#include "passes/lower/rewriter.h"
#include "targets/formats/elf/image.h"
#include "targets/x86/x86_64/x86_64.h"

namespace irc::x86_64 {
namespace {

#include "x86_64/expansions.inc"
#include "x86_64/tables.inc"

constexpr Description tables{.registers = registers,
                             .classes = classes,
                             .conventions = conventions,
                             .instructions = instructions,
                             .word = I64,
                             .stackPointer = RSP,
                             .framePointer = RBP,
                             .returnAddressBytes = 8,
                             .returnAddressDwarfNumber = 16};

constexpr char breakpoint = '\xCC';
constexpr ElfMachine elf{.number = EM_X86_64,
                         .relocationTypes = {R_X86_64_64, R_X86_64_32, R_X86_64_PC32, R_X86_64_PLT32,
                                             R_X86_64_REX_GOTPCRELX, R_X86_64_GOTTPOFF},
                         .codeFiller = breakpoint};

constexpr x86::Mode mode{
    .description = tables,
    .narrow = {MOV32rr, MOV32ri, ADD32rr, ADD32ri, SUB32ri, SHL32ri, LEA32, TEST32r},
    .word = {MOV64rr, MOV64ru, ADD64rr, ADD64ri, SUB64ri, SHL64ri, LEA64, TEST64r},
    .loads = {{MOVZX8to32rm, MOVZX16to32rm, MOV32rm, MOV64rm}, {{}, {}, MOVSSrm, MOVSDrm, MOVUPSrm}},
    .stores = {{MOV8mr, MOV16mr, MOV32mr, MOV64mr}, {{}, {}, MOVSSmr, MOVSDmr, MOVUPSmr}},
    .moveFloat = MOVAPS,
    .zero = ZERO,
    .jump = JMP,
    .push = PUSH,
    .pop = POP,
    .lowerStack = LOWERSP,
    .scratch = R11};

class X64Backend final : public x86::X86Backend, public Encoder {
 public:
  X64Backend(FeatureSet features, Destination destination) : X86Backend(mode, features, destination) {}

  bool isLegal(Op op, Type type) const override { return hasTile(op, type, features); }
  Quirks quirks() const override {
    return {.divisionOverflowTraps = true,
            .emulatesThreadLocals = destination == Destination::Memory,
            .blockMoveBytes = 16};
  }

  /// Each eightbyte goes in an SSE register if it holds only floats (System V psABI, 3.2.3).
  AggregateClass classify(const Aggregate& aggregate, bool) const override {
    if (aggregate.size > 16 || (aggregate.fields.empty() && aggregate.size != 0)) return {};
    AggregateClass result{AggregateClass::InRegisters};
    for (const Field& field : aggregate.fields) {
      const Type type = field.type.resolved(64);
      if (field.offset % std::bit_ceil(type.bytes()) != 0) return {};
      for (uint32_t part = field.offset / 8; part * 8 < field.offset + type.bytes(); ++part) {
        for (uint32_t offset; (offset = static_cast<uint32_t>(result.parts.size()) * 8) <= part * 8;)
          result.parts.push_back({aggregate.size - offset <= 4 ? F32 : F64, offset});
        const uint32_t bytes = std::bit_ceil(std::min(aggregate.size - part * 8, 8U));
        if (!type.isFloat()) result.parts[part].type = Type::integer(8 * bytes);
      }
    }
    return result;
  }

  NodeId takeVariadicArgument(Rewriter& code, NodeId list, Type type) const override {
    const uint32_t field = type.isFloat() ? floatOffsetField : integerOffsetField;
    const int64_t stackBytes = std::max(type.bytes(), 8U);
    const int64_t savedBytes = type.isFloat() ? 16 : stackBytes;
    const int64_t lastOffset = (type.isFloat() ? saveAreaBytes : firstFloatOffset) - savedBytes;
    const NodeId offset = code.copyOf(code.load(I32, list, field));
    const NodeId stack = code.copyOf(code.load(I64, list, stackField));
    const NodeId onStack = type == I128 ? code.alignedUp(stack, 16) : stack;
    const NodeId isSaved = code.copyOf(code.apply(Op::ULeq, offset, lastOffset));
    const NodeId saved = code.apply(Op::Add, code.load(I64, list, saveAreaField), code.resize(offset, I64));
    const NodeId address = code.copyOf(code.select(isSaved, saved, onStack));
    code.store(list, field, code.select(isSaved, code.apply(Op::Add, offset, savedBytes), offset));
    code.store(list, stackField, code.select(isSaved, stack, code.apply(Op::Add, onStack, stackBytes)));
    return address;
  }

  void restoreVariadicRegister(Rewriter& code, NodeId list, NodeId value) const override {
    constexpr uint32_t offset = firstFloatOffset - 8;
    code.store(list, integerOffsetField, code.constant(I32, offset));
    code.store(code.load(I64, list, saveAreaField), offset, value);
  }

  void tile(Function& function, MachineFunction& machine, const PassContext& context) const override {
    x86_64::tile(*this, function, machine, context);
  }
  uint32_t redZoneBytes() const override { return 128; }
  void peephole(const MachineFunction&, Code& code) const override { x86::peephole(mode, code); }
  void expand(const Instruction& pseudo, MachineFunction& function, Code& code) const override {
    appendExpansion(pseudo, function, code);
  }
  bool needsOwnEntries(Syntax syntax) const override { return syntax == Syntax::Nasm; }

  const Encoder* encoder() const override { return this; }
  const ElfMachine& elfMachine() const override { return elf; }
  EncodedFunction encode(const MachineFunction& function, Scratch& scratch, bool keepsLines) const override {
    return x86_64::encode(function, scratch, keepsLines);
  }
  EncodedFunction encodeStub(SymbolId symbol) const override {
    // jmp [rip + entry]
    return {std::string("\xFF\x25\0\0\0\0", 6), {{2, {Anchor::SymbolAddress, indexOf(symbol)}, -4}}};
  }
};

}  // namespace

const Description& description() { return tables; }

std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination) {
  return std::make_unique<X64Backend>(x86::featuresOf(march), destination);
}

}  // namespace irc::x86_64
