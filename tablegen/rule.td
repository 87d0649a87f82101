// The classes with which passes/opt/scalar/rules.td describes algebraic rules, and the functions that their conditions
// may call. docs/rules.md explains the notation.
include "ir/opcodes.td"

class RuleWord;
// A leaf of a pattern: any comparison.
def Test : RuleWord;
// `(Just $x)` is a result that is only a leaf.
def Just : RuleWord;
// The opposite of a `Test`.
def Negated : RuleWord;
// The operand truncated, or extended with zeros or its sign, to the type that its place needs.
def Resize : RuleWord;
def SignedResize : RuleWord;
// Around an operator of a result: it promises whatever the matched node does, but for `:base`.
def Alike : RuleWord;

// Around an operator of a pattern, demands a promise; in a result, makes one.
class Promise<Attribute attribute_> : RuleWord { Attribute attribute = attribute_; }
def Nsw : Promise<NoSignedWrap>;
def Nuw : Promise<NoUnsignedWrap>;
def IsExact : Promise<Exact>;
def IsSafe : Promise<Safe>;
def Based : Promise<Base>;

// The types that the matched node's operands may have.
class Domain;
def Integers : Domain;
def Floats : Domain;
def AnyType : Domain;

// The first rule that matches is applied.
class RuleOn<Domain domain_, dag from_, dag to_, string condition_> {
  Domain domain = domain_;
  dag from = from_;
  dag to = to_;
  string condition = condition_;
}
class Rule<dag from, dag to, string condition = ""> : RuleOn<Integers, from, to, condition>;
class FloatRule<dag from, dag to, string condition = ""> : RuleOn<Floats, from, to, condition>;
class AnyRule<dag from, dag to, string condition = ""> : RuleOn<AnyType, from, to, condition>;

// A primitive is written twice: in passes/opt/scalar/rules.cpp, and as a formula in tests/rules/prover/conditions.cpp.
class Primitive<string signature_> { string signature = signature_; }
// Both of these are generated for a function.
class Function<string signature, string body_> : Primitive<signature> { string body = body_; }

// The width of the matched node's value, or of its operands if it is a test.
def : Primitive<"bits: int">;
def : Primitive<"operandBits: int">;
def : Primitive<"wordBits: int">;
def : Primitive<"width(x: node): int">;
def : Primitive<"isFloat(x: node): bool">;
// Whether the node has `:base`.
def : Primitive<"isBased(x: node): bool">;

// The same 64 bits at another type.
def : Primitive<"asInt(n: uint): int">;
def : Primitive<"asUint(n: int): uint">;
def : Primitive<"bitsOf(f: float): uint">;
// The number, rounded to the type of the matched node's operands.
def : Primitive<"toFloat(n: int): float">;
// It is 64 for zero.
def : Primitive<"trailingZeros(n: int): int">;

// What the analyses know. They may know less than is true, and what they say need not hold of poison.
def : Primitive<"possibleBits(x: intnode): uint">;
def : Primitive<"lowest(x: intnode): int">;
def : Primitive<"highest(x: intnode): int">;
// Whether truncating to the matched node's type takes no new operator. A proof may not rest on it.
def : Primitive<"truncatesFreely(x: intnode): bool">;

// On constants. `count` is from 1 to 64.
def : Function<"lowMask(count: int): uint", "~asUint(0) >> (64 - count)">;
def : Function<"fitsUnsigned(n: int, count: int): bool", "asUint(n) & ~lowMask(count) == 0">;
def : Function<"fitsSigned(n: int, count: int): bool", "n << (64 - count) >> (64 - count) == n">;
def : Function<"minSigned: int", "-1 << (bits - 1)">;
def : Function<"maxSigned: int", "~minSigned">;
def : Function<"zeroExtended(n: int): uint", "asUint(n) & lowMask(bits)">;
def : Function<"isPowerOfTwo(n: int): bool", "zeroExtended(n) != 0 && zeroExtended(n & (n - 1)) == 0">;
def : Function<"isCount(n: int): bool", "n > 0 && n < bits">;
def : Function<"addOverflows(a: int, b: int): bool", "b < 0 ? a < minSigned - b : a > maxSigned - b">;

def : Function<"fractionBits: int", "bits == 32 ? 23 : 52">;
def : Function<"infiniteExponent: uint", "lowMask(bits - 1 - fractionBits)">;
def : Function<"exponentOf(f: float): uint", "bitsOf(f) >> fractionBits & infiniteExponent">;
// Whether it is a power of two, and it and its reciprocal are normal numbers.
def : Function<"hasExactReciprocal(f: float): bool",
               "bitsOf(f) & lowMask(fractionBits) == 0 && exponentOf(f) != 0 && exponentOf(f) < infiniteExponent - 1">;

// On nodes.
def : Function<"hasNoneOf(x: intnode, mask: int): bool", "possibleBits(x) & asUint(mask) == 0">;
def : Function<"isBoolean(x: intnode): bool", "possibleBits(x) <= 1">;
def : Function<"isNonNegative(x: intnode): bool", "lowest(x) >= 0">;
def : Function<"isUnsignedOf(x: intnode, count: int): bool", "fitsUnsigned(asInt(possibleBits(x)), count)">;
def : Function<"isSignedOf(x: intnode, count: int): bool",
               "fitsSigned(lowest(x), count) && fitsSigned(highest(x), count)">;
