#include "ir/op.h"

#include "irc/type.h"

namespace irc {

std::string Type::name() const {
  switch (code_) {
    case VoidCode: return "void";
    case WordCode: return "word";
    case PtrCode: return "ptr";
    default: return (isFloat() ? 'f' : isUntyped() ? 'b' : 'i') + std::to_string(bits());
  }
}

Op negatedComparison(Op op, bool onFloats) {
  // On floats the opposite of an ordered comparison is an unordered one.
  switch (op) {
    case Op::Eq: return Op::Neq;
    case Op::Neq: return Op::Eq;
    case Op::Lt: return onFloats ? Op::UGeq : Op::Geq;
    case Op::Gt: return onFloats ? Op::ULeq : Op::Leq;
    case Op::Leq: return onFloats ? Op::UGt : Op::Gt;
    case Op::Geq: return onFloats ? Op::ULt : Op::Lt;
    case Op::ULt: return onFloats ? Op::Geq : Op::UGeq;
    case Op::UGt: return onFloats ? Op::Leq : Op::ULeq;
    case Op::ULeq: return onFloats ? Op::Gt : Op::UGt;
    default: return onFloats ? Op::Lt : Op::ULt;
  }
}

Op swappedComparison(Op op) {
  switch (op) {
    case Op::Lt: return Op::Gt;
    case Op::Gt: return Op::Lt;
    case Op::Leq: return Op::Geq;
    case Op::Geq: return Op::Leq;
    case Op::ULt: return Op::UGt;
    case Op::UGt: return Op::ULt;
    case Op::ULeq: return Op::UGeq;
    case Op::UGeq: return Op::ULeq;
    default: return op;
  }
}

std::span<const Spelling<Attribute>> attributeSpellings() {
  using enum Attribute;
  static constexpr Spelling<Attribute> spellings[] = {
      {":nsw", NoSignedWrap},           {":nuw", NoUnsignedWrap}, {":exact", Exact},         {":safe", Safe},
      {":volatile", Volatile},          {":atomic", Atomic},      {":invariant", Invariant}, {":likely", Likely},
      {":unlikely", Unlikely},          {":overlap", Overlap},    {":tail", Tail},           {":noreturn", NoReturn},
      {":returns_twice", ReturnsTwice}, {":pure", Pure},          {":readonly", ReadOnly},   {":base", Base}};
  return spellings;
}

std::span<const Spelling<SymbolAttribute>> symbolAttributeSpellings() {
  using enum SymbolAttribute;
  static constexpr Spelling<SymbolAttribute> spellings[] = {{":local", Local},
                                                            {":weak", Weak},
                                                            {":hidden", Hidden},
                                                            {":thread", ThreadLocal},
                                                            {":readonly", ReadOnly},
                                                            {":inline", Inline},
                                                            {":always_inline", AlwaysInline},
                                                            {":noinline", NoInline},
                                                            {":cold", Cold},
                                                            {":variadic", Variadic},
                                                            {":no_builtin", NoBuiltin}};
  return spellings;
}

}  // namespace irc
