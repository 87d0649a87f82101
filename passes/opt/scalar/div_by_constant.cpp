//   x / 10, unsigned          =>    (x * 0xcccccccd) >> 35
//   q = x / y; r = x % y      =>    q = x / y; r = x - q * y
#include "passes/opt/scalar/div_by_constant.h"

#include "ir/bits.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/known_values.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/replacements.h"

namespace irc {
namespace {

__extension__ using Wide = unsigned __int128;

/// `x * multiplier >> (bits + shift)` is `x / divisor`. The multiplier may need `bits + 1` bits.
struct Reciprocal {
  Wide multiplier;
  unsigned shift;
};

/// For dividends of `precision` bits, and a divisor of at most `2^(bits - 1)`.
Reciprocal reciprocalOf(uint64_t divisor, unsigned bits, unsigned precision) {
  unsigned shift = std::bit_width(divisor - 1);
  const Wide scale = Wide{1} << (bits + shift);
  // Any multiplier between these two will do, and a smaller shift may bring it within a register.
  Wide low = scale / divisor, high = (scale + (scale >> precision)) / divisor;
  for (; shift > 0 && low / 2 < high / 2; --shift) {
    low /= 2;
    high /= 2;
  }
  return {high, shift};
}

/// Of an odd number, modulo 2^64. Each of Newton's steps doubles the number of right bits.
uint64_t inverseOf(uint64_t odd) {
  uint64_t inverse = odd;
  for (int step = 0; step < 5; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

class Divider {
 public:
  Divider(Function& function, Emitter& emitter, const Node& division)
      : function_(function),
        emitter_(emitter),
        isSigned_(division.op == Op::Div || division.op == Op::Mod),
        type_(division.type.bits() < 32 ? I32 : division.type),
        bits_(type_.bits()),
        hasRoom_(2 * bits_ <= function.word.bits()) {}

  /// The divisor is not zero.
  NodeId divide(const Node& division) {
    int64_t divisor = function_[division[1]].value();
    if (!isSigned_) divisor = static_cast<int64_t>(zeroExtend(divisor, division.type.bits()));
    const NodeId x = emitter_.resize(division[0], type_, isSigned_ ? Op::SExt : Op::ZExt);
    NodeId result = division.has(Attribute::Exact) ? exactQuotient(x, divisor)
                    : isSigned_                    ? signedQuotient(x, divisor)
                                                   : unsignedQuotient(x, divisor);
    if (division.op == Op::Mod || division.op == Op::UMod)
      result = emitter_.binary(Op::Sub, x, emitter_.binary(Op::Mul, result, divisor));
    return emitter_.resize(result, division.type);
  }

 private:
  NodeId with(Op op, NodeId x, Wide constant) { return emitter_.binary(op, x, static_cast<int64_t>(constant)); }

  NodeId exactQuotient(NodeId x, int64_t divisor) {
    const unsigned twos = std::countr_zero(static_cast<uint64_t>(divisor));
    const uint64_t odd = isSigned_ ? divisor >> twos : static_cast<uint64_t>(divisor) >> twos;
    return with(Op::Mul, with(isSigned_ ? Op::ARShift : Op::RShift, x, twos), inverseOf(odd));
  }

  NodeId unsignedQuotient(NodeId x, uint64_t divisor) {
    if (std::has_single_bit(divisor)) return with(Op::RShift, x, std::countr_zero(divisor));
    if (divisor >> (bits_ - 1) != 0) return emitter_.resize(with(Op::UGeq, x, divisor), type_);
    const unsigned precision = std::max(std::bit_width(possibleBits(function_, x)), std::bit_width(divisor));
    Reciprocal reciprocal = reciprocalOf(divisor, bits_, precision);
    const auto isTooWide = [&] { return reciprocal.multiplier >> bits_ != 0; };
    if (hasRoom_) {
      const NodeId wide = emitter_.resize(x, function_.word);
      if (isTooWide())
        return emitter_.resize(with(Op::UHMul, wide, reciprocal.multiplier << (bits_ - reciprocal.shift)), type_);
      return emitter_.resize(with(Op::RShift, with(Op::Mul, wide, reciprocal.multiplier), bits_ + reciprocal.shift),
                             type_);
    }
    if (const unsigned twos = std::countr_zero(divisor); isTooWide() && twos != 0) {
      x = with(Op::RShift, x, twos);
      reciprocal = reciprocalOf(divisor >> twos, bits_, precision - twos);
    }
    const NodeId high = with(Op::UHMul, x, reciprocal.multiplier);
    if (!isTooWide()) return with(Op::RShift, high, reciprocal.shift);
    // The multiplier's top bit adds x, and halving first keeps the sum from overflowing.
    const NodeId half = emitter_.binary(Op::Add, with(Op::RShift, emitter_.binary(Op::Sub, x, high), 1), high);
    return with(Op::RShift, half, reciprocal.shift - 1);
  }

  NodeId signedQuotient(NodeId x, int64_t divisor) {
    const uint64_t magnitude = divisor < 0 ? -static_cast<uint64_t>(divisor) : divisor;
    const NodeId quotient = magnitude == 1 ? x : signedQuotientByPositive(x, magnitude);
    return divisor < 0 ? emitter_.emit(Op::Neg, type_, {quotient}) : quotient;
  }

  NodeId signedQuotientByPositive(NodeId x, uint64_t divisor) {
    // Shifts round down, so a negative dividend needs a correction.
    const NodeId sign = with(Op::ARShift, x, bits_ - 1);
    if (std::has_single_bit(divisor)) {
      const unsigned twos = std::countr_zero(divisor);
      return with(Op::ARShift, emitter_.binary(Op::Add, with(Op::RShift, sign, bits_ - twos), x), twos);
    }
    const Reciprocal reciprocal = reciprocalOf(divisor, bits_, bits_ - 1);
    NodeId floor;
    if (hasRoom_) {
      const NodeId product = with(Op::Mul, emitter_.resize(x, function_.word, Op::SExt), reciprocal.multiplier);
      floor = emitter_.resize(with(Op::ARShift, product, bits_ + reciprocal.shift), type_);
    } else {
      floor = with(Op::HMul, x, reciprocal.multiplier);
      if (reciprocal.multiplier >> (bits_ - 1) != 0) floor = emitter_.binary(Op::Add, floor, x);
      floor = with(Op::ARShift, floor, reciprocal.shift);
    }
    return emitter_.binary(Op::Sub, floor, sign);
  }

  Function& function_;
  Emitter& emitter_;
  const bool isSigned_;
  const Type type_;
  const unsigned bits_;
  const bool hasRoom_;  ///< Whether a word holds a whole product.
};

bool isIntegerDivision(const Node& node) { return isDivision(node.op) && node.type.isInteger(); }

/// Whether the quotient that goes with a remainder is computed near it.
bool hasQuotientNearby(const Function& function, std::span<const NodeId> nodes, size_t place, Op quotient) {
  constexpr size_t reach = 24;
  const Node& remainder = function[nodes[place]];
  const size_t first = place - std::min(place, reach);
  return std::ranges::any_of(nodes.subspan(first, std::min(2 * reach, nodes.size() - first)), [&](NodeId id) {
    return function[id].op == quotient && function[id][0] == remainder[0] && function[id][1] == remainder[1];
  });
}

}  // namespace

Changed divideByConstants(Function& function, const PassContext& context) {
  if (std::ranges::none_of(function.nodes, isIntegerDivision)) return Changed::Nothing;
  Replacements replacements(function, context.scratch);
  std::vector<NodeId> output;
  for (Block& block : function.blocks) {
    output.clear();
    for (size_t place = 0; place < block.nodes.size(); ++place) {
      const NodeId id = block.nodes[place];
      const Node node = function[id];
      output.push_back(id);
      if (!isIntegerDivision(node) || function[node[1]].isConstant(0)) continue;
      Emitter emitter(function, output, node.position);
      const Op quotient = node.op == Op::Mod ? Op::Div : Op::UDiv;
      if (function[node[1]].op == Op::Const) {
        if (node.type.bits() > function.word.bits()) continue;
        replacements.replace(id, Divider(function, emitter, node).divide(node));
      } else if ((node.op == Op::Mod || node.op == Op::UMod) &&
                 hasQuotientNearby(function, block.nodes, place, quotient)) {
        // Value numbering then leaves one division.
        const NodeId whole =
            emitter.binary(Op::Mul, emitter.binary(quotient, node[0], node[1], node.attributes), node[1]);
        replacements.replace(id, emitter.binary(Op::Sub, node[0], whole));
      }
    }
    block.nodes.assign(output.begin(), output.end());
  }
  return replacements.apply(function);
}

}  // namespace irc
