// Arrays, records and untyped areas. An array is read only at its own type, so a NaN's bits stay hidden in it.
#include <bit>

#include "generator.h"

namespace irc::generator {

unsigned Generator::strideOf(Type element) { return std::bit_ceil(element.bytes()); }

unsigned Generator::bytesOf(const Array& array) {
  return array.element.isVoid() ? areaBytes : arrayLength * strideOf(array.element);
}

const Array* Generator::arrayOf(Type element, bool forWriting) {
  return choose_.pickIf(
      scope_.arrays, [&](const Array& array) { return array.element == element && !(forWriting && array.isReadOnly); });
}

Text Generator::elementAddress(const Array& array, const Text& index) {
  const unsigned stride = strideOf(array.element);
  const Text offset = choose_.percent(70) ? fill("(MUL $0 (CONST $1)$2)", {index, stride, choose_.maybe(50, " :nsw")})
                                          : fill("(LSHIFT $0 (CONST $1))", {index, std::countr_zero(stride)});
  return fill(choose_.pick({"(ADD $0 $1)", "(ADD $0 $1)", "(ADD $0 $1 :base)", "(ADD $0 $1 :base)", "(ADD $1 $0)"}),
              {array.address, offset});
}

Text Generator::elementAddress(const Array& array) {
  const Variable* const counter = choose_.pickIf(scope_.variables, [](const Variable& v) { return v.isIndex; });
  if (counter != nullptr && choose_.percent(75)) {
    Text index = fill("(TEMP $0)", {counter->name});
    if (choose_.percent(15)) index = fill("(SUB.$0 (CONST $1) $2 :nsw)", {counter->type, arrayLength - 1, index});
    return elementAddress(array, resized(index, counter->type, word_, choose_.percent(70)));
  }
  if (choose_.percent(55))
    return fill("(ADD $0 (CONST $1))",
                {array.address, choose_.pick({0U, 1U, 2U, arrayLength - 1}) * strideOf(array.element)});
  return elementAddress(array, bounded(word_, choose_.pick({3U, arrayLength - 1})));
}

Text Generator::element(const Array& array, const Text& address, bool isLoad) {
  const Type type = array.element;
  const char* const own = type.isFloat() ? " :alias float" : type.bits() <= 32 ? " :alias narrow" : " :alias wide";
  const char* const parent = type.isFloat() ? " :alias scalar" : " :alias integer";
  const char* const access = array.isReadOnly && isLoad ? choose_.maybe(50, " :invariant")
                             : body_.self.isPure        ? ""
                                                        : choose_.maybe(4, " :volatile");
  return fill("(MEM.$0 $1$2$3)", {type, address, access, choose_.pick({own, own, own, parent, ""})});
}

Text Generator::areaAddress(const Array& area) {
  return fill("(ADD $0 $1)",
              {area.address, choose_.percent(70) ? fill("(CONST $0)", {choose_.pick({0, 0, 1, 2, 4, 7, 8, 8, 16})})
                                                 : bounded(word_, areaOffsets - 1)});
}

Text Generator::load(Type type) {
  const Place* const place = choose_.pickIf(scope_.places, [&](const Place& p) { return p.type == type; });
  if (place != nullptr && choose_.percent(70)) return fill("(MEM.$0 $1)", {type, place->address});
  if (const Array* array = choose_.percent(80) ? arrayOf(type, false) : nullptr) {
    const Array chosen = *array;
    return element(chosen, elementAddress(chosen), true);
  }
  if (const Array* area = arrayOf(Void, false)) return fill("(MEM.$0 $1)", {type, areaAddress(Array(*area))});
  return leaf(type);
}

Text Generator::store() {
  Text target;
  Type type;
  if (!scope_.places.empty() && choose_.percent(50)) {
    const Place& place = choose_.pick(scope_.places);
    type = place.type;
    target = fill("(MEM.$0 $1)", {type, place.address});
  } else if (const Array* found = choose_.pickIf(scope_.arrays, [](const Array& a) { return !a.isReadOnly; })) {
    const Array array = *found;
    if (array.element.isVoid()) {
      type = anyType();
      return fill("(MOVE (MEM.$0 $1) $2)\n",
                  {type, areaAddress(array), type.isFloat() ? withoutNaN(type, expression(type)) : operand(type, 2)});
    }
    type = array.element;
    const unsigned effects = body_.effects;
    target = element(array, elementAddress(array), false);
    if (body_.effects != effects) return fill("(MOVE $0 $1)\n", {target, expression(type)});
  } else {
    return assignment();
  }
  if (choose_.percent(65)) return fill("(MOVE $0 $1)\n", {target, operand(type, choose_.below(4))});
  const char* const op = type.isFloat() ? choose_.pick({"ADD", "MUL"})
                                        : choose_.pick({"ADD", "ADD", "SUB", "AND", "OR", "XOR", "LSHIFT", "ARSHIFT"});
  return fill(choose_.percent(80) ? "(MOVE $0 ($1.$2 $0 $3))\n" : "(MOVE $0 ($1.$2 $3 $0))\n",
              {target, op, type, expression(type)});
}

Text Generator::initialise(const Array& array) {
  if (const Array* source = choose_.percent(70) ? arrayOf(array.element, false) : nullptr)
    return fill("(COPY $0 $1 (CONST $2))\n", {array.address, source->address, bytesOf(array)});
  return fill("(FILL $0 $1 (CONST $2))\n", {array.address, leaf(I8), bytesOf(array)});
}

Text Generator::digest(const Array& array) {
  body_.self.cost += scope_.trips * arrayLength * 4;
  return observe(I64, fill("(CALL.i64 (NAME digest_$0) $1 (CONST $2)$3)",
                           {array.element.isFloat() ? array.element : I64, array.address, bytesOf(array),
                            choose_.maybe(20, " :readonly")}));
}

Text Generator::storeMembers(const Record& record, const Text& address) {
  Text text;
  for (const Member& member : record.members)
    text += fill("(MOVE (MEM.$0 (ADD $1 (CONST $2))) $3)\n",
                 {member.type, address, member.offset, expression(member.type, 0)});
  return text;
}

Text Generator::observeMembers(const Record& record, const Text& address) {
  Text text;
  for (const Member& member : record.members) {
    text += choose_.part("", [&] {
      return observe(member.type, fill("(MEM.$0 (ADD $1 (CONST $2)))", {member.type, address, member.offset}));
    });
  }
  return text;
}

Text Generator::blockOperation() {
  const Array* const found = arrayOf(Void, true);
  if (found == nullptr) return store();
  const Array to = *found;
  const Array from = *arrayOf(Void, false);
  const Text size = choose_.percent(75) ? fill("(CONST $0)", {choose_.below(18)}) : bounded(word_, 15);
  if (choose_.percent(35)) return fill("(FILL $0 $1 $2)\n", {areaAddress(to), expression(I8, 1), size});
  if (choose_.percent(40)) return fill("(COPY $0 (ADD $1 (CONST 24)) $2)\n", {to.address, from.address, size});
  return fill("(COPY $0 $1 $2 :overlap)\n", {areaAddress(to), areaAddress(from), size});
}

Text Generator::prefetch() {
  if (scope_.arrays.empty() || body_.self.isPure) return store();
  const Array array = scope_.arrays[choose_.below(scope_.arrays.size())];
  return fill("(PREFETCH $0)\n", {choose_.percent(70) ? elementAddress(array) : bounded(word_, 255)});
}

Text Generator::atomicOperation() {
  const Array* const found = choose_.pickIf(scope_.arrays, [&](const Array& array) {
    const Type type = array.element;
    return !array.isReadOnly && (type == I8 || type == I16 || type == I32 || type == word_);
  });
  if (found == nullptr || body_.self.isPure) return store();
  const Array array = *found;
  const Type type = array.element;
  const unsigned effects = body_.effects;
  const Text address = elementAddress(array);
  const bool mayRepeat = body_.effects == effects;
  switch (choose_.below(5)) {
    case 0: return observe(type, fill("(MEM.$0 $1 :atomic)", {type, address}));
    case 1:
      return fill("(MOVE (MEM.$0 $1 :atomic) $2)\n$3",
                  {type, address, expression(type), choose_.maybe(30, "(FENCE)\n")});
    case 2: {
      const Text expected = mayRepeat && choose_.percent(60) ? fill("(MEM.$0 $1)", {type, address}) : expression(type);
      return observe(type, fill("(ATOMIC_CAS.$0 $1 $2 $3)", {type, address, expected, expression(type)}));
    }
    default: {
      const Text update =
          fill("($0.$1 $2 $3)", {choose_.pick({"ATOMIC_ADD", "ATOMIC_SWAP"}), type, address, expression(type)});
      return choose_.percent(70) ? observe(type, update) : fill("(EXP $0)\n", {update});
    }
  }
}

/// Statements with an array of their own, in a slot or from `ALLOCA`.
Text Generator::localArray() {
  const Restore restore(scope_);
  Array array{.element = choose_.percent(40) ? Void : choose_.pick(globals_).element};
  Text before;
  Text after;
  if (choose_.percent(30)) {
    array.address = fill("(TEMP $0)", {addTemp(word_)});
    before = fill("(MOVE $0 (ALLOCA (ADD (CONST $1) $2)))\n", {array.address, bytesOf(array), bounded(word_, 255)});
    if (choose_.percent(70)) {
      const Text mark = addTemp(word_);
      before.insert(0, fill("(MOVE (TEMP $0) (STACK_SAVE))\n", {mark}));
      after = fill("(STACK_RESTORE (TEMP $0))\n", {mark});
    }
  } else {
    // Some frames span several pages, or need the stack realigned.
    const unsigned padding = choose_.pick({0, 0, 0, 0, 0, 0, 200, 9000});
    const Text slot = addSlot(bytesOf(array) + padding, choose_.pick({16, 16, 16, 16, 64}));
    array.address = fill("(SLOT $0)", {slot});
    if (choose_.percent(60)) {
      before = fill("(SLOT_BEGIN $0)\n", {slot});
      after = fill("(SLOT_END $0)\n", {slot});
    }
  }
  before += initialise(array);
  scope_.arrays.insert(scope_.arrays.end(), 3, array);
  const Text statements = block(4);
  return before + statements + choose_.part("", [&] { return choose_.percent(50) ? digest(array) : Text(); }) + after;
}

/// Arrays in slots whose lifetimes follow each other, or overlap with the next.
Text Generator::successiveArrays() {
  Text text;
  Text pendingEnd;
  for (unsigned count = choose_.between(2, 3); count > 0; --count) {
    Array array{.element = choose_.pick(globals_).element};
    const Text slot = addSlot(bytesOf(array) + choose_.pick({0, 0, 64}), choose_.pick({16, 16, 64}));
    array.address = fill("(SLOT $0)", {slot});
    if (choose_.percent(70)) text += std::exchange(pendingEnd, "");
    text += fill("(SLOT_BEGIN $0)\n", {slot}) + initialise(array);
    text += pendingEnd;
    pendingEnd = digest(array) + fill("(SLOT_END $0)\n", {slot});
  }
  return text + pendingEnd;
}

/// Statements with a struct of their own, which is used only member by member and copied whole.
Text Generator::localRecord() {
  if (records_.empty()) return localArray();
  const Restore restore(scope_);
  const Record& record = choose_.pick(records_);
  const Text first = addSlot(record.size, record.alignment);
  const Text address = fill("(SLOT $0)", {first});
  Text text = fill("(SLOT_BEGIN $0)\n", {first});
  text += choose_.percent(30) ? fill("(FILL $0 (CONST 0) (CONST $1))\n", {address, record.size})
                              : storeMembers(record, address);
  for (const Member& member : record.members) {
    scope_.places.push_back({fill("(ADD $0 (CONST $1))", {address, member.offset}), member.type});
    // As in a union, a part of an integer is a member too.
    if (member.type.isInteger() && member.type != I8 && choose_.percent(15))
      scope_.places.push_back({fill("(ADD $0 (CONST $1))", {address, member.offset + choose_.below(2)}), I8});
  }
  text += block(4);
  const Text copy = fill("(SLOT $0)", {addSlot(record.size, record.alignment)});
  return text + fill("(COPY $0 $1 (CONST $2))\n(SLOT_END $3)\n$4",
                     {copy, address, record.size, first, observeMembers(record, copy)});
}

}  // namespace irc::generator
