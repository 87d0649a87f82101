// The algebraic rules. docs/rules.md explains the notation, and `./dev rules` proves each one.
//
// They lead to one spelling of each value, so that equal values get one number: a constant is added and not
// subtracted, a power of two shifts, and a comparison with a constant is strict.
include "tablegen/rule.td"

// Sums.
def : Rule<(Add $x, 0), (Just $x)>;
def : Rule<(Nsw (Add (Nsw (Add $x, Const:$a)), Const:$b)), (Nsw (Add $x, (Add $a, $b))), "!addOverflows(a, b)">;
def : Rule<(Add (Add $x, Const:$a), Const:$b), (Add $x, (Add $a, $b))>;
def : Rule<(Add (Sub Const:$a, $x), Const:$b), (Sub (Add $a, $b), $x)>;
def : Rule<(Add (Not $x), Const:$c), (Sub (Add $c, -1), $x)>;
def : Rule<(Add $x, (Neg $y)), (Sub $x, $y)>;
// This sum lies in the object of y, so it must not get the base of x.
def : Rule<(Based (Add $y, (Sub $x, $y))), (Freeze $x)>;
def : Rule<(Add:$sum (Sub $x, $y), $y), (Just $x), "!isBased(sum)">;
def : Rule<(Add $x, $x), (Alike (LShift $x, 1))>;
def : Rule<(Add (Mul $x, Const:$a), $x), (Mul $x, (Add $a, 1))>;
def : Rule<(Add (Mul $x, Const:$a), (Mul $x, Const:$b)), (Mul $x, (Add $a, $b))>;

def : Rule<(Sub $x, $x), (Just 0)>;
def : Rule<(Nsw (Sub $x, Const:$c)), (Nsw (Add $x, (Neg $c))), "c != minSigned">;
def : Rule<(Sub $x, Const:$c), (Add $x, (Neg $c))>;
def : Rule<(Sub 0, $x), (Alike (Neg $x))>;
def : Rule<(Sub -1, $x), (Not $x)>;
def : Rule<(Sub $x, (Neg $y)), (Add $x, $y)>;
def : Rule<(Sub (Add $x, $y), $y), (Just $x)>;
def : Rule<(Sub $x, (Add $x, $y)), (Neg $y)>;
def : Rule<(Sub $x, (Sub $x, $y)), (Just $y)>;
def : Rule<(Sub (Sub $x, $y), $x), (Neg $y)>;
def : Rule<(Sub (Add $x, $y), (Add $x, $z)), (Sub $y, $z)>;
def : Rule<(Sub Const:$a, (Add $x, Const:$b)), (Sub (Sub $a, $b), $x)>;
def : Rule<(Sub Const:$a, (Sub Const:$b, $x)), (Add $x, (Sub $a, $b))>;
def : AnyRule<(Neg (Neg $x)), (Just $x)>;
def : Rule<(Neg (Sub $x, $y)), (Sub $y, $x)>;

// Products and quotients. Division by other constants is left for a later pass, which knows the target.
def : Rule<(Mul $x, 0), (Just 0)>;
def : Rule<(Mul $x, 1), (Just $x)>;
def : Rule<(Mul $x, -1), (Neg $x)>;
def : Rule<(Mul (Mul $x, Const:$a), Const:$b), (Mul $x, (Mul $a, $b))>;
def : Rule<(Mul (LShift $x, Const:$a), Const:$b), (Mul $x, (LShift $b, $a))>;
def : Rule<(Mul $x, Const:$c), (Alike (LShift $x, "trailingZeros(c)")), "c > 0 && isPowerOfTwo(c)">;
def : Rule<(Mul $x, (LShift 1, $y)), (LShift $x, $y)>;
def : Rule<(Mul (IsExact (Div $x, Const:$c)), Const:$c), (Just $x)>;
def : Rule<(Div $x, 1), (Just $x)>;
def : Rule<(Div $x, -1), (Neg $x)>;
def : Rule<(IsExact (Div $x, Const:$c)), (IsExact (ARShift $x, "trailingZeros(c)")), "c > 0 && isPowerOfTwo(c)">;
def : Rule<(Div (Nsw (Mul $x, Const:$c)), Const:$c), (Just $x), "c != 0">;
def : Rule<(Div $x, Const:$c), (Alike (UDiv $x, $c)), "c > 0 && isNonNegative(x)">;
def : Rule<(UDiv $x, Const:$c), (Alike (RShift $x, "trailingZeros(c)")), "isPowerOfTwo(c)">;
def : Rule<(UDiv $x, (LShift 1, $y)), (RShift $x, $y)>;
def : Rule<(Mod $x, Const:$c), (Just 0), "c == 1 || c == -1">;
def : Rule<(Mod $x, Const:$c), (UMod $x, $c), "c > 0 && isNonNegative(x)">;
def : Rule<(UMod $x, Const:$c), (And $x, (Add $c, -1)), "isPowerOfTwo(c)">;
def : Rule<(UMod $x, Const:$c), (Just $x), "possibleBits(x) < zeroExtended(c)">;
def : Rule<(UMod $x, (LShift:$power 1, $y)), (And $x, (Add $power, -1))>;

// Bitwise operators.
foreach op = [And, Or] in def : Rule<(op $x, $x), (Just $x)>;
foreach op = [And, Or, Xor] in {
  def : Rule<(op (op $x, Const:$a), Const:$b), (op $x, (op $a, $b))>;
  def : Rule<(op (ZExt $x), (ZExt $y)), (ZExt (op $x, $y)), "width(x) == width(y) && width(x) >= 32">;
  def : Rule<(op (Trunc Test:$a), (Trunc Test:$b)), (Trunc (op $a, $b))>;
}
def : Rule<(And $x, Const:$c), (Just 0), "hasNoneOf(x, c)">;
def : Rule<(And $x, Const:$c), (Just $x), "hasNoneOf(x, ~c)">;
foreach op = [Or, Xor] in def : Rule<(And (op $x, $y), Const:$c), (And $x, $c), "hasNoneOf(y, c)">;
def : Rule<(And (SExt $x), Const:$c), (And (ZExt $x), $c), "fitsUnsigned(c, width(x))">;
def : Rule<(And (ARShift $x, Const:$n), Const:$c), (And (RShift $x, $n), $c),
           "isCount(n) && fitsUnsigned(c, bits - n)">;
def : Rule<(And $x, (Not $x)), (Just 0)>;
def : Rule<(And $x, (Or $x, $y)), (Just $x)>;
def : Rule<(And (Not $x), (Not $y)), (Not (Or $x, $y))>;
def : Rule<(Or $x, 0), (Just $x)>;
def : Rule<(Or $x, Const:$c), (Just $c), "hasNoneOf(x, ~c)">;
def : Rule<(Or $x, (And $x, $y)), (Just $x)>;
def : Rule<(Or (And $x, Const:$a), (And $x, Const:$b)), (And $x, (Or $a, $b))>;
def : Rule<(Xor $x, 0), (Just $x)>;
def : Rule<(Xor $x, -1), (Not $x)>;
def : Rule<(Xor $x, $x), (Just 0)>;
def : Rule<(Xor (Xor $x, $y), $y), (Just $x)>;
def : Rule<(Xor Test:$t, 1), (Negated $t)>;
def : Rule<(Xor (Trunc Test:$t), 1), (Trunc (Negated $t))>;
def : Rule<(Not (Not $x)), (Just $x)>;
def : Rule<(Not (Add $x, Const:$c)), (Sub (Not $c), $x)>;
foreach op = [Or, Xor] in def : Rule<(op (And $x, $y), (And $x, $z)), (And $x, (op $y, $z))>;
// Choosing bits by a mask takes three operators, not four.
foreach op = [Or, Xor] in def : Rule<(op (And $m, $x), (And (Not $m), $y)), (Xor (And (Xor $x, $y), $m), $y)>;

// Shifts and rotations.
foreach op = [LShift, RShift, ARShift, RotL, RotR] in {
  def : Rule<(op $x, 0), (Just $x)>;
  def : Rule<(op 0, $n), (Just 0)>;
  def : Rule<(op $x, Const:$n), (op $x, "n & (bits - 1)"), "!isCount(n)">;
  def : Rule<(op $x, (And $n, Const:$c)), (op $x, $n), "~c & (bits - 1) == 0">;
  def : Rule<(op $x, (ZExt (And $n, Const:$c))), (op $x, (ZExt $n)), "~c & (bits - 1) == 0">;
}
foreach op = [ARShift, RotL, RotR] in def : Rule<(op -1, $n), (Just -1)>;
foreach op = [LShift, RShift] in {
  def : Rule<(op (op $x, Const:$a), Const:$b), (op $x, "a + b"), "isCount(a) && isCount(b) && a + b < bits">;
  def : Rule<(op (op $x, Const:$a), Const:$b), (Just 0), "isCount(a) && isCount(b) && a + b >= bits">;
}
def : Rule<(ARShift (ARShift $x, Const:$a), Const:$b), (ARShift $x, "a + b < bits ? a + b : bits - 1"),
           "isCount(a) && isCount(b)">;
def : Rule<(LShift (Mul $x, Const:$a), Const:$b), (Mul $x, (LShift $a, $b))>;
foreach op = [RShift, ARShift] in {
  def : Rule<(LShift (IsExact (op $x, Const:$n)), Const:$n), (Just $x)>;
  def : Rule<(LShift (op $x, Const:$n), Const:$n), (And $x, (LShift -1, $n))>;
}
def : Rule<(RShift (LShift $x, Const:$n), Const:$n), (And $x, (RShift -1, $n))>;
def : Rule<(RShift (LShift $x, Const:$n), Const:$m), (LShift $x, "n - m"),
           "isCount(n) && isCount(m) && n > m && isUnsignedOf(x, bits - n)">;
def : Rule<(RShift $x, Const:$n), (Just 0), "isCount(n) && possibleBits(x) >> n == 0">;
def : Rule<(RShift (Or $x, $y), Const:$n), (RShift $x, $n), "isCount(n) && possibleBits(y) >> n == 0">;
def : Rule<(RShift (ARShift $x, $y), Const:$n), (RShift $x, $n), "n == bits - 1">;
def : Rule<(ARShift (Nsw (LShift $x, Const:$n)), Const:$n), (Just $x)>;
def : Rule<(ARShift (LShift (ZExt $x), Const:$n), Const:$n), (SExt $x), "n == bits - width(x)">;
def : Rule<(ARShift $x, $n), (Alike (RShift $x, $n)), "isUnsignedOf(x, bits - 1)">;
foreach op = [Or, Xor, Add] in
  def : Rule<(op (LShift $x, Const:$a), (RShift $x, Const:$b)), (RotL $x, $a), "isCount(a) && b == bits - a">;
foreach ways = [[LShift, RShift, RotL], [RShift, LShift, RotR]] in {
  defvar forth = ways[0];
  defvar back = ways[1];
  defvar rotate = ways[2];
  def : Rule<(Or (forth $x, $n), (back $x, (Sub Const:$c, $n))), (rotate $x, $n), "c == bits">;
  def : Rule<(Or (forth $x, $n), (back $x, (Neg $n))), (rotate $x, $n)>;
  def : Rule<(Or (forth $x, (ZExt:$count $n)), (back $x, (ZExt (Sub Const:$c, $n)))), (rotate $x, $count), "c == bits">;
  def : Rule<(Or (forth $x, (ZExt:$count $n)), (back $x, (ZExt (Neg $n)))), (rotate $x, $count)>;
}
def : Rule<(Bswap (Bswap $x)), (Just $x)>;

// Conversions.
def : Rule<(ZExt (ZExt $x)), (ZExt $x)>;
def : Rule<(ZExt (Trunc $x)), (Resize $x), "isUnsignedOf(x, operandBits)">;
def : Rule<(ZExt (And (Trunc $x), Const:$c)), (And $x, "asUint(c) & lowMask(operandBits)"),
           "width(x) == bits && c >= 0">;
def : Rule<(SExt (SExt $x)), (SExt $x)>;
def : Rule<(SExt (Trunc $x)), (SignedResize $x), "isSignedOf(x, operandBits)">;
def : Rule<(SExt $x), (ZExt $x), "isUnsignedOf(x, width(x) - 1)">;
def : Rule<(Trunc (Trunc $x)), (Trunc $x)>;
def : Rule<(Trunc (ZExt $x)), (Resize $x)>;
def : Rule<(Trunc (SExt $x)), (SignedResize $x)>;
def : Rule<(Trunc (And $x, Const:$c)), (Trunc $x), "zeroExtended(~c) == 0">;
foreach op = [Or, Xor, Add] in def : Rule<(Trunc (op $x, $y)), (Trunc $x), "possibleBits(y) & lowMask(bits) == 0">;
foreach op = [Add, Sub, And, Or, Xor] in
  def : Rule<(Trunc (op $x, $y)), (op (Trunc $x), (Trunc $y)), "truncatesFreely(x) && truncatesFreely(y)">;
def : AnyRule<(Bitcast:$cast (Bitcast $x)), (Just $x), "isFloat(x) == isFloat(cast)">;
def : Rule<(IToF (SExt $x)), (IToF $x), "width(x) >= 32">;
def : Rule<(UToF $x), (IToF $x), "isNonNegative(x)">;

// Equality.
def : Rule<(Neq Test:$t, 0), (Just $t)>;
def : Rule<(Eq Test:$t, 0), (Negated $t)>;
def : Rule<(Eq $x, 1), (Neq $x, 0), "isBoolean(x)">;
def : Rule<(Neq $x, 1), (Eq $x, 0), "isBoolean(x)">;
def : Rule<(Eq (And:$bit $x, Const:$c), Const:$c), (Neq $bit, 0), "isPowerOfTwo(c)">;
def : Rule<(Neq (And:$bit $x, Const:$c), Const:$c), (Eq $bit, 0), "isPowerOfTwo(c)">;
foreach op = [Eq, Neq] in {
  defvar whenUnequal = !if(!eq(op, Eq), 0, 1);
  def : Rule<(op $x, Const:$c), (Just whenUnequal), "c != 0 && zeroExtended(c) & ~possibleBits(x) != 0">;
  def : Rule<(op (ZExt $x), Const:$c), (op $x, (Trunc $c)), "fitsUnsigned(c, width(x))">;
  def : Rule<(op (Trunc $x), Const:$c), (op $x, (ZExt $c)), "isUnsignedOf(x, bits)">;
  def : Rule<(op (Sub $x, $y), 0), (op $x, $y)>;
  def : Rule<(op (Xor $x, $y), 0), (op $x, $y)>;
  def : Rule<(op (Xor $x, Const:$a), Const:$b), (op $x, (Xor $a, $b))>;
  def : Rule<(op (Neg $x), Const:$c), (op $x, (Neg $c))>;
  def : Rule<(op (Add $x, $y), $x), (op $y, 0)>;
  def : Rule<(op (Add $x, $y), (Add $x, $z)), (op $y, $z)>;
  def : Rule<(op (Mod $x, Const:$c), 0), (op (And $x, (Add $c, -1)), 0), "isPowerOfTwo(c)">;
  def : Rule<(op (And (RShift $x, Const:$n), Const:$c), 0), (op (And $x, (LShift $c, $n)), 0),
             "c > 0 && isCount(n) && n < 31 && fitsUnsigned(c, 31 - n)">;
  def : Rule<(op (ZExt $x), (ZExt $y)), (op $x, $y), "width(x) == width(y)">;
  def : Rule<(op (IsExact (ARShift $x, Const:$n)), 0), (op $x, 0)>;
}

// Order.
def : Rule<(Leq $x, Const:$c), (Lt $x, (Add $c, 1)), "c != maxSigned">;
def : Rule<(Geq $x, Const:$c), (Gt $x, (Add $c, -1)), "c != minSigned">;
def : Rule<(ULeq $x, Const:$c), (ULt $x, (Add $c, 1)), "c != -1">;
def : Rule<(UGeq $x, Const:$c), (UGt $x, (Add $c, -1)), "c != 0">;
def : Rule<(ULt $x, 1), (Eq $x, 0)>;
def : Rule<(UGt $x, 0), (Neq $x, 0)>;
foreach op = [Eq, Neq, Lt, Gt, ULt, UGt] in
  def : Rule<(op (SExt $x), Const:$c), (op $x, (Trunc $c)), "fitsSigned(c, width(x))">;
foreach op = [Eq, Neq, Lt, Gt, Leq, Geq, ULt, UGt, ULeq, UGeq] in
  def : Rule<(op (SExt $x), (SExt $y)), (op $x, $y), "width(x) == width(y)">;
foreach ops = [[Lt, ULt], [Gt, UGt], [ULt, ULt], [UGt, UGt]] in {
  defvar wide = ops[0];
  defvar narrow = ops[1];
  def : Rule<(wide (ZExt $x), Const:$c), (narrow $x, (Trunc $c)), "width(x) < bits && fitsUnsigned(c, width(x))">;
}
foreach op = [Eq, Neq, Lt, Gt] in
  def : Rule<(op (Select $t, Const:$a, Const:$b), Const:$c), (Select $t, (op $a, $c), (op $b, $c))>;

// Selection.
def : AnyRule<(Select $t, $x, $x), (Just $x)>;
def : Rule<(Select Test:$t, 1, 0), (Resize $t)>;
def : Rule<(Select Test:$t, 0, 1), (Resize (Negated $t))>;
def : Rule<(Select Test:$t, -1, 0), (Neg (Resize $t))>;
def : Rule<(Select Test:$t, (Add $x, 1), $x), (Add $x, (Resize $t))>;
def : Rule<(Select Test:$t, $x, (Add $x, 1)), (Add $x, (Resize (Negated $t)))>;
// Equal addresses may have different bases: the end of one object can be the start of the next.
def : Rule<(Select (Eq $x, $y), $x, $y), (Just $y), "bits != wordBits">;
def : Rule<(Select (Neq $x, $y), $x, $y), (Just $x), "bits != wordBits">;
def : AnyRule<(Select $t, (Select $t, $x, $y), $z), (Select $t, $x, $z)>;
def : AnyRule<(Select $t, $x, (Select $t, $y, $z)), (Select $t, $x, $z)>;

// A FREEZE adds nothing to a value that can be neither poison nor an address with a base.
def : AnyRule<(Freeze (Freeze:$frozen $x)), (Just $frozen)>;
foreach op = [ZExt, SExt, Trunc, Not] in def : Rule<(Freeze (op:$value (Freeze $x))), (Just $value)>;
foreach op = [And, Or, Xor] in {
  def : Rule<(Freeze (op:$value (Freeze $x), Const:$c)), (Just $value)>;
  def : Rule<(Freeze (op:$value (Freeze $x), (Freeze $y))), (Just $value)>;
}
// The sum is made again, to be rid of its promises.
def : Rule<(Freeze (Add (Freeze:$frozen $x), Const:$c)), (Add $frozen, $c)>;

// Floats: only what gives the same bits for every operand but a NaN.
def : FloatRule<(Mul $x, Const:$c), (Just $x), "c == toFloat(1)">;
def : FloatRule<(Mul $x, Const:$c), (Add $x, $x), "c == toFloat(2)">;
def : FloatRule<(Mul $x, Const:$c), (Neg $x), "c == toFloat(-1)">;
def : FloatRule<(Div $x, Const:$c), (Mul $x, (Div "toFloat(1)", $c)), "hasExactReciprocal(c)">;
def : FloatRule<(Sub $x, Const:$c), (Just $x), "c == toFloat(0)">;
def : FloatRule<(Add $x, (Neg $y)), (Sub $x, $y)>;
def : FloatRule<(Sub $x, (Neg $y)), (Add $x, $y)>;
def : FloatRule<(Mul (Neg $x), (Neg $y)), (Mul $x, $y)>;
def : FloatRule<(Lt (Abs $x), Const:$c), (Just 0), "c == toFloat(0)">;
def : FloatRule<(Abs (Neg $x)), (Abs $x)>;
def : FloatRule<(FConv (FConv $x)), (Just $x), "width(x) == 32 && bits == 32">;
// A double has more than twice a float's digits, so rounding twice gives the same.
foreach op = [Add, Sub, Mul, Div] in
  def : FloatRule<(FConv (op (FConv $x), (FConv $y))), (op $x, $y), "width(x) == 32 && width(y) == 32 && bits == 32">;
def : FloatRule<(FConv (Sqrt (FConv $x))), (Sqrt $x), "width(x) == 32 && bits == 32">;
