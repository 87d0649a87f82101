// Every operator of the IR. docs/ir.md says what each one means.
include "tablegen/op.td"

// Leaves.
def Const : Op<"CONST", 0, Special, [Constant]>;
def Name  : Op<"NAME",  0, Special, [Constant]>;
def Slot  : Op<"SLOT",  0, Special, [Constant]>;
def Temp  : Op<"TEMP",  0, Special>;

// Arithmetic.
defvar NoWrap = [NoSignedWrap, NoUnsignedWrap];
def Add     : Op<"ADD",     2, Arithmetic, [Commutative], NoWrap # [Base]>;
def Sub     : Op<"SUB",     2, Arithmetic, [], NoWrap>;
def Mul     : Op<"MUL",     2, Arithmetic, [Commutative], NoWrap>;
def Div     : Op<"DIV",     2, Arithmetic, [MayTrap], [Safe, Exact]>;
def UDiv    : Op<"UDIV",    2, IntegerArithmetic, [MayTrap], [Safe, Exact]>;
def Mod     : Op<"MOD",     2, IntegerArithmetic, [MayTrap], [Safe]>;
def UMod    : Op<"UMOD",    2, IntegerArithmetic, [MayTrap], [Safe]>;
def HMul    : Op<"HMUL",    2, IntegerArithmetic, [Commutative]>;
def UHMul   : Op<"UHMUL",   2, IntegerArithmetic, [Commutative]>;
def And     : Op<"AND",     2, IntegerArithmetic, [Commutative]>;
def Or      : Op<"OR",      2, IntegerArithmetic, [Commutative]>;
def Xor     : Op<"XOR",     2, IntegerArithmetic, [Commutative]>;
def LShift  : Op<"LSHIFT",  2, IntegerArithmetic, [], NoWrap>;
def RShift  : Op<"RSHIFT",  2, IntegerArithmetic, [], [Exact]>;
def ARShift : Op<"ARSHIFT", 2, IntegerArithmetic, [], [Exact]>;
def RotL    : Op<"ROTL",    2, IntegerArithmetic>;
def RotR    : Op<"ROTR",    2, IntegerArithmetic>;
def Neg     : Op<"NEG",     1, Arithmetic, [], [NoSignedWrap]>;
def Not     : Op<"NOT",     1, IntegerArithmetic>;
def Clz     : Op<"CLZ",     1, IntegerArithmetic, [], [Safe]>;
def Ctz     : Op<"CTZ",     1, IntegerArithmetic, [], [Safe]>;
def Popcnt  : Op<"POPCNT",  1, IntegerArithmetic>;
def Bswap   : Op<"BSWAP",   1, IntegerArithmetic>;
def Abs     : Op<"ABS",     1, FloatArithmetic>;
def Sqrt    : Op<"SQRT",    1, FloatArithmetic>;

// Tests. Each gives a word, 0 or 1.
def Eq   : Op<"EQ",   2, Comparison, [Commutative]>;
def Neq  : Op<"NEQ",  2, Comparison, [Commutative]>;
def Lt   : Op<"LT",   2, Comparison>;
def Gt   : Op<"GT",   2, Comparison>;
def Leq  : Op<"LEQ",  2, Comparison>;
def Geq  : Op<"GEQ",  2, Comparison>;
def ULt  : Op<"ULT",  2, Comparison>;
def UGt  : Op<"UGT",  2, Comparison>;
def ULeq : Op<"ULEQ", 2, Comparison>;
def UGeq : Op<"UGEQ", 2, Comparison>;
def AddOverflows  : Op<"ADD_OVERFLOWS",  2, OverflowCheck, [Commutative]>;
def UAddOverflows : Op<"UADD_OVERFLOWS", 2, OverflowCheck, [Commutative]>;
def SubOverflows  : Op<"SUB_OVERFLOWS",  2, OverflowCheck>;
def MulOverflows  : Op<"MUL_OVERFLOWS",  2, OverflowCheck, [Commutative]>;
def UMulOverflows : Op<"UMUL_OVERFLOWS", 2, OverflowCheck, [Commutative]>;

// Conversions.
def SExt    : Op<"SEXT",    1, Conversion>;
def ZExt    : Op<"ZEXT",    1, Conversion>;
def Trunc   : Op<"TRUNC",   1, Conversion>;
def IToF    : Op<"ITOF",    1, Conversion>;
def UToF    : Op<"UTOF",    1, Conversion>;
def FToI    : Op<"FTOI",    1, Conversion, [], [Safe]>;
def FToU    : Op<"FTOU",    1, Conversion, [], [Safe]>;
def FConv   : Op<"FCONV",   1, Conversion>;
def Bitcast : Op<"BITCAST", 1, Conversion>;

// Other expressions.
defvar CallAttributes = [Tail, NoReturn, ReturnsTwice, Pure, ReadOnly, Unlikely];
defvar Effects = [ReadsMemory, WritesMemory, Ordered];
def Pair       : Op<"PAIR",        2, Special>;
def Select     : Op<"SELECT",      3, Special>;
def Mem        : Op<"MEM",         1, Special, [ReadsMemory], [Volatile, Atomic, Invariant]>;
def AtomicAdd  : Op<"ATOMIC_ADD",  2, Special, Effects>;
def AtomicSwap : Op<"ATOMIC_SWAP", 2, Special, Effects>;
def AtomicCas  : Op<"ATOMIC_CAS",  3, Special, Effects>;
def Alloca     : Op<"ALLOCA",      1, Special, [Ordered]>;
def StackSave  : Op<"STACK_SAVE",  0, Special, [Ordered]>;
def VaArg      : Op<"VA_ARG",      1, Special, Effects>;
def Call       : Op<"CALL",        Many, Special, Effects # [TreeOnly], CallAttributes>;
def ESeq       : Op<"ESEQ",        2, Special, [TreeOnly]>;
def Phi        : Op<"PHI",         Many, Special, [SsaOnly]>;
def Param      : Op<"PARAM",       0, Special, [SsaOnly]>;
def Result     : Op<"RESULT",      1, Special, [SsaOnly]>;

// Statements. The text writes a store as a MOVE to MEM, and a computed jump as a JUMP.
def Move         : Op<"MOVE",          1, Special, [Statement]>;
def Store        : Op<"STORE",         2, Special, [Statement, WritesMemory], [Volatile, Atomic]>;
def Exp          : Op<"EXP",           1, Special, [Statement]>;
def CallStmt     : Op<"CALL_STMT",     Many, Special, Effects # [Statement], CallAttributes>;
def Copy         : Op<"COPY",          3, Special, [Statement, ReadsMemory, WritesMemory], [Overlap, Volatile]>;
def Fill         : Op<"FILL",          3, Special, [Statement, WritesMemory], [Volatile]>;
def Fence        : Op<"FENCE",         0, Special, Effects # [Statement]>;
def Prefetch     : Op<"PREFETCH",      1, Special, [Statement, Ordered]>;
def StackRestore : Op<"STACK_RESTORE", 1, Special, Effects # [Statement]>;
def VaStart      : Op<"VA_START",      1, Special, Effects # [Statement]>;
def SlotBegin    : Op<"SLOT_BEGIN",    0, Special, [Statement, WritesMemory]>;
def SlotEnd      : Op<"SLOT_END",      0, Special, [Statement, WritesMemory]>;
def Seq          : Op<"SEQ",           Many, Special, [Statement, TreeOnly]>;
def Label        : Op<"LABEL",         0, Special, [Statement, TreeOnly]>;
def Loc          : Op<"LOC",           0, Special, [Statement, TreeOnly]>;

defvar EndsBlock = [Statement, Terminator, Ordered];
def Jump         : Op<"JUMP",          0, Special, EndsBlock>;
def ComputedJump : Op<"COMPUTED_JUMP", 1, Special, EndsBlock>;
def CJump        : Op<"CJUMP",         1, Special, EndsBlock, [Likely, Unlikely]>;
def Switch       : Op<"SWITCH",        1, Special, EndsBlock>;
def Return       : Op<"RETURN",        Many, Special, EndsBlock>;
def Trap         : Op<"TRAP",          0, Special, EndsBlock>;
def Unreachable  : Op<"UNREACHABLE",   0, Special, EndsBlock>;

// An operator's number is part of the C API, so later operators follow here.
def Freeze : Op<"FREEZE", 1, Arithmetic>;
