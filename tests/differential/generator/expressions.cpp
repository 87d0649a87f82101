// Expressions. Any value of the type will do wherever `expression` is used.
#include "generator.h"

namespace irc::generator {
namespace {

using Wide = unsigned __int128;

Text decimal(Wide number) {
  return (number >= 10 ? decimal(number / 10) : Text()) + static_cast<char>('0' + number % 10);
}

Type floatOfWidth(unsigned bits) { return bits == 32 ? F32 : F64; }

}  // namespace

Type Generator::integerType() {
  return *choose_.pickIf(types_, [](Type type) { return type.isInteger(); });
}

/// Mostly numbers at which something changes: the ends of ranges, and the neighbours of powers of two.
Text Generator::number(Type type) {
  if (type.isFloat()) {
    if (choose_.percent(70))
      return fill("$0$1.$2", {choose_.maybe(40, "-"), choose_.below(200), choose_.pick({0, 5, 1})});
    return choose_.pick(
        {"0",       "-0.0",     "1",        "-1",      "2",      "0.5",    "-0.5",         "inf",
         "-inf",    "nan",      "0x1p31",   "-0x1p31", "0x1p32", "0x1p63", "-0x1p63",      "0x1p64",
         "0x1p127", "0x1p-140", "16777217", "3e38",    "255.5",  "-128.5", "2147483647.5", "-2147483648.5",
         "1e19",    "1e30"});
  }
  const unsigned bits = type.bits();
  Wide value = 0;
  switch (choose_.below(8)) {
    case 0: value = choose_.below(3); break;
    case 1:
    case 2: value = choose_.below(choose_.pick({10, 70, 300})); break;
    case 3: value = Wide{1} << choose_.below(bits); break;
    case 4:
    case 5:
      value = Wide{1} << choose_.pick({7U, 8U, 15U, 16U, 31U, 32U, 63U, bits - 1, bits - 1, choose_.below(bits)});
      value += static_cast<int>(choose_.below(3)) - 1;
      break;
    default: value = Wide{choose_.bits()} * 0x9e3779b97f4a7c15; value >>= choose_.pick({0, 0, 64, 96});
  }
  if (choose_.percent(25)) value = -value;
  const auto extended = static_cast<__int128>(value << (128 - bits)) >> (128 - bits);
  if (type.isUntyped()) return decimal(value << (128 - bits) >> (128 - bits));
  return extended < 0 ? "-" + decimal(-static_cast<Wide>(extended)) : decimal(extended);
}

Text Generator::resized(const Text& value, Type from, Type to, bool isSigned) {
  if (from == to) return value;
  if (from == Word) return resized(fill("(TRUNC.i32 $0)", {value}), I32, to, isSigned);
  if (to == Word) return fill("(SEXT.word $0)", {resized(value, from, I32, isSigned)});
  return fill("($0.$1 $2)", {from.bits() > to.bits() ? "TRUNC" : isSigned ? "SEXT" : "ZEXT", to, value});
}

Text Generator::leaf(Type type) {
  if (type == Word) return resized(leaf(I32), I32, Word, true);
  if (choose_.percent(constantChance_)) return constant(type);
  if (const Variable* same = choose_.pickIf(scope_.variables, [&](const Variable& v) { return v.type == type; }))
    return fill("(TEMP $0)", {same->name});
  const Variable* const other = choose_.pickIf(scope_.variables, [](const Variable& v) { return v.type.isInteger(); });
  if (other == nullptr || type.isUntyped()) return constant(type);
  const Text read = fill("(TEMP $0)", {other->name});
  return type.isFloat() ? fill("(ITOF.$0 $1)", {type, read}) : resized(read, other->type, type, choose_.percent(50));
}

Text Generator::expression(Type type, unsigned depth) {
  --body_.budget;
  body_.self.cost += scope_.trips;
  const Text simple = leaf(type);
  if (depth == 0 || body_.budget < -20) return simple;
  return choose_.part(simple, [&] {
    const auto fits = [&](const std::pair<Type, Text>& earlier) { return earlier.first == type; };
    if (const auto* earlier = choose_.percent(12) ? choose_.pickIf(scope_.repeats, fits) : nullptr)
      return earlier->second;
    const unsigned effects = body_.effects;
    Text text = compound(type, depth - 1);
    if (body_.effects == effects) {
      if (scope_.repeats.size() == 6) scope_.repeats.erase(scope_.repeats.begin());
      scope_.repeats.emplace_back(type, text);
    }
    return text;
  });
}

/// As `expression`, but untyped bits may stand in for the type, and the other way round.
Text Generator::operand(Type type, unsigned depth) {
  if (type.isUntyped() && choose_.percent(60)) {
    if (choose_.percent(50)) return expression(Type::integer(type.bits()), depth);
    return withoutNaN(floatOfWidth(type.bits()), expression(floatOfWidth(type.bits()), depth));
  }
  const auto fits = [&](const Variable& v) { return v.type.isUntyped() && v.type.bits() == type.bits(); };
  if (const Variable* untyped = choose_.percent(25) ? choose_.pickIf(scope_.variables, fits) : nullptr)
    return fill("(TEMP $0)", {untyped->name});
  return expression(type, choose_.percent(30) ? choose_.below(depth + 1) : depth);
}

Text Generator::compound(Type type, unsigned depth) {
  if (choose_.percent(effectChance_)) return effect(type, depth);
  if (choose_.percent(14)) return load(type);
  if (choose_.percent(8)) {
    const Text condition = choose_.percent(80) ? test(depth) : expression(integerType(), depth);
    return fill("(SELECT.$0 $1 $2 $3)", {type, condition, operand(type, depth), operand(type, depth)});
  }
  if (type.isUntyped()) return fill("(BITCAST.$0 $1)", {type, expression(Type::integer(type.bits()), depth)});
  if (choose_.percent(2)) return fill("(FREEZE.$0 $1)", {type, expression(type, depth)});
  if (choose_.percent(14)) return conversion(type, depth);
  return type.isFloat() ? floatOperation(type, depth) : integerOperation(type, depth);
}

Text Generator::integerOperation(Type type, unsigned depth) {
  const auto binary = [&](const char* op, unsigned constantChance) {
    return fill("($0.$1 $2 $3)", {op, type, operand(type, depth),
                                  choose_.percent(constantChance) ? constant(type) : operand(type, depth)});
  };
  switch (choose_.below(20)) {
    case 0:
    case 1: return division(type, depth);
    case 2:
    case 3: return promise(type, depth);
    case 4: return resized(test(depth), word_, type);
    case 5:
    case 6:
    case 7: return binary(choose_.pick({"LSHIFT", "LSHIFT", "RSHIFT", "ARSHIFT", "ROTL", "ROTR"}), 60);
    case 8:
      return fill("($0.$1 $2)", {choose_.pick({"CLZ", "CTZ", "POPCNT", type.bits() % 8 == 0 ? "BSWAP" : "NOT"}), type,
                                 operand(type, depth)});
    case 9: return fill("($0.$1 $2)", {choose_.pick({"NEG", "NOT"}), type, operand(type, depth)});
    case 10: return binary(choose_.pick({"HMUL", "UHMUL", "MUL"}), 30);
    case 11:
      // A minimum, a maximum or something near one.
      return fill("(SELECT.$0 ($1.$0 $2 $3) $2 $3)",
                  {type, choose_.pick({"LT", "GEQ", "ULT", "UGT", "EQ"}), leaf(type), leaf(type)});
    default: return binary(choose_.pick({"ADD", "ADD", "ADD", "SUB", "SUB", "MUL", "AND", "OR", "XOR", "XOR"}), 25);
  }
}

Text Generator::division(Type type, unsigned depth) {
  const Text start = fill("($0.$1 $2", {choose_.pick({"DIV", "UDIV", "MOD", "UMOD"}), type, operand(type, depth)});
  if (scope_.mayTrap && choose_.percent(50)) return fill("$0 $1)", {start, bounded(type, 1)});
  if (choose_.percent(55)) {
    const Text divisor = number(type);
    return fill("$0 (CONST.$1 $2))", {start, type, divisor == "0" ? "-1" : divisor});
  }
  if (choose_.percent(40))
    return fill("$0 (SELECT.$1 $2 $2 (CONST -1)))",
                {start, type, fill("(ADD.$0 $1 $2)", {type, leaf(type), leaf(type)})});
  if (type.bits() >= 8 && choose_.percent(40))
    return fill("$0 (ADD.$1 $2 (CONST 1)) :safe)", {start, type, bounded(type, 63)});
  return fill("$0 (OR.$1 $2 (CONST 1)))", {start, type, operand(type, depth)});
}

/// An operation whose promise holds, or is broken only where a `SELECT` discards the value.
Text Generator::promise(Type type, unsigned depth) {
  if (type.bits() < 8) return division(type, depth);
  const unsigned half = type.bits() / 2;
  const auto small = [&](const char* shift) {
    return fill("($0.$1 $2 (CONST $3))", {shift, type, operand(type, depth), type.bits() - half + 1});
  };
  const unsigned count = choose_.below(std::min(half, 7U));
  switch (choose_.below(8)) {
    case 0:
      return fill("($0.$1 $2 $3 :nsw)",
                  {choose_.pick({"ADD", "SUB", "MUL"}), type, small("ARSHIFT"), small("ARSHIFT")});
    case 1:
      return fill("($0.$1 $2 $3$4)", {choose_.pick({"ADD", "MUL"}), type, small("RSHIFT"), small("RSHIFT"),
                                      choose_.pick({" :nuw", " :nsw :nuw"})});
    case 2: return fill("(LSHIFT.$0 $1 (CONST $2) :nsw)", {type, small("ARSHIFT"), count});
    case 3:
      return fill("($0.$1 (LSHIFT.$1 $2 (CONST $3)) (CONST $3) :exact)",
                  {choose_.pick({"RSHIFT", "ARSHIFT"}), type, operand(type, depth), count});
    case 4:
      return fill("(DIV.$0 (MUL.$0 $1 (CONST $2)) (CONST $2) :exact)",
                  {type, small("ARSHIFT"), choose_.pick({-6, -1, 3, 4, 7})});
    case 5:
      return fill("(SELECT.$0 $1 ($2.$0 $1 :safe) $3)", {type, leaf(type), choose_.pick({"CLZ", "CTZ"}), leaf(type)});
    case 6:
      return fill("(SELECT.$0 (U$1_OVERFLOWS.$0 $2 $3) $4 ($1.$0 $2 $3 :nuw))",
                  {type, choose_.pick({"ADD", "MUL"}), leaf(type), leaf(type), leaf(type)});
    default:
      return fill("(SELECT.$0 ($1_OVERFLOWS.$0 $2 $3) $4 ($1.$0 $2 $3 :nsw))",
                  {type, choose_.pick({"ADD", "SUB", "MUL"}), leaf(type), leaf(type), leaf(type)});
  }
}

Text Generator::floatOperation(Type type, unsigned depth) {
  if (choose_.percent(18))
    return fill("($0.$1 $2)", {choose_.pick({"NEG", "NEG", "ABS", "ABS", "SQRT"}), type, operand(type, depth)});
  if (choose_.percent(8))
    return fill("(SELECT.$0 ($1.$0 $2 $3) $2 $3)",
                {type, choose_.pick({"LT", "GT", "LEQ", "UGT"}), leaf(type), leaf(type)});
  return fill("($0.$1 $2 $3)",
              {choose_.pick({"ADD", "ADD", "SUB", "MUL", "DIV"}), type, operand(type, depth), operand(type, depth)});
}

Text Generator::conversion(Type type, unsigned depth) {
  const Type from = choose_.percent(75) ? anyType() : choose_.pick({I8, I16, I32, I64});
  const Text value = expression(from, depth);
  if (from.bits() == type.bits() && from.isFloat() != type.isFloat() && choose_.percent(30))
    return fill("(BITCAST.$0 $1)", {type, from.isFloat() ? withoutNaN(from, value) : value});
  if (type.isFloat())
    return fill("($0.$1 $2)", {from.isFloat() ? "FCONV" : choose_.pick({"ITOF", "UTOF"}), type, value});
  if (!from.isFloat()) return resized(value, from, type, choose_.percent(50));
  if (type.bits() >= 16 && choose_.percent(25))
    return fill("(SELECT.$0 (LT.$1 (ABS.$1 $2) (CONST.$1 32768)) (FTOI.$0 $2 :safe) (CONST 5))",
                {type, from, leaf(from)});
  return fill("($0.$1 $2)", {choose_.pick({"FTOI", "FTOU"}), type, value});
}

Text Generator::effect(Type type, unsigned depth) {
  if (const Callee* callee = choose_.percent(40) ? affordableCallee(type) : nullptr)
    return fill("(CALL.$0 $1)", {type, callOperands(*callee, {}, callee->returnsInRegisters(word_))});
  ++body_.effects;
  return fill("(ESEQ (SEQ $0) $1)", {choose_.percent(50) ? assignment() : block(2), expression(type, depth)});
}

/// A word, 0 or 1.
Text Generator::test(unsigned depth) {
  Type type = anyType();
  if (type.isUntyped()) type = choose_.pick({Type::integer(type.bits()), floatOfWidth(type.bits())});
  if (depth > 0 && choose_.percent(10))
    return fill("($0 $1 $2)", {choose_.pick({"AND", "OR", "XOR", "EQ"}), test(depth - 1),
                               choose_.percent(70) ? test(depth - 1) : "(CONST 1)"});
  if (type.isInteger() && choose_.percent(15))
    return fill("($0.$1 (AND.$1 $2 $3) (CONST 0))",
                {choose_.pick({"EQ", "NEQ"}), type, operand(type, depth), constant(type)});
  const char* const op =
      type.isInteger() && choose_.percent(12)
          ? choose_.pick({"ADD_OVERFLOWS", "UADD_OVERFLOWS", "SUB_OVERFLOWS", "MUL_OVERFLOWS", "UMUL_OVERFLOWS"})
          : choose_.pick({"EQ", "NEQ", "LT", "GT", "LEQ", "GEQ", "ULT", "UGT", "ULEQ", "UGEQ"});
  return fill("($0.$1 $2 $3)", {op, type, operand(type, depth), operand(type, choose_.below(depth + 1))});
}

/// A value with no bits outside the mask.
Text Generator::bounded(Type type, unsigned mask) {
  const Type from = integerType();
  return fill("(AND.$0 $1 (CONST $2))", {type, resized(expression(from, choose_.below(2)), from, type), mask});
}

/// The bits of a NaN are not specified, so a float passes through this before they can be seen.
Text Generator::withoutNaN(Type type, const Text& value) {
  return fill("(ESEQ (MOVE (TEMP $0) $1) (SELECT.$2 (EQ.$2 (TEMP $0) (TEMP $0)) (TEMP $0) (CONST.$2 1.5)))",
              {addTemp(type), value, type});
}

}  // namespace irc::generator
