// Addresses, loads and stores.

//===--- Symbols ----------------------------------------------------------------------------------------------------===//

// Any offset is taken here, and one that an instruction cannot hold is mended once the frame is laid out. This one is
// small enough that those of one tree, and a slot's, add up within 32 bits.
def offset : Immediate<"fitsSigned(node.value(), 21)">;

def threadName : Match<[Name], [], "isThreadLocal(node)">;
def nearName : Match<[Name], [], "!isThreadLocal(node) && target_->isNear(symbolOf(node))">;
def farName : Match<[Name], [], "!isThreadLocal(node) && !target_->isNear(symbolOf(node))">;

def displaced : Action<"displaced">;
def symbolAddress : Action<"symbolAddress">;

def symbol : Nonterminal<"Address">;  // A symbol at a fixed distance from the code, and an offset.
def : Rule<symbol, (just nearName), (symbolAddress $root)>;
def : Rule<symbol, (Add symbol:$s, offset:$d), (displaced $s, $d)>;

def based : Action<"based">;
def inPage : Action<"inPage">;

// ADRP gives a symbol's page, and another instruction the place in it. The anchor says whether that is the symbol
// itself or its entry in the global offset table.
def ADRP : Instruction<(outs X:$d), (ins Target:$s), "adrp $d, $s:p", [Rematerializable]>;
def ADDLO12 : Instruction<(outs X:$d), (ins X:$page, Target:$s), "add $d, $page, $s:l">;
def READTP : Instruction<(outs X:$d), (ins), "mrs $d, tpidr_el0">;

// The global offset table does not change, nor does the thread pointer, so all these can be repeated.
class FromSymbol<list<dag> steps> : Pseudo<(outs X:$d), (ins Target:$s), steps, [Rematerializable]> { let cost = 20; }
defvar loadEntry = [(ADRP $d, $s), (Named<"LDRX"> $d, (inPage $d, $s))];
def NEAR : FromSymbol<[(ADRP $d, $s), (ADDLO12 $d, $d, $s)]>;
def FAR : FromSymbol<loadEntry>;
def THREAD : FromSymbol<loadEntry # [(READTP X16), (ADD64r $d, $d, X16)]>;
def : Tile<(just symbol:$s), (reused (NEAR $s))>;
def : Tile<(just farName), (reused (FAR (symbolAddress $root, "Anchor::SymbolAddress")))>;
def : Tile<(just threadName), (reused (THREAD (symbolAddress $root, "Anchor::ThreadOffset")))>;

//===--- Address modes ----------------------------------------------------------------------------------------------===//

def base : Nonterminal<"Address">;           // base + offset
def index : Nonterminal<"ShiftedRegister">;  // A register, or an extended half of one.
def unscaled : Nonterminal<"Address">;       // An address for an access of any size.

def indexed : Action<"indexed">;
def slotAddress : Action<"slotAddress">;

let types = [i64] in {
  def : Rule<base, (just reg:$r), (based $r)>;
  def : Rule<base, (just Slot), (slotAddress $root)>;
  def : Rule<base, (Add base:$b, offset:$d), (displaced $b, $d)>;

  def : Rule<index, (just reg:$r), (modified $r, "Lsl", 0)>;
  def : Rule<index, (SExt Typed<reg, [i32]>:$r), (modified $r, "Sxtw", 0)>;
  def : Rule<index, (ZExt Typed<reg, [i32]>:$r), (modified $r, "Uxtw", 0)>;
  def : Rule<index, (And reg:$r, 0xFFFFFFFF), (modified $r, "Uxtw", 0)>;

  def : Rule<unscaled, (just base:$b), (just $b)>;
  def : Rule<unscaled, (Add reg:$r, index:$i), (indexed $r, $i)>;
}

// It becomes as many additions as its offset needs.
def ADDRESS : Pseudo<(outs X:$d), (ins Place:$m), [], [Rematerializable]> { let cost = 11; }
let types = [i64] in def : Tile<(just base:$b), (ADDRESS $b)>;

// An index and a symbol's place in its page are scaled by the size of the access, so each size has a nonterminal.
class Size<int log2_> : Nonterminal<"Address"> {
  int log2 = log2_;
  int bytes = !shl(1, log2_);
  AddressOperand m = AddressOperand<bytes, "m">;
  AddressOperand pair = AddressOperand<!mul(2, bytes), "m">;
}
def addr1 : Size<0>;
def addr2 : Size<1>;
def addr4 : Size<2>;
def addr8 : Size<3>;
def addr16 : Size<4>;

foreach size = [addr1, addr2, addr4, addr8, addr16] in {
  def : Rule<size, (just unscaled:$a), (just $a)>;
  def : Rule<size, (just Where<symbol, "isAligned(node, " # size.bytes # ")">:$s), (inPage (reused (ADRP $s)), $s)>;
  if !gt(size.log2, 0) then {
    def : Rule<size, (Add reg:$r, (LShift index:$i, size.log2)), (indexed $r, (shiftedBy $i, size.log2))>;
    def : Rule<size, (Add reg:$r, (Mul index:$i, size.bytes)), (indexed $r, (shiftedBy $i, size.log2))>;
  }
}

//===--- Loads and stores -------------------------------------------------------------------------------------------===//

// Marks the address of a volatile access, which is then never joined with its neighbour.
def accessed : Action<"accessed">;

class LoadInto<RegisterOperand r, Size size, string text, list<Effect> effects = []>
    : Instruction<(outs r:$d), (ins size.m:$m), text # ", $m", effects>;
class StoreFrom<RegisterOperand r, Size size, string mnemonic>
    : Instruction<(outs), (ins r:$a, size.m:$m), mnemonic # " $a, $m">;

// The pairs are made after allocation, when it no longer matters that a load has two results.
multiclass Access<RegisterOperand r, Size size, list<Effect> effects = []> {
  def LDR#NAME : LoadInto<r, size, "ldr $d", effects>;
  def STR#NAME : StoreFrom<r, size, "str">;
  def LDP#NAME : Instruction<(outs r:$a, r:$b), (ins size.pair:$m), "ldp $a, $b, $m">;
  def STP#NAME : Instruction<(outs), (ins r:$a, r:$b, size.pair:$m), "stp $a, $b, $m">;
}
defm W : Access<W, addr4, [ZeroesUpperHalf]>;
defm X : Access<X, addr8>;
defm S : Access<S, addr4>;
defm D : Access<D, addr8>;
defm Q : Access<Q, addr16>;
def LDRB : LoadInto<W, addr1, "ldrb $d", [ZeroesUpperHalf]>;
def LDRH : LoadInto<W, addr2, "ldrh $d", [ZeroesUpperHalf]>;
def STRB : StoreFrom<W, addr1, "strb">;
def STRH : StoreFrom<W, addr2, "strh">;

multiclass Accesses<Type type, Size size, string letter, Nonterminal value> {
  let types = [type] in {
    def : Tile<(load size:$m), (Named<"LDR" # letter> (accessed $root, $m))>;
    def : Tile<(store size:$m, value:$a), (Named<"STR" # letter> $a, (accessed $root, $m))>;
  }
}
defm : Accesses<i8, addr1, "B", regOrZero>;
defm : Accesses<i16, addr2, "H", regOrZero>;
defm : Accesses<i32, addr4, "W", regOrZero>;
defm : Accesses<i64, addr8, "X", regOrZero>;
defm : Accesses<f32, addr4, "S", reg>;
defm : Accesses<f64, addr8, "D", reg>;

// Memory does not care which bank its bits come from.
multiclass Reinterpreted<Type type, Size size, string own, string other> {
  let types = [type] in {
    def : Tile<(Bitcast (load:$access size:$m)), (Named<"LDR" # own> (accessed $access, $m))>;
    def : Tile<(store size:$m, (Bitcast reg:$a)), (Named<"STR" # other> $a, (accessed $root, $m))>;
  }
}
defm : Reinterpreted<i32, addr4, "W", "S">;
defm : Reinterpreted<f32, addr4, "S", "W">;
defm : Reinterpreted<i64, addr8, "X", "D">;
defm : Reinterpreted<f64, addr8, "D", "X">;
let types = [f32] in def : Tile<(store addr4:$m, 0), (STRW "Reg::None", (accessed $root, $m))>;
let types = [f64] in def : Tile<(store addr8:$m, 0), (STRX "Reg::None", (accessed $root, $m))>;

multiclass ExtendingLoad<Op op, Type from, Size size, Width to, string text> {
  def NAME : LoadInto<to.r, size, text, to.writes>;
  let types = to.inRegisters in def : Tile<(op (Load<[from]>:$access size:$m)), (Named<NAME> (accessed $access, $m))>;
}
foreach w = Widths in {
  defm LDRSB#w.size : ExtendingLoad<SExt, i8, addr1, w, "ldrsb $d">;
  defm LDRSH#w.size : ExtendingLoad<SExt, i16, addr2, w, "ldrsh $d">;
  defm LDRUB#w.size : ExtendingLoad<ZExt, i8, addr1, w, "ldrb $d:w">;
  defm LDRUH#w.size : ExtendingLoad<ZExt, i16, addr2, w, "ldrh $d:w">;
}
defm LDRSW : ExtendingLoad<SExt, i32, addr4, W64, "ldrsw $d">;
defm LDRUW : ExtendingLoad<ZExt, i32, addr4, W64, "ldr $d:w">;

def : Tile<(Copy addr16:$to, addr16:$from, 16), (STRQ (LDRQ (accessed $root, $from)), (accessed $root, $to))>;
// The two stores become a pair.
def : Tile<(Fill base:$to, 0, 16), (inOrder (STRX "Reg::None", $to), (STRX "Reg::None", (displaced $to, 8)))>;

def PRFM : Instruction<(outs), (ins X:$a), "prfm pldl1keep, [$a]">;
def : Tile<(Prefetch reg:$a), (PRFM $a)>;
