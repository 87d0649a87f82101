// Comparisons, and the instructions that read the flags.

// The condition under which a value is not zero.
def flags : Nonterminal<"ConditionCode"> { let isFragile = true; }
// The same for a value that is otherwise 1.
def boolean : Nonterminal<"ConditionCode"> { let isFragile = true; }

def conditionOf : Action<"conditionOf">;
def swappedConditionOf : Action<"swappedConditionOf">;
def inverted : Action<"inverted">;

//===--- Setting the flags ------------------------------------------------------------------------------------------===//

class Comparison<RegisterOperand r, string mnemonic, Operand last>
    : Instruction<(outs), (ins r:$a, last:$b), mnemonic # " $a, $b", [SetsFlags]>;

foreach w = Widths in {
  foreach mnemonic = ["cmp", "cmn", "tst"] in {
    def !toupper(mnemonic)#w.size#r : Comparison<w.r, mnemonic, w.sr>;
    def !toupper(mnemonic)#w.size#i : Comparison<w.r, mnemonic, Imm>;
  }
  defvar cmp = Named<"CMP" # w.size # "r">;
  defvar cmpImmediate = Named<"CMP" # w.size # "i">;
  defvar cmn = Named<"CMN" # w.size # "r">;

  let types = w.exact in {
    def : Rule<boolean, (compare reg:$a, arithmetic:$b), (inOrder (cmp $a, $b), (conditionOf $root))>;
    def : Rule<boolean, (compare arithmetic:$b, reg:$a), (inOrder (cmp $a, $b), (swappedConditionOf $root))>;
    def : Rule<boolean, (compare reg:$a, imm12:$i), (inOrder (cmpImmediate $a, $i), (conditionOf $root))>;
    def : Rule<boolean, (compare imm12:$i, reg:$a), (inOrder (cmpImmediate $a, $i), (swappedConditionOf $root))>;
    def : Rule<boolean, (compare reg:$a, negatedImm12:$i),
               (inOrder (Named<"CMN" # w.size # "i"> $a, $i), (conditionOf $root))>;

    def : Rule<boolean, (AddOverflows reg:$a, arithmetic:$b), (inOrder (cmn $a, $b), "Overflow")>;
    def : Rule<boolean, (UAddOverflows reg:$a, arithmetic:$b), (inOrder (cmn $a, $b), "HigherOrSame")>;
    def : Rule<boolean, (SubOverflows reg:$a, arithmetic:$b), (inOrder (cmp $a, $b), "Overflow")>;

    // Any integer is a condition.
    def : Rule<flags, (just reg:$a), (inOrder (cmpImmediate $a, 0), "NotEqual")>;
    def : Rule<flags, (And reg:$a, logical:$b), (inOrder (Named<"TST" # w.size # "r"> $a, $b), "NotEqual")>;
    def : Rule<flags, (And reg:$a, bitMask:$i), (inOrder (Named<"TST" # w.size # "i"> $a, $i), "NotEqual")>;
  }
}

let types = [i8] in def : Rule<flags, (just reg:$a), (inOrder (TST32i $a, 0xFF), "NotEqual")>;
let types = [i16] in def : Rule<flags, (just reg:$a), (inOrder (TST32i $a, 0xFFFF), "NotEqual")>;
let types = [i8, i16] in def : Rule<flags, (And reg:$a, narrowMask:$i), (inOrder (TST32i $a, $i), "NotEqual")>;

let types = Integers in {
  def : Rule<flags, (just boolean:$c), (just $c)>;
  def : Rule<flags, (ZExt flags:$c), (just $c)>;
  def : Rule<boolean, (Neq flags:$c, 0), (just $c)>;
  def : Rule<boolean, (Eq flags:$c, 0), (inverted $c)>;
  def : Rule<boolean, (Xor boolean:$c, 1), (inverted $c)>;
  def : Rule<boolean, (Match<[Trunc, ZExt]> boolean:$c), (just $c)>;
}

// A conditional comparison happens if a condition holds, and otherwise sets the flags to a constant. So a second
// comparison joins the first without a register for either.
def flagsWhere : Action<"flagsWhere">;
def compareIf : Action<"compareIf">;             // Makes a CCMP.
def small : Nonterminal<"RegisterOrImmediate">;  // A register, or an immediate of five bits.
let types = [i32, i64] in {
  def : Rule<small, (just reg:$r), (just $r)>;
  def : Rule<small, (just Immediate<"fitsUnsigned(node.value(), 5)">:$i), (just $i)>;
}
class ConditionalComparison<RegisterOperand r, Operand last>
    : Instruction<(outs), (ins r:$a, last:$b, FlagBits:$otherwise, Cond:$c), "ccmp $a, $b, $otherwise, $c",
                  [UsesFlags, SetsFlags]>;
foreach w = Widths in {
  def CCMP#w.size#r : ConditionalComparison<w.r, w.r>;
  def CCMP#w.size#i : ConditionalComparison<w.r, Imm>;
  defvar second = Match<compare.ops, w.exact>;
  def : Rule<boolean, (And boolean:$c, (second:$test reg:$a, small:$b)),
             (inOrder (compareIf $c, w.size, $a, $b, (flagsWhere (inverted (conditionOf $test)))), (conditionOf $test)),
             cost = 10>;
  def : Rule<boolean, (Or boolean:$c, (second:$test reg:$a, small:$b)),
             (inOrder (compareIf (inverted $c), w.size, $a, $b, (flagsWhere (conditionOf $test))), (conditionOf $test)),
             cost = 10>;
}

//===--- Reading them -----------------------------------------------------------------------------------------------===//

// What a selection can make of its second register.
def successor : Nonterminal<"Reg">;
def complement : Nonterminal<"Reg">;
def negation : Nonterminal<"Reg">;
let types = Integers in {
  def : Rule<successor, (Add reg:$a, 1), (just $a)>;
  def : Rule<successor, (just 1), (just "Reg::None")>;
  def : Rule<complement, (Not reg:$a), (just $a)>;
  def : Rule<complement, (just -1), (just "Reg::None")>;
  def : Rule<negation, (Neg reg:$a), (just $a)>;
}

multiclass Selection<string mnemonic, Nonterminal other> {
  foreach w = Widths in {
    def NAME#w.size : Instruction<(outs w.r:$d), (ins w.r:$a, w.r:$b, Cond:$c), mnemonic # " $d, $a, $b, $c",
                                  w.writes # [UsesFlags]>;
    let types = w.inRegisters in {
      def : Tile<(Select flags:$c, regOrZero:$a, other:$b), (Named<NAME # w.size> $a, $b, $c)>;
      if !ne(other, regOrZero) then
        def : Tile<(Select flags:$c, other:$b, regOrZero:$a), (Named<NAME # w.size> $a, $b, (inverted $c))>;
    }
  }
}
defm CSEL : Selection<"csel", regOrZero>;
defm CSINC : Selection<"csinc", successor>;
defm CSINV : Selection<"csinv", complement>;
defm CSNEG : Selection<"csneg", negation>;

foreach w = Widths in {
  defvar effects = w.writes # [UsesFlags];
  def CSET#w.size : Instruction<(outs w.r:$d), (ins Cond:$c), "cset $d, $c", effects>;
  def CSETM#w.size : Instruction<(outs w.r:$d), (ins Cond:$c), "csetm $d, $c", effects>;
  def CINC#w.size : Instruction<(outs w.r:$d), (ins w.r:$a, Cond:$c), "cinc $d, $a, $c", effects>;
  let types = w.inRegisters in {
    def : Tile<(just boolean:$c), (Named<"CSET" # w.size> $c)>;
    def : Tile<(Neg boolean:$c), (Named<"CSETM" # w.size> $c)>;
    def : Tile<(Add reg:$a, boolean:$c), (Named<"CINC" # w.size> $a, $c)>;
  }
}
