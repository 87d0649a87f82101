// Integer instructions and their tiles.

class Unary<Width w, string mnemonic> : Instruction<(outs w.r:$d), (ins w.r:$a), mnemonic # " $d, $a", w.writes>;
class Binary<Width w, string mnemonic, Operand last>
    : Instruction<(outs w.r:$d), (ins w.r:$a, last:$b), mnemonic # " $d, $a, $b", w.writes>;

//===--- Moves ------------------------------------------------------------------------------------------------------===//

// Around what makes a costly constant, takes the same constant from shortly before if there is one.
def reused : Action<"reused">;

foreach w = Widths in {
  def MOV#w.size#r : Unary<w, "mov">;
  // It takes any constant, so that it can be repeated in one piece. It becomes a MOV, and a MOVK for each halfword
  // that the MOV cannot give.
  def CONST#w.size : Pseudo<(outs w.r:$d), (ins Imm:$i), [], w.writes # [Rematerializable]>;
  def MOV#w.size#i : Instruction<(outs w.r:$d), (ins Imm:$i), "mov $d, $i", w.writes>;
  def MOVK#w.size : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, Imm:$i, BitNumber:$n), "movk $d, $i, lsl $n">;
  let types = w.inRegisters in {
    def : Tile<(just Immediate<"isMoveImmediate(node.value(), " # w.size # ")">:$i), (Named<"CONST" # w.size> $i)>;
    def : Tile<(just Immediate<"">:$i), (reused (Named<"CONST" # w.size> $i)), cost = 25>;
  }
}

//===--- Extensions -------------------------------------------------------------------------------------------------===//

multiclass Extension<Op op, Type from, Width to, string text> {
  def NAME : Instruction<(outs to.r:$d), (ins W:$a), text, to.writes>;
  let types = to.inRegisters in def : Tile<(op Typed<reg, [from]>:$a), (Named<NAME> $a)>;
}
foreach w = Widths in {
  defm SXTB#w.size : Extension<SExt, i8, w, "sxtb $d, $a">;
  defm SXTH#w.size : Extension<SExt, i16, w, "sxth $d, $a">;
  // Writing 32 bits of a register clears the rest.
  defm UXTB#w.size : Extension<ZExt, i8, w, "uxtb $d:w, $a">;
  defm UXTH#w.size : Extension<ZExt, i16, w, "uxth $d:w, $a">;
}
defm SXTW : Extension<SExt, i32, W64, "sxtw $d, $a">;
defm UXTW : Extension<ZExt, i32, W64, "mov $d:w, $a">;

//===--- Addition and logic -----------------------------------------------------------------------------------------===//

foreach w = Widths in {
  defvar add = "ADD" # w.size;
  defvar sub = "SUB" # w.size;
  foreach mnemonic = ["add", "sub"] in {
    def !toupper(mnemonic)#w.size#r : Binary<w, mnemonic, w.sr>;
    def !toupper(mnemonic)#w.size#i : Binary<w, mnemonic, Imm>;
  }
  def NEG#w.size : Instruction<(outs w.r:$d), (ins w.sr:$a), "neg $d, $a", w.writes>;
  def MVN#w.size : Instruction<(outs w.r:$d), (ins w.sr:$a), "mvn $d, $a", w.writes>;
  let types = w.inRegisters in {
    def : Tile<(Add reg:$a, arithmetic:$b), (Named<add # "r"> $a, $b)>;
    def : Tile<(Add reg:$a, imm12:$i), (Named<add # "i"> $a, $i)>;
    def : Tile<(Add reg:$a, negatedImm12:$i), (Named<sub # "i"> $a, $i)>;
    def : Tile<(Sub reg:$a, arithmetic:$b), (Named<sub # "r"> $a, $b)>;
    def : Tile<(Sub reg:$a, imm12:$i), (Named<sub # "i"> $a, $i)>;
    def : Tile<(Sub reg:$a, negatedImm12:$i), (Named<add # "i"> $a, $i)>;
    def : Tile<(Neg shifted:$a), (Named<"NEG" # w.size> $a)>;
    def : Tile<(Not logical:$a), (Named<"MVN" # w.size> $a)>;
  }
}

multiclass Logical<Op op, string mnemonic, string withNot> {
  foreach w = Widths in {
    defvar name = NAME # w.size;
    def w.size#r : Binary<w, mnemonic, w.sr>;
    def w.size#i : Binary<w, mnemonic, Imm>;
    def N#w.size#r : Binary<w, withNot, w.sr>;
    let types = w.inRegisters in {
      def : Tile<(op reg:$a, logical:$b), (Named<name # "r"> $a, $b)>;
      def : Tile<(op reg:$a, bitMask:$i), (Named<name # "i"> $a, $i)>;
      def : Tile<(op reg:$a, (Not logical:$b)), (Named<NAME # "N" # w.size # "r"> $a, $b)>;
    }
  }
  let types = [i8, i16] in def : Tile<(op reg:$a, narrowMask:$i), (Named<NAME # "32i"> $a, $i)>;
}
defm AND : Logical<And, "and", "bic">;
defm ORR : Logical<Or, "orr", "orn">;
defm EOR : Logical<Xor, "eor", "eon">;

let types = [i16, i32] in def : Tile<(ZExt (Match<[And], [i8, i16]> reg:$a, narrowMask:$i)), (AND32i $a, $i)>;

//===--- Multiplication and division --------------------------------------------------------------------------------===//

// 64-bit factors that are known to fit in 32 bits.
def signedHalf : Nonterminal<"Reg">;
def unsignedHalf : Nonterminal<"Reg">;
let types = [i64] in {
  def : Rule<signedHalf, (SExt Typed<reg, [i32]>:$a), (just $a)>;
  def : Rule<unsignedHalf, (ZExt Typed<reg, [i32]>:$a), (just $a)>;
  def : Rule<signedHalf, (just Immediate<"fitsSigned(node.value(), 32)">:$i), (CONST32 $i)>;
  def : Rule<unsignedHalf, (just Immediate<"fitsUnsigned(node.value(), 32)", "int32_t(node.value())">:$i), (CONST32 $i)>;
}

multiclass Product<Width w, RegisterOperand factor, Nonterminal leaf, string prefix, string suffix> {
  let cost = 30 in {
    def "" : Instruction<(outs w.r:$d), (ins factor:$a, factor:$b), prefix # "mul" # suffix # " $d, $a, $b", w.writes>;
    foreach operation = ["add", "sub"] in
      def !toupper(operation) : Instruction<(outs w.r:$d), (ins factor:$a, factor:$b, w.r:$c),
                                            prefix # "m" # operation # suffix # " $d, $a, $b, $c", w.writes>;
  }
  let types = w.inRegisters in {
    def : Tile<(Mul leaf:$a, leaf:$b), (Named<NAME> $a, $b)>;
    def : Tile<(Add (Mul leaf:$a, leaf:$b), reg:$c), (Named<NAME # "ADD"> $a, $b, $c)>;
    def : Tile<(Sub reg:$c, (Mul leaf:$a, leaf:$b)), (Named<NAME # "SUB"> $a, $b, $c)>;
  }
}
defm MUL32 : Product<W32, W, reg, "", "">;
defm MUL64 : Product<W64, X, reg, "", "">;
defm SMULL : Product<W64, W, signedHalf, "s", "l">;
defm UMULL : Product<W64, W, unsignedHalf, "u", "l">;

let cost = 40 in {
  def SMULH : Binary<W64, "smulh", X>;
  def UMULH : Binary<W64, "umulh", X>;
}
let types = [i64] in {
  def : Tile<(HMul reg:$a, reg:$b), (SMULH $a, $b)>;
  def : Tile<(UHMul reg:$a, reg:$b), (UMULH $a, $b)>;
}

// The hardware gives 0 for a division by zero, where the IR traps. It agrees with the IR on MIN / -1.
// There is no remainder: lowering makes one of a division and a product.
multiclass Division<Op op, string mnemonic> {
  defvar harmless = Match<[op], [], "!node.mayTrap() || (at(node[1]).op == Op::Const && at(node[1]).value() != 0)">;
  foreach w = Widths in {
    let cost = 100 in def w.size#r : Binary<w, mnemonic, w.r>;
    def w.size#checked : Pseudo<(outs w.r:$d), (ins w.r:$a, w.r:$b),
                                [(Named<"CBZ" # w.size> $b, "NotEqual", $divide),
                                 (Named<"UDF">),
                                 (LABEL $divide),
                                 (Named<NAME # w.size # "r"> $d, $a, $b)], w.writes> { let cost = 120; }
    let types = w.exact in {
      def : Tile<(harmless reg:$a, reg:$b), (Named<NAME # w.size # "r"> $a, $b)>;
      def : Tile<(op reg:$a, reg:$b), (Named<NAME # w.size # "checked"> $a, $b)>;
    }
  }
}
defm SDIV : Division<Div, "sdiv">;
defm UDIV : Division<UDiv, "udiv">;

//===--- Shifts and bits --------------------------------------------------------------------------------------------===//

// The hardware takes the count modulo the width, as the IR does.
multiclass Shift<Op op, string mnemonic> {
  foreach w = Widths in {
    defvar name = NAME # w.size;
    def w.size#r : Binary<w, mnemonic, w.r>;
    def w.size#i : Binary<w, mnemonic, Imm>;
    let types = w.exact in {
      def : Tile<(op reg:$a, count:$n), (Named<name # "i"> $a, $n)>;
      def : Tile<(op reg:$a, reg:$n), (Named<name # "r"> $a, $n)>;
      def : Tile<(op reg:$a, (And reg:$n, !sub(w.size, 1))), (Named<name # "r"> $a, $n)>;
      def : Tile<(op reg:$a, (ZExt reg:$n)), (Named<name # "r"> $a, $n)>;
    }
  }
}
defm LSL : Shift<LShift, "lsl">;
defm LSR : Shift<RShift, "lsr">;
defm ASR : Shift<ARShift, "asr">;
defm ROR : Shift<RotR, "ror">;

// The width of a field that starts at some bit, cut off at the register's end.
def fieldWidth : Action<"fieldWidth">;

foreach w = Widths in {
  foreach mnemonic = ["clz", "rbit", "rev"] in def !toupper(mnemonic)#w.size : Unary<w, mnemonic>;
  foreach mnemonic = ["ubfx", "ubfiz", "sbfiz"] in
    def !toupper(mnemonic)#w.size : Instruction<(outs w.r:$d), (ins w.r:$a, BitNumber:$first, Imm:$width),
                                                mnemonic # " $d, $a, $first, $width", w.writes>;
  defvar extract = Named<"UBFX" # w.size>;
  let types = w.exact in {
    def : Tile<(RotL reg:$a, leftCount:$n), (Named<"ROR" # w.size # "i"> $a, $n)>;
    def : Tile<(RotL reg:$a, shifted:$n), (Named<"ROR" # w.size # "r"> $a, (Named<"NEG" # w.size> $n))>;
    def : Tile<(Clz reg:$a), (Named<"CLZ" # w.size> $a)>;
    def : Tile<(Ctz reg:$a), (Named<"CLZ" # w.size> (Named<"RBIT" # w.size> $a))>;
    def : Tile<(Bswap reg:$a), (Named<"REV" # w.size> $a)>;
    def : Tile<(And (RShift reg:$a, count:$n), lowMask:$k), (extract $a, $n, (fieldWidth $n, $k, w.size))>;
    def : Tile<(LShift (And reg:$a, lowMask:$k), count:$n),
               (Named<"UBFIZ" # w.size> $a, $n, (fieldWidth $n, $k, w.size))>;
  }
  let types = w.inRegisters in {
    def : Tile<(Mul reg:$a, powerOfTwo:$n), (Named<"LSL" # w.size # "i"> $a, $n)>;
    def : Tile<(Mul reg:$a, powerOfTwoPlusOne:$n), (Named<"ADD" # w.size # "r"> $a, (modified $a, "Lsl", $n))>;
  }

  // A byte or a halfword out of the middle of a register of this width.
  defvar shift = Match<[RShift], w.exact>;
  foreach part = [(just i8, 8), (just i16, 16)] in {
    defvar cut = Match<[Trunc], [!getdagarg<Type>(part, 0)]>;
    defvar length = !getdagarg<int>(part, 1);
    let types = [i32] in
      def : Tile<(ZExt (cut (shift reg:$a, count:$n))), (extract $a, $n, (fieldWidth $n, length, w.size))>;
    let types = [i64] in
      def : Tile<(ZExt (cut (shift reg:$a, count:$n))), (Named<"UBFX64"> $a, $n, (fieldWidth $n, length, w.size))>;
  }
}

let types = [i64] in {
  def : Tile<(LShift (SExt Typed<reg, [i32]>:$a), count:$n), (SBFIZ64 $a, $n, (fieldWidth $n, 32, 64))>;
  def : Tile<(LShift (ZExt Typed<reg, [i32]>:$a), count:$n), (UBFIZ64 $a, $n, (fieldWidth $n, 32, 64))>;
}

def REV16 : Unary<W32, "rev16">;
let types = [i16] in def : Tile<(Bswap reg:$a), (REV16 $a)>;
