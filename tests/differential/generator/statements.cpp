// Statements other than loops. Each is whole in itself: it may be left out, and only it jumps to its labels.
#include "generator.h"

namespace irc::generator {

void Generator::chooseShapes() {
  const auto add = [&](std::vector<Shape>& shapes, Shape shape, unsigned chance, unsigned weight) {
    if (choose_.percent(chance)) shapes.insert(shapes.end(), choose_.between(1, weight), shape);
  };
  simpleShapes_.assign(4, &Generator::assignment);
  add(simpleShapes_, &Generator::observation, 100, 3);
  add(simpleShapes_, &Generator::store, 85, 6);
  add(simpleShapes_, &Generator::call, 80, 3);
  add(simpleShapes_, &Generator::rotation, 40, 2);
  add(simpleShapes_, &Generator::diamond, 50, 2);
  add(simpleShapes_, &Generator::guardedDivision, 25, 1);
  add(simpleShapes_, &Generator::boundsCheck, 25, 2);
  add(simpleShapes_, &Generator::escape, 50, 1);
  add(simpleShapes_, &Generator::blockOperation, 25, 2);
  add(simpleShapes_, &Generator::atomicOperation, 15, 2);
  add(simpleShapes_, &Generator::prefetch, 10, 1);
  add(simpleShapes_, &Generator::jumpIntoExpression, 10, 1);
  add(simpleShapes_, &Generator::formatting, 8, 1);
  add(simpleShapes_, &Generator::byteByByte, 25, 1);
  add(simpleShapes_, &Generator::frozen, 12, 1);
  add(simpleShapes_, &Generator::sharedOperator, 12, 1);
  add(nestingShapes_, &Generator::conditional, 100, 4);
  add(nestingShapes_, &Generator::loop, 85, 6);
  add(nestingShapes_, &Generator::wrappingLoop, 30, 2);
  add(nestingShapes_, &Generator::idiomLoop, 45, 4);
  add(nestingShapes_, &Generator::stridedLoop, 30, 2);
  add(nestingShapes_, &Generator::pointerLoop, 25, 2);
  add(nestingShapes_, &Generator::graph, 40, 3);
  add(nestingShapes_, &Generator::switchStatement, 40, 2);
  add(nestingShapes_, &Generator::threadable, 35, 2);
  add(nestingShapes_, &Generator::localArray, 35, 2);
  add(nestingShapes_, &Generator::successiveArrays, 25, 2);
  add(nestingShapes_, &Generator::localRecord, 35, 2);
  add(nestingShapes_, &Generator::nonLocalJump, 5, 1);
  add(nestingShapes_, &Generator::revisitedRounds, 12, 2);
  add(nestingShapes_, &Generator::caughtTrap, 35, 4);
  add(nestingShapes_, &Generator::reusedStorage, 55, 6);
  add(nestingShapes_, &Generator::freeList, 15, 2);
  add(nestingShapes_, &Generator::aliasedArray, 35, 3);
  add(nestingShapes_, &Generator::guardedPromise, 30, 3);
  add(nestingShapes_, &Generator::lazyConstant, 10, 1);
  add(nestingShapes_, &Generator::recursiveKernel, 30, 2);
  add(nestingShapes_, &Generator::recurrence, 45, 3);
  add(nestingShapes_, &Generator::chainLoop, 25, 2);
  add(nestingShapes_, &Generator::recordLoop, 25, 2);
  add(nestingShapes_, &Generator::checkedLoop, 40, 3);
  add(nestingShapes_, &Generator::constantTable, 20, 2);
}

Text Generator::statement() {
  body_.budget -= 2;
  const bool mayNest = body_.budget > 10 && scope_.depth < 4 && scope_.trips <= 200;
  const bool nests = mayNest && choose_.percent(40);
  const Shape shape = choose_.pick(nests ? nestingShapes_ : simpleShapes_);
  return choose_.part("", [&] { return nests && choose_.percent(kernelChance_) ? kernelOf(shape) : (this->*shape)(); });
}

Text Generator::block(unsigned most) {
  ++scope_.depth;
  Text text = statement();
  for (unsigned count = choose_.below(most); count > 0 && body_.budget > 0; --count) text += statement();
  --scope_.depth;
  return text;
}

const Variable* Generator::assignable(std::optional<Type> type) {
  return choose_.pickIf(scope_.variables, [&](const Variable& variable) {
    return variable.isAssignable && variable.type == type.value_or(variable.type);
  });
}

/// Mixes a value into the checksum.
Text Generator::observe(Type type, const Text& value) {
  Text bits = value;
  if (type.isFloat()) bits = withoutNaN(type, value);
  if (!type.isInteger()) bits = fill("(BITCAST.i$0 $1)", {type.bits(), bits});
  if (type == I128) {
    bits = fill(
        "(ESEQ (MOVE (TEMP $0) $1) (SUB.i64 (TRUNC.i64 (TEMP $0)) (ROTL.i64 (TRUNC.i64 (RSHIFT.i128 (TEMP $0) (CONST "
        "64))) (CONST 9))))",
        {addTemp(I128), bits});
  } else {
    bits = resized(bits, type.isInteger() ? type : Type::integer(type.bits()), I64, choose_.percent(50));
  }
  return fill("(MOVE $0 (ADD.i64 $1 (ROTL.i64 $0 (CONST 5))))\n",
              {scope_.mayAssignSum ? "(TEMP sum)" : "(MEM.i64 (NAME checksum))", bits});
}

Text Generator::observation() {
  const Type type = anyType();
  return observe(type, expression(type, choose_.between(1, 3)));
}

Text Generator::assignment() {
  const Variable* const found = assignable();
  if (found == nullptr) return observation();
  const auto [name, type, isAssignable, isIndex] = *found;
  if (type.isUntyped() || choose_.percent(60))
    return fill("(MOVE (TEMP $0) $1)\n", {name, operand(type, choose_.between(0, 4))});
  return fill("(MOVE (TEMP $0) ($1.$2 (TEMP $0) $3))\n",
              {name, choose_.pick({"ADD", "SUB", type.isFloat() ? "MUL" : "XOR"}), type, expression(type)});
}

/// Variables exchange their values, which in a loop makes a cycle of `PHI`s.
Text Generator::rotation() {
  const Variable* const first = assignable();
  if (first == nullptr) return observation();
  const Text saved = addTemp(first->type);
  Text last = first->name;
  Text text = fill("(MOVE (TEMP $0) (TEMP $1))\n", {saved, last});
  for (unsigned count = choose_.between(1, 3); count > 0; --count) {
    const Text next = assignable(first->type)->name;
    text += fill("(MOVE (TEMP $0) (TEMP $1))\n", {std::exchange(last, next), next});
  }
  return text + fill("(MOVE (TEMP $0) (TEMP $1))\n", {last, saved});
}

/// Goes to one of two labels, perhaps by a chain of tests as `&&` and `||` make.
Text Generator::branch(const Text& yes, const Text& no) {
  Text text;
  while (choose_.percent(20)) text += fill("(CJUMP $0 $1)\n", {test(choose_.below(2)), choose_.pick({yes, no})});
  const Text condition = choose_.percent(90) ? test(choose_.below(3)) : expression(integerType());
  return text +
         fill("(CJUMP $0 $1 $2$3)\n", {condition, yes, no, choose_.pick({"", "", "", " :likely", " :unlikely"})});
}

Text Generator::conditional() {
  const Text yes = fresh("l");
  const Text no = fresh("l");
  if (choose_.percent(40)) return fill("$0(LABEL $1)\n$2(LABEL $3)\n", {branch(yes, no), yes, block(3), no});
  return fill("$0(LABEL $1)\n$2(JUMP (NAME $5))\n(LABEL $3)\n$4(LABEL $5)\n",
              {branch(yes, no), yes, block(3), no, block(3), fresh("l")});
}

/// What if-conversion looks for.
Text Generator::diamond() {
  const Variable* const found = assignable();
  if (found == nullptr) return observation();
  const Variable variable = *found;
  const auto arm = [&] {
    return fill("(MOVE (TEMP $0) $1)\n", {variable.name, expression(variable.type, choose_.below(2))});
  };
  return fill("(CJUMP $0 $1)\n$2(JUMP (NAME $3))\n(LABEL $1)\n$4(LABEL $3)\n",
              {test(1), fresh("l"), arm(), fresh("l"), choose_.percent(60) ? arm() : Text()});
}

/// A branch whose outcome is known on some of the ways to it.
Text Generator::threadable() {
  const Type type = choose_.pick({I1, I8, I32, word_});
  const Text flag = addTemp(type);
  const auto arm = [&] {
    return fill(
        "$0(MOVE (TEMP $1) $2)\n",
        {block(2), flag, choose_.percent(75) ? fill("(CONST $0)", {choose_.below(2)}) : resized(test(1), word_, type)});
  };
  const Text start = fill("(CJUMP $0 $1)\n$2(JUMP (NAME $3))\n(LABEL $1)\n$4(LABEL $3)\n$5",
                          {test(1), fresh("l"), arm(), fresh("l"), arm(), choose_.percent(40) ? assignment() : Text()});
  return start + fill("(CJUMP ($0.$1 (TEMP $2) (CONST 0)) $3)\n$4(LABEL $3)\n",
                      {choose_.pick({"EQ", "NEQ"}), type, flag, fresh("l"), block(2)});
}

/// A division that would trap if it were moved above its guard.
Text Generator::guardedDivision() {
  const Type type = integerType();
  const Text divisor = choose_.percent(50) ? leaf(type) : fill("(AND.$0 $1 (CONST 1))", {type, leaf(type)});
  const char* const op = choose_.pick({"DIV", "MOD", "UDIV", "UMOD"});
  const Text quotient =
      fill("($0.$1 $2 $3$4)", {op, type, leaf(type), divisor, choose_.maybe(*op == 'U' ? 50 : 0, " :safe")});
  return fill("(CJUMP (EQ.$0 $1 (CONST 0)) $2)\n$3(LABEL $2)\n", {type, divisor, fresh("l"), observe(type, quotient)});
}

/// A check of a loop's counter. One that stops the program never fails; another may.
Text Generator::boundsCheck() {
  const Variable* const found = choose_.pickIf(scope_.variables, [](const Variable& v) { return v.isIndex; });
  if (found == nullptr) return store();
  const Variable counter = *found;
  const bool stops = choose_.percent(50);
  return fill(
      "(CJUMP ($0.$1 (TEMP $2) (CONST $3)) $4 :likely)\n$5(LABEL $4)\n",
      {choose_.pick({"ULT", "LT"}), counter.type, counter.name, stops ? arrayLength : choose_.below(arrayLength + 1),
       fresh("l"), stops ? choose_.pick({"(TRAP)\n", "(UNREACHABLE)\n"}) : observation()});
}

/// A `SWITCH` whose cases are dense, sparse or both. The first label is the default.
Text Generator::multiway(Type type, const Text& value, const std::vector<Text>& labels) {
  std::set<Text> used;
  Text cases;
  const auto addCase = [&](const Text& number) {
    if (used.insert(number).second) cases += fill(" ($0 $1)", {number, choose_.pick(labels)});
  };
  if (type.bits() >= 8 && choose_.percent(75)) {
    const int least = choose_.pick({0, 0, 1, -4, 5});
    for (int number = least + static_cast<int>(choose_.between(1, 14)); number >= least; --number)
      if (choose_.percent(85)) addCase(std::to_string(number));
  }
  for (unsigned count = choose_.pick({0, 0, 1, 3, 8}); count > 0; --count) addCase(number(type));
  return fill("(SWITCH $0 $1$2)\n", {value, labels[0], cases});
}

Text Generator::switchStatement() {
  Type type = integerType();
  if (type == I128) type = I64;
  std::vector<Text> labels(choose_.between(2, 5));
  for (Text& label : labels) label = fresh("l");
  const Text value = type.bits() >= 8 && choose_.percent(70)
                         ? fill("(SUB.$0 $1 (CONST $2))", {type, bounded(type, 15), choose_.pick({0, 0, 4})})
                         : expression(type);
  Text text = multiway(type, value, labels);
  const Text end = fresh("l");
  for (const Text& label : labels)
    text +=
        fill("(LABEL $0)\n$1$2", {label, block(1), choose_.percent(75) ? fill("(JUMP (NAME $0))\n", {end}) : Text()});
  return text + fill("(LABEL $0)\n", {end});
}

/// As `break`, `continue` or `return`. Inside an `ESEQ` it abandons the expression.
Text Generator::escape() {
  if (!scope_.exits.empty() && choose_.percent(80))
    return fill("(CJUMP $0 $1)\n", {test(1), choose_.pick(scope_.exits)});
  if (body_.budget < 0 || !scope_.mayLeave) return assignment();
  return fill("(CJUMP (OR $0 $1) $2)\n$3(LABEL $2)\n", {test(1), test(0), fresh("l"), leave()});
}

/// Nothing stands to the left of the `ESEQ`, since that would have only "some value".
Text Generator::jumpIntoExpression() {
  const Type type = integerType();
  const Text label = fresh("l");
  const Text jump = fill("(CJUMP $0 $1)\n", {test(1), label});
  return jump + observe(type, fill("(SUB.$0 (ESEQ (SEQ $1(LABEL $2)\n$3) $4) $5)",
                                   {type, assignment(), label, assignment(), expression(type), expression(type)}));
}

/// A variadic call of C.
Text Generator::formatting() {
  if (body_.self.isPure || scope_.trips > 20) return observation();
  Text format;
  Text values;
  for (unsigned count = choose_.between(1, 14); count > 0; --count) {
    const Type type = choose_.pick({I32, I64, F64, F64});
    format += type == I32 ? "%x" : type == I64 ? "%llx" : "%a";
    values += " " + (type == F64 ? withoutNaN(type, expression(type, 0)) : expression(type, 0));
  }
  const Array buffer{fill("(SLOT $0)", {addSlot(arrayLength * 16, 16)}), I128};
  return fill("(FILL $0 (CONST 0) (CONST $1))\n(CALL_STMT () (NAME sprintf) $0 $2 ...$3)\n$4",
              {buffer.address, arrayLength * 16, addData(" :local :readonly", "\"" + format + "\\0\""), values,
               digest(buffer)});
}

}  // namespace irc::generator
