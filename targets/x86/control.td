// Comparisons, conditional moves, branches, calls and the stack.

// The instruction of a family that works on words.
class OnWords<string family, string form = ""> : Named<!strconcat(family, !cast<string>(Word.size), form)>;

//===--- Conditions -------------------------------------------------------------------------------------------------===//

def conditionOf : Action<"conditionOf">;
def swappedConditionOf : Action<"swappedConditionOf">;
def inverted : Action<"inverted">;

foreach w = AllWidths in {
  defvar cmp = "CMP" # w.size;
  defvar test = "TEST" # w.size;
  foreach family = ["cmp", "test"] in {
    defvar name = !toupper(family) # w.size;
    defvar text = family # w.suffix;
    def name#rr : Instruction<(outs), (ins w.r:$a, w.r:$b), text # " $a, $b", [SetsFlags]> {
      let memoryForms = [["a", name # "mr"], ["b", name # !if(!eq(family, "cmp"), "rm", "mr")]];
    }
    def name#ri : Instruction<(outs), (ins w.r:$a, w.i:$i), text # " $a, $i", [SetsFlags]> {
      let memoryForms = [["a", name # "mi"]];
    }
    let cost = InMemory in {
      def name#mr : Instruction<(outs), (ins w.m:$m, w.r:$b), text # " $m, $b", [SetsFlags]>;
      def name#mi : Instruction<(outs), (ins w.m:$m, w.i:$i), text # " $m, $i", [SetsFlags]>;
    }
  }
  def cmp#rm : Instruction<(outs), (ins w.r:$a, w.m:$m), "cmp" # w.suffix # " $a, $m", [SetsFlags]> { let cost = InMemory; }
  // It sets the flags as a comparison with zero does, and is shorter.
  def test#r : Instruction<(outs), (ins w.r:$a), "test" # w.suffix # " $a, $a", [SetsFlags]> {
    let memoryForms = [["a", cmp # "mi"]];
    let cost = 9;
  }

  let types = w.exact in {
    def : Rule<flags, (compare reg:$a, reg:$b), (inOrder (Named<cmp # "rr"> $a, $b), (conditionOf $root))>;
    def : Rule<flags, (compare reg:$a, imm:$i), (inOrder (Named<cmp # "ri"> $a, $i), (conditionOf $root))>;
    def : Rule<flags, (compare imm:$i, reg:$a), (inOrder (Named<cmp # "ri"> $a, $i), (swappedConditionOf $root))>;
    def : Rule<flags, (compare reg:$a, mem:$m), (inOrder (Named<cmp # "rm"> $a, $m), (conditionOf $root))>;
    def : Rule<flags, (compare mem:$m, reg:$b), (inOrder (Named<cmp # "mr"> $m, $b), (conditionOf $root))>;
    def : Rule<flags, (compare mem:$m, imm:$i), (inOrder (Named<cmp # "mi"> $m, $i), (conditionOf $root))>;
    def : Rule<flags, (compare reg:$a, 0), (inOrder (Named<test # "r"> $a), (conditionOf $root))>;

    // Any integer is a condition.
    def : Rule<flags, (just mem:$m), (inOrder (Named<cmp # "mi"> $m, 0), "NotEqual")>;
    def : Rule<flags, (And reg:$a, reg:$b), (inOrder (Named<test # "rr"> $a, $b), "NotEqual"), cost = 8>;
    def : Rule<flags, (And reg:$a, imm:$i), (inOrder (Named<test # "ri"> $a, $i), "NotEqual"), cost = 8>;
    def : Rule<flags, (And mem:$m, imm:$i), (inOrder (Named<test # "mi"> $m, $i), "NotEqual")>;
  }
}

// This is tried at nearly every node, so one rule serves all widths.
def testRegister : Action<"testRegister">;
def : Rule<flags, (just reg:$a), (testRegister $root, $a), cost = 9>;
let types = IntegerTypes in {
  def : Rule<flags, (Neq flags:$c, 0), (just $c)>;
  def : Rule<flags, (Eq flags:$c, 0), (inverted $c)>;
  def : Rule<flags, (ZExt flags:$c), (just $c)>;
}

foreach w = FullWidths in {
  def BT#w.size : Instruction<(outs), (ins w.r:$a, w.r:$n), "bt" # w.suffix # " $a, $n", [SetsFlags]>;
  def MULO#w.size : Instruction<(outs), (ins Fixed<w.r, AX>:$a, w.r:$b), "mul" # w.suffix # " $b", [SetsFlags]> {
    let clobbers = [AX, DX];
  }
  let types = w.exact in {
    def : Rule<flags, (And (RShift reg:$a, reg:$n), 1), (inOrder (Named<"BT" # w.size> $a, $n), "Below"), cost = 12>;
    def : Rule<flags, (And (LShift 1, reg:$n), reg:$a), (inOrder (Named<"BT" # w.size> $a, $n), "Below"), cost = 12>;
    def : Rule<flags, (AddOverflows reg:$a, reg:$b), (inOrder (Named<"ADD" # w.size # "rr"> $a, $b), "Overflow")>;
    def : Rule<flags, (UAddOverflows reg:$a, reg:$b), (inOrder (Named<"ADD" # w.size # "rr"> $a, $b), "Below")>;
    def : Rule<flags, (SubOverflows reg:$a, reg:$b), (inOrder (Named<"CMP" # w.size # "rr"> $a, $b), "Overflow")>;
    def : Rule<flags, (MulOverflows reg:$a, reg:$b), (inOrder (Named<"IMUL" # w.size # "rr"> $a, $b), "Overflow")>;
    def : Rule<flags, (UMulOverflows reg:$a, reg:$b), (inOrder (Named<"MULO" # w.size> $a, $b), "Overflow")>;
  }
}

def SETCC : Instruction<(outs R8L:$d), (ins Cond:$c), "set$c $d", [UsesFlags]> { let encoder = "setIf($c, $d);"; }
// Only a test is 0 or 1 where its condition is false or true.
def : Tile<(just Where<flags, "isTest(node.op)">:$c), (OnWords<"MOVZX8to", "rr"> (SETCC $c))>;
let types = [i8] in def : Tile<(Trunc Where<flags, "isTest(node.op)">:$c), (SETCC $c)>;
def : Rule<flags, (Trunc Where<flags, "isTest(node.op)">:$c), (just $c)>;

foreach w = FullWidths in {
  defvar cmov = "CMOV" # w.size;
  let encoder = "moveIf($c, $d, $b);" in {
    def cmov#rr : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.r:$b, Cond:$c), "cmov$c $d, $b",
                              w.writes # [UsesFlags, Commutes]> { let memoryForms = [["b", cmov # "rm"]]; }
    def cmov#rm : Instruction<(outs w.r:$d), (ins Tied<w.r>:$a, w.m:$b, Cond:$c), "cmov$c $d, $b", w.writes # [UsesFlags]>;
  }
  let types = w.inRegisters in def : Tile<(Select flags:$c, reg:$a, reg:$b), (Named<cmov # "rr"> $b, $a, $c)>;
}

//===--- Branches and calls -----------------------------------------------------------------------------------------===//

// The encoder lays out these two itself.
let encoder = ";" in {
  def JMP : Instruction<(outs), (ins Target:$t), "jmp $t", [EndsBlock]>;
  def JCC : Instruction<(outs), (ins Cond:$c, Target:$t), "j$c $t", [EndsBlock, UsesFlags]>;
}
def JMPr : Instruction<(outs), (ins Word.r:$a), "jmp {*}$a", [EndsBlock]>;
def UD2 : Instruction<(outs), (ins), "ud2", [EndsBlock]>;

def jumpTableAddress : Action<"jumpTableAddress">;
def : Tile<(CJump flags:$c), (JCC $c, (branchTarget))>;
def : Tile<(ComputedJump reg:$a), (JMPr $a)>;
def : Tile<(just Trap), (UD2)>;

def CALL : Instruction<(outs), (ins Target:$t), "call $t", [Calls, SetsFlags]> { let encoder = "branchToSymbol(0xE8);"; }
def CALLr : Instruction<(outs), (ins Word.r:$a), "call {*}$a", [Calls, SetsFlags]> { let memoryForms = [["a", "CALLm"]]; }
def CALLm : Instruction<(outs), (ins Word.m:$m), "call {*}$m", [Calls, SetsFlags]>;
def TAILJMP : Instruction<(outs), (ins Target:$t), "jmp $t", [EndsBlock, LeavesFunction]> {
  let encoder = "branchToSymbol(0xE9);";
}
def TAILJMPr : Instruction<(outs), (ins Word.r:$a), "jmp {*}$a", [EndsBlock, LeavesFunction]>;
def RET : Instruction<(outs), (ins), "ret", [EndsBlock, LeavesFunction]>;

//===--- The stack --------------------------------------------------------------------------------------------------===//

def PUSH : Instruction<(outs), (ins Word.r:$a), !strconcat("push", Word.suffix, " $a")>;
def POP : Instruction<(outs Word.r:$d), (ins), !strconcat("pop", Word.suffix, " $d")>;
def READSP : Pseudo<(outs Word.r:$d), (ins), [(OnWords<"MOV", "rr"> $d, SP)]>;
def WRITESP : Pseudo<(outs), (ins Word.r:$a), [(OnWords<"MOV", "rr"> SP, $a)]>;
// Lowers the stack pointer to an address, touching each page on the way so as not to leap over the guard page.
def LOWERSP : Pseudo<(outs), (ins Word.r:$a),
                     [(LABEL $again),
                      (OnWords<"TEST", "mr"> (based SP), SP),
                      (OnWords<"SUB", "ri"> SP, SP, 4096),
                      (OnWords<"CMP", "rr"> SP, $a),
                      (JCC "Above", $again),
                      (OnWords<"MOV", "rr"> SP, $a)], [SetsFlags]>;
def REPMOVSB : Instruction<(outs), (ins Fixed<Word.r, DI>:$to, Fixed<Word.r, SI>:$from, Fixed<Word.r, CX>:$n),
                           "rep\tmovsb"> {
  let encoder = "rep(); movsb();";
  let clobbers = [DI, SI, CX];
}

def dynamicArea : Action<"dynamicArea">;
def startVariadicList : Action<"startVariadicList">;
def : Tile<(Alloca reg:$n),
           (inOrder (LOWERSP (OnWords<"AND", "ri"> (OnWords<"SUB", "rr"> (READSP), $n), -16)),
                    (OnWords<"LEA"> (dynamicArea)))>;
def : Tile<(just StackSave), (READSP)>;
def : Tile<(StackRestore reg:$a), (inOrder (dynamicArea), (WRITESP $a))>;
def : Tile<(VaStart reg:$list), (startVariadicList $list)>;
