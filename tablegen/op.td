// The classes with which ir/opcodes.td describes the IR's operators.

// The rule by which the reader and the verifier type an operator. See `Shape` in ir/op.h.
class Shape;
def Special : Shape;
def IntegerArithmetic : Shape;
def Arithmetic : Shape;
def FloatArithmetic : Shape;
def Comparison : Shape;
def OverflowCheck : Shape;
def Conversion : Shape;

// See `Property` in ir/op.h.
class Property;
def Commutative : Property;
def ReadsMemory : Property;
def WritesMemory : Property;
def MayTrap : Property;
def Ordered : Property;
def Statement : Property;
def Terminator : Property;
def Constant : Property;
def TreeOnly : Property;
def SsaOnly : Property;

// See `Attribute` in include/irc/op.h.
class Attribute;
foreach name = ["NoSignedWrap", "NoUnsignedWrap", "Exact", "Safe", "Volatile", "Atomic", "Invariant", "Likely",
                "Unlikely", "Overlap", "Tail", "NoReturn", "ReturnsTwice", "Pure", "ReadOnly", "Base"] in
  def name : Attribute;

defvar Many = -1;

// The record's name becomes the enumerator, and names the operator in tiles and rules.
class Op<string spelling_, int arity_, Shape shape_, list<Property> properties_ = [],
         list<Attribute> attributes_ = []> {
  string spelling = spelling_;
  int arity = arity_;
  Shape shape = shape_;
  list<Property> properties = properties_;
  list<Attribute> attributes = attributes_;
}
