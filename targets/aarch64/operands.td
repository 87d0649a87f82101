// Operands, and the nonterminals for the shifts and extensions that an instruction does on the way.
//
// An instruction is named by mnemonic, width and last operand: r for a register and i for an immediate.

def W : RegisterOperand<GPR32, "w">;
def X : RegisterOperand<GPR64, "x">;
def S : RegisterOperand<FPR32, "s">;
def D : RegisterOperand<FPR64, "d">;
def Q : RegisterOperand<FPR128, "q">;

def ShiftedW : ShiftedRegisterOperand<GPR32, "w">;
def ShiftedX : ShiftedRegisterOperand<GPR64, "x">;
// An address that is only computed. memory.td has those that are accessed.
def Place : AddressOperand<0, "m">;
// Its view `p` is its page, and `l` its place in the page.
def Target : TargetOperand<"t">;

// Which values fit depends on the instruction, and on more than their width. The tiles see to that.
def Imm : ImmediateOperand<64, true, "i">;
def FloatImm : ImmediateOperand<64, true, "f">;
def BitNumber : SmallImmediateOperand<6, "i">;
def FlagBits : SmallImmediateOperand<4, "i">;
def Cond : ConditionOperand<"c">;

class Width<int bits_, RegisterOperand reg_, ShiftedRegisterOperand shifted_, Type type_> {
  int size = bits_;
  RegisterOperand r = reg_;
  ShiftedRegisterOperand sr = shifted_;
  list<Type> exact = [type_];
  // Arithmetic on narrow values is done on 32 bits.
  list<Type> inRegisters = !if(!eq(bits_, 32), [i8, i16, i32], [i64]);
  list<Effect> writes = !if(!eq(bits_, 32), [ZeroesUpperHalf], []);
}
def W32 : Width<32, W, ShiftedW, i32>;
def W64 : Width<64, X, ShiftedX, i64>;
defvar Widths = [W32, W64];
defvar Integers = [i8, i16, i32, i64];

//===--- Immediates -------------------------------------------------------------------------------------------------===//

def imm12 : Immediate<"isArithmeticImmediate(node.value())">;
def negatedImm12 : Immediate<"node.value() < 0 && isArithmeticImmediate(0 - uint64_t(node.value()))", "-node.value()">;
def bitMask : Immediate<"isLogicalImmediate(node.value(), node.type.bits())">;
// The same for a narrow value, with the bits above it clear.
def narrowMask : Immediate<"isLogicalImmediate(zeroExtend(node.value(), node.type.bits()), 32)",
                           "zeroExtend(node.value(), node.type.bits())">;
def count : Immediate<"", "node.value() & (node.type.bits() - 1)">;
def smallCount : Immediate<"node.value() >= 0 && node.value() <= 4">;

// These give the exponent.
class PowerOfTwoPlus<int addend> : Immediate<
    "node.value() > " # addend # " && std::has_single_bit(uint64_t(node.value()) - " # addend # ")",
    "std::countr_zero(uint64_t(node.value()) - " # addend # ")">;
def powerOfTwo : PowerOfTwoPlus<0>;
def powerOfTwoPlusOne : PowerOfTwoPlus<1>;
def lowMask : Immediate<"node.value() > 0 && std::has_single_bit(uint64_t(node.value()) + 1)",
                        "std::countr_one(uint64_t(node.value()))">;

//===--- Registers that are zero, shifted or extended ---------------------------------------------------------------===//

// Only where register 31 is the zero register, and not the stack pointer.
def regOrZero : Nonterminal<"Reg">;
def shifted : Nonterminal<"ShiftedRegister">;     // A register, or one that is shifted.
def extended : Nonterminal<"ShiftedRegister">;    // A part of a register, extended.
def arithmetic : Nonterminal<"ShiftedRegister">;  // What an addition takes: either, or an extension and a short shift.
def logical : Nonterminal<"ShiftedRegister">;     // What a logical instruction takes: a register, shifted or rotated.

def modified : Action<"modified">;
def shiftedBy : Action<"shiftedBy">;

let types = Integers in {
  def : Rule<regOrZero, (just reg:$r), (just $r)>;
  def : Rule<regOrZero, (just 0), (just "Reg::None")>;
  def : Rule<shifted, (just reg:$r), (modified $r, "Lsl", 0)>;
  def : Rule<arithmetic, (just shifted:$s), (just $s)>;
  def : Rule<arithmetic, (just extended:$e), (just $e), cost = 1>;
  def : Rule<logical, (just shifted:$s), (just $s)>;

  foreach each = [(just i8, "b"), (just i16, "h"), (just i32, "w")] in {
    defvar narrow = Typed<reg, [!getdagarg<Type>(each, 0)]>;
    def : Rule<extended, (ZExt narrow:$r), (modified $r, "Uxt" # !getdagarg<string>(each, 1), 0)>;
    def : Rule<extended, (SExt narrow:$r), (modified $r, "Sxt" # !getdagarg<string>(each, 1), 0)>;
  }
}

let types = [i32, i64] in {
  def : Rule<shifted, (LShift reg:$r, count:$n), (modified $r, "Lsl", $n), cost = 1>;
  def : Rule<shifted, (Mul reg:$r, powerOfTwo:$n), (modified $r, "Lsl", $n), cost = 1>;
  def : Rule<shifted, (RShift reg:$r, count:$n), (modified $r, "Lsr", $n), cost = 1>;
  def : Rule<shifted, (ARShift reg:$r, count:$n), (modified $r, "Asr", $n), cost = 1>;

  def : Rule<extended, (And reg:$r, 0xFF), (modified $r, "Uxtb", 0)>;
  def : Rule<extended, (And reg:$r, 0xFFFF), (modified $r, "Uxth", 0)>;
  def : Rule<extended, (And reg:$r, 0xFFFFFFFF), (modified $r, "Uxtw", 0)>;
  def : Rule<arithmetic, (LShift extended:$e, smallCount:$n), (shiftedBy $e, $n), cost = 2>;
}

// The hardware rotates only to the right.
def leftCount : Immediate<"", "(0 - uint64_t(node.value())) & (node.type.bits() - 1)">;
let types = [i32, i64] in {
  def : Rule<logical, (RotR reg:$r, count:$n), (modified $r, "Ror", $n), cost = 1>;
  def : Rule<logical, (RotL reg:$r, leftCount:$n), (modified $r, "Ror", $n), cost = 1>;
}
