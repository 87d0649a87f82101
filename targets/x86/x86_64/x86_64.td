// x86-64: its widths, and the instructions and tiles that it does not share with i386.
include "targets/x86/features.td"
include "targets/x86/x86_64/registers.td"
include "targets/x86/operands.td"

def R64 : RegisterOperand<GPR64, "q", "r64Of(#)">;
def Imm64 : ImmediateOperand<64, true, "i", "#">;
def W64 : Width<64, "{q}", R64, M64, Imm32, i64>;
defvar Word = W64;
defvar FullWidths = [W32, W64];
defvar AllWidths = [W8, W16, W32, W64];
defvar IntegerTypes = [i8, i16, i32, i64];

include "targets/x86/addresses.td"
include "targets/x86/integer.td"
include "targets/x86/control.td"
include "targets/x86/sse.td"

def MOV64ru : Instruction<(outs R64:$d), (ins Unsigned32:$i), "mov{l} $d:l, $i", [Rematerializable]> {
  let encoder = "mov($d.cvt32(), $i);";
}
def MOV64ri : Instruction<(outs R64:$d), (ins Imm32:$i), "mov{q} $d, $i", [Rematerializable]> { let cost = 11; }
def MOVABS : Instruction<(outs R64:$d), (ins Imm64:$i), "mov{absq|abs|} $d, $i", [Rematerializable]> {
  let encoder = "mov($d, $i);";
  let cost = 12;
}
let types = [i64] in {
  def : Tile<(just Immediate<"fitsUnsigned(node.value(), 32)">:$i), (MOV64ru $i)>;
  def : Tile<(just imm:$i), (MOV64ri $i)>;
  def : Tile<(just Immediate<"">:$i), (MOVABS $i)>;
}

// The global offset table does not change, so a load from it can be repeated.
def LOADGOT : Instruction<(outs R64:$d), (ins M64:$m), "mov{q} $d, $m", [Rematerializable]>;
def ADDFS : Instruction<(outs R64:$d), (ins Tied<R64>:$a), "add{q} $d, {%fs:0|qword ptr fs:[0]|[fs:0]}", [SetsFlags]> {
  let encoder = "putSeg(fs); add($d, qword[Xbyak::RegExp()]);";
}
def : Tile<(just farName), (LOADGOT (symbolAddress $root, "Anchor::SymbolAddress"))>;
def : Tile<(just threadName), (ADDFS (LOADGOT (symbolAddress $root, "Anchor::ThreadOffset")))>;

defm MOVSX8to64 : Extension<SExt, W8, W64, [i64], "movs{bq|x} $d", "">;
defm MOVSX16to64 : Extension<SExt, W16, W64, [i64], "movs{wq|x} $d", "">;
defm MOVSX32to64 : Extension<SExt, W32, W64, [i64], "movs{lq|xd} $d", "">;
// Writing 32 bits of a register clears the rest.
defm MOVZX8to64 : Extension<ZExt, W8, W64, [i64], "movz{bl|x} $d:l", "movzx($d.cvt32(), $a);">;
defm MOVZX16to64 : Extension<ZExt, W16, W64, [i64], "movz{wl|x} $d:l", "movzx($d.cvt32(), $a);">;
defm MOVZX32to64 : Extension<ZExt, W32, W64, [i64], "mov{l} $d:l", "mov($d.cvt32(), $a);">;
let types = [i64] in {
  def : Tile<(And reg:$a, 0xFF), (MOVZX8to64rr $a), cost = 9>;
  def : Tile<(And reg:$a, 0xFFFF), (MOVZX16to64rr $a), cost = 9>;
  def : Tile<(And reg:$a, 0xFFFFFFFF), (MOVZX32to64rr $a), cost = 9>;
}

// A table's entries are distances from the table, so that the code can be loaded anywhere.
def : Tile<(Switch reg:$i), (inOrder (LEA64:$table (jumpTableAddress $root)),
                                     (JMPr (ADD64rr (MOVSX32to64rm (sum (based $table), (scaled $i, 4, 0))), $table)))>;

defm : RequiredOperators<[i8, i16], [i32, i64]>;
