// The classes with which a target describes its registers, conventions, instructions and tiles.
include "ir/opcodes.td"

//===--- Types ------------------------------------------------------------------------------------------------------===//

class Type<string name_> { string name = name_; }
def i8 : Type<"I8">;
def i16 : Type<"I16">;
def i32 : Type<"I32">;
def i64 : Type<"I64">;
def f32 : Type<"F32">;
def f64 : Type<"F64">;

// An extension of the instruction set, which --march turns on.
class Feature;

//===--- Registers and conventions ----------------------------------------------------------------------------------===//

class Bank;
def Integer : Bank;
def Float : Bank;

// Registers are numbered in the order of their definition, up to `physicalLimit` in passes/machine/register_set.h.
class Register<Bank bank_, int dwarfNumber_> {
  Bank bank = bank_;
  int dwarfNumber = dwarfNumber_;
}

// Where a value may live, in order of preference, and how many bytes it takes when it is spilled.
// A temp is of the first class that has its type. An operand whose class is part of a temp's is copied into it.
class RegisterClass<list<Register> registers_, int bytes_, list<Type> types_ = []> {
  list<Register> registers = registers_;
  int bytes = bytes_;
  list<Type> types = types_;
}

// A callee preserves as many of these registers' lowest bytes as a value of the class has. So a value of that class or
// of a narrower one survives a call in them, and a wider one does not.
class Saved<RegisterClass registerClass_, list<Register> registers_> {
  RegisterClass registerClass = registerClass_;
  list<Register> registers = registers_;
}

// The name is that of the attribute `:convention`. C's is empty, and comes first.
class Convention<string name_> {
  string name = name_;
  list<Register> integerArguments = [];
  list<Register> floatArguments = [];
  list<Register> integerResults = [];
  list<Register> floatResults = [];
  list<Saved> calleeSaved = [];
  // Each of these holds one register or none.
  list<Register> resultAddress = [];       // Without one, the address of an aggregate result is an ordinary argument.
  list<Register> floatArgumentCount = [];  // Tells a variadic callee how many float registers are in use.
  list<Register> tailCallee = [];          // Holds the address of an indirect tail call during the epilogue.
  bit returnsResultAddress = false;
  // No argument takes a register that an earlier one has passed over, and a pair starts at an even register.
  bit keepsOrder = false;
  int stackAlignment = 16;  // The most to which an aggregate among the stack arguments is aligned.
  // These three need the hooks of the same names in `Selector`.
  bit pushesArguments = false;    // The stack arguments are made from the last to the first.
  bit pushesFloatResult = false;  // A first result that is a float is left on a stack of registers, for the caller to pop.
  bit popsResultAddress = false;  // The callee takes the address of an aggregate result off the stack.
  // The optimiser gives it to functions of which it sees every call.
  bit isForLocalFunctions = false;
}

//===--- Instructions -----------------------------------------------------------------------------------------------===//

// An operand's class is its kind, which has its own fields in an instruction: see `OperandKind` in
// passes/machine/description.h. So an instruction has up to five registers, and at most one operand of each other kind.
//
// `view` is one character that tells the target's printer how to write the operand, such as a register's width.
// `encoder` is the C++ that gives it to an assembler library, if the target has one, with `#` for the register.
class Operand<string view_, string encoder_> {
  string view = view_;
  string encoder = encoder_;
}
class RegisterOperand<RegisterClass registerClass_, string view_, string encoder_ = ""> : Operand<view_, encoder_> {
  RegisterClass registerClass = registerClass_;
}
// A register that is shifted or extended on its way in. It cannot stand beside an address.
class ShiftedRegisterOperand<RegisterClass registerClass_, string view_, string encoder_ = "">
    : RegisterOperand<registerClass_, view_, encoder_>;
// It takes two of the five registers. `bytes` is the size of the access, or 0 if the address is only computed.
class AddressOperand<int bytes_, string view_, string encoder_ = ""> : Operand<view_, encoder_> {
  int bytes = bytes_;
}
// A block, a label, a symbol, a constant or a table, with an offset. It cannot stand beside an address.
class TargetOperand<string view_, string encoder_ = ""> : Operand<view_, encoder_>;
// A checked build verifies that the value has no more bits.
class ImmediateOperand<int bits_, bit isSigned_, string view_, string encoder_ = ""> : Operand<view_, encoder_> {
  int width = bits_;
  bit isSigned = isSigned_;
}
// A second immediate, of up to 8 bits.
class SmallImmediateOperand<int bits_, string view_, string encoder_ = "">
    : ImmediateOperand<bits_, false, view_, encoder_>;
class ConditionOperand<string view_, string encoder_ = ""> : Operand<view_, encoder_>;

// A register operand is a definition among the `outs` and a use among the `ins`. These give it a further role.
class Role<RegisterOperand operand_> { RegisterOperand operand = operand_; }
// A use that shares its register with the definition.
class Tied<RegisterOperand operand_> : Role<operand_>;
// A definition that is written before the uses have all been read.
class EarlyClobber<RegisterOperand operand_> : Role<operand_>;
// A use or a definition that must be in one register. The tiler copies the value there, or from there.
class Fixed<RegisterOperand operand_, Register register_> : Role<operand_> { Register register = register_; }

// See `Effect` in passes/machine/description.h.
class Effect;
foreach name = ["Commutes", "SetsFlags", "UsesFlags", "Rematerializable", "Calls", "EndsBlock", "LeavesFunction",
                "ZeroesUpperHalf", "TestsResult", "DescribesFrame"] in
  def name : Effect;

def outs;
def ins;

// `text` is the assembly of one instruction, with `$name` for an operand and `$name:v` for it in the view `v`.
// The allocator knows one output. An instruction with more can only be made after allocation.
class Instruction<dag outputs_, dag inputs_, string text_, list<Effect> effects_ = []> {
  dag outputs = outputs_;
  dag inputs = inputs_;
  string text = text_;
  list<Effect> effects = effects_;
  list<Register> clobbers = [];
  // The C++ that encodes it. If empty, the text's mnemonic is called with the text's operands.
  string encoder = "";
  // The name of the instruction that has an address in place of an operand, for folding a spill slot.
  // In place of a tied operand, the instruction updates memory.
  list<list<string>> memoryForms = [];
  // A simple instruction costs 10, which leaves room to break ties.
  int cost = 10;
}

// It is one instruction to the allocator and to all that moves code, and `expansion` replaces it at the very end.
// Each step there is a real instruction with its outputs and then its inputs, less those that are `Fixed`. They are
// the pseudo-instruction's `$names`, registers, numbers, C++ in strings, and actions, which here are free functions.
// `(LABEL $name)` marks a place for the branches among the steps.
//
// If the expansion depends on the operands, leave it empty and replace the instruction in `Target::peephole`.
class Pseudo<dag outputs_, dag inputs_, list<dag> expansion_ = [], list<Effect> effects_ = []>
    : Instruction<outputs_, inputs_, "", effects_> {
  list<dag> expansion = expansion_;
}

// Every target begins with these, in the order of `Opcode` in passes/machine/description.h. The shared passes make
// them, and no tile does.
class Generic;
def AnyRegister : RegisterOperand<?, "?">;
def AnyImmediate : ImmediateOperand<64, true, "?">;
def AnyTarget : TargetOperand<"?">;
// Copies the lowest bytes. Either register may be a spill slot.
def COPY : Pseudo<(outs AnyRegister:$to), (ins AnyRegister:$from, AnyImmediate:$bytes)>, Generic;
def LABEL : Instruction<(outs), (ins AnyTarget:$label), "">, Generic;
// Call frame information: the canonical frame address (CFA) is a register plus an offset; that offset grows; the
// caller's value of a register is at an offset from the CFA; it is in the register again.
class FrameStep<dag inputs_> : Instruction<(outs), inputs_, "", [DescribesFrame]>, Generic;
def DEFINE_CFA : FrameStep<(ins AnyRegister:$base, AnyImmediate:$offset)>;
def ADJUST_CFA : FrameStep<(ins AnyImmediate:$bytes)>;
def SAVED_AT : FrameStep<(ins AnyRegister:$saved, AnyImmediate:$offset)>;
def RESTORED : FrameStep<(ins AnyRegister:$saved)>;

//===--- Tiles ------------------------------------------------------------------------------------------------------===//

// What a tree can be reduced to, and the C++ type of the result. Those with `isFragile` are reduced after their
// siblings, whose code would destroy them. One with `isAccess` stands for a load that the tile which uses it will make.
class Nonterminal<string valueType_> {
  string valueType = valueType_;
  bit isFragile = false;
  bit isAccess = false;
}
def stmt : Nonterminal<"void">;
def reg : Nonterminal<"Reg">;

// In a pattern, matches a node of one of some operators and types for which `predicate` holds of `node`. A plain `Op`
// matches any node of that operator. As a leaf its value is `value`, or else the node's id.
// As an operator, a test, IToF, UToF and a statement have the type of their first operand.
class Match<list<Op> ops_, list<Type> types_ = [], string predicate_ = "", string value_ = ""> {
  list<Op> ops = ops_;
  list<Type> types = types_;
  string predicate = predicate_;
  string value = value_;
}
class Immediate<string predicate_, string value_ = "node.value()"> : Match<[Const], [], predicate_, value_>;

// A leaf that is a nonterminal at some types only, or where a predicate holds of `node`.
class Typed<Nonterminal nonterminal_, list<Type> types_, string predicate_ = ""> {
  Nonterminal nonterminal = nonterminal_;
  list<Type> types = types_;
  string predicate = predicate_;
}
class Where<Nonterminal nonterminal_, string predicate_> : Typed<nonterminal_, [], predicate_>;

class Giving<Op op, Type type> : Match<[op], [], "node.type == " # type.name>;

class Load<list<Type> types_> : Match<[Mem], types_, "!node.has(Attribute::Atomic)">;
def load : Load<[]>;
def store : Match<[Store], [], "!node.has(Attribute::Atomic)">;
def atomicLoad : Match<[Mem], [], "node.has(Attribute::Atomic)">;
def atomicStore : Match<[Store], [], "node.has(Attribute::Atomic)">;
def compare : Match<[Eq, Neq, Lt, Gt, Leq, Geq, ULt, UGt, ULeq, UGeq]>;
def equality : Match<[Eq, Neq]>;

// In a result, the instruction whose name is computed.
class Named<string name_> { string name = name_; }
// In a result, calls a member of the target's tiler, or a function of its namespace.
class Action<string function_> { string function = function_; }
// In a result, evaluates its operands in order, and has the value of the last.
def inOrder;

// Reduces the trees that match `pattern` to `nonterminal`. A name that stands twice in the pattern needs equal trees.
// Commutative operators match either way round.
//
// `result` is a tree of instructions and actions over the pattern's names, `$root`, numbers, and C++ in strings.
// The cost is that of its instructions unless it is given.
class Rule<Nonterminal nonterminal_, dag pattern_, dag result_, int cost = -1> {
  Nonterminal nonterminal = nonterminal_;
  dag pattern = pattern_;
  dag result = result_;
  int ownCost = cost;
  list<Type> types = [];
  list<Feature> features = [];
}

// A rule that gives a register, or covers a statement.
class Tile<dag pattern_, dag result_, int cost = -1> : Rule<reg, pattern_, result_, cost>;

// `(just x)` is the pattern or the result `x`, where a tree is needed.
def just;

// The operators that lowering cannot expand. The generator rejects a target that has no tile for one of them.
class Required<list<Op> ops_, list<Type> types_> {
  list<Op> ops = ops_;
  list<Type> types = types_;
}

multiclass RequiredOperators<list<Type> narrow, list<Type> wide> {
  defvar floats = [f32, f64];
  def : Required<[Const, Mem, Store, Select, Add, Sub, Mul, Neg], narrow # wide # floats>;
  def : Required<[And, Or, Xor, Not, CJump, AtomicAdd, AtomicSwap, AtomicCas], narrow # wide>;
  def : Required<[Eq, Neq, Lt, Gt, Leq, Geq, ULt, UGt, ULeq, UGeq, Div], wide # floats>;
  def : Required<[UDiv, LShift, RShift, ARShift, Bswap], wide>;
  def : Required<[Abs, Sqrt], floats>;
}

// Temps and assignments are the same on every target.
def readTemp : Action<"readTemp">;
def assignTemp : Action<"assignTemp">;
def discard : Action<"discard">;
def branchTarget : Action<"branchTarget">;  // Of the branch that covers a CJump.
def : Tile<(just Temp), (readTemp $root)>;
def : Tile<(Move reg:$value), (assignTemp $root, $value)>;
def : Tile<(Exp reg:$value), (discard $value)>;
def : Tile<(Trunc reg:$value), (just $value)>;
// What is in a register has one value, whatever promise it came from.
def : Tile<(Freeze reg:$value), (just $value)>;
