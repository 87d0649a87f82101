// The generator rejects an instruction that the machine code cannot hold, and says why.
include "tablegen/target.td"

def R0 : Register<Integer, 0>;
def GPR : RegisterClass<[R0], 4, [i32]>;
def R : RegisterOperand<GPR, "r">;
def Imm : ImmediateOperand<16, true, "i">;
def ADD : Instruction<(outs R:$d), (ins R:$a, R:$b), "add $d, $a, $b">;

// RUN: not irc-tblgen --tables -DSEQUENCE -I %root %s 2>&1 | FileCheck %s --check-prefix=SEQUENCE
// SEQUENCE: error: the text is that of one instruction; make a sequence a Pseudo with an expansion
#ifdef SEQUENCE
def TWICE : Instruction<(outs R:$d), (ins R:$a), "add $d, $a, $a; add $d, $d, $d">;
#endif

// RUN: not irc-tblgen --tables -DIMMEDIATES -I %root %s 2>&1 | FileCheck %s --check-prefix=IMMEDIATES
// IMMEDIATES: error: an instruction has no room for both $first and $width
#ifdef IMMEDIATES
def FIELD : Instruction<(outs R:$d), (ins R:$a, Imm:$first, Imm:$width), "field $d, $a, $first, $width">;
#endif

// RUN: not irc-tblgen --expansions -DSTEP -I %root %s 2>&1 | FileCheck %s --check-prefix=STEP
// STEP: error: ADD takes 3 operands, outputs first
#ifdef STEP
def DOUBLE : Pseudo<(outs R:$d), (ins R:$a), [(ADD $a, $a)]>;
#endif

// RUN: not irc-tblgen --tiler -DOUTPUTS -I %root %s 2>&1 | FileCheck %s --check-prefix=OUTPUTS
// OUTPUTS: error: a tile cannot make DIVMOD, which is generic or has two outputs
#ifdef OUTPUTS
def DIVMOD : Instruction<(outs R:$q, R:$r), (ins R:$a, R:$b), "divmod $q, $r, $a, $b">;
def : Tile<(Div reg:$a, reg:$b), (DIVMOD $a, $b)>;
#endif

// RUN: not irc-tblgen --tiler -DKIND -I %root %s 2>&1 | FileCheck %s --check-prefix=KIND
// KIND: error: $i has the type int64_t, but $b of ADD needs Reg
#ifdef KIND
def : Tile<(Add reg:$a, Immediate<"">:$i), (ADD $a, $i)>;
#endif

// RUN: not irc-tblgen --tables -DFORM -I %root %s 2>&1 | FileCheck %s --check-prefix=FORM
// FORM: error: 'ADD' cannot be the memory form for $b
#ifdef FORM
def SUB : Instruction<(outs R:$d), (ins R:$a, R:$b), "sub $d, $a, $b"> { let memoryForms = [["b", "ADD"]]; }
#endif
