// Tiles for the trees that legalisation makes of 64-bit arithmetic.

// An unsigned comparison that is in the carry flag.
def carry : Nonterminal<"ConditionCode"> { let isFragile = true; }
let types = [i32] in {
  def : Rule<carry, (ULt reg:$a, reg:$b), (inOrder (CMP32rr $a, $b), "Below")>;
  def : Rule<carry, (UGt reg:$b, reg:$a), (inOrder (CMP32rr $a, $b), "Below")>;
  def : Rule<carry, (ULt reg:$a, imm:$i), (inOrder (CMP32ri $a, $i), "Below")>;
}

multiclass WithCarry<Op op, string mnemonic, list<Effect> commutes> {
  defvar effects = [UsesFlags, SetsFlags];
  def rr : Instruction<(outs R32:$d), (ins Tied<R32>:$a, R32:$b), mnemonic # "{l} $d, $b", effects # commutes> {
    let memoryForms = [["b", NAME # "rm"]];
  }
  def rm : Instruction<(outs R32:$d), (ins Tied<R32>:$a, M32:$m), mnemonic # "{l} $d, $m", effects>;
  def ri : Instruction<(outs R32:$d), (ins Tied<R32>:$a, Imm32:$i), mnemonic # "{l} $d, $i", effects>;
  let types = [i32] in {
    def : Tile<(op reg:$a, carry:$c), (Named<NAME # "ri"> $a, 0)>;
    def : Tile<(op (op reg:$a, reg:$b), carry:$c), (Named<NAME # "rr"> $a, $b)>;
    def : Tile<(op (op reg:$a, mem:$m), carry:$c), (Named<NAME # "rm"> $a, $m)>;
    def : Tile<(op (op reg:$a, imm:$i), carry:$c), (Named<NAME # "ri"> $a, $i)>;
  }
}
defm ADC32 : WithCarry<Add, "adc", [Commutes]>;
defm SBB32 : WithCarry<Sub, "sbb", []>;

def SHLD : Instruction<(outs R32:$d), (ins Tied<R32>:$a, R32:$b, Count:$i), "shld{l} $d, $b, $i", [SetsFlags]>;
def funnel : Match<[Or], [i32], "shiftsAddUp(node)">;
def count : Immediate<"node.value() > 0 && node.value() < 32">;
def : Tile<(funnel (LShift reg:$a, count:$i), (RShift reg:$b, count)), (SHLD $a, $b, $i), cost = 20>;

// Subtracting one pair from another leaves the flags that order them.
def order : Nonterminal<"ConditionCode"> { let isFragile = true; }
def : Rule<flags, (just order:$c), (just $c)>;
def : Tile<(just order:$c), (MOVZX8to32rr (SETCC $c))>;
foreach each = [(just Lt, ULt, Gt, UGt, "Less"), (just ULt, ULt, UGt, UGt, "Below"),
                (just Geq, UGeq, Leq, ULeq, "GreaterOrEqual"), (just UGeq, UGeq, ULeq, ULeq, "AboveOrEqual")] in {
  defvar high = !getdagarg<Op>(each, 0);
  defvar low = !getdagarg<Op>(each, 1);
  defvar swappedHigh = !getdagarg<Op>(each, 2);
  defvar swappedLow = !getdagarg<Op>(each, 3);
  defvar condition = !getdagarg<string>(each, 4);
  defvar subtraction = (inOrder (CMP32rr $a, $b), (SBB32rr $A, $B), condition);
  defvar tie = (Match<[Eq], [i32]> reg:$A, reg:$B);
  def : Rule<order, (Select tie, (Match<[low], [i32]> reg:$a, reg:$b), (high reg:$A, reg:$B)), subtraction>;
  def : Rule<order, (Select tie, (Match<[swappedLow], [i32]> reg:$b, reg:$a), (swappedHigh reg:$B, reg:$A)), subtraction>;
}
