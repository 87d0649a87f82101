// Loops, in the shapes that the optimiser knows and in shapes that it does not.
#include "generator.h"

namespace irc::generator {

/// A loop whose counter stays at least 0 and below `end`. `makeBody` is given the counter as a word.
template <class MakeBody>
Text Generator::counted(unsigned end, MakeBody makeBody) {
  const Type type = choose_.pick({I32, I32, I32, word_, word_, I8, I16});
  const Text counter = addTemp(type);
  const Text read = fill("(TEMP $0)", {counter});
  const Text limit = fill("(TEMP $0)", {addTemp(type)});
  const bool isConstant = choose_.percent(50);
  const unsigned mask = end >= 16 ? 15 : 3;
  const Text bound = isConstant
                         ? fill("(CONST $0)", {choose_.below(end + 1)})
                         : fill("(ADD.$0 $1 (CONST $2))", {type, bounded(type, mask), choose_.pick({0U, end - mask})});
  const unsigned step = choose_.pick({1, 1, 1, 1, 2, 3});
  const char* const promise = choose_.maybe(60, " :nsw");

  Text start;
  Text test;
  Text advance;
  if (choose_.percent(75)) {
    const unsigned first = choose_.pick({0, 0, 0, 1, 2});
    const char* const op =
        step == 1 && first == 0 ? choose_.pick({"LT", "ULT", "NEQ"}) : choose_.pick({"LT", "LT", "ULT"});
    start = fill("(MOVE $0 (CONST $1))\n", {read, first});
    test = choose_.percent(85) ? fill("($0.$1 $2 $3)", {op, type, read, limit})
                               : fill("(LEQ.$0 $1 (SUB.$0 $2 (CONST 1)))", {type, read, limit});
    advance = fill("(MOVE $0 (ADD.$1 $0 (CONST $2)$3$4))\n", {read, type, step, promise, choose_.maybe(20, " :nuw")});
  } else {
    start = fill("(MOVE $0 (SUB.$1 $2 (CONST 1)))\n", {read, type, limit});
    test = fill("($0.$1 $2 (CONST 0))", {choose_.pick({"GEQ", "GT"}), type, read});
    advance = fill("(MOVE $0 (SUB.$1 $0 (CONST $2)$3))\n", {read, type, step, promise});
  }

  const Restore restore(scope_);
  const Text next = fresh("l");
  const Text done = fresh("l");
  scope_.variables.push_back({counter, type, false, true});
  scope_.exits.insert(scope_.exits.end(), {next, done});
  scope_.trips *= end;
  const Text body = makeBody(resized(read, type, word_, choose_.percent(70)));
  const char* const pattern =
      choose_.percent(60) ? "(LABEL $0)\n(CJUMP $1 $2 $3)\n(LABEL $2)\n$4(LABEL $5)\n$6(JUMP (NAME $0))\n(LABEL $3)\n"
                          : "(CJUMP $1 $2 $3)\n(LABEL $2)\n$4(LABEL $5)\n$6(CJUMP $1 $2 $3)\n(LABEL $3)\n";
  const Text text = fill(pattern, {fresh("l"), test, fresh("l"), done, body, next, advance});
  return fill("(MOVE $0 $1)\n$2$3$4", {limit, bound, start, text, choose_.part("", [&] {
                                         return choose_.percent(25) ? observe(type, read) : Text();
                                       })});
}

Text Generator::loop() {
  return counted(choose_.pick({4U, 4U, 8U, arrayLength}), [&](const Text&) { return block(4); });
}

/// A loop whose counter starts anywhere and may wrap, so that widening it would be wrong.
Text Generator::wrappingLoop() {
  const Type type = choose_.pick({I8, I16, I32, I32, I64});
  const unsigned trips = choose_.between(1, 9);
  const int step = choose_.pick({1, 1, -1, 3, -4, 13});
  const Text counter = addTemp(type);
  const Text start = choose_.percent(50) ? expression(type) : fill("(SUB.$0 $1 (CONST 2))", {type, constant(type)});
  const Restore restore(scope_);
  scope_.variables.push_back({counter, type, false});
  scope_.trips *= trips;
  return fill(
      "(MOVE (TEMP $0) $1)\n(MOVE (TEMP $2) (ADD.$3 (TEMP $0) (CONST $4)))\n(LABEL $5)\n$6$7"
      "(MOVE (TEMP $0) (ADD.$3 (TEMP $0) (CONST $8)))\n(CJUMP (NEQ.$3 (TEMP $0) (TEMP $2)) $5)\n",
      {counter, start, addTemp(type), type, step * static_cast<int>(trips), fresh("l"), block(3),
       observe(type, fill("(TEMP $0)", {counter})), step});
}

const Array* Generator::writableTypedArray() {
  return choose_.pickIf(scope_.arrays, [](const Array& array) { return !array.element.isVoid() && !array.isReadOnly; });
}

/// A loop that fills, copies, maps or sums. A copy may overlap itself in either direction.
Text Generator::idiomLoop() {
  const Array* const found = writableTypedArray();
  if (found == nullptr) return loop();
  Array to = *found;
  Array from = *arrayOf(to.element, false);
  const Type type = to.element;
  for (Array* array : {&to, &from})
    if (choose_.percent(30)) array->address = fill("(ADD $0 (CONST $1))", {array->address, strideOf(type)});
  const Text invariant = choose_.pick({fill("(CONST.$0 0)", {type}), fill("(CONST.$0 -1)", {type}), leaf(type)});
  const auto makeBody = [&](const Text& index) {
    const Text target = element(to, elementAddress(to, index), false);
    const Text source = element(from, elementAddress(from, index), true);
    switch (choose_.below(6)) {
      case 0:
      case 1: return fill("(MOVE $0 $1)\n", {target, invariant});
      case 2:
      case 3: return fill("(MOVE $0 $1)\n", {target, source});
      case 4: return fill("(MOVE $0 (ADD.$1 $0 (MUL.$1 $2 $3)))\n", {target, type, source, invariant});
      default: return observe(type, source);
    }
  };
  return choose_.percent(65) ? hiddenLoop(choose_.below(arrayLength), makeBody) : counted(arrayLength - 1, makeBody);
}

/// A loop down a column of a matrix, which also multiplies its counter by something invariant.
Text Generator::stridedLoop() {
  const Array* const found = writableTypedArray();
  if (found == nullptr) return loop();
  const Array array = *found;
  const Text width = fill("(TEMP $0)", {addTemp(word_)});
  const Text start = fill("(MOVE $0 $1)\n", {width, choose_.percent(50) ? bounded(word_, 3) : "(CONST 3)"});
  const Text factor = leaf(word_);
  return start + counted(8, [&](const Text& index) {
           const Text cell =
               fill("(ADD (MUL $0 $1$2) (CONST $3)$2)", {index, width, choose_.maybe(50, " :nsw"), choose_.below(9)});
           scope_.places.push_back({elementAddress(array, cell), array.element});
           const Text product = observe(word_, fill("(MUL $0 $1)", {index, factor}));
           const Text read = observe(array.element, element(array, scope_.places.back().address, true));
           return product + read + block(2);
         });
}

Text Generator::pointerLoop() {
  const Array* const found = writableTypedArray();
  if (found == nullptr) return loop();
  const Array array = *found;
  const unsigned stride = strideOf(array.element);
  const Text pointer = fill("(TEMP $0)", {addTemp(word_)});
  const Text end = elementAddress(array, bounded(word_, 7));
  const Restore restore(scope_);
  scope_.places.push_back({pointer, array.element});
  scope_.places.push_back({fill("(ADD $0 (CONST $1))", {pointer, stride}), array.element});
  scope_.trips *= 8;
  return fill(
      "(MOVE (TEMP $0) $1)\n(MOVE $2 $3)\n(LABEL $4)\n(CJUMP ($5 $2 (TEMP $0)) $6)\n$7"
      "(MOVE $2 (ADD $2 (CONST $8)))\n(JUMP (NAME $4))\n(LABEL $6)\n",
      {addTemp(word_), end, pointer, array.address, fresh("l"), choose_.pick({"EQ", "UGEQ"}), fresh("l"), block(3),
       stride});
}

Text Generator::computedJump(const std::vector<Text>& labels) {
  if (choose_.percent(50))
    return fill("(JUMP (SELECT $0 (NAME $1) (NAME $2)))\n", {test(1), choose_.pick(labels), choose_.pick(labels)});
  Text entries;
  for (int count = 0; count < 4; ++count) entries += fill("(LABEL $0 $1)", {body_.self.name, choose_.pick(labels)});
  return fill("(JUMP (MEM (ADD $0 (MUL $1 (CONST WORD_SIZE)))))\n",
              {addData(" :local :readonly", entries), bounded(word_, 3)});
}

/// Blocks that jump among themselves at random, and so mostly make irreducible loops, until their fuel runs out.
Text Generator::graph() {
  const unsigned fuel = choose_.between(3, 12);
  const Text tank = addTemp(I32);
  const Text done = fresh("l");
  std::vector<Text> labels(choose_.between(2, 6));
  for (Text& label : labels) label = fresh("l");
  const bool mayCompute = choose_.percent(30);
  const auto jump = [&] {
    if (mayCompute && choose_.percent(60)) return computedJump(labels);
    if (choose_.percent(20)) return multiway(I32, bounded(I32, 7), labels);
    if (choose_.percent(15)) return fill("(JUMP (NAME $0))\n", {choose_.pick(labels)});
    const Text& yes = choose_.pick(labels);
    return branch(yes, choose_.pick(labels));
  };
  Text text = fill("(MOVE (TEMP $0) (CONST $1))\n$2", {tank, fuel, jump()});
  const Restore restore(scope_);
  scope_.variables.push_back({tank, I32, false, true});
  scope_.exits.insert(scope_.exits.end(), labels.begin(), labels.end());
  scope_.trips *= fuel / 2 + 1;
  for (const Text& label : labels) {
    text += fill(
        "(LABEL $0)\n(MOVE (TEMP $1) (SUB.i32 (TEMP $1) (CONST 1)))\n(CJUMP (LT.i32 (TEMP $1) (CONST 0)) $2)\n$3$4",
        {label, tank, done, block(2), jump()});
  }
  return text + fill("(LABEL $0)\n", {done});
}

}  // namespace irc::generator
