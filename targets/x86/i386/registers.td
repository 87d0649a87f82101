// Registers, their classes, and calling conventions.

// In the order of their encodings.
def EAX : Register<Integer, 0>;
def ECX : Register<Integer, 1>;
def EDX : Register<Integer, 2>;
def EBX : Register<Integer, 3>;
def ESP : Register<Integer, 4>;
def EBP : Register<Integer, 5>;
def ESI : Register<Integer, 6>;
def EDI : Register<Integer, 7>;
foreach n = 0...7 in def XMM#n : Register<Float, !add(21, n)>;

// The names by which the shared descriptions know some of them.
defvar AX = EAX;
defvar CX = ECX;
defvar DX = EDX;
defvar SI = ESI;
defvar DI = EDI;
defvar SP = ESP;

defvar Vector = !foreach(n, !range(8), !cast<Register>("XMM" # n));

// ebx comes late, so as to be free for a byte.
def GPR32 : RegisterClass<[EAX, EDX, ECX, ESI, EDI, EBX, EBP], 4, [i8, i16, i32]>;
// Only these have a name for their lowest byte.
def GPR8 : RegisterClass<[EAX, EDX, ECX, EBX], 4>;
def FPR32 : RegisterClass<Vector, 4, [f32]>;
def FPR64 : RegisterClass<Vector, 8, [f64]>;
def FPR128 : RegisterClass<Vector, 16>;

// C has one result, which takes two registers if it has 64 bits.
class Convention32<string name_> : Convention<name_> {
  let integerResults = [EAX, EDX, ECX];
  let floatResults = Vector;
  let calleeSaved = [Saved<GPR32, [EBX, EBP, ESI, EDI]>];
  let tailCallee = [ECX];
  let stackAlignment = 4;
  let pushesArguments = true;
}

// System V.
def Cdecl : Convention32<""> {
  let returnsResultAddress = true;
  let popsResultAddress = true;
  let pushesFloatResult = true;
}

def Internal : Convention32<"internal"> {
  let integerArguments = [EAX, EDX, ECX];
  let floatArguments = Vector;
  let tailCallee = [];
  let isForLocalFunctions = true;
}

// That of the runtime of Waterloo's CS444, whose older versions do not keep ebx.
def Eax : Convention32<"eax"> {
  let integerArguments = [EAX];
  let calleeSaved = [Saved<GPR32, [EBP, ESI, EDI]>];
}
