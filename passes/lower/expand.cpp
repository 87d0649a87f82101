// Expansions of operators in terms of simpler ones. None of them makes a branch.
#include "passes/lower/expand.h"

#include <cmath>

#include "ir/bits.h"
#include "passes/lower/rewriter.h"

namespace irc {
namespace {

constexpr uint32_t stackAlignment = 16;

class Expander : Rewriter {
 public:
  Expander(Function& function, const PassContext& context)
      : Rewriter(function, false),
        unit_(context.unit),
        target_(context.target),
        quirks_(target_.quirks()),
        word_(function.word) {}

  void run() {
    rewriteStatements([&](NodeId statement) {
      expandOperands(statement, 0);
      const Op op = function_[statement].op;
      if (op == Op::Copy || op == Op::Fill)
        expandBlockOperation(statement);
      else
        append(statement);
    });
    for (Slot& slot : function_.slots) {
      if (slot.alignment <= stackAlignment) continue;
      slot.size += slot.alignment - stackAlignment;
      slot.alignment = stackAlignment;
    }
  }

 private:
  void expandOperands(NodeId id, unsigned depth) {
    for (size_t i = 0, count = function_.operands(id).size(); i < count; ++i) {
      const NodeId operand = function_.operands(id)[i];
      const Op op = function_[operand].op;
      if (op == Op::Temp || op == Op::Const) continue;
      expandOperands(operand, depth + 1);
      const NodeId expanded = expand(operand);
      if (expanded == operand) continue;
      // An expansion is a few levels deeper than what it replaces.
      const NodeId bounded = depth > 8 ? leafOf(expanded) : expanded;
      function_.operands(id)[i] = bounded;
    }
  }

  /// Makes a node whose operands are expanded already, and expands it.
  NodeId make(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes = Attribute::None) {
    return expand(compute(op, isTest(op) ? word_ : type, operands, attributes));
  }
  NodeId floatConstant(Type type, double value) {
    return constant(type,
                    type == F32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<int64_t>(value));
  }

  NodeId expand(NodeId id) {
    const Node node = function_[id];
    switch (node.op) {
      case Op::Name:
        return quirks_.emulatesThreadLocals && unit_.symbols[node.symbol()].has(SymbolAttribute::ThreadLocal)
                   ? findThreadLocal(id)
                   : id;
      case Op::Slot: return alignSlot(id, function_.slots[node.slot()].alignment);
      case Op::VaArg: return copyOf(load(node.type, target_.takeVariadicArgument(*this, leafOf(node[0]), node.type)));
      case Op::SExt:
      case Op::ZExt:
      case Op::Trunc:
      case Op::FConv:
      case Op::Bitcast: return typeOf(node[0]) == node.type ? node[0] : id;
      case Op::IToF:
      case Op::UToF: return expandIntegerToFloat(id, node);
      case Op::FToI:
      case Op::FToU: return expandFloatToInteger(id, node);
      case Op::Div:
      case Op::UDiv:
      case Op::Mod:
      case Op::UMod: return node.type.isFloat() ? id : expandDivision(id, node);
      default: break;
    }
    const Shape shape = infoOf(node.op).shape;
    if (shape == Shape::Special || shape == Shape::Arithmetic || target_.isLegal(node.op, typeOf(node[0]))) return id;
    if (shape == Shape::OverflowCheck) return expandOverflowCheck(node);
    if (node.op == Op::RotL || node.op == Op::RotR) return expandRotation(node);
    if (typeOf(node[0]).bits() < 32 || node.op == Op::HMul || node.op == Op::UHMul) return promote(node);
    if (node.op == Op::Popcnt) return countBits(leafOf(node[0]));
    if ((node.op != Op::Clz && node.op != Op::Ctz) || node.has(Attribute::Safe)) return id;
    const NodeId value = leafOf(node[0]);
    return select(value, compute(node.op, node.type, {value}, Attribute::Safe), constant(node.type, node.type.bits()));
  }

  /// Computes in a wider type.
  NodeId promote(const Node& node) {
    const Type narrow = typeOf(node[0]);
    const Type wide = narrow.bits() < 32 ? I32 : I64;
    const unsigned bits = narrow.bits();
    constexpr Op signedOps[] = {Op::Div, Op::Mod, Op::HMul, Op::ARShift, Op::Lt, Op::Gt, Op::Leq, Op::Geq};
    const bool isSigned = std::ranges::count(signedOps, node.op) != 0;
    const auto widened = [&](NodeId value) {
      if (function_[value].op != Op::Const) return resize(value, wide, isSigned);
      const int64_t number = function_[value].value();
      return constant(wide, isSigned ? number : static_cast<int64_t>(zeroExtend(number, bits)));
    };
    const NodeId a = widened(node[0]);
    switch (node.op) {
      case Op::LShift:
      case Op::RShift:
      case Op::ARShift: {
        const Node count = function_[node[1]];
        const NodeId masked = count.op == Op::Const ? constant(wide, count.value() & (bits - 1))
                                                    : apply(Op::And, widened(node[1]), bits - 1);
        return resize(apply(node.op, a, masked), narrow);
      }
      case Op::HMul:
      case Op::UHMul: return resize(apply(Op::RShift, apply(Op::Mul, a, widened(node[1])), bits), narrow);
      case Op::Bswap: return resize(apply(Op::RShift, apply(Op::Bswap, a), 32 - bits), narrow);
      case Op::Clz: return resize(apply(Op::Sub, make(Op::Clz, wide, {a}, node.attributes), 32 - bits), narrow);
      case Op::Ctz: return resize(make(Op::Ctz, wide, {apply(Op::Or, a, 1 << bits)}, Attribute::Safe), narrow);
      case Op::Popcnt: return resize(make(Op::Popcnt, wide, {a}), narrow);
      default: break;
    }
    const NodeId result = compute(node.op, isTest(node.op) ? word_ : wide, {a, widened(node[1])}, node.attributes);
    // The wider division cannot overflow.
    return isTest(node.op) ? result : resize(guardDivision(result, function_[result], false), narrow);
  }

  /// It keeps its own position, where a trap is reported.
  NodeId expandDivision(NodeId id, const Node& node) {
    const Position statement = position_;
    if (node.position != Position::None) position_ = node.position;
    const NodeId expanded = node.type.bits() < 32 ? promote(node) : guardDivision(id, node);
    position_ = statement;
    return expanded;
  }

  NodeId guardDivision(NodeId id, Node node, bool canOverflow = true) {
    const Node divisor = function_[node[1]];
    const bool isKnown =
        node.has(Attribute::Safe) || (divisor.op == Op::Const && divisor.value() != 0 && divisor.value() != -1);
    const bool overflows =
        canOverflow && !isKnown && quirks_.divisionOverflowTraps && (node.op == Op::Div || node.op == Op::Mod);
    const bool isLegal = target_.isLegal(node.op, node.type);
    if (!overflows && isLegal) return id;

    const NodeId a = leafOf(node[0]);
    const NodeId b = leafOf(node[1]);
    if (!isLegal)
      return apply(
          Op::Sub, a,
          apply(Op::Mul, make(node.op == Op::Mod ? Op::Div : Op::UDiv, node.type, {a, b}, node.attributes), b));
    // The instruction faults on MIN / -1, which the IR defines as MIN. Dividing the negation by 1 gives that.
    const NodeId dividend = node.op == Op::Mod ? a : select(apply(Op::Eq, b, -1), apply(Op::Neg, a), a);
    return apply(node.op, dividend, select(apply(Op::Eq, b, -1), constant(node.type, 1), b));
  }

  NodeId expandRotation(const Node& node) {
    const NodeId value = leafOf(node[0]);
    const NodeId count = leafOf(node[1]);
    const bool isLeft = node.op == Op::RotL;
    if (const Op other = isLeft ? Op::RotR : Op::RotL; target_.isLegal(other, node.type))
      return apply(other, value, apply(Op::Neg, count));
    return apply(Op::Or, make(isLeft ? Op::LShift : Op::RShift, node.type, {value, count}),
                 make(isLeft ? Op::RShift : Op::LShift, node.type, {value, apply(Op::Neg, count)}));
  }

  NodeId expandOverflowCheck(const Node& node) {
    const Type type = typeOf(node[0]);
    const NodeId a = leafOf(node[0]);
    const NodeId b = leafOf(node[1]);
    const auto isNegative = [&](NodeId value) { return make(Op::Lt, type, {value, constant(type, 0)}); };
    switch (node.op) {
      case Op::UAddOverflows: return make(Op::ULt, type, {apply(Op::Add, a, b), a});
      case Op::UMulOverflows: return make(Op::Neq, type, {make(Op::UHMul, type, {a, b}), constant(type, 0)});
      case Op::MulOverflows:
        return make(Op::Neq, type,
                    {make(Op::HMul, type, {a, b}),
                     make(Op::ARShift, type, {apply(Op::Mul, a, b), constant(type, type.bits() - 1)})});
      case Op::SubOverflows:
        return isNegative(apply(Op::And, apply(Op::Xor, a, b), apply(Op::Xor, a, apply(Op::Sub, a, b))));
      default: {
        const NodeId sum = copyOf(apply(Op::Add, a, b));
        return isNegative(apply(Op::And, apply(Op::Xor, a, sum), apply(Op::Xor, b, sum)));
      }
    }
  }

  /// Adds neighbouring fields of 1, 2 and 4 bits, and then all bytes by a multiplication.
  NodeId countBits(NodeId value) {
    const auto field = [&](NodeId of, int shift, int64_t mask) {
      return apply(Op::And, shift == 0 ? of : apply(Op::RShift, of, shift), mask);
    };
    const NodeId twos = copyOf(apply(Op::Sub, value, field(value, 1, 0x5555555555555555)));
    const NodeId fours = copyOf(apply(Op::Add, field(twos, 0, 0x3333333333333333), field(twos, 2, 0x3333333333333333)));
    const NodeId bytes = field(apply(Op::Add, fours, apply(Op::RShift, fours, 4)), 0, 0x0F0F0F0F0F0F0F0F);
    return apply(Op::RShift, apply(Op::Mul, bytes, 0x0101010101010101), typeOf(value).bits() - 8);
  }

  NodeId expandIntegerToFloat(NodeId id, const Node& node) {
    const Type from = typeOf(node[0]);
    if (target_.isLegal(node.op, from)) return id;
    if (from != word_)
      return compute(Op::IToF, node.type, {resize(node[0], from.bits() < 32 ? I32 : word_, node.op == Op::IToF)});
    // A float that holds every word exactly can take the number less half the range, and add that back.
    if (node.type.bits() > from.bits())
      return apply(Op::Add, compute(Op::IToF, node.type, {apply(Op::Xor, node[0], minSigned(from.bits()))}),
                   floatConstant(node.type, std::ldexp(1, static_cast<int>(from.bits()) - 1)));
    // A number with its top bit set is halved, keeping its lowest bit so that it rounds alike, and doubled afterwards.
    const NodeId value = leafOf(node[0]);
    const NodeId halved = apply(Op::Or, apply(Op::RShift, value, 1), apply(Op::And, value, 1));
    const NodeId converted = copyOf(compute(Op::IToF, node.type, {select(apply(Op::Lt, value, 0), halved, value)}));
    return select(apply(Op::Lt, value, 0), apply(Op::Add, converted, converted), converted);
  }

  NodeId expandFloatToInteger(NodeId id, const Node& node) {
    const bool isLegal = target_.isLegal(node.op, node.type);
    if (isLegal && (node.has(Attribute::Safe) || quirks_.floatToIntegerSaturates)) return id;
    const Type from = typeOf(node[0]);
    const unsigned bits = node.type.bits();
    const bool isSigned = node.op == Op::FToI;
    const NodeId value = leafOf(node[0]);
    const auto truncate = [&](Type to, NodeId number) { return compute(Op::FToI, to, {number}, Attribute::Safe); };

    NodeId result = NodeId::None;
    if (isLegal) {
      result = compute(node.op, node.type, {value}, Attribute::Safe);
    } else if (node.type != word_) {
      result = resize(truncate(bits < 32 ? I32 : word_, value), node.type);
    } else {
      const NodeId half = floatConstant(from, std::ldexp(1, static_cast<int>(bits) - 1));
      const NodeId upper = apply(Op::Xor, truncate(word_, apply(Op::Sub, value, half)), minSigned(bits));
      result = select(apply(Op::Lt, value, half), truncate(word_, value), upper);
    }
    if (node.has(Attribute::Safe)) return result;

    const double limit = std::ldexp(1, static_cast<int>(bits) - isSigned);
    result = select(apply(Op::Geq, value, floatConstant(from, limit)),
                    constant(node.type, isSigned ? maxSigned(bits) : -1), result);
    result = select(apply(Op::Gt, value, floatConstant(from, isSigned ? -limit : 0)), result,
                    constant(node.type, isSigned ? minSigned(bits) : 0));
    return isSigned ? select(apply(Op::Geq, value, value), result, constant(node.type, 0)) : result;
  }

  NodeId alignSlot(NodeId slot, uint32_t alignment) {
    return alignment <= stackAlignment ? slot
                                       : apply(Op::And, apply(Op::Add, slot, alignment - 1), -int64_t{alignment});
  }

  void callHelper(Helper helper, std::initializer_list<NodeId> arguments, CallSite site = {}) {
    SmallVector<NodeId, 4> operands = {function_.addLeaf(Op::Name, word_, Unit::helper(helper))};
    operands.append(arguments);
    const NodeId call = function_.add(Op::CallStmt, Void, operands, position_);
    function_[call].setPayload(function_.callSites.add(std::move(site)));
    append(call);
  }

  NodeId findThreadLocal(NodeId name) {
    const TempId address = function_.addTemp(word_);
    callHelper(Helper::ThreadLocalAddress, {name}, {{word_}, {address}});
    return function_.addRead(address);
  }

  /// An address that can stand many times without being computed each time.
  NodeId baseOf(NodeId address, unsigned& offset) {
    const Node node = function_[address];
    const bool isDisplaced =
        node.op == Op::Add && function_[node[1]].op == Op::Const && fitsUnsigned(function_[node[1]].value(), 20);
    offset = isDisplaced ? static_cast<unsigned>(function_[node[1]].value()) : 0;
    return leafOf(isDisplaced ? node[0] : address);
  }

  /// Small blocks are moved in pieces of one size, of which the last may overlap the one before.
  void expandBlockOperation(NodeId id) {
    const Node node = function_[id];
    const bool isFill = node.op == Op::Fill;
    const bool overlaps = node.has(Attribute::Overlap);
    const bool canUseBlocks = quirks_.blockMoveBytes != 0 && !overlaps && (!isFill || function_[node[1]].isConstant(0));
    const unsigned largest = canUseBlocks ? quirks_.blockMoveBytes : word_.bytes();
    const auto size = static_cast<uint64_t>(function_[node[2]].value());
    if (function_[node[2]].op != Op::Const || size > (overlaps ? 4 : 8) * largest) {
      const bool fillsConstant = isFill && function_[node[1]].op == Op::Const;
      const NodeId source = fillsConstant ? constant(I32, function_[node[1]].value() & 0xFF)
                            : isFill      ? resize(node[1], I32)
                                          : node[1];
      return callHelper(isFill     ? Helper::Memset
                        : overlaps ? Helper::Memmove
                                   : Helper::Memcpy,
                        {node[0], source, node[2]});
    }

    unsigned toOffset = 0;
    unsigned fromOffset = 0;
    const NodeId to = baseOf(node[0], toOffset);
    const NodeId from = isFill ? repeatByte(node[1]) : baseOf(node[1], fromOffset);
    SmallVector<NodeId, 8> stores;
    for (unsigned done = 0; done < size;) {
      const auto left = static_cast<unsigned>(size - done);
      unsigned bytes = std::min(largest, done == 0 ? std::bit_floor(left) : std::bit_ceil(left));
      if (bytes != largest || bytes > size) bytes = std::min(bytes, word_.bytes());
      const unsigned offset = std::min<unsigned>(done, size - bytes);
      const NodeId destination = offsetBy(to, toOffset + offset);
      done = offset + bytes;
      if (bytes > word_.bytes()) {
        const NodeId source = isFill ? node[1] : offsetBy(from, fromOffset + offset);
        stores.push_back(function_.add(node.op, Void, {destination, source, constant(word_, bytes)}, position_));
        continue;
      }
      const Type type = Type::integer(8 * bytes);
      NodeId value = !isFill                           ? load(type, from, fromOffset + offset)
                     : function_[from].op == Op::Const ? constant(type, function_[from].value())
                                                       : resize(from, type);
      if (overlaps) value = copyOf(value);
      stores.push_back(function_.add(Op::Store, type, {destination, value}, position_));
    }
    for (const NodeId each : stores) append(each);
  }

  NodeId repeatByte(NodeId byte) {
    constexpr uint64_t ones = 0x0101010101010101;
    if (function_[byte].op == Op::Const)
      return constant(word_, static_cast<int64_t>(zeroExtend(function_[byte].value(), 8) * ones));
    return copyOf(apply(Op::Mul, resize(byte, word_), static_cast<int64_t>(ones)));
  }

  const Unit& unit_;
  const TargetTraits& target_;
  TargetTraits::Quirks quirks_;
  Type word_;
};

}  // namespace

Changed expandOperators(Function& function, const PassContext& context) {
  Expander(function, context).run();
  return Changed::Values;
}

}  // namespace irc
