// Promises that would be broken if they ran, or were kept by code that runs, and `FREEZE` of those that are broken.
#include "generator.h"

namespace irc::generator {

/// A statement that must never run. What it needs is added to `statements`, which do run.
Text Generator::forbidden(Text& statements) {
  const Type type = choose_.pick({I8, I32, I32, I64});
  const auto access = [&](const Text& address) {
    const Text memory = fill("(MEM.$0 $1)", {type, address});
    return choose_.percent(70) ? observe(type, memory) : fill("(MOVE $0 (ADD.$1 $0 $2))\n", {memory, type, leaf(type)});
  };
  const auto zero = [&](Type of) { return let(statements, of, hiddenNumber(0, of)); };
  const Array& array = choose_.pick(globals_);
  switch (choose_.below(8)) {
    case 0: return access(zero(word_));
    case 1: {
      // Just outside an object, or far enough to fault.
      const Text offset = choose_.pick<Text>({"-1", std::to_string(bytesOf(array) - type.bytes() + 1), "1000000000"});
      return access(fill("(ADD $0 (CONST $1))", {array.address, offset}));
    }
    case 2: return access(fill("(ADD $0 $1)", {array.address, let(statements, word_, hiddenNumber(1 << 30, word_))}));
    case 3: {
      const Text slot = addSlot(8, 8);
      statements += fill("(SLOT_BEGIN $0)\n(MOVE (MEM.i64 $1) (CONST 1))\n(SLOT_END $0)\n",
                         {slot, hidden(fill("(SLOT $0)", {slot}))});
      return access(fill("(SLOT $0)", {slot}));
    }
    case 4:
      return observe(
          I64, fill("(CALL.i64 (NAME digest_i64) $0 (CONST 8)$1)", {zero(word_), choose_.maybe(50, " :readonly")}));
    case 5: {
      const Text least = let(statements, type, fill("(ROTR.$0 $1 (CONST 1))", {type, hiddenNumber(1, type)}));
      const Text divisor = choose_.percent(50) ? "(CONST -1)" : let(statements, type, hiddenNumber(-1, type));
      return observe(type, fill("($0.$1 $2 $3 :safe)", {choose_.pick({"DIV", "MOD"}), type, least, divisor}));
    }
    case 6: return access("(NAME missing)");
    default:
      return observe(type, fill("($0.$1 $2 $3$4)", {choose_.pick({"DIV", "UDIV", "MOD", "UMOD"}), type, leaf(type),
                                                    zero(type), choose_.maybe(70, " :safe")}));
  }
}

/// A forbidden statement behind a guard, mostly in a loop in which its operands do not change.
Text Generator::guardedPromise() {
  body_.budget -= 6;
  Text text;
  const Text bad = forbidden(text);
  switch (choose_.below(5)) {
    case 0: return text + unreached(bad);
    case 1: return text + hiddenLoop(0, [&](const Text&) { return bad; });
    case 2: {
      // It is on every way round the loop, but the loop is left before it.
      const Text out = fresh("l");
      const auto body = [&](const Text&) { return fill("(CJUMP (EQ.i8 $0 (CONST 0)) $1)\n$2", {never(), out, bad}); };
      return text + hiddenLoop(3, body) + fill("(LABEL $0)\n", {out});
    }
    default: return text + hiddenLoop(2, [&](const Text&) { return fill("$0$1", {unreached(bad), block(1)}); });
  }
}

/// A load that is `:invariant` only once a store in the same loop has set the memory.
Text Generator::lazyConstant() {
  if (body_.self.isPure) return loop();
  const Text data = addData(choose_.maybe(50, " :local"), "(i32 0 0)");
  return hiddenLoop(3, [&](const Text&) {
    const Text load = observe(I32, fill("(MEM.i32 (ADD $0 (CONST 4)) :invariant)", {data}));
    const Text set = fill("(MOVE (MEM.i32 $0) (CONST 1))\n(MOVE (MEM.i32 (ADD $0 (CONST 4))) $1)\n", {data, leaf(I32)});
    return fill(choose_.pick({"(CJUMP (MEM.i32 $0) $1)\n$2(LABEL $1)\n$3",
                              "(CJUMP (MEM.i32 $0) $1)\n$2(JUMP (NAME $4))\n(LABEL $1)\n$3(LABEL $4)\n"}),
                {data, fresh("l"), set, load, fresh("l")});
  });
}

/// An operator without its closing parenthesis, and a promise that it would break.
std::pair<Text, const char*> Generator::overflowing(Text& statements, Type type) {
  const Text ones = let(statements, type, hiddenNumber(-1, type));
  const auto [pattern, promise] = choose_.pick<std::pair<const char*, const char*>>({
      {"(ADD.$0 (RSHIFT.$0 $1 (CONST 1)) (CONST 5)", " :nsw"},
      {"(MUL.$0 (RSHIFT.$0 $1 (CONST 1)) (CONST 2)", " :nsw"},
      {"(LSHIFT.$0 (RSHIFT.$0 $1 (CONST 1)) (CONST 1)", " :nsw"},
      {"(SUB.$0 (ROTR.$0 (NEG.$0 $1) (CONST 1)) (CONST 1)", " :nsw"},
      {"(NEG.$0 (ROTR.$0 (NEG.$0 $1) (CONST 1))", " :nsw"},
      {"(ADD.$0 $1 (CONST 1)", " :nuw"},
      {"(SUB.$0 (AND.$0 $1 (CONST 7)) (CONST 9)", " :nuw"},
      {"(LSHIFT.$0 $1 (CONST 2)", " :nuw"},
      {"(RSHIFT.$0 $1 (CONST 2)", " :exact"},
      {"(DIV.$0 (AND.$0 $1 (CONST 127)) (CONST 12)", " :exact"},
      {"(CLZ.$0 (NOT.$0 $1)", " :safe"},
      {"(CTZ.$0 (NOT.$0 $1)", " :safe"},
      {"(FTOI.$0 (MUL.f64 (ITOF.f64 $1) (CONST.f64 1e30))", " :safe"},
  });
  return {fill(pattern, {type, ones}), promise};
}

/// A pattern for an `i64` that an optimiser would fold if it trusted a promise about the value `$0`.
Text Generator::viewOfOverflow(Type type) {
  const auto compared = [&](const char* op, int bound) {
    return resized(fill("($0.$1 ", {op, type}) + "$0" + fill(" (CONST $0))", {bound}), word_, I64);
  };
  switch (choose_.below(7)) {
    case 0:
    case 1: return compared("LT", 0);
    case 2: return compared(choose_.pick({"EQ", "GT"}), 0);
    case 3: return compared("ULT", choose_.pick({1, 8, static_cast<int>(type.bits())}));
    case 4:
      return resized("(" + fill("$0.$1", {choose_.pick({"ARSHIFT", "DIV", "LSHIFT"}), type}) + " $0 (CONST 2))", type,
                     I64);
    default: return resized("$0", type, I64, choose_.percent(70));
  }
}

/// The same operator twice: with a promise where its value does not matter, and without where it does.
Text Generator::sharedOperator() {
  body_.budget -= 6;
  const Type type = choose_.pick({I8, I16, I32, I32, I64});
  Text text;
  const auto [operation, promise] = overflowing(text, type);
  const Text promised = let(text, type, operation + promise + ")");
  const Text use = unreached(observe(type, promised));
  return text + use + observe(I64, fill(viewOfOverflow(type), {operation + ")"}));
}

/// A frozen value is any one value, so what is observed is that it agrees with a copy that the optimiser cannot follow.
Text Generator::frozen() {
  body_.budget -= 10;
  const Type type = choose_.pick({I8, I16, I32, I32, I64, Type::integer(choose_.between(9, 63))});
  Text text;
  Text source;
  if (choose_.percent(85)) {
    const auto [operation, promise] = overflowing(text, type);
    source = operation + promise + ")";
  } else {
    source = fill("(TEMP $0)", {addTemp(type)});
    text += unreached(fill("(MOVE $0 $1)\n", {source, leaf(type)}));
  }
  const Text value = let(text, type, fill("(FREEZE.$0 $1)", {type, source}));
  const Text slot = fill("(SLOT $0)", {addSlot(8, 8)});
  text += fill("(MOVE (MEM.$0 $1) $2)\n", {type, slot, value});
  const Text copy = let(text, type, fill("(MEM.$0 $1)", {type, hidden(slot)}));
  const auto compare = [&](const Text&) {
    const Text view = viewOfOverflow(type);
    return observe(I64, fill("(XOR.i64 $0 $1)", {fill(view, {value}), fill(view, {copy})}));
  };
  text += compare({});
  return text + (choose_.percent(30) ? hiddenLoop(2, compare) : compare({}));
}

}  // namespace irc::generator
