// Integer instructions and their tiles. An operand in memory costs a little, so that it wins over a separate load.

defvar InMemory = 13;

//===--- Moves ------------------------------------------------------------------------------------------------------===//

foreach w = FullWidths in {
  def MOV#w.size#rr : Instruction<(outs w.r:$d), (ins w.r:$a), "mov" # w.suffix # " $d, $a", w.writes> {
    let memoryForms = [["a", "MOV" # w.size # "rm"]];
  }
  def MOV#w.size#rm : Instruction<(outs w.r:$d), (ins w.m:$m), "mov" # w.suffix # " $d, $m", w.writes>;
  def LEA#w.size : Instruction<(outs w.r:$d), (ins Place:$m), "lea" # w.suffix # " $d, $m",
                               w.writes # [Rematerializable]> { let cost = 11; }
  def : Tile<(just Typed<mem, w.exact>:$m), (Named<"MOV" # w.size # "rm"> $m)>;
  def : Tile<(just Typed<addr, w.inRegisters>:$a), (Named<"LEA" # w.size> $a)>;
}

foreach w = AllWidths in {
  defvar mov = "MOV" # w.size;
  def mov#mr : Instruction<(outs), (ins w.m:$m, w.r:$a), "mov" # w.suffix # " $m, $a">;
  def mov#mi : Instruction<(outs), (ins w.m:$m, w.i:$i), "mov" # w.suffix # " $m, $i">;
  let types = w.exact in {
    def : Tile<(store addr:$m, reg:$a), (Named<mov # "mr"> $m, $a)>;
    def : Tile<(store addr:$m, imm:$i), (Named<mov # "mi"> $m, $i)>;
  }
}

def MOV32ri : Instruction<(outs R32:$d), (ins Unsigned32:$i), "mov{l} $d, $i", [Rematerializable, ZeroesUpperHalf]>;
// The peephole pass makes this of a move of zero, where no flags are live.
def ZERO : Instruction<(outs R32:$d), (ins), "xor{l} $d, $d", [SetsFlags]>;

def : Tile<(just Match<[Const], [i8, i16, i32], "", "static_cast<uint32_t>(node.value())">:$i), (MOV32ri $i)>;

//===--- Extensions -------------------------------------------------------------------------------------------------===//

multiclass Extension<Op op, Width from, Width to, list<Type> results, string text, string encoder_> {
  let encoder = encoder_ in
    def rr : Instruction<(outs to.r:$d), (ins from.r:$a), text # ", $a", to.writes> {
      let memoryForms = [["a", NAME # "rm"]];
    }
  let encoder = encoder_ in def rm : Instruction<(outs to.r:$d), (ins from.m:$a), text # ", $a", to.writes>;
  let types = results in {
    def : Tile<(op Typed<reg, from.exact>:$a), (Named<NAME # "rr"> $a)>;
    def : Tile<(op Typed<mem, from.exact>:$m), (Named<NAME # "rm"> $m)>;
  }
}
defm MOVSX8to32 : Extension<SExt, W8, W32, [i16, i32], "movs{bl|x} $d", "">;
defm MOVSX16to32 : Extension<SExt, W16, W32, [i32], "movs{wl|x} $d", "">;
defm MOVZX8to32 : Extension<ZExt, W8, W32, [i16, i32], "movz{bl|x} $d", "">;
defm MOVZX16to32 : Extension<ZExt, W16, W32, [i32], "movz{wl|x} $d", "">;

def : Tile<(just Typed<mem, [i8]>:$m), (MOVZX8to32rm $m)>;
def : Tile<(just Typed<mem, [i16]>:$m), (MOVZX16to32rm $m)>;
let types = [i32] in {
  def : Tile<(And reg:$a, 0xFF), (MOVZX8to32rr $a), cost = 9>;
  def : Tile<(And reg:$a, 0xFFFF), (MOVZX16to32rr $a), cost = 9>;
}

//===--- Arithmetic -------------------------------------------------------------------------------------------------===//

multiclass Binary<Op op, string mnemonic, list<Effect> commutes> {
  foreach w = AllWidths in {
    defvar name = NAME # w.size;
    defvar text = mnemonic # w.suffix;
    defvar effects = w.writes # [SetsFlags, TestsResult];
    def w.size#mr : Instruction<(outs), (ins w.m:$m, w.r:$b), text # " $m, $b", [SetsFlags]>;
    def w.size#mi : Instruction<(outs), (ins w.m:$m, w.i:$i), text # " $m, $i", [SetsFlags]>;
    let types = w.exact in {
      // Update memory in place when the load and the store use one address.
      def : Tile<(store addr:$m, (op (load addr:$m), reg:$b)), (Named<name # "mr"> $m, $b), cost = 20>;
      def : Tile<(store addr:$m, (op (load addr:$m), imm:$i)), (Named<name # "mi"> $m, $i), cost = 20>;
    }
    if !ge(w.size, 32) then {
      def w.size#rr : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.r:$b), text # " $d, $b", effects # commutes> {
        let memoryForms = [["a", name # "mr"], ["b", name # "rm"]];
      }
      def w.size#ri : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.i:$i), text # " $d, $i", effects> {
        let memoryForms = [["a", name # "mi"]];
      }
      def w.size#rm : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.m:$m), text # " $d, $m", effects>;
      let types = w.inRegisters in {
        def : Tile<(op reg:$a, reg:$b), (Named<name # "rr"> $a, $b)>;
        def : Tile<(op reg:$a, imm:$i), (Named<name # "ri"> $a, $i)>;
      }
      let types = w.exact in def : Tile<(op reg:$a, mem:$m), (Named<name # "rm"> $a, $m), cost = InMemory>;
    }
  }
}
defm ADD : Binary<Add, "add", [Commutes]>;
defm SUB : Binary<Sub, "sub", []>;
defm AND : Binary<And, "and", [Commutes]>;
defm OR : Binary<Or, "or", [Commutes]>;
defm XOR : Binary<Xor, "xor", [Commutes]>;

multiclass Unary<Op op, string mnemonic, list<Effect> effects> {
  foreach w = FullWidths in {
    defvar name = NAME # w.size;
    def w.size#m : Instruction<(outs), (ins w.m:$m), mnemonic # w.suffix # " $m", effects>;
    def w.size#r : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a), mnemonic # w.suffix # " $d", w.writes # effects> {
      let memoryForms = [["a", name # "m"]];
    }
    let types = w.inRegisters in def : Tile<(op reg:$a), (Named<name # "r"> $a)>;
    let types = w.exact in def : Tile<(store addr:$m, (op (load addr:$m))), (Named<name # "m"> $m), cost = 20>;
  }
}
defm NEG : Unary<Neg, "neg", [SetsFlags]>;
defm NOT : Unary<Not, "not", []>;

// The one-operand multiplications, whose upper half is in DX.
multiclass HighProduct<Op op, string mnemonic> {
  defvar text = !strconcat(mnemonic, Word.suffix);
  let clobbers = [AX], cost = 40 in {
    def r : Instruction<(outs Fixed<Word.r, DX>:$d), (ins Fixed<Word.r, AX>:$a, Word.r:$b), text # " $b", [SetsFlags]> {
      let memoryForms = [["b", NAME # "m"]];
    }
    def m : Instruction<(outs Fixed<Word.r, DX>:$d), (ins Fixed<Word.r, AX>:$a, Word.m:$m), text # " $m", [SetsFlags]>;
  }
  let types = Word.exact in def : Tile<(op reg:$a, reg:$b), (Named<NAME # "r"> $a, $b)>;
}
defm IMULH : HighProduct<HMul, "imul">;
defm MULH : HighProduct<UHMul, "mul">;

// The hardware divides DX and AX, as one number. It leaves the quotient in AX and the remainder in DX.
foreach w = FullWidths in {
  def EXTENDAX#w.size : Instruction<(outs Fixed<w.r, DX>:$high), (ins Fixed<w.r, AX>:$a),
                                    !if(!eq(w.size, 32), "{cltd|cdq}", "{cqto|cqo}")>;
  foreach mnemonic = ["idiv", "div"] in {
    defvar name = !toupper(mnemonic) # w.size;
    defvar results = (outs Fixed<w.r, AX>:$quotient, Fixed<w.r, DX>:$remainder);
    defvar text = mnemonic # w.suffix # " $b";
    def name#r : Instruction<results, (ins Fixed<w.r, AX>:$low, Fixed<w.r, DX>:$high, w.r:$b), text, [SetsFlags]>;
    def name#m : Instruction<results, (ins Fixed<w.r, AX>:$low, Fixed<w.r, DX>:$high, w.m:$b), text, [SetsFlags]>;
  }
}

// `extension` fills DX for `divide`.
multiclass Division<Op op, Width w, dag extension, string divide, Register result> {
  let clobbers = [AX, DX], cost = 200 in {
    def r : Pseudo<(outs Fixed<w.r, result>:$d), (ins Fixed<w.r, AX>:$a, w.r:$b),
                   [extension, (Named<divide # w.size # "r"> $b)], [SetsFlags]> { let memoryForms = [["b", NAME # "m"]]; }
    def m : Pseudo<(outs Fixed<w.r, result>:$d), (ins Fixed<w.r, AX>:$a, w.m:$m),
                   [extension, (Named<divide # w.size # "m"> $m)], [SetsFlags]>;
  }
  let types = w.exact in def : Tile<(op reg:$a, reg:$b), (Named<NAME # "r"> $a, $b)>;
}
foreach w = FullWidths in {
  defm SDIV#w.size : Division<Div, w, (Named<"EXTENDAX" # w.size>), "IDIV", AX>;
  defm SMOD#w.size : Division<Mod, w, (Named<"EXTENDAX" # w.size>), "IDIV", DX>;
  defm UDIV#w.size : Division<UDiv, w, (ZERO DX), "DIV", AX>;
  defm UMOD#w.size : Division<UMod, w, (ZERO DX), "DIV", DX>;
}

def powerOfTwo : Immediate<"node.value() > 0 && std::has_single_bit<uint64_t>(node.value())",
                           "std::countr_zero<uint64_t>(node.value())">;

foreach w = FullWidths in {
  defvar imul = "IMUL" # w.size;
  defvar text = "imul" # w.suffix;
  defvar effects = w.writes # [SetsFlags];
  let cost = 30 in {
    def imul#rr : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.r:$b), text # " $d, $b", effects # [Commutes]> {
      let memoryForms = [["b", imul # "rm"]];
    }
    def imul#rm : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.m:$m), text # " $d, $m", effects>;
    def imul#ri : Instruction<(outs w.r:$d), (ins w.r:$a, w.i:$i), text # " $d, $a, $i", effects> {
      let memoryForms = [["a", imul # "mi"]];
    }
    def imul#mi : Instruction<(outs w.r:$d), (ins w.m:$m, w.i:$i), text # " $d, $m, $i", effects>;
  }
  let types = w.inRegisters in {
    def : Tile<(Mul reg:$a, reg:$b), (Named<imul # "rr"> $a, $b)>;
    def : Tile<(Mul reg:$a, imm:$i), (Named<imul # "ri"> $a, $i)>;
    // As an addition it can become a LEA, and join an address.
    def : Tile<(Sub reg:$a, negatedImm:$i), (Named<"ADD" # w.size # "ri"> $a, $i), cost = 9>;
  }
  let types = w.exact in {
    def : Tile<(Mul reg:$a, mem:$m), (Named<imul # "rm"> $a, $m), cost = 33>;
    def : Tile<(Mul mem:$m, imm:$i), (Named<imul # "mi"> $m, $i), cost = 33>;
  }
}

//===--- Shifts and bits --------------------------------------------------------------------------------------------===//

// The hardware takes the count modulo the width, as the IR does, except in shifts of 8 and 16 bits.
multiclass Shift<Op op, string mnemonic, list<Width> widths> {
  foreach w = widths in {
    defvar name = NAME # w.size;
    defvar text = mnemonic # w.suffix;
    defvar mask = !sub(w.size, 1);
    def w.size#ri : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, Count:$i), text # " $d, $i", w.writes # [SetsFlags]>;
    def w.size#rr : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, Fixed<R8L, CX>:$n), text # " $d, $n",
                                w.writes # [SetsFlags]> { let cost = 20; }
    let types = w.exact in {
      def : Tile<(op reg:$a, Immediate<"", "node.value() & " # mask>:$i), (Named<name # "ri"> $a, $i)>;
      def : Tile<(op reg:$a, reg:$n), (Named<name # "rr"> $a, $n)>;
      def : Tile<(op reg:$a, (And reg:$n, mask)), (Named<name # "rr"> $a, $n)>;
      def : Tile<(op reg:$a, (ZExt reg:$n)), (Named<name # "rr"> $a, $n)>;
    }
  }
}
defm SHL : Shift<LShift, "shl", FullWidths>;
defm SHR : Shift<RShift, "shr", FullWidths>;
defm SAR : Shift<ARShift, "sar", FullWidths>;
defm ROL : Shift<RotL, "rol", AllWidths>;
defm ROR : Shift<RotR, "ror", AllWidths>;

multiclass ShiftByAnyRegister<Op op, string mnemonic> {
  foreach w = FullWidths in {
    def w.size#rr : Instruction<(outs w.r:$d), (ins w.r:$a, w.r:$n), mnemonic # w.suffix # " $d, $a, $n", w.writes>;
    defvar instruction = Named<NAME # w.size # "rr">;
    let types = w.exact, features = [HasBmi2] in {
      def : Tile<(op reg:$a, reg:$n), (instruction $a, $n)>;
      def : Tile<(op reg:$a, (And reg:$n, !sub(w.size, 1))), (instruction $a, $n)>;
      def : Tile<(op reg:$a, (ZExt reg:$n)), (instruction $a, $n)>;
    }
  }
}
defm SHLX : ShiftByAnyRegister<LShift, "shlx">;
defm SHRX : ShiftByAnyRegister<RShift, "shrx">;
defm SARX : ShiftByAnyRegister<ARShift, "sarx">;

class Safely<Op op> : Match<[op], [], "node.has(Attribute::Safe)">;

foreach w = FullWidths in {
  foreach mnemonic = ["popcnt", "lzcnt", "tzcnt", "bsr", "blsr"] in
    def !toupper(mnemonic)#w.size : Instruction<(outs w.r:$d), (ins w.r:$a), mnemonic # w.suffix # " $d, $a", [SetsFlags]>;
  def BSWAP#w.size : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a), "bswap" # w.suffix # " $d", w.writes>;
  def ANDN#w.size : Instruction<(outs w.r:$d), (ins w.r:$a, w.r:$b), "andn" # w.suffix # " $d, $a, $b",
                                w.writes # [SetsFlags]>;
  let types = w.inRegisters in def : Tile<(Mul reg:$a, powerOfTwo:$i), (Named<"SHL" # w.size # "ri"> $a, $i)>;
  let types = w.exact in {
    def : Tile<(Bswap reg:$a), (Named<"BSWAP" # w.size> $a)>;
    def : Tile<(Safely<Clz> reg:$a), (Named<"XOR" # w.size # "ri"> (Named<"BSR" # w.size> $a), !sub(w.size, 1))>;
    // An older processor runs TZCNT as BSF, which differs only on zero.
    def : Tile<(Safely<Ctz> reg:$a), (Named<"TZCNT" # w.size> $a)>;
    let features = [HasPopcnt] in def : Tile<(Popcnt reg:$a), (Named<"POPCNT" # w.size> $a)>;
    let features = [HasLzcnt] in def : Tile<(Clz reg:$a), (Named<"LZCNT" # w.size> $a)>;
    let features = [HasBmi1] in {
      def : Tile<(Ctz reg:$a), (Named<"TZCNT" # w.size> $a)>;
      def : Tile<(And (Not reg:$a), reg:$b), (Named<"ANDN" # w.size> $a, $b)>;
      def : Tile<(And (Add reg:$a, -1), reg:$a), (Named<"BLSR" # w.size> $a)>;
    }
  }
}

def PREFETCH : Instruction<(outs), (ins M8:$m), "prefetcht0 $m">;
def : Tile<(Prefetch addr:$m), (PREFETCH $m)>;

//===--- Atomics ----------------------------------------------------------------------------------------------------===//

foreach w = AllWidths in {
  def XADD#w.size : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.m:$m), "lock\txadd" # w.suffix # " $m, $d",
                                [SetsFlags]> { let encoder = "lock(); xadd($m, $d);"; }
  def XCHG#w.size : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.m:$m), "xchg" # w.suffix # " $m, $d">;
  def CMPXCHG#w.size : Instruction<(outs Fixed<w.r, AX>:$d), (ins Fixed<w.r, AX>:$old, w.r:$new, w.m:$m),
                                   "lock\tcmpxchg" # w.suffix # " $m, $new", [SetsFlags]> {
    let encoder = "lock(); cmpxchg($m, $new);";
  }
  let types = w.exact in {
    def : Tile<(AtomicAdd addr:$m, reg:$a), (Named<"XADD" # w.size> $a, $m)>;
    def : Tile<(AtomicSwap addr:$m, reg:$a), (Named<"XCHG" # w.size> $a, $m)>;
    def : Tile<(AtomicCas addr:$m, reg:$old, reg:$new), (Named<"CMPXCHG" # w.size> $old, $new, $m)>;
    // With every store an exchange, a plain load is sequentially consistent.
    def : Tile<(atomicStore addr:$m, reg:$a), (Named<"XCHG" # w.size> $a, $m)>;
  }
}
def : Rule<mem, (atomicLoad addr:$a), (just $a)>;
def MFENCE : Instruction<(outs), (ins), "mfence">;
def : Tile<(just Fence), (MFENCE)>;
