#include "runtime/interpreter/steps.h"

#include "runtime/interpreter/arithmetic.h"
#include "runtime/interpreter/calls.h"
#include "runtime/interpreter/machine.h"

namespace irc::interpreter {
namespace {

std::byte* addressIn(Cell cell, Thread& thread) { return pointerAt(thread.trusted(cell, "is an address")); }
uint64_t sizeIn(Cell cell, Thread& thread) { return thread.trusted(cell, "is a size"); }

const Instruction* give(const Instruction& at, Thread& thread, Value value) {
  thread[at.result] = value;
  return &at + 1;
}

// Values.

const Instruction* moveStep(const Instruction& at, Thread& thread) { return give(at, thread, thread[at.operands[0]]); }

const Instruction* freezeStep(const Instruction& at, Thread& thread) {
  const Value& value = thread[at.operands[0]];
  return give(at, thread, {value.low, value.high});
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
  return give(at, thread, {addressOf(thread.threadLocalAddress(SymbolId{at.index}))});
}

// Memory. It holds no poison: a stored value is taken as it wrapped.

template <unsigned bytes>
const Instruction* loadStep(const Instruction& at, Thread& thread) {
  uint64_t words[2] = {};
  std::memcpy(words, addressIn(at.operands[0], thread), bytes);
  return give(at, thread, {bytes == 16 ? words[0] : zeroExtend(words[0], at.width), words[1]});
}

template <unsigned bytes>
const Instruction* storeStep(const Instruction& at, Thread& thread) {
  std::memcpy(addressIn(at.operands[0], thread), &thread[at.operands[1]], bytes);
  return &at + 1;
}

template <class Bits>
const Instruction* atomicStep(const Instruction& at, Thread& thread) {
  std::byte* const address = addressIn(at.operands[0], thread);
  if (addressOf(address) % sizeof(Bits) != 0)
    thread.fail("atomic access of {} bytes at the misaligned address {:#x}", sizeof(Bits), addressOf(address));
  auto* const place = reinterpret_cast<Bits*>(address);
  const auto operand = static_cast<Bits>(thread[at.operands[1]].low);
  switch (at.op) {
    case Op::Mem: return give(at, thread, {__atomic_load_n(place, __ATOMIC_SEQ_CST)});
    case Op::AtomicAdd: return give(at, thread, {__atomic_fetch_add(place, operand, __ATOMIC_SEQ_CST)});
    case Op::AtomicSwap: return give(at, thread, {__atomic_exchange_n(place, operand, __ATOMIC_SEQ_CST)});
    case Op::AtomicCas:
      return give(at, thread,
                  {__sync_val_compare_and_swap(place, operand, static_cast<Bits>(thread[at.operands[2]].low))});
    default: __atomic_store_n(place, operand, __ATOMIC_SEQ_CST); return &at + 1;
  }
}

Step accessStep(Op op, Type type, bool isAtomic) {
  static constexpr Step atomics[] = {atomicStep<uint8_t>, atomicStep<uint16_t>, atomicStep<uint32_t>,
                                     atomicStep<uint64_t>};
  static constexpr Step loads[] = {loadStep<1>, loadStep<2>, loadStep<3>, loadStep<4>, loadStep<5>,
                                   loadStep<6>, loadStep<7>, loadStep<8>, loadStep<16>};
  static constexpr Step stores[] = {storeStep<1>, storeStep<2>, storeStep<3>, storeStep<4>, storeStep<5>,
                                    storeStep<6>, storeStep<7>, storeStep<8>, storeStep<16>};
  if (isAtomic) return atomics[std::countr_zero(type.bytes())];
  const unsigned size = type == I128 ? 8 : type.bytes() - 1;
  return op == Op::Mem ? loads[size] : stores[size];
}

const Instruction* fenceStep(const Instruction& at, Thread&) {
  std::atomic_thread_fence(std::memory_order_seq_cst);
  return &at + 1;
}

const Instruction* copyStep(const Instruction& at, Thread& thread) {
  std::byte* const to = addressIn(at.operands[0], thread);
  const std::byte* const from = addressIn(at.operands[1], thread);
  const uint64_t size = sizeIn(at.operands[2], thread);
  const uint64_t distance = std::max(addressOf(to), addressOf(from)) - std::min(addressOf(to), addressOf(from));
  if (distance != 0 && distance < size && !at.has(Attribute::Overlap))
    thread.fail("the two sides of this COPY overlap, which needs ':overlap'");
  if (size != 0) std::memmove(to, from, size);
  return &at + 1;
}

const Instruction* fillStep(const Instruction& at, Thread& thread) {
  std::byte* const to = addressIn(at.operands[0], thread);
  const uint64_t size = sizeIn(at.operands[2], thread);
  if (size != 0) std::memset(to, static_cast<int>(thread[at.operands[1]].low), size);
  return &at + 1;
}

// The stack.

const Instruction* allocaStep(const Instruction& at, Thread& thread) {
  return give(at, thread, {addressOf(thread.allocate(sizeIn(at.operands[0], thread), 16))});
}

const Instruction* stackSaveStep(const Instruction& at, Thread& thread) {
  return give(at, thread, {addressOf(thread.top)});
}

const Instruction* stackRestoreStep(const Instruction& at, Thread& thread) {
  std::byte* const mark = addressIn(at.operands[0], thread);
  const uint64_t cellsEnd = addressOf(thread.frame()->cells() + thread.frame()->routine->cellCount);
  if (addressOf(mark) < cellsEnd || mark > thread.top)
    thread.fail("this STACK_RESTORE has no live mark of its function");
  thread.top = mark;
  return &at + 1;
}

// The unused half of the cell with a slot's address says whether the slot has ended.
const Instruction* markSlotStep(const Instruction& at, Thread& thread) {
  thread[at.operands[0]].high = at.op == Op::SlotEnd;
  return &at + 1;
}

const Instruction* vaStartStep(const Instruction& at, Thread& thread) {
  startVariadicList(addressIn(at.operands[0], thread), *thread.frame()->routine->signature, *thread.frame()->image);
  return &at + 1;
}

template <bool isFloat>
const Instruction* vaArgStep(const Instruction& at, Thread& thread) {
  Value value = nextVariadicArgument(addressIn(at.operands[0], thread), isFloat, at.width > 64 ? 16 : 8);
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

const Instruction* trapStep(const Instruction&, Thread& thread) { thread.fail("the program reached a TRAP"); }

const Instruction* unreachableStep(const Instruction&, Thread& thread) {
  thread.fail("the program reached an UNREACHABLE");
}

}  // namespace

const Instruction* checkSlotStep(const Instruction& at, Thread& thread) {
  if (thread[at.operands[0]].high != 0) thread.fail("store into a slot after its SLOT_END");
  return &at + 1;
}

const Instruction* returnedStep(const Instruction&, Thread& thread) {
  thread.fail("this call breaks its promise ':noreturn'");
}

const Instruction* fellOffStep(const Instruction&, Thread& thread) {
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
    case Op::Store: return accessStep(op, type, has(attributes, Attribute::Atomic));
    case Op::AtomicAdd:
    case Op::AtomicSwap:
    case Op::AtomicCas: return accessStep(op, type, true);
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
