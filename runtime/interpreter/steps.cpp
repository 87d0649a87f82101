#include "runtime/interpreter/steps.h"

#include <csignal>

#include "runtime/interpreter/accesses.h"
#include "runtime/interpreter/arithmetic.h"
#include "runtime/interpreter/calls.h"
#include "runtime/interpreter/machine.h"

namespace irc::interpreter {
namespace {

constexpr uint64_t variadicListBytes = 24;

const Instruction* give(const Instruction& at, Thread& thread, Value value) {
  thread[at.result] = value;
  return &at + 1;
}

// Values.

const Instruction* moveStep(const Instruction& at, Thread& thread) { return give(at, thread, thread[at.operands[0]]); }

const Instruction* freezeStep(const Instruction& at, Thread& thread) {
  const Value& value = thread[at.operands[0]];
  return give(at, thread, {value.low, at.width == 128 ? value.high : 0});
}

const Instruction* selectStep(const Instruction& at, Thread& thread) {
  const Value& condition = thread[at.operands[0]];
  const bool holds = condition.low != 0 || (at.operandWidth == 128 && condition.high != 0);
  Value chosen = thread[at.operands[holds ? 1 : 2]];
  chosen.poison = std::max(chosen.poison, condition.poison);
  return give(at, thread, chosen);
}

const Instruction* pairStep(const Instruction& at, Thread& thread) {
  const Value& low = thread[at.operands[0]];
  const Value& high = thread[at.operands[1]];
  const Wide joined = Wide{high.low} << at.operandWidth | low.low;
  return give(at, thread,
              {static_cast<uint64_t>(joined), static_cast<uint64_t>(joined >> 64), std::max(low.poison, high.poison)});
}

const Instruction* threadLocalStep(const Instruction& at, Thread& thread) {
  return give(at, thread, thread.threadLocalAddress(SymbolId{at.index}));
}

// The stack.

const Instruction* allocaStep(const Instruction& at, Thread& thread) {
  const uint64_t size = thread.trusted(at.operands[0], "is a size");
  return give(at, thread, thread.allocateObject(size, 16, thread.frame()->routine->allocaName.c_str()));
}

const Instruction* stackSaveStep(const Instruction& at, Thread& thread) {
  return give(at, thread, {addressOf(thread.top())});
}

const Instruction* stackRestoreStep(const Instruction& at, Thread& thread) {
  std::byte* const mark = pointerAt(thread.trusted(at.operands[0], "is an address"));
  const uint64_t cellsEnd = addressOf(thread.frame()->cells() + thread.frame()->routine->cellCount);
  if (addressOf(mark) < cellsEnd || mark > thread.top())
    thread.fail("this STACK_RESTORE has no live mark of its function");
  thread.popTo(mark);
  return &at + 1;
}

const Instruction* vaStartStep(const Instruction& at, Thread& thread) {
  void* const list = overwrittenAt(at.operands[0], thread, variadicListBytes);
  startVariadicList(list, *thread.frame()->routine->signature, *thread.frame()->image);
  return &at + 1;
}

template <bool isFloat>
const Instruction* vaArgStep(const Instruction& at, Thread& thread) {
  void* const list = overwrittenAt(at.operands[0], thread, variadicListBytes);
  Value value = nextVariadicArgument(list, isFloat, at.width > 64 ? 16 : 8);
  if (at.width < 64) value.low = zeroExtend(value.low, at.width);
  return give(at, thread, value);
}

// Jumps.

constexpr const char* decidesBranch = "decides a branch";

const Instruction* jumpStep(const Instruction& at, Thread&) { return &at + at.targets[0]; }

const Instruction* branchStep(const Instruction& at, Thread& thread) {
  const Cell condition = at.operands[0];
  if (thread.trusted(condition, decidesBranch) != 0 || (at.operandWidth == 128 && thread[condition].high != 0))
    return &at + at.targets[0];
  return &at + at.targets[1];
}

const Instruction* switchStep(const Instruction& at, Thread& thread) {
  const JumpTable& table = thread.frame()->routine->jumpTables[at.index];
  const int64_t value = signExtend(thread.trusted(at.operands[0], decidesBranch), at.operandWidth);
  const auto found = std::ranges::lower_bound(table.cases, value, {}, &JumpTable::Case::value);
  return &at + (found != table.cases.end() && found->value == value ? found->target : table.otherwise);
}

const Instruction* computedJumpStep(const Instruction& at, Thread& thread) {
  const LabelTarget* const label = thread.machine.labelAt(thread.trusted(at.operands[0], decidesBranch));
  if (label == nullptr || label->routine != thread.frame()->routine)
    thread.fail("the target of this jump is not a label of its function");
  return &label->routine->code[label->instruction];
}

const Instruction* trapStep(const Instruction&, Thread& thread) {
  thread.offerTrap(SIGILL);
  thread.fail("the program reached a TRAP");
}

const Instruction* unreachableStep(const Instruction&, Thread& thread) {
  thread.fail("the program reached an UNREACHABLE");
}

}  // namespace

const Instruction* returnedStep(const Instruction&, Thread& thread) {
  thread.fail("this call breaks its promise ':noreturn'");
}

const Instruction* fellOffStep(const Instruction&, Thread& thread) {
  thread.offerTrap(SIGILL);
  thread.fail("function '{}' reached its end without returning its results", thread.frame()->routine->name);
}

Step stepFor(Op op, Type operand, Type type, Attribute attributes) {
  switch (op) {
    case Op::Move: return moveStep;
    case Op::Freeze: return freezeStep;
    case Op::Select: return selectStep;
    case Op::Pair: return pairStep;
    case Op::Name: return threadLocalStep;
    case Op::Mem:
    case Op::Store:
    case Op::AtomicAdd:
    case Op::AtomicSwap:
    case Op::AtomicCas: return accessStep(op, type, attributes);
    case Op::Fence: return fenceStep;
    case Op::Copy: return copyStep;
    case Op::Fill: return fillStep;
    case Op::Alloca: return allocaStep;
    case Op::StackSave: return stackSaveStep;
    case Op::StackRestore: return stackRestoreStep;
    case Op::SlotBegin:
    case Op::SlotEnd: return markSlotStep;
    case Op::VaStart: return vaStartStep;
    case Op::VaArg: return type.isFloat() ? vaArgStep<true> : vaArgStep<false>;
    case Op::Call:
    case Op::CallStmt: return callStep;
    case Op::Return: return returnStep;
    case Op::Jump: return jumpStep;
    case Op::CJump: return branchStep;
    case Op::Switch: return switchStep;
    case Op::ComputedJump: return computedJumpStep;
    case Op::Trap: return trapStep;
    case Op::Unreachable: return unreachableStep;
    default: return arithmeticStep(op, operand, type);
  }
}

}  // namespace irc::interpreter
