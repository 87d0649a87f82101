// Operands, and the widths over which families of instructions are defined.
//
// An instruction's text is in Intel's order. In `{a}`, `{a|b}` and `{a|b|c}`, `a` is for AT&T syntax, `b` for Intel's, and
// the last of `b` and `c` for NASM's. `#` stands for a dollar sign. A tab stands between a prefix and its mnemonic.
// It is named by mnemonic, width and operands: r for a register, m for memory and i for an immediate.

def R8L : RegisterOperand<GPR8, "b", "r8Of(#)">;
def R16 : RegisterOperand<GPR32, "w", "r16Of(#)">;
def R32 : RegisterOperand<GPR32, "l", "r32Of(#)">;
def X32 : RegisterOperand<FPR32, "x", "xmmOf(#)">;
def X64 : RegisterOperand<FPR64, "x", "xmmOf(#)">;
def X128 : RegisterOperand<FPR128, "x", "xmmOf(#)">;

def M8 : AddressOperand<1, "m", "memory(byte, i)">;
def M16 : AddressOperand<2, "m", "memory(word, i)">;
def M32 : AddressOperand<4, "m", "memory(dword, i)">;
def M64 : AddressOperand<8, "m", "memory(qword, i)">;
def M128 : AddressOperand<16, "m", "memory(xword, i)">;
def Place : AddressOperand<0, "m", "memory(ptr, i)">;
def Target : TargetOperand<"t", "#">;

def Imm8 : ImmediateOperand<8, true, "i", "#">;
def Imm16 : ImmediateOperand<16, true, "i", "#">;
def Imm32 : ImmediateOperand<32, true, "i", "#">;
def Unsigned32 : ImmediateOperand<32, false, "i", "#">;
def Count : ImmediateOperand<6, false, "i", "static_cast<uint8_t>(#)">;
def Cond : ConditionOperand<"c", "#">;

class Width<int bits_, string suffix_, RegisterOperand reg_, AddressOperand mem_, ImmediateOperand imm_, Type type_> {
  int size = bits_;
  string suffix = suffix_;
  RegisterOperand r = reg_;
  AddressOperand m = mem_;
  ImmediateOperand i = imm_;
  list<Type> exact = [type_];
  // Arithmetic on narrow values is done on 32 bits, which is shorter and has no partial writes.
  list<Type> inRegisters = !cond(!eq(bits_, 32) : [i8, i16, i32], !eq(bits_, 64) : [i64], true : []);
  list<Effect> writes = !if(!eq(bits_, 32), [ZeroesUpperHalf], []);
}
def W8 : Width<8, "{b}", R8L, M8, Imm8, i8>;
def W16 : Width<16, "{w}", R16, M16, Imm16, i16>;
def W32 : Width<32, "{l}", R32, M32, Imm32, i32>;
