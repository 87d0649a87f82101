// Address modes, and the leaves that tiles share.

def imm : Immediate<"fitsSigned(node.value(), 32)">;
def negatedImm : Immediate<"fitsSigned(node.value(), 31)", "-node.value()">;
// Small enough that those of one tree, and a slot's offset, add up within 32 bits.
def offset : Immediate<"fitsSigned(node.value(), 21)">;
def shiftOfScale : Immediate<"node.value() >= 1 && node.value() <= 3", "1 << node.value()">;
def scale : Immediate<"node.value() == 2 || node.value() == 4 || node.value() == 8">;
def scalePlusOne : Immediate<"node.value() == 2 || node.value() == 3 || node.value() == 5 || node.value() == 9",
                             "node.value() - 1">;

def nearName : Match<[Name], [], "reachOf(node) == Anchor::Symbol">;
def farName : Match<[Name], [], "reachOf(node) == Anchor::SymbolAddress">;
def threadName : Match<[Name], [], "reachOf(node) == Anchor::ThreadOffset">;

def base : Nonterminal<"Address">;   // base + offset
def index : Nonterminal<"Address">;  // index * scale + offset
def addr : Nonterminal<"Address">;   // Any address.
def mem : Nonterminal<"Address"> { let isAccess = true; }  // A value that is in memory.
def flags : Nonterminal<"ConditionCode"> { let isFragile = true; }  // The condition under which a value is not zero.

def based : Action<"based">;
def scaled : Action<"scaled">;
def displaced : Action<"displaced">;
def sum : Action<"sum">;
def slotAddress : Action<"slotAddress">;
def symbolAddress : Action<"symbolAddress">;
def constantAddress : Action<"constantAddress">;

// The same forms serve LEA on narrower integers, whose low bits come out right.
let types = IntegerTypes in {
  def : Rule<base, (just reg:$r), (based $r)>;
  def : Rule<base, (just Slot), (slotAddress $root)>;
  def : Rule<base, (Add base:$b, offset:$d), (displaced $b, $d)>;

  def : Rule<index, (just reg:$r), (scaled $r, 1, 0)>;
  def : Rule<index, (Add index:$i, offset:$d), (displaced $i, $d)>;
  def : Rule<index, (Mul reg:$r, scale:$s), (scaled $r, $s, 0)>;
  def : Rule<index, (Mul (Add reg:$r, offset:$d), scale:$s), (scaled $r, $s, $d)>;
  def : Rule<index, (LShift reg:$r, shiftOfScale:$s), (scaled $r, $s, 0)>;
  def : Rule<index, (LShift (Add reg:$r, offset:$d), shiftOfScale:$s), (scaled $r, $s, $d)>;

  def : Rule<addr, (just base:$b), (just $b)>;
  // Without a base, the instruction needs four bytes of offset.
  def : Rule<addr, (just index:$i), (just $i), cost = 2>;
  def : Rule<addr, (just nearName), (symbolAddress $root)>;
  def : Rule<addr, (Add base:$b, index:$i), (sum $b, $i)>;
  def : Rule<addr, (Add addr:$a, offset:$d), (displaced $a, $d)>;
  def : Rule<addr, (Mul reg:$r, scalePlusOne:$s), (sum (based $r), (scaled $r, $s, 0))>;

  def : Rule<mem, (Trunc mem:$m), (just $m)>;
}

def : Rule<mem, (load addr:$a), (just $a)>;
