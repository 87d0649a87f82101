// Second returns of `setjmp`, and traps, which the program survives by a jump out of its signal handler.
#include "generator.h"

namespace irc::generator {

/// Begins code between the two returns of a `setjmp`. A temp that it assigned would have only "some value" afterwards.
void Generator::keepTemps() {
  scope_.mayAssignSum = scope_.mayLeave = false;
  for (Variable& variable : scope_.variables) variable.isAssignable = false;
}

/// Some variables change between the returns, and are then restored from copies that have not.
Text Generator::nonLocalJump() {
  if (body_.self.isPure) return conditional();
  const Restore restore(scope_);
  const std::vector<Variable> before = scope_.variables;
  keepTemps();
  Text copies;
  Text restoring;
  for (size_t index = 0; index < before.size(); ++index) {
    if (!before[index].isAssignable || !choose_.percent(30)) continue;
    scope_.variables[index].isAssignable = true;
    const Text read = fill("(TEMP $0)", {before[index].name});
    restoring += fill("(MOVE $0 $1)\n", {read, let(copies, before[index].type, read)});
  }
  return fill(
      "$4(CJUMP (CALL.i32 (NAME _setjmp) (SLOT $0) :returns_twice) $1)\n$2"
      "(CJUMP $3 $1)\n(CALL_STMT () (NAME jump_back) (SLOT $0))\n(LABEL $1)\n$5",
      {addSlot(jumpBufferBytes, 16), fresh("l"), block(4), test(0), copies, restoring});
}

/// A loop computes some values in each iteration. In some iterations it copies them and calls `setjmp`, each time with
/// another buffer. Afterwards the program jumps to each in turn, where the copies must be as they were made.
Text Generator::revisitedRounds() {
  if (body_.self.isPure || scope_.trips > 20) return conditional();
  const Restore restore(scope_);
  keepTemps();
  const unsigned iterations = choose_.between(2, 4);
  const Text done = fresh("l");
  Text text;
  std::vector<Variable> values;
  for (unsigned count = choose_.pick({1, 1, 2, 3, 10}); count > 0; --count) {
    const Type type = choose_.pick({I32, I64, F64});
    let(text, type, leaf(type));
    values.push_back({body_.locals.back().name, type, false});
    body_.budget -= 6;
  }

  Text visits;
  Text onward = fill("(JUMP (NAME $0))\n", {done});
  const auto site = [&](const Text& iteration) {
    const Text buffer = choose_.percent(50) ? fill("(SLOT $0)", {addSlot(jumpBufferBytes, 16)})
                                            : addData(" :local", fill("(ZERO $0)", {jumpBufferBytes}));
    const Text second = fresh("l");
    Text copies;
    visits += fill("(LABEL $0)\n", {second});
    for (const Variable& value : values)
      visits += observe(value.type, let(copies, value.type, fill("(TEMP $0)", {value.name})));
    visits += std::exchange(onward, fill("(CALL_STMT () (NAME jump_back) $0)\n(TRAP)\n", {buffer}));
    return fill(
        "(CJUMP ($0 $1 (CONST $2)) $3)\n$4(CJUMP (CALL.i32 (NAME _setjmp) $5) $6)\n(LABEL $3)\n",
        {choose_.pick({"NEQ", "NEQ", "GT"}), iteration, choose_.below(iterations), fresh("l"), copies, buffer, second});
  };
  text += hiddenLoop(iterations, [&](const Text& iteration) {
    Text body;
    for (const Variable& value : values) {
      const Text step = resized(iteration, word_, I32);
      body += fill("(MOVE (TEMP $0) (ADD.$1 $2 $3))\n",
                   {value.name, value.type, choose_.percent(50) ? fill("(TEMP $0)", {value.name}) : leaf(value.type),
                    value.type == F64 ? fill("(ITOF.f64 $0)", {step}) : resized(step, I32, value.type)});
    }
    scope_.variables.insert(scope_.variables.end(), values.begin(), values.end());
    for (unsigned count = choose_.between(1, 3); count > 0; --count) body += site(iteration);
    body += block(1);
    for (const Variable& value : values)
      body += choose_.part("", [&] { return observe(value.type, fill("(TEMP $0)", {value.name})); });
    return body;
  });
  return text + onward + visits + fill("(LABEL $0)\n", {done});
}

/// Statements that may trap, after which memory must be just as the trap left it.
Text Generator::caughtTrap() {
  if (body_.self.isPure || scope_.trips > 20) return conditional();
  // Much of the optimiser leaves alone a function that calls `setjmp`, so that is one of its own.
  Text text = kernelOf(&Generator::catchingCall);
  for (const Place& scalar : scalars_) text += observe(scalar.type, fill("(MEM.$0 $1)", {scalar.type, scalar.address}));
  const Array* const array = choose_.percent(50) ? writableTypedArray() : nullptr;
  return array != nullptr ? text + choose_.part("", [&] { return digest(*array); }) : text;
}

Text Generator::catchingCall() {
  const Restore restore(scope_);
  keepTemps();
  scope_.mayTrap = true;
  Text text;
  const Text outer = let(text, word_, "(MEM (NAME catcher))");
  const Text body = choose_.percent(85) ? kernelOf(&Generator::storesAroundTrap) : storesAroundTrap();
  return text + fill(
                    "(MOVE (MEM (NAME catcher)) (SLOT $0))\n"
                    "(CJUMP (CALL.i32 (NAME __sigsetjmp) (SLOT $0) (CONST.i32 1)) $1)\n$2"
                    "(LABEL $1)\n(MOVE (MEM (NAME catcher)) $3)\n",
                    {addSlot(jumpBufferBytes, 16), fresh("l"), body, outer});
}

/// A statement that traps if the divisor is zero.
Text Generator::trapUnless(Type type, const Text& dividend, const Text& divisor) {
  const Text quotient = fill("($0.$1 $2 $3)", {choose_.pick({"DIV", "UDIV", "MOD", "UMOD"}), type, dividend, divisor});
  Text text;
  switch (choose_.below(8)) {
    case 0: return fill("(EXP $0)\n", {quotient});
    case 1: return fill("(CJUMP $0 $1)\n(TRAP)\n(LABEL $1)\n", {divisor, fresh("l")});
    case 2: {
      // Its only use is in a place that is not reached.
      const Text kept = let(text, type, quotient);
      return text + unreached(observe(type, kept));
    }
    case 3:
      // A function that has no other effect, and whose result is always the same.
      return outlined({resized(divisor, type, word_)},
                      [](const std::vector<Text>& words) { return fill("(EXP (UDIV (CONST 9) $0))\n", {words[0]}); });
    default: return observe(type, quotient);
  }
}

Text Generator::storesAroundTrap() {
  body_.budget -= 12;
  const Type type = integerType();
  Text text;
  const Text fixed = let(text, type, hiddenNumber(choose_.percent(80) ? 0 : 1, type));
  const Text dividend = let(text, type, leaf(type));
  Place usual = choose_.pick(scalars_);
  if (choose_.percent(25)) usual.address = route(text, usual.address);
  const char* const usualAccess = choose_.maybe(40, " :volatile");
  const auto mark = [&] {
    return choose_.part("", [&] {
      if (choose_.percent(20)) return choose_.percent(50) ? store() : statement();
      const Place& place = choose_.percent(75) ? usual : choose_.pick(scalars_);
      const Text memory = fill("(MEM.$0 $1$2)", {place.type, place.address, &place == &usual ? usualAccess : ""});
      if (choose_.percent(50)) return fill("(MOVE $0 $1)\n", {memory, leaf(place.type)});
      return fill("(MOVE $0 (ADD.$1 $0 (CONST 3)))\n", {memory, place.type});
    });
  };
  const auto sequence = [&](const Text& divisor) {
    return fill("$0$1$2$3", {choose_.percent(80) ? mark() : Text(), choose_.percent(20) ? mark() : Text(),
                             trapUnless(type, dividend, divisor), choose_.percent(60) ? mark() : Text()});
  };
  if (choose_.percent(30)) return text + sequence(fixed);
  return text + hiddenLoop(3, [&](const Text& iteration) {
           const Text inLastIteration = resized(fill("(SUB $0 (CONST 2))", {iteration}), word_, type);
           return sequence(choose_.percent(70) ? fixed : inLastIteration);
         });
}

}  // namespace irc::generator
