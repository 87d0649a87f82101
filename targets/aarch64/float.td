// Scalar floating point. Products are never fused with sums, as the IR rounds each.

class Precision<string name_, RegisterOperand f_, Width width_, Type type_> {
  string name = name_;
  RegisterOperand f = f_;
  Width width = width_;
  list<Type> exact = [type_];
}
def Single : Precision<"S", S, W32, f32>;
def Double : Precision<"D", D, W64, f64>;
defvar Precisions = [Single, Double];

class Transfer<RegisterOperand to, string mnemonic, RegisterOperand from, list<Effect> effects = []>
    : Instruction<(outs to:$d), (ins from:$a), mnemonic # " $d, $a", effects>;

//===--- Moves and constants ----------------------------------------------------------------------------------------===//

def MOVQ : Instruction<(outs Q:$d), (ins Q:$a), "mov $d:v.16b, $a:v.16b">;

// An immediate has a sign, three bits of exponent and four of fraction. It is kept as a double.
def floatImmediate : Immediate<"isFloatImmediate(asDouble(node))", "asDouble(node)">;
def constantAddress : Action<"constantAddress">;

foreach p = Precisions in {
  def FMOV#p.name : Transfer<p.f, "fmov", p.f>;
  def TO#p.name : Transfer<p.f, "fmov", p.width.r>;
  def FROM#p.name : Transfer<p.width.r, "fmov", p.f, p.width.writes>;
  def ZERO#p.name : Instruction<(outs p.f:$d), (ins), "movi $d:d, #0", [Rematerializable]>;
  def FMOV#p.name#i : Instruction<(outs p.f:$d), (ins FloatImm:$i), "fmov $d, $i", [Rematerializable]>;
  def CONST#p.name : Pseudo<(outs p.f:$d), (ins Target:$c), [(ADRP X16, $c), (Named<"LDR" # p.name> $d, (inPage X16, $c))],
                            [Rematerializable]> { let cost = 20; }
  let types = p.exact in {
    def : Tile<(just 0), (Named<"ZERO" # p.name>)>;
    def : Tile<(just floatImmediate:$i), (Named<"FMOV" # p.name # "i"> $i)>;
    def : Tile<(just Immediate<"">:$value), (reused (Named<"CONST" # p.name> (constantAddress $value)))>;
    def : Tile<(Bitcast reg:$a), (Named<"TO" # p.name> $a)>;
  }
  let types = p.width.exact in def : Tile<(Bitcast reg:$a), (Named<"FROM" # p.name> $a)>;
}

//===--- Arithmetic -------------------------------------------------------------------------------------------------===//

multiclass FloatUnary<Op op, string mnemonic> {
  foreach p = Precisions in {
    def NAME#p.name : Transfer<p.f, mnemonic, p.f>;
    let types = p.exact in def : Tile<(op reg:$a), (Named<NAME # p.name> $a)>;
  }
}
defm FNEG : FloatUnary<Neg, "fneg">;
defm FABS : FloatUnary<Abs, "fabs">;
defm FSQRT : FloatUnary<Sqrt, "fsqrt">;

multiclass FloatBinary<dag pattern, string mnemonic> {
  foreach p = Precisions in {
    def NAME#p.name : Instruction<(outs p.f:$d), (ins p.f:$a, p.f:$b), mnemonic # " $d, $a, $b">;
    let types = p.exact in def : Tile<pattern, (Named<NAME # p.name> $a, $b)>;
  }
}
defm FADD : FloatBinary<(Add reg:$a, reg:$b), "fadd">;
defm FSUB : FloatBinary<(Sub reg:$a, reg:$b), "fsub">;
defm FMUL : FloatBinary<(Mul reg:$a, reg:$b), "fmul">;
defm FDIV : FloatBinary<(Div reg:$a, reg:$b), "fdiv">;
defm FNMUL : FloatBinary<(Neg (Mul reg:$a, reg:$b)), "fnmul">;
defm FABD : FloatBinary<(Abs (Sub reg:$a, reg:$b)), "fabd">;

//===--- Comparisons ------------------------------------------------------------------------------------------------===//

// A NaN has flags of its own, so each comparison of the IR is one condition, and its inverse is the opposite one.
foreach p = Precisions in {
  def FCMP#p.name : Comparison<p.f, "fcmp", p.f>;
  def FCMPZ#p.name : Instruction<(outs), (ins p.f:$a), "fcmp $a, #0.0", [SetsFlags]>;
  def FCSEL#p.name : Instruction<(outs p.f:$d), (ins p.f:$a, p.f:$b, Cond:$c), "fcsel $d, $a, $b, $c", [UsesFlags]>;
  let types = p.exact in {
    def : Rule<boolean, (compare reg:$a, reg:$b), (inOrder (Named<"FCMP" # p.name> $a, $b), (conditionOf $root))>;
    def : Rule<boolean, (compare reg:$a, 0), (inOrder (Named<"FCMPZ" # p.name> $a), (conditionOf $root))>;
    def : Rule<boolean, (compare 0, reg:$a), (inOrder (Named<"FCMPZ" # p.name> $a), (swappedConditionOf $root))>;
    def : Tile<(Select flags:$c, reg:$a, reg:$b), (Named<"FCSEL" # p.name> $a, $b, $c)>;
  }
}

//===--- Conversions ------------------------------------------------------------------------------------------------===//

// The hardware saturates, and gives 0 for a NaN, as the IR does.
multiclass Conversions<Op toFloat, Op toInteger, string sign> {
  foreach p = Precisions in {
    foreach w = Widths in {
      def TO#p.name#w.size : Transfer<p.f, sign # "cvtf", w.r>;
      def FROM#p.name#w.size : Transfer<w.r, "fcvtz" # sign, p.f, w.writes>;
      let types = w.exact in {
        def : Tile<(Giving<toFloat, p.exact[0]> reg:$a), (Named<NAME # "TO" # p.name # w.size> $a)>;
        def : Tile<(toInteger Typed<reg, p.exact>:$a), (Named<NAME # "FROM" # p.name # w.size> $a)>;
      }
    }
  }
}
defm SCVT : Conversions<IToF, FToI, "s">;
defm UCVT : Conversions<UToF, FToU, "u">;

def FCVTD : Transfer<D, "fcvt", S>;
def FCVTS : Transfer<S, "fcvt", D>;
let types = [f64] in def : Tile<(FConv reg:$a), (FCVTD $a)>;
let types = [f32] in def : Tile<(FConv reg:$a), (FCVTS $a)>;

// Only the vector unit counts bits: those of each byte, which are then summed.
def CNT : Instruction<(outs D:$d), (ins D:$a), "cnt $d:v.8b, $a:v.8b">;
def ADDV : Instruction<(outs D:$d), (ins D:$a), "addv $d:b, $a:v.8b">;
def POPCOUNT : Pseudo<(outs D:$d), (ins D:$a), [(CNT $d, $a), (ADDV $d, $d)]>;
let types = [i32] in def : Tile<(Popcnt reg:$a), (FROMS (POPCOUNT (TOD (UXTW $a))))>;
let types = [i64] in def : Tile<(Popcnt reg:$a), (FROMD (POPCOUNT (TOD $a)))>;
