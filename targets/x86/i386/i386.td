// i386 with SSE2: its widths, and the instructions and tiles that it does not share with x86-64.
include "targets/x86/features.td"
include "targets/x86/i386/registers.td"
include "targets/x86/operands.td"

defvar Word = W32;
defvar FullWidths = [W32];
defvar AllWidths = [W8, W16, W32];
defvar IntegerTypes = [i8, i16, i32];

include "targets/x86/addresses.td"
include "targets/x86/integer.td"
include "targets/x86/control.td"
include "targets/x86/sse.td"
include "targets/x86/i386/pairs.td"

//===--- Symbols ----------------------------------------------------------------------------------------------------===//

// There is no addressing relative to the instruction. Position-independent code keeps the address of the global offset
// table in a register, which is the base of every symbol's address.
def HasFixedAddress : Feature;
def HasMovableAddress : Feature;

// The peephole pass makes it the next two around a POP: the return address is that of the POP, which takes one byte.
def FINDGOT : Pseudo<(outs R32:$d), (ins), [], [SetsFlags]>;
def CALLNEXT : Instruction<(outs), (ins), "call {.|.|#}+5">;
def ADDGOT : Instruction<(outs R32:$d), (ins Tied<R32>:$a),
                         "add{l} $d, {#|offset |}_GLOBAL_OFFSET_TABLE_+1{||+##-# wrt ..gotpc}", [SetsFlags]>;

def Absolute : TargetOperand<"a">;
def MOV32ra : Instruction<(outs R32:$d), (ins Absolute:$a), "mov{l} $d, $a", [Rematerializable]>;
// Of memory that does not change: the global offset table, or the function's arguments.
def CONST32 : Instruction<(outs R32:$d), (ins M32:$m), "mov{l} $d, $m", [Rematerializable]>;
def ADDGS : Instruction<(outs R32:$d), (ins Tied<R32>:$a), "add{l} $d, {%gs:0|dword ptr gs:[0]|[gs:0]}", [SetsFlags]>;

def : Rule<base, (just nearName), (symbolAddress $root)>;
def : Tile<(just threadName), (ADDGS (CONST32 (symbolAddress $root, "Anchor::ThreadOffset")))>;
let features = [HasMovableAddress] in def : Tile<(just farName), (CONST32 (symbolAddress $root, "Anchor::SymbolAddress"))>;
let features = [HasFixedAddress] in {
  def : Tile<(just nearName), (MOV32ra (symbolAddress $root))>;
  def : Tile<(just farName), (MOV32ra (symbolAddress $root, "Anchor::SymbolAddress"))>;
}

// A table's entries are distances from the table, so that the code can be loaded anywhere.
def : Tile<(Switch reg:$i), (inOrder (LEA32:$table (jumpTableAddress $root)),
                                     (JMPr (ADD32rm $table, (sum (based $table), (scaled $i, 4, 0)))))>;

//===--- Calls ------------------------------------------------------------------------------------------------------===//

// The frame has room for outgoing arguments, as on other targets, but a push is far shorter than a store. So the stack
// pointer is raised into that room and pushed back down. These three tell the peephole pass, which moves the stack
// pointer and mends the offsets from it.
def PUSHAT : Pseudo<(outs), (ins Imm32:$offset)>;   // The next push goes to this offset.
def STOREAT : Pseudo<(outs), (ins Imm32:$offset)>;  // An argument is about to be stored from this offset up.
def CALLEEPOPS : Pseudo<(outs), (ins)>;             // The next callee pops a word.

def PUSHr : Instruction<(outs), (ins R32:$a), "push{l} $a"> { let memoryForms = [["a", "PUSHm"]]; }
def PUSHm : Instruction<(outs), (ins M32:$m), "push{l} $m">;
def PUSHi : Instruction<(outs), (ins Imm32:$i), "push{l} $i">;
def PUSHa : Instruction<(outs), (ins Absolute:$a), "push{l} $a">;

def pushed : Nonterminal<"void">;
def : Rule<pushed, (just reg:$a), (PUSHr $a)>;
def : Rule<pushed, (just Typed<mem, [i32]>:$m), (PUSHm $m)>;
def : Rule<pushed, (just imm:$i), (PUSHi $i)>;
let features = [HasFixedAddress] in def : Rule<pushed, (just nearName), (PUSHa (symbolAddress $root))>;

def RETPOP : Instruction<(outs), (ins), "ret {#}4", [EndsBlock, LeavesFunction]>;

// The x87 serves only to return a float.
def FLD32 : Instruction<(outs), (ins M32:$m), "fld{s} $m">;
def FLD64 : Instruction<(outs), (ins M64:$m), "fld{l} $m">;
def FSTP32 : Instruction<(outs), (ins M32:$m), "fstp{s} $m">;
def FSTP64 : Instruction<(outs), (ins M64:$m), "fstp{l} $m">;
// Empties the top register, whether or not it holds anything.
def FFREE : Instruction<(outs), (ins), "ffree {%st(0)|st(0)|st0}">;

//===--- Doubles ----------------------------------------------------------------------------------------------------===//

// No conditional move holds a double, so this jumps over a move.
def SELECTSD : Pseudo<(outs X64:$d), (ins Tied<X64>:$a, X64:$b, Cond:$c),
                      [(JCC $c, $done), (MOVAPS $d, $b), (LABEL $done)], [UsesFlags, Commutes]> { let cost = 30; }
let types = [f64] in def : Tile<(Select flags:$c, reg:$a, reg:$b), (SELECTSD $a, $b, $c)>;

defm : RequiredOperators<[i8, i16], [i32]>;
