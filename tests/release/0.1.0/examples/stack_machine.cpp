// A small stack machine that runs one program in three ways: interpreted, compiled whole, and with its loop traced.
// docs/virtual-machines.md walks through it.
#include <irc/run.h>
#include <irc/stack_builder.h>
#include <irc/trace_tree.h>

#include <iostream>

namespace {

enum Opcode { Push, Load, Store, Add, And, Less, JumpIfZero, Jump, Return };

struct Instruction {
  Opcode opcode;
  unsigned operand = 0;
};

// for (i = sum = 0; i < 1000; i += 1) if (i & 1) sum += i;
constexpr Instruction program[] = {{Push, 0}, {Store, 0},   {Push, 0}, {Store, 1},                   //
                                   {Load, 0}, {Push, 1000}, {Less},    {JumpIfZero, 21},             // 4
                                   {Load, 0}, {Push, 1},    {And},     {JumpIfZero, 16},             //
                                   {Load, 1}, {Load, 0},    {Add},     {Store, 1},                   //
                                   {Load, 0}, {Push, 1},    {Add},     {Store, 0},       {Jump, 4},  // 16
                                   {Load, 1}, {Return}};                                             // 21
constexpr unsigned localCount = 2;
constexpr unsigned loopHeader = 4;

irc::Op operatorOf(Opcode opcode) { return opcode == Add ? irc::Op::Add : opcode == And ? irc::Op::And : irc::Op::Lt; }

template <class T>
T require(irc::Result<T> result) {
  if (!result) throw std::runtime_error(result.error().render());
  return std::move(*result);
}

struct Place {
  unsigned next = 0;
  unsigned end = localCount;  ///< The operand stack follows the locals.
};

struct Interpreter : Place {
  int64_t slots[8] = {};

  void step() {
    const auto [opcode, operand] = program[next++];
    switch (opcode) {
      case Push: slots[end++] = operand; break;
      case Load: slots[end++] = slots[operand]; break;
      case Store: slots[operand] = slots[--end]; break;
      case JumpIfZero: next = slots[--end] == 0 ? operand : next; break;
      case Jump: next = operand; break;
      default:
        const int64_t right = slots[--end], left = slots[end - 1];
        slots[end - 1] = opcode == Add ? left + right : opcode == And ? left & right : left < right;
    }
  }

  int64_t finish() {
    while (program[next].opcode != Return) step();
    return slots[end - 1];
  }
};

int64_t compileAndRun() {
  irc::Module module = require(irc::Module::create("machine"));
  irc::FunctionBuilder code(module, module.symbol("program"), {irc::Word});
  irc::StackBuilder stack(code);
  std::vector<irc::BlockId> labels(std::size(program), irc::BlockId::None);
  for (const auto [opcode, operand] : program)
    if (opcode == Jump || opcode == JumpIfZero) labels[operand] = code.addLabel();

  for (unsigned next = 0; next < std::size(program); ++next) {
    if (labels[next] != irc::BlockId::None) stack.label(labels[next]);
    switch (const auto [opcode, operand] = program[next]; opcode) {
      case Push: stack.push(code.constant(irc::Word, operand)); break;
      case Load: stack.load(operand, irc::Word); break;
      case Store: stack.store(operand); break;
      case JumpIfZero:
        stack.branch(code.binary(irc::Op::Eq, stack.pop(), code.constant(irc::Word, 0)), labels[operand]);
        break;
      case Jump: stack.jump(labels[operand]); break;
      case Return: code.ret({stack.pop()}); break;
      default: const irc::Expr right = stack.pop(); stack.push(code.binary(operatorOf(opcode), stack.pop(), right));
    }
  }
  stack.finish();
  return require(irc::JitModule::compile(std::move(module))).function<int64_t()>("program")();
}

/// Runs the interpreter to the loop's header, and adds what it does to the open trace.
void record(Interpreter& machine, irc::TraceTreeBuilder& tree, std::vector<Place>& exits) {
  irc::FunctionBuilder& code = tree.code();
  do {
    const auto [next, end] = Place(machine);
    const auto [opcode, operand] = program[next];
    machine.step();
    switch (opcode) {
      case Push: tree.set(end, code.constant(irc::Word, operand)); break;
      case Load: tree.set(end, tree.get(operand)); break;
      case Store: tree.set(operand, tree.get(end - 1)); break;
      case Jump: break;
      case JumpIfZero: {
        const bool isTaken = machine.next == operand;
        const irc::Expr value = tree.get(end - 1);
        tree.discard(machine.end);
        tree.guard(code.binary(isTaken ? irc::Op::Eq : irc::Op::Neq, value, code.constant(irc::Word, 0)));
        exits.push_back({isTaken ? next + 1 : operand, machine.end});
        break;
      }
      default: tree.set(end - 2, code.binary(operatorOf(opcode), tree.get(end - 2), tree.get(end - 1)));
    }
    tree.discard(machine.end);
  } while (machine.next != loopHeader);
  if (const irc::Status closed = tree.closeLoop(); !closed) throw std::runtime_error(closed.error().render());
}

int64_t traceAndRun() {
  Interpreter machine;
  while (machine.next != loopHeader) machine.step();
  const irc::Type context[localCount] = {irc::Word, irc::Word};
  irc::TraceTreeBuilder tree(require(irc::Module::create("machine")), "loop", context);
  std::vector<Place> exits;
  while (true) {
    record(machine, tree, exits);
    const irc::JitModule compiled = require(irc::JitModule::compile(require(tree.build())));
    const irc::ExitId exit = compiled.function<irc::ExitId(void*)>("loop")(machine.slots);
    static_cast<Place&>(machine) = exits[static_cast<size_t>(exit)];
    // A real machine would count, and grow only the exits that are hot. The first one here ends the loop.
    if (exit == irc::ExitId{0}) return machine.finish();
    tree.grow(exit);
  }
}

}  // namespace

int main() { std::cout << Interpreter().finish() << ' ' << compileAndRun() << ' ' << traceAndRun() << '\n'; }
