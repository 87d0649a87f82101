// A SWITCH becomes a binary search whose leaves are jump tables, bit tests and comparisons.
#include "passes/lower/lower_switches.h"

#include <array>
#include <utility>

#include "ir/analysis/cfg.h"
#include "ir/bits.h"

namespace irc {
namespace {

class SwitchLowering {
 public:
  SwitchLowering(Function& function, BlockId block) : function_(function), origin_(block) {}

  void run() {
    const Node node = function_[function_[origin_].terminator()];
    position_ = node.position;
    type_ = function_[node[0]].type;
    const SwitchTable table = std::move(function_.switches[node.switchTable()]);
    const auto successors = std::exchange(function_[origin_].successors, {});
    for (const BlockId successor : successors) removePredecessor(function_, successor, origin_);
    otherwise_ = successors[table.otherwise];
    defaultIsUnreachable_ = function_[function_[otherwise_].nodes.front()].op == Op::Unreachable;
    for (const SwitchTable::Case& each : table.cases) {
      const BlockId target = successors[each.target];
      if (target == otherwise_) continue;
      if (!ranges_.empty() && ranges_.back().target == target && ranges_.back().high == each.value - 1)
        ranges_.back().high = each.value;
      else
        ranges_.push_back({each.value, each.value, target});
    }

    value_ = function_.addTemp(type_);
    const NodeId move = function_.addMove(value_, node[0], position_);
    function_[origin_].nodes.back() = move;
    search(origin_, ranges_);
  }

 private:
  struct Range {
    int64_t low;
    int64_t high;
    BlockId target;
  };
  using Ranges = std::span<const Range>;

  static uint64_t spanOf(Ranges ranges) {
    return static_cast<uint64_t>(ranges.back().high) - static_cast<uint64_t>(ranges.front().low);
  }

  NodeId apply(Op op, NodeId a, int64_t b) {
    const Type type = function_[a].type;
    return function_.add(op, isTest(op) ? function_.word : type, {a, function_.addConstant(type, b)}, position_);
  }
  NodeId offsetFrom(int64_t low) {
    return low == 0 ? function_.addRead(value_) : apply(Op::Sub, function_.addRead(value_), low);
  }

  void end(BlockId block, Op op, std::initializer_list<NodeId> operands, std::span<const BlockId> successors) {
    const NodeId terminator = function_.add(op, Void, operands, position_);
    function_[block].nodes.push_back(terminator);
    for (const BlockId successor : successors) addEdge(function_, block, successor);
  }
  /// Returns the block for the other case.
  BlockId branch(BlockId block, NodeId condition, BlockId target) {
    const BlockId next = function_.addBlock();
    end(block, Op::CJump, {condition}, std::array{target, next});
    return next;
  }

  void search(BlockId block, Ranges ranges) {
    constexpr size_t mostComparisons = 3;
    constexpr uint64_t entriesPerRange = 10;
    if (ranges.size() >= mostComparisons && spanOf(ranges) < function_.word.bits() && testBits(block, ranges)) return;
    if (ranges.size() <= mostComparisons) return compare(block, ranges);
    if (spanOf(ranges) / entriesPerRange < ranges.size()) return jumpByTable(block, ranges);

    // Cutting at the widest gap near the middle tends to keep dense stretches whole.
    const auto gapBefore = [&](size_t i) {
      return static_cast<uint64_t>(ranges[i].low) - static_cast<uint64_t>(ranges[i - 1].high);
    };
    size_t cut = ranges.size() / 2;
    for (size_t i = std::max<size_t>(ranges.size() / 8, 1); i < ranges.size() - ranges.size() / 8; ++i)
      if (gapBefore(i) / 4 > gapBefore(cut)) cut = i;
    const BlockId lower = function_.addBlock();
    const BlockId upper = branch(block, apply(Op::Lt, function_.addRead(value_), ranges[cut].low), lower);
    search(lower, ranges.first(cut));
    search(upper, ranges.subspan(cut));
  }

  void compare(BlockId block, Ranges ranges) {
    for (const Range& range : ranges) {
      if (defaultIsUnreachable_ && &range == &ranges.back()) return end(block, Op::Jump, {}, {&range.target, 1});
      const NodeId test = range.low == range.high
                              ? apply(Op::Eq, function_.addRead(value_), range.low)
                              : apply(Op::ULeq, offsetFrom(range.low), static_cast<int64_t>(spanOf({&range, 1})));
      block = branch(block, test, range.target);
    }
    end(block, Op::Jump, {}, {&otherwise_, 1});
  }

  /// Gives a word that counts from `low`, and moves `block` on to where it is known to be in range.
  NodeId checkedIndex(BlockId& block, int64_t low, int64_t high) {
    const TempId offset = function_.addTemp(type_);
    const NodeId move = function_.addMove(offset, offsetFrom(low), position_);
    function_[block].nodes.push_back(move);
    if (!defaultIsUnreachable_)
      block = branch(block, apply(Op::UGt, function_.addRead(offset), high - low), otherwise_);
    return function_.add(Op::ZExt, function_.word, {function_.addRead(offset)}, position_);
  }

  bool testBits(BlockId block, Ranges ranges) {
    // Starting from zero spares the subtraction.
    const int64_t low = ranges.front().low > 0 && ranges.back().high < function_.word.bits() ? 0 : ranges.front().low;
    struct Set {
      BlockId target;
      uint64_t bits;
    };
    std::vector<Set> sets;
    for (const Range& range : ranges) {
      auto set = std::ranges::find(sets, range.target, &Set::target);
      if (set == sets.end()) set = sets.insert(set, {range.target, 0});
      set->bits |= lowMask(static_cast<unsigned>(range.high - range.low + 1)) << (range.low - low);
    }
    if (sets.size() > 3 || ranges.size() < 2 * sets.size()) return false;

    const TempId index = function_.addTemp(function_.word);
    const NodeId move = function_.addMove(index, checkedIndex(block, low, ranges.back().high), position_);
    function_[block].nodes.push_back(move);
    for (const Set& set : sets) {
      const NodeId bits = function_.addConstant(function_.word, static_cast<int64_t>(set.bits));
      block =
          branch(block, apply(Op::And, function_.add(Op::RShift, function_.word, {bits, function_.addRead(index)}), 1),
                 set.target);
    }
    end(block, Op::Jump, {}, {&otherwise_, 1});
    return true;
  }

  void jumpByTable(BlockId block, Ranges ranges) {
    const int64_t low = ranges.front().low > 0 && ranges.front().low <= 3 ? 0 : ranges.front().low;
    const NodeId index = checkedIndex(block, low, ranges.back().high);
    std::vector<BlockId> entries;
    for (const Range& range : ranges) {
      entries.resize(range.low - low, otherwise_);
      entries.resize(range.high - low + 1, range.target);
    }
    std::vector<BlockId> successors = entries;
    std::ranges::sort(successors);
    successors.erase(std::unique(successors.begin(), successors.end()), successors.end());

    SwitchTable table;
    for (const BlockId entry : entries)
      table.cases.push_back({std::ssize(table.cases),
                             static_cast<uint32_t>(std::ranges::lower_bound(successors, entry) - successors.begin())});
    end(block, Op::Switch, {index}, successors);
    function_[function_[block].terminator()].setPayload(function_.switches.add(std::move(table)));
  }

  Function& function_;
  BlockId origin_;
  Position position_ = Position::None;
  Type type_;
  TempId value_ = TempId::None;
  BlockId otherwise_ = BlockId::None;
  bool defaultIsUnreachable_ = false;
  std::vector<Range> ranges_;
};

}  // namespace

Changed lowerSwitches(Function& function, const PassContext&) {
  if (function.switches.empty()) return Changed::Nothing;
  for (const BlockId block : function.blocks.ids())
    if (function[function[block].terminator()].op == Op::Switch) SwitchLowering(function, block).run();
  removeUnreachableBlocks(function);
  return Changed::Cfg;
}

}  // namespace irc
