// Integers of odd width, computed in a wider container and masked.
#include "ir/bits.h"
#include "passes/lower/legalize_emitter.h"

namespace irc {
namespace {

Type containerOf(Type type) {
  return hasOddWidth(type) ? Type::integer(std::bit_ceil(std::max(type.bits(), 8U))) : type;
}

class Widener : LegalizeEmitter {
 public:
  explicit Widener(Function& function) : LegalizeEmitter(function) {}

  void run() {
    for (Temp& temp : function_.temps) {
      originalTypes_.push_back(temp.type);
      temp.type = containerOf(temp.type);
    }
    for (Type& type : function_.results) type = containerOf(type);
    for (const Parameter& parameter : function_.parameters) maskIncoming(parameter.temp);
    rewriteStatements([&](NodeId statement) { rewrite(statement); });
  }

 private:
  NodeId masked(NodeId value, Type type) {
    return hasOddWidth(type) ? apply(Op::And, value, static_cast<int64_t>(lowMask(type.bits()))) : value;
  }
  static int64_t spareBits(Type type) { return containerOf(type).bits() - type.bits(); }
  /// At the top of its container a value has the container's sign, order and overflow.
  NodeId atTop(NodeId value, Type type) { return apply(Op::LShift, value, spareBits(type)); }
  NodeId signExtended(NodeId value, Type type) {
    return hasOddWidth(type) ? apply(Op::ARShift, atTop(value, type), spareBits(type)) : value;
  }

  /// C leaves the spare bits unspecified, except for those of a `bool`.
  void maskIncoming(TempId temp) {
    const Type type = originalTypes_[temp];
    if (hasOddWidth(type) && type != I1) assign(temp, masked(function_.addRead(temp), type));
  }

  void rewrite(NodeId id) {
    const Node node = function_[id];
    if (node.op == Op::Store && hasOddWidth(node.type)) return store(node);
    const Type switched = node.op == Op::Switch ? typeOf(node[0]) : Void;
    widenOperands(id);
    if (hasOddWidth(switched)) {
      const NodeId value = signExtended(function_[id][0], switched);
      function_[id].fields[0] = value;
    }
    append(id);
    if (node.op != Op::CallStmt) return;
    CallSite& site = function_.callSites[node.callSite()];
    for (Type& type : site.resultTypes) type = containerOf(type);
    if (!node.has(Attribute::Tail))
      for (const TempId temp : site.resultTemps) maskIncoming(temp);
  }

  void widenOperands(NodeId id) {
    for (size_t index = 0; index < function_.operands(id).size(); ++index) {
      const NodeId widened = widen(function_.operands(id)[index]);
      function_.operands(id)[index] = widened;
    }
  }

  /// A value of odd width comes back as a leaf.
  NodeId widen(NodeId id) {
    const Node node = function_[id];
    const Shape shape = infoOf(node.op).shape;
    const Type from = infoOf(node.op).arity > 0 ? typeOf(node[0]) : Void;
    if (!hasOddWidth(node.type) && (shape == Shape::Special || !hasOddWidth(from))) {
      widenOperands(id);
      return id;
    }
    if (node.op == Op::Temp) return function_.addRead(node.temp());
    if (node.op == Op::Const) return constant(containerOf(node.type), zeroExtend(node.value(), node.type.bits()));
    if (node.op == Op::Trunc && isTest(function_[node[0]].op))
      return resize(leafOf(widen(node[0])), containerOf(node.type));

    const NodeId a = leafOf(widen(node[0]));
    if (node.op == Op::Mem) return load(node, a);
    if (shape == Shape::Conversion) return convert(node, a, from);
    const NodeId b = infoOf(node.op).arity > 1 ? widen(node[1]) : NodeId::None;
    if (node.op == Op::Select) return select(a, b, widen(node[2]));
    return isTest(node.op) ? test(node.op, from, a, b) : arithmetic(node, a, b);
  }

  NodeId arithmetic(const Node& node, NodeId a, NodeId b) {
    const Op op = node.op;
    const Type type = node.type;
    const auto divide = [&](NodeId x, NodeId y) { return compute(op, containerOf(type), {x, y}, node.attributes); };
    switch (op) {
      case Op::And:
      case Op::Or:
      case Op::Xor: return apply(op, a, b);
      case Op::UDiv:
      case Op::UMod: return divide(a, b);
      case Op::Div:
      case Op::Mod: return masked(divide(signExtended(a, type), signExtended(b, type)), type);
      case Op::HMul: return masked(apply(op, atTop(a, type), signExtended(b, type)), type);
      case Op::UHMul: return apply(op, atTop(a, type), b);
      case Op::LShift: return masked(apply(op, a, countOf(b, type)), type);
      case Op::RShift: return apply(op, a, countOf(b, type));
      case Op::ARShift: return masked(apply(op, signExtended(a, type), countOf(b, type)), type);
      case Op::RotL:
      case Op::RotR: return rotate(op, type, a, countOf(b, type));
      case Op::Freeze:
      case Op::Neg: return masked(apply(op, a), type);
      case Op::Not: return apply(Op::Xor, a, static_cast<int64_t>(lowMask(type.bits())));
      case Op::Clz: return apply(Op::Sub, apply(op, a), spareBits(type));
      case Op::Ctz: return apply(op, apply(Op::Or, a, static_cast<int64_t>(uint64_t{1} << type.bits())));
      case Op::Popcnt: return apply(op, a);
      case Op::Bswap: return apply(Op::RShift, apply(op, a), spareBits(type));
      default: return masked(apply(op, a, b), type);
    }
  }

  NodeId countOf(NodeId count, Type type) {
    if (function_[count].op == Op::Const) return constant(typeOf(count), function_[count].value() % type.bits());
    return apply(Op::UMod, count, type.bits());
  }

  NodeId rotate(Op op, Type type, NodeId value, NodeId count) {
    const NodeId rest = apply(Op::Sub, constant(typeOf(count), type.bits()), count);
    const NodeId left = apply(Op::LShift, value, op == Op::RotL ? count : rest);
    const NodeId right = apply(Op::RShift, value, op == Op::RotL ? rest : count);
    return masked(apply(Op::Or, left, right), type);
  }

  NodeId test(Op op, Type type, NodeId a, NodeId b) {
    switch (op) {
      case Op::Lt:
      case Op::Gt:
      case Op::Leq:
      case Op::Geq:
      case Op::AddOverflows:
      case Op::UAddOverflows:
      case Op::SubOverflows: return apply(op, atTop(a, type), atTop(b, type));
      case Op::MulOverflows: return apply(op, atTop(a, type), signExtended(b, type));
      case Op::UMulOverflows: return apply(op, atTop(a, type), b);
      default: return apply(op, a, b);
    }
  }

  NodeId convert(const Node& node, NodeId value, Type from) {
    const Type container = containerOf(node.type);
    switch (node.op) {
      case Op::SExt: return masked(resize(signExtended(value, from), container, true), node.type);
      case Op::Trunc: return masked(resize(value, container), node.type);
      case Op::IToF: return compute(Op::IToF, node.type, {signExtended(value, from)});
      // The spare bits make it positive, and the signed conversion is the cheaper.
      case Op::UToF: return compute(Op::IToF, node.type, {value});
      case Op::FToI:
      case Op::FToU: return masked(saturated(node, compute(Op::FToI, container, {value}, node.attributes)), node.type);
      default: return resize(value, container);
    }
  }

  NodeId saturated(const Node& conversion, NodeId value) {
    if (conversion.has(Attribute::Safe)) return value;
    const unsigned bits = conversion.type.bits();
    const bool isSigned = conversion.op == Op::FToI;
    const NodeId least = constant(typeOf(value), isSigned ? minSigned(bits) : 0);
    const NodeId most = constant(typeOf(value), isSigned ? maxSigned(bits) : static_cast<int64_t>(lowMask(bits)));
    value = select(apply(Op::Lt, value, least), least, value);
    return select(apply(Op::Gt, value, most), most, value);
  }

  /// Calls `access(part, offset)` for the power-of-two parts of a type's bytes: what lies beyond must not be touched.
  template <class Access>
  static void forEachPart(Type type, Access access) {
    for (unsigned offset = 0; offset < type.bytes(); offset += std::bit_floor(type.bytes() - offset))
      access(Type::integer(8 * std::bit_floor(type.bytes() - offset)), offset);
  }

  NodeId load(const Node& node, NodeId address) {
    NodeId value = NodeId::None;
    forEachPart(node.type, [&](Type type, unsigned offset) {
      const NodeId part = resize(loadPart(node, type, address, offset), containerOf(node.type));
      value = offset == 0 ? part : apply(Op::Or, value, apply(Op::LShift, part, 8 * offset));
    });
    return node.type.bits() % 8 == 0 ? value : masked(value, node.type);
  }

  void store(const Node& node) {
    const NodeId address = leafOf(widen(node[0]));
    const NodeId value = widen(node[1]);
    forEachPart(node.type, [&](Type type, unsigned offset) {
      storePart(node, address, offset, resize(offset == 0 ? value : apply(Op::RShift, value, 8 * offset), type));
    });
  }

  IdVector<TempId, Type> originalTypes_;
};

}  // namespace

void widenOddIntegers(Function& function) { Widener(function).run(); }

}  // namespace irc
