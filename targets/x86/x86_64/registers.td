// Registers, their classes, and calling conventions.

// In the order of their encodings.
def RAX : Register<Integer, 0>;
def RCX : Register<Integer, 2>;
def RDX : Register<Integer, 1>;
def RBX : Register<Integer, 3>;
def RSP : Register<Integer, 7>;
def RBP : Register<Integer, 6>;
def RSI : Register<Integer, 4>;
def RDI : Register<Integer, 5>;
foreach n = 8...15 in def R#n : Register<Integer, n>;
foreach n = 0...15 in def XMM#n : Register<Float, !add(17, n)>;

// The names by which the shared descriptions know some of them.
defvar AX = RAX;
defvar CX = RCX;
defvar DX = RDX;
defvar SI = RSI;
defvar DI = RDI;
defvar SP = RSP;

// Those that need no prefix and no saving come first.
defvar General = [RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11, RBX, RBP, R14, R15, R12, R13];
defvar Vector = !foreach(n, !range(16), !cast<Register>("XMM" # n));

// The bits of a register above its value's type are unspecified.
def GPR32 : RegisterClass<General, 4, [i8, i16, i32]>;
def GPR64 : RegisterClass<General, 8, [i64]>;
defvar GPR8 = GPR32;
def FPR32 : RegisterClass<Vector, 4, [f32]>;
def FPR64 : RegisterClass<Vector, 8, [f64]>;
def FPR128 : RegisterClass<Vector, 16>;

// System V. C uses only the first two result registers of each bank.
def SystemV : Convention<""> {
  let integerArguments = [RDI, RSI, RDX, RCX, R8, R9];
  let floatArguments = Vector[0...7];
  let integerResults = [RAX, RDX, RCX, RSI, RDI, R8, R9, R10];
  let floatResults = Vector[0...7];
  let calleeSaved = [Saved<GPR64, [RBX, RBP, R12, R13, R14, R15]>];
  let floatArgumentCount = [RAX];
  let tailCallee = [R11];
  let returnsResultAddress = true;
}
