// Rules that stood in rules.td and are wrong, with a counterexample each. The first three gave an address another base.
// The others were right only because of the rules before them, or of what the simplifier usually folds.
// RUN: not irc-prove-rules --prove -I %root %s 2>&1 | FileCheck %s --implicit-check-not=error:
include "tablegen/rule.td"

// CHECK-COUNT-3: error: this rule is wrong: the result has another base
def : Rule<(Add (Sub $x, $y), $y), (Just $x)>;
def : Rule<(Select (Eq $x, $y), $x, $y), (Just $y)>;
def : Rule<(Select (Neq $x, $y), $x, $y), (Just $x)>;

// CHECK-COUNT-8: error: this rule is wrong: the result has another value
// With a = 2 and b = -65.
def : Rule<(LShift (LShift $x, Const:$a), Const:$b), (LShift $x, "a + b"), "isCount(a) && a + b < bits">;
// With a = 4 and b = 0.
def : Rule<(LShift (LShift $x, Const:$a), Const:$b), (Just 0), "isCount(a)">;
// At i8, with a = 4 and b = 66.
def : Rule<(ARShift (ARShift $x, Const:$a), Const:$b), (ARShift $x, "a + b < bits ? a + b : bits - 1"), "isCount(a)">;
// At i8, with n = 5 and m = -106.
def : Rule<(RShift (LShift $x, Const:$n), Const:$m), (LShift $x, "n - m"),
           "isCount(n) && n > m && isUnsignedOf(x, bits - n)">;
// At i8, with n = 32.
def : Rule<(RShift $x, Const:$n), (Just 0), "possibleBits(x) >> n == 0">;
def : Rule<(RShift (Or $x, $y), Const:$n), (RShift $x, $n), "possibleBits(y) >> n == 0">;
// With an i8 x = 0, and c = 256.
def : Rule<(Eq (ZExt $x), Const:$c), (Eq $x, (Trunc $c))>;
// With a ZEXT from i8 to i8, x = -126 and c = 4.
def : Rule<(Lt (ZExt $x), Const:$c), (ULt $x, (Trunc $c)), "fitsUnsigned(c, width(x))">;

// CHECK: error: this rule is wrong: the result is not well typed
def : AnyRule<(Bitcast (Bitcast $x)), (Just $x)>;
