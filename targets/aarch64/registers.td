// Registers, their classes, and the calling convention.

// The zero register has no number. An operand without a register is written as it.
foreach n = 0...30 in def X#n : Register<Integer, n>;
def SP : Register<Integer, 31>;
foreach n = 0...31 in def V#n : Register<Float, !add(64, n)>;

defvar Xs = !foreach(n, !range(31), !cast<Register>("X" # n));
defvar Vs = !foreach(n, !range(32), !cast<Register>("V" # n));

// Those that need no saving come first. Three are never allocated: x30 holds the return address, and x16 and x17,
// which the linker's veneers may overwrite, are scratch for far offsets and within pseudo-instructions.
defvar General = Xs[0...15, 18...29];
defvar Vector = Vs[0...7, 16...31, 8...15];

// The bits of a register above its value's type are unspecified.
def GPR32 : RegisterClass<General, 4, [i8, i16, i32]>;
def GPR64 : RegisterClass<General, 8, [i64]>;
def FPR32 : RegisterClass<Vector, 4, [f32]>;
def FPR64 : RegisterClass<Vector, 8, [f64]>;
def FPR128 : RegisterClass<Vector, 16>;

// C uses only the first two integer and the first four float registers for results.
def AAPCS64 : Convention<""> {
  let integerArguments = Xs[0...7];
  let floatArguments = Vs[0...7];
  let integerResults = Xs[0...7];
  let floatResults = Vs[0...7];
  // A call overwrites x30, and so a function that makes one saves it like any of the others.
  // Of the vector registers, only the lower halves are saved.
  let calleeSaved = [Saved<GPR64, Xs[19...30]>, Saved<FPR64, Vs[8...15]>];
  let resultAddress = [X8];
  let tailCallee = [X17];
  let keepsOrder = true;
}

// The atomic instructions of Armv8.1.
def HasLse : Feature;
