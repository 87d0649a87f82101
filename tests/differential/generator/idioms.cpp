// Code in the exact shapes that single passes look for, which chance would seldom make, and near misses of them.
#include <algorithm>

#include "generator.h"

namespace irc::generator {

/// A loop that loads what the iteration before has stored, and may store to the same array in between.
Text Generator::recurrence() {
  const Array* const found = writableTypedArray();
  if (found == nullptr) return loop();
  const Array array = *found;
  const Array other = *arrayOf(array.element, true);
  const Type type = array.element;
  return hiddenLoop(choose_.between(1, 8), [&](const Text& index) {
    const auto at = [&](const Array& in, unsigned offset, bool isLoad) {
      return element(in, elementAddress(in, fill("(ADD $0 (CONST $1))", {index, offset})), isLoad);
    };
    Text text;
    const Text previous = let(text, type, at(array, 0, true));
    text += fill("(MOVE $0 ($1.$2 $3 $4))\n", {at(array, choose_.pick({1, 1, 1, 1, 2}), false),
                                               choose_.pick({"ADD", "SUB", "MUL"}), type, previous, leaf(type)});
    if (choose_.percent(25)) text += fill("(MOVE $0 $1)\n", {at(other, choose_.below(3), false), leaf(type)});
    return choose_.percent(50) ? text + observe(type, previous) : text;
  });
}

/// A loop with a chain of one operator over a running value, invariants and the counter, in any order.
Text Generator::chainLoop() {
  const Type type = integerType();
  Text text;
  const Text total = let(text, type, leaf(type));
  const std::vector<Text> invariants{leaf(type), leaf(type), constant(type)};
  text += hiddenLoop(choose_.between(1, 5), [&](const Text& index) {
    const char* const op = choose_.pick({"ADD", "ADD", "XOR", "OR", "AND"});
    Text chain = choose_.percent(50) ? total : fill("(ROTL.$0 $1 (CONST 1))", {type, total});
    for (unsigned count = choose_.between(2, 5); count > 0; --count) {
      const Text term = choose_.percent(50)   ? choose_.pick(invariants)
                        : choose_.percent(50) ? resized(index, word_, type)
                                              : expression(type, 1);
      chain = fill(choose_.pick({"($0.$1 $2 $3)", "($0.$1 $3 $2)"}), {op, type, chain, term});
    }
    return fill("(MOVE $0 $1)\n", {total, chain});
  });
  return text + observe(type, total);
}

/// A loop over records, or over rows, whose size no addressing mode can scale by.
Text Generator::recordLoop() {
  const Array* const found = writableTypedArray();
  if (found == nullptr) return loop();
  const Array array = *found;
  Text text;
  const unsigned members = choose_.pick({3, 3, 5, 6});
  const Text width = choose_.percent(60) ? fill("(CONST $0)", {members})
                                         : let(text, word_, hiddenNumber(static_cast<int>(members), word_));
  const Text first = let(text, word_, bounded(word_, 1));
  return text + hiddenLoop(choose_.between(1, 4), [&](const Text& index) {
           const Text row = choose_.percent(25) ? fill("(SUB (CONST 3) $0)", {index}) : index;
           for (const Text& member : {first, fill("(CONST $0)", {choose_.below(members)})}) {
             const Text address = elementAddress(array, fill("(ADD (MUL $0 $1) $2)", {row, width, member}));
             scope_.places.push_back({address, array.element});
           }
           const Text read = observe(array.element, element(array, scope_.places.back().address, true));
           return read + choose_.part("", [&] { return store(); });
         });
}

/// A loop whose index is checked against a length in each iteration, and is in range in all of them or in only some.
Text Generator::checkedLoop() {
  Text text;
  const Text length = let(text, I32, hiddenNumber(static_cast<int>(choose_.pick({4U, 9U, arrayLength})), I32));
  const Text out = fresh("l");
  text += hiddenLoop(
      choose_.between(1, 8),
      [&](const Text&) {
        const Text index =
            fill(choose_.pick({"$0", "(ADD.i32 $0 (CONST $1))", "(SUB.i32 (CONST $1) $0)", "(MUL.i32 $0 (CONST $1))"}),
                 {fill("(TEMP $0)", {scope_.variables.back().name}), choose_.between(1, 5)});
        return fill("$0(CJUMP (UGEQ.i32 $1 $2) $3 :unlikely)\n$4", {observe(I32, index), index, length, out, store()});
      },
      I32);
  return text + fill("(LABEL $0)\n", {out});
}

/// Local data, or a slot with a copy of it, is handed from function to function. Most only read it.
Text Generator::constantTable() {
  constexpr unsigned length = 8;
  Text numbers;
  for (unsigned index = 0; index < length; ++index) numbers += " " + number(I32);
  const bool isCopied = body_.self.isPure || choose_.percent(60);
  const Text data = addData(isCopied && choose_.percent(70) ? " :local :readonly" : " :local", "(i32" + numbers + ")");
  const Text table = isCopied ? fill("(SLOT $0)", {addSlot(4 * length, 4)}) : data;
  const auto any = [&](const Text& address) {
    return fill("(MEM.i32 (ADD $0 (MUL $1 (CONST 4)) :base))", {address, bounded(word_, length - 1)});
  };
  MakeKernel use = [&](const std::vector<Text>& words) {
    Text text;
    const Text address = choose_.percent(30) ? route(text, words[0]) : words[0];
    if (choose_.percent(15)) text += fill("(MOVE $0 $1)\n", {any(address), leaf(I32)});
    if (choose_.percent(10)) text += observe(word_, fill("(EQ $0 $1)", {address, data}));
    text += observe(I32, any(address));
    return choose_.percent(30) ? text + outlined({address}, use) : text;
  };
  Text text = isCopied ? fill("(COPY $0 $1 (CONST $2))\n", {table, data, 4 * length}) : "";
  text += outlined({table}, use);
  for (unsigned index = 0; index < length; ++index)
    text += observe(I32, fill("(MEM.i32 (ADD $0 (CONST $1)))", {table, 4 * index}));
  return text;
}

/// A number is read or written byte by byte, in either order or in none, perhaps with a store in the middle.
Text Generator::byteByByte() {
  const Array* const found = arrayOf(Void, true);
  if (found == nullptr) return observation();
  const Array area = *found;
  const Type type = choose_.pick({I16, I32, I32, I64});
  body_.budget -= static_cast<int>(2 * type.bytes());
  std::vector<unsigned> places;
  for (unsigned place = 0; place < type.bytes(); ++place) places.push_back(place);
  if (choose_.percent(50)) std::ranges::reverse(places);
  if (choose_.percent(10)) std::swap(places[0], places[1]);
  Text text;
  const Text start = let(text, word_, areaAddress(area));
  const bool isLoad = choose_.percent(50);
  const unsigned disturbed = choose_.below(4 * type.bytes());
  Text value = isLoad ? Text("(CONST 0)") : choose_.percent(25) ? constant(type) : let(text, type, leaf(type));
  for (unsigned index = 0; index < type.bytes(); ++index) {
    if (index == disturbed) text += fill("(MOVE (MEM.i16 $0) $1)\n", {areaAddress(area), leaf(I16)});
    const Text byte = fill("(MEM.i8 (ADD $0 (CONST $1)))", {start, places[index]});
    if (isLoad)
      value = fill("(OR.$0 $1 (LSHIFT.$0 (ZEXT.$0 $2) (CONST $3)))", {type, value, let(text, I8, byte), 8 * index});
    else
      text += fill("(MOVE $0 (TRUNC.i8 (RSHIFT.$1 $2 (CONST $3))))\n", {byte, type, value, 8 * index});
  }
  return text + observe(type, isLoad ? value : fill("(MEM.$0 $1)", {type, start}));
}

}  // namespace irc::generator
