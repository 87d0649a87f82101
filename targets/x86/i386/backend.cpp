// What a table cannot say about i386: variadic lists, and the stack pointer while arguments are pushed.
#include <utility>

#include "passes/lower/rewriter.h"
#include "targets/x86/i386/i386.h"

namespace irc::i386 {
namespace {

#include "i386/expansions.inc"
#include "i386/tables.inc"

constexpr Description tables{.registers = registers,
                             .classes = classes,
                             .conventions = conventions,
                             .instructions = instructions,
                             .word = I32,
                             .stackPointer = ESP,
                             .framePointer = EBP,
                             .returnAddressBytes = 4,
                             .returnAddressDwarfNumber = 8};

constexpr x86::Mode::Width word{MOV32rr, MOV32ri, ADD32rr, ADD32ri, SUB32ri, SHL32ri, LEA32, TEST32r};
constexpr x86::Mode mode{.description = tables,
                         .narrow = word,
                         .word = word,
                         .loads = {{MOVZX8to32rm, MOVZX16to32rm, MOV32rm}, {{}, {}, MOVSSrm, MOVSDrm, MOVUPSrm}},
                         .stores = {{MOV8mr, MOV16mr, MOV32mr}, {{}, {}, MOVSSmr, MOVSDmr, MOVUPSmr}},
                         .moveFloat = MOVAPS,
                         .zero = ZERO,
                         .jump = JMP,
                         .push = PUSH,
                         .pop = POP,
                         .lowerStack = LOWERSP,
                         .scratch = ECX};

/// Carries out the pseudo-instructions that move the stack pointer within a block, and mends the offsets from it.
class StackTracker {
 public:
  explicit StackTracker(bool hasFramePointer) : hasFramePointer_(hasFramePointer) {}

  Code run(const Code& code) {
    code_.reserve(code.size() + 8);
    for (const Instruction& instruction : code) {
      position_ = instruction.position;
      switch (indexOf(instruction.opcode)) {
        case indexOf(PUSHAT): nextPush_ = instruction.immediate; break;
        case indexOf(STOREAT): moveTo(std::min(height_, instruction.immediate)); break;
        case indexOf(CALLEEPOPS): calleePops_ = true; break;
        case indexOf(FINDGOT): findTable(instruction.regs[0]); break;
        case indexOf(PUSHr):
        case indexOf(PUSHm):
        case indexOf(PUSHi):
        case indexOf(PUSHa): push(instruction); break;
        default: tables[instruction.opcode].has(Effect::Calls) ? call(instruction) : append(instruction);
      }
    }
    IRC_ASSERT(height_ == 0 && !calleePops_);
    return std::move(code_);
  }

 private:
  void append(Instruction instruction) {
    if (tables[instruction.opcode].has(Effect::HasAddress) && instruction.address().base == ESP)
      instruction.displacement -= static_cast<int32_t>(height_);
    code_.emplace_back(instruction).position = position_;
  }
  void noteMove(int64_t bytes) {
    height_ += bytes;
    if (!hasFramePointer_) append(adjustCfa(-bytes));
  }
  /// The flags are never live between two arguments.
  void moveTo(int64_t height) {
    const int64_t bytes = height - height_;
    if (bytes == 0) return;
    // Pushing any register takes one byte, and the addition three.
    append(bytes == -4 ? make(PUSH, {EAX}) : make(ADD32ri, {ESP, ESP}, bytes));
    noteMove(bytes);
  }

  void push(const Instruction& instruction) {
    // For a lone argument, one store is shorter than raising the stack pointer and a push.
    if (instruction.opcode == PUSHr && nextPush_ == 0 && height_ == 0)
      return append(make(MOV32mr, instruction.regs[0], Address{ESP}));
    moveTo(nextPush_ + 4);
    append(instruction);
    noteMove(-4);
  }
  void call(const Instruction& instruction) {
    moveTo(0);
    append(instruction);
    if (!std::exchange(calleePops_, false)) return;
    noteMove(4);
    moveTo(0);
  }
  /// Processors know that a call of the next instruction will not return, so it does no harm to their predictions.
  void findTable(Reg reg) {
    append(make(CALLNEXT, {}));
    noteMove(-4);
    append(make(POP, {reg}));
    noteMove(4);
    append(make(ADDGOT, {reg, reg}));
  }

  bool hasFramePointer_;
  Code code_;
  Position position_ = Position::None;
  int64_t height_ = 0;  ///< Of the stack pointer above the frame's bottom.
  int64_t nextPush_ = 0;
  bool calleePops_ = false;
};

class I386Backend final : public x86::X86Backend {
 public:
  I386Backend(FeatureSet features, Destination destination) : X86Backend(mode, features, destination) {}

  bool isLegal(Op op, Type type) const override { return hasTile(op, type, features); }
  Quirks quirks() const override { return {.divisionOverflowTraps = true, .blockMoveBytes = 16}; }
  AggregateClass classify(const Aggregate&, bool) const override { return {AggregateClass::InMemory}; }

  /// A list is the address of the next argument.
  NodeId takeVariadicArgument(Rewriter& code, NodeId list, Type type) const override {
    const NodeId next = code.copyOf(code.load(I32, list));
    const NodeId address = type == I128 ? code.alignedUp(next, 16) : next;
    code.store(list, 0, code.offsetBy(address, type.bytes()));
    return address;
  }

  void tile(Function& function, MachineFunction& machine, const PassContext& context) const override {
    i386::tile(*this, function, machine, context);
  }
  uint32_t redZoneBytes() const override { return 0; }
  void peephole(const MachineFunction& function, Code& code) const override {
    code = StackTracker(function.hasDynamicFrame).run(code);
    x86::peephole(mode, code);
  }
  void expand(const Instruction& pseudo, MachineFunction& function, Code& code) const override {
    appendExpansion(pseudo, function, code);
  }

  std::string_view preamble(Syntax syntax) const override {
    return syntax == Syntax::Nasm && hasAll(features, HasMovableAddress) ? "\textern _GLOBAL_OFFSET_TABLE_\n" : "";
  }
};

}  // namespace

std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination) {
  const FeatureSet address = destination == Destination::FixedAddress ? HasFixedAddress : HasMovableAddress;
  return std::make_unique<I386Backend>(x86::featuresOf(march) | address, destination);
}

}  // namespace irc::i386
