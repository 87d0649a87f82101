// The classes with which passes/opt/scalar/rules.td describes algebraic rules.
//
// A pattern is a tree of operators. Its leaves are `$x` (any value; a repeated name means the same value), `Const:$c`,
// `Test:$t` (any comparison) and integers. An operator may be named too: `(Add:$sum $x, $y)`. Commutative operators
// match either way round, but a constant stands on the right.
//
// A result is such a tree over the same names. A string in it is a C++ expression that gives a constant. Types follow
// from the matched node's. In strings and in the condition, the name of a `Const` is its sign-extended value and any
// other name is a node; passes/opt/scalar/rules.cpp has the functions that they may call.
include "ir/opcodes.td"

class RuleWord;
// A leaf of a pattern.
def Test : RuleWord;
// `(Just $x)` is a result that is only a leaf.
def Just : RuleWord;
// The opposite of a `Test`.
def Negated : RuleWord;
// The operand truncated, or extended with zeros or its sign, to the type that its place needs.
def Resize : RuleWord;
def SignedResize : RuleWord;

// Around an operator of a pattern, demands a promise; in a result, makes one.
class Promise<string value_> : RuleWord { string value = value_; }
def Nsw : Promise<"Attribute::NoSignedWrap">;
def Nuw : Promise<"Attribute::NoUnsignedWrap">;
def IsExact : Promise<"Attribute::Exact">;
// Only in a result: whatever the matched node promises.
def Alike : Promise<"root.attributes">;

// The first rule that matches is applied. `domain` tests the type of the matched node's operands.
class RuleOn<string domain_, dag from_, dag to_, code condition_> {
  string domain = domain_;
  dag from = from_;
  dag to = to_;
  code condition = condition_;
}
class Rule<dag from, dag to, code condition = ""> : RuleOn<"isInteger", from, to, condition>;
class FloatRule<dag from, dag to, code condition = ""> : RuleOn<"isFloat", from, to, condition>;
class AnyRule<dag from, dag to, code condition = ""> : RuleOn<"", from, to, condition>;
