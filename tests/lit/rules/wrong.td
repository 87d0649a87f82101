// A wrong rule is rejected with a counterexample. Each rule here has one error.
// RUN: not irc-prove-rules --prove -I %root %s 2>&1 | FileCheck %s --implicit-check-not=error: --implicit-check-not=proved
include "tablegen/rule.td"

// CHECK: wrong.td:[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} with x = i8 {{.*}}, y = i8 {{.*}} the pattern gives i8 {{-?[0-9]+}} and the result gives i8
def : Rule<(Neg (Sub $x, $y)), (Sub $x, $y)>;

// A condition that is too weak.
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} c = i8 127,
def : Rule<(Leq $x, Const:$c), (Lt $x, (Add $c, 1)), "c != minSigned">;

// Wrong only at one width, with one constant, or for one size of word.
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} x = i64
def : Rule<(LShift (LShift $x, 16), 16), (Just 0), "bits >= 32">;
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} c = i64 81985529216486895,
def : Rule<(Mul $x, Const:$c), (Just $x), "c == 1 || c == 0x123456789ABCDEF">;
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} words of 32 bits
def : Rule<(LShift Test:$t, 32), (Mul $t, "1 << 32")>;
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} x = i16
def : Rule<(Div (Mul $x, Const:$c), Const:$c), (Just $x), "c != 0 && bits == 16">;

// Promises that do not follow: x * MIN may not wrap where x << 7 does, and x - MIN where x + MIN does.
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result is poison
// CHECK: note: {{.*}} c = i8 -128, x = i8 1, MUL has :nsw
def : Rule<(Mul $x, Const:$c), (Alike (LShift $x, "trailingZeros(c)")), "isPowerOfTwo(c)">;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result is poison
def : Rule<(Nsw (Sub $x, Const:$c)), (Nsw (Add $x, (Neg $c)))>;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result is poison
def : Rule<(Nsw (Add $x, $y)), (Nuw (Add $x, $y))>;

// A SELECT discards poison, and a FREEZE ends it. A range may rest on a promise.
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result is poison
// CHECK: note: {{.*}} x = i8 poison
def : Rule<(Select Test:$t, $x, 0), (And $x, (Neg (Resize $t)))>;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result is poison
def : Rule<(Freeze $x), (Just $x)>;
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} x = i8 poison
def : Rule<(Lt (Freeze $x), 0), (Just 0), "isNonNegative(x)">;
// A bit that is possible need not be set.
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has another value
def : Rule<(Neq $x, 0), (Just 1), "possibleBits(x) != 0">;

// Traps.
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result loses a trap
// CHECK: note: {{.*}} x = i8 0, {{.*}} the pattern traps
def : Rule<(UDiv $x, $x), (Just 1)>;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result adds a trap
def : Rule<(Mul Const:$c, 0), (UMod 0, $c)>;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has undefined behaviour
def : Rule<(Div $x, Const:$c), (IsSafe (Div $x, $c)), "c != 0">;

// Bases.
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has another base
def : Rule<(Sub $x, (Neg $y)), (Based (Add $x, $y))>;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has another base
def : Rule<(Based (Add $x, $y)), (Based (Add $y, $x))>;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has another base
def : Rule<(Based (Add $x, (Add $y, $z))), (Based (Add (Add $y, 0), (Add $x, $z)))>;

// Floats: the sign of zero, a reciprocal that is rounded, and a wide operand that is narrowed too early.
// CHECK: :[[@LINE+2]]:1: error: this rule is wrong: the result has another value
// CHECK: note: {{.*}} x = f32 -0,
def : FloatRule<(Add $x, Const:$c), (Just $x), "c == toFloat(0)">;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has another value
def : FloatRule<(Div $x, Const:$c), (Mul $x, (Div "toFloat(1)", $c)), "c == toFloat(3)">;
// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result has another value
def : FloatRule<(FConv (Add (FConv $x), $y)), (Add $x, (FConv $y)), "width(x) == 32 && bits == 32">;

// CHECK: :[[@LINE+1]]:1: error: this rule is wrong: the result is not well typed
def : Rule<(And (ZExt $x), (ZExt $y)), (ZExt (And $x, $y))>;
// CHECK: :[[@LINE+1]]:1: error: the pattern is not well typed
def : Rule<(Sqrt $x), (Just $x)>;
