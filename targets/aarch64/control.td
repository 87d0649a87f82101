// Branches, calls and the stack.

//===--- Branches ---------------------------------------------------------------------------------------------------===//

// A conditional branch that cannot reach its block is turned into one that skips a B.
def B : Instruction<(outs), (ins Target:$t), "b $t", [EndsBlock]>;
def BCC : Instruction<(outs), (ins Cond:$c, Target:$t), "b.$c $t", [EndsBlock, UsesFlags]>;
def BR : Instruction<(outs), (ins X:$a), "br $a", [EndsBlock]>;
def UDF : Instruction<(outs), (ins), "udf #0", [EndsBlock]>;
foreach w = Widths in {
  def CBZ#w.size : Instruction<(outs), (ins w.r:$a, Cond:$c, Target:$t), "cb$c:z $a, $t", [EndsBlock]>;
  def TBZ#w.size : Instruction<(outs), (ins w.r:$a, Imm:$n, Cond:$c, Target:$t), "tb$c:z $a, $n, $t", [EndsBlock]>;
}

// A branch that needs no flags, as it tests a whole register or one bit. It is taken if the value is not zero.
def probe : Nonterminal<"Instruction">;
def onRegister : Action<"onRegister">;
def onBit : Action<"onBit">;
def opposite : Action<"opposite">;

def singleBit : Immediate<"std::has_single_bit(zeroExtend(node.value(), node.type.bits()))",
                          "std::countr_zero(uint64_t(node.value()))">;

let types = [i32] in def : Rule<probe, (just reg:$a), (onRegister "CBZ32", $a)>;
let types = [i64] in def : Rule<probe, (just reg:$a), (onRegister "CBZ64", $a)>;
// These loads clear the bits above their value.
let types = [i8] in def : Rule<probe, (load addr1:$m), (onRegister "CBZ32", (LDRB $m))>;
let types = [i16] in def : Rule<probe, (load addr2:$m), (onRegister "CBZ32", (LDRH $m))>;

let types = Integers in {
  def : Rule<probe, (And reg:$a, singleBit:$n), (onBit $a, $n)>;
  def : Rule<probe, (And (RShift reg:$a, count:$n), 1), (onBit $a, $n)>;
  def : Rule<probe, (ZExt probe:$p), (just $p)>;
  def : Rule<probe, (Trunc Where<probe, "isTest(node.op)">:$p), (just $p)>;
  def : Rule<probe, (Neq probe:$p, 0), (just $p)>;
  def : Rule<probe, (Eq probe:$p, 0), (opposite $p)>;
}

// A comparison with zero that asks for the sign. That of a narrow value has been widened by now.
multiclass SignTests<dag value, int top> {
  def : Rule<probe, (Lt value, 0), (onBit $a, top)>;
  def : Rule<probe, (Leq value, -1), (onBit $a, top)>;
  def : Rule<probe, (Geq value, 0), (opposite (onBit $a, top))>;
  def : Rule<probe, (Gt value, -1), (opposite (onBit $a, top))>;
}
defm : SignTests<(SExt Typed<reg, [i8]>:$a), 7>;
defm : SignTests<(SExt Typed<reg, [i16]>:$a), 15>;
defm : SignTests<(just Typed<reg, [i32]>:$a), 31>;
defm : SignTests<(just Typed<reg, [i64]>:$a), 63>;

def append : Action<"append">;
def : Tile<(CJump probe:$p), (append $p), cost = 9>;
def : Tile<(CJump flags:$c), (BCC $c, (branchTarget))>;
def : Tile<(ComputedJump reg:$a), (BR $a)>;
def : Tile<(just Trap), (UDF)>;

// A table's entries are distances from the table, so that the code can be loaded anywhere.
def jumpTableAddress : Action<"jumpTableAddress">;
def : Tile<(Switch index:$i), (inOrder (NEAR:$table (jumpTableAddress $root)),
                                       (BR (ADD64r $table, (modified (LDRSW (indexed $table, (shiftedBy $i, 2))),
                                                                     "Lsl", 0))))>;

//===--- Calls ------------------------------------------------------------------------------------------------------===//

let clobbers = [X30] in {
  def BL : Instruction<(outs), (ins Target:$t), "bl $t", [Calls, SetsFlags]>;
  def BLR : Instruction<(outs), (ins X:$a), "blr $a", [Calls, SetsFlags]>;
}
def TAILB : Instruction<(outs), (ins Target:$t), "b $t", [EndsBlock, LeavesFunction]>;
def TAILBR : Instruction<(outs), (ins X:$a), "br $a", [EndsBlock, LeavesFunction]>;
def RET : Instruction<(outs), (ins), "ret", [EndsBlock, LeavesFunction]>;

//===--- The stack --------------------------------------------------------------------------------------------------===//

def READSP : Instruction<(outs X:$d), (ins), "mov $d, sp">;
def WRITESP : Instruction<(outs), (ins X:$a), "mov sp, $a">;
// Lowers the stack pointer to an address, touching each page on the way so as not to leap over the guard page.
def LOWERSP : Pseudo<(outs), (ins X:$a),
                     [(LABEL $again),
                      (LDRX "Reg::None", (based SP)),
                      (SUB64i SP, SP, 4096),
                      (CMP64r SP, $a),
                      (BCC "Higher", $again),
                      (WRITESP $a)], [SetsFlags]>;

def dynamicArea : Action<"dynamicArea">;
def : Tile<(Alloca arithmetic:$n), (inOrder (LOWERSP (AND64i (SUB64r (READSP), $n), -16)), (ADDRESS (dynamicArea)))>;
def : Tile<(just StackSave), (READSP)>;
def : Tile<(StackRestore reg:$a), (inOrder (dynamicArea), (WRITESP $a))>;

// A `va_list` holds the address of the next stack argument, the ends of the saved integer and float registers, and for
// each bank the negative offset from that end of its next register.
def variadicStack : Action<"variadicStack">;
def savedEnd : Action<"savedEnd">;
def savedOffset : Action<"savedOffset">;
def : Tile<(VaStart base:$list), (inOrder (STRX (ADDRESS (variadicStack)), $list),
                                          (STRX (ADDRESS (savedEnd "Bank::Integer")), (displaced $list, 8)),
                                          (STRX (ADDRESS (savedEnd "Bank::Float")), (displaced $list, 16)),
                                          (STRW (CONST32 (savedOffset "Bank::Integer")), (displaced $list, 24)),
                                          (STRW (CONST32 (savedOffset "Bank::Float")), (displaced $list, 28)))>;
