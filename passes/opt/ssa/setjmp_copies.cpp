// In SSA form a second return resumes with every value as it was at the call. Canonical form only keeps the temps that
// have not been assigned since, and the definition of a value may well have run again:
//
//   loop: n = load(counter)             loop: n = load(counter)
//         if first: setjmp(); use(n)  =>      if first: kept = n; setjmp(); use(kept)
//         else: longjmp()                     else: longjmp()
//
// Nothing but that call's own copies assigns to `kept`.
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/ssa/trees.h"

namespace irc {
namespace {

class SetjmpCopier {
 public:
  SetjmpCopier(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        placement_(function, scratch),
        times_(scratch, function.nodes.size()),
        uses_(scratch, function.nodes.size()),
        calls_(scratch, function.blocks.size()),
        extents_(scratch, function.blocks.size()),
        liveAcross_(scratch, function.nodes.size()),
        homes_(function, scratch) {}

  void run() {
    for (BlockId block : function_.blocks.ids()) findUsesAndCalls(block);
    for (NodeId value : function_.nodes.ids())
      if (!uses_[value].empty()) findCallsWithin(value);
    std::vector<NodeId> output;
    for (Block& block : function_.blocks) {
      output.clear();
      for (NodeId id : block.nodes) {
        Emitter emitter(function_, output, function_[id].position);
        for (NodeId value : liveAcross_[id])
          emitter.assign(homes_[value], emitter.emit(Op::Bitcast, function_[value].type, {value}));
        output.push_back(id);
      }
      block.nodes.assign(output.begin(), output.end());
    }
    renameTemps(function_, homes_, scratch_);
  }

 private:
  static constexpr uint32_t blockEnd = ~0U;

  /// A time is a node's index in its block.
  struct Use {
    BlockId block;
    uint32_t time;
  };
  /// Until when the value that was last looked at is live in a block.
  struct Extent {
    NodeId value = NodeId::None;
    uint32_t end = 0;
  };

  void findUsesAndCalls(BlockId block) {
    uint32_t time = 0;
    for (NodeId id : function_[block].nodes) {
      const Node& node = function_[id];
      times_[id] = time++;
      if (node.has(Attribute::ReturnsTwice)) calls_.add(block, id);
      const std::span<const NodeId> operands = function_.operands(id);
      for (size_t index = 0; index < operands.size() && node.op != Op::Result; ++index) {
        // A parameter is assigned only once.
        if (isLeafConstant(function_[operands[index]]) || function_[operands[index]].op == Op::Param) continue;
        uses_.add(operands[index],
                  node.op == Op::Phi ? Use{function_[block].predecessors[index], blockEnd} : Use{block, times_[id]});
      }
    }
  }

  /// Walks back from the value's uses to its definition.
  void findCallsWithin(NodeId value) {
    const BlockId definition = placement_[value];
    live_.clear();
    const auto extend = [&](BlockId block, uint32_t end) {
      Extent& extent = extents_[block];
      if (extent.value != value) live_.push_back(block);
      extent = {value, extent.value == value ? std::max(extent.end, end) : end};
    };
    for (Use use : uses_[value]) extend(use.block, use.time);
    for (size_t next = 0; next < live_.size(); ++next)
      if (live_[next] != definition)
        for (BlockId from : function_[live_[next]].predecessors) extend(from, blockEnd);

    for (BlockId block : live_) {
      for (NodeId call : calls_[block]) {
        if (times_[call] >= extents_[block].end || (block == definition && times_[call] < times_[value])) continue;
        if (homes_[value] == TempId::None) homes_[value] = function_.addTemp(function_[value].type);
        liveAcross_.add(call, value);
      }
    }
  }

  Function& function_;
  Scratch& scratch_;
  const Placement placement_;
  SideTable<NodeId, uint32_t> times_;
  SideLists<NodeId, Use> uses_;
  SideLists<BlockId, NodeId> calls_;
  SideTable<BlockId, Extent> extents_;
  SideLists<NodeId, NodeId> liveAcross_;  ///< Of each call.
  Homes homes_;
  std::vector<BlockId> live_;
};

}  // namespace

void copyValuesLiveAcrossSetjmp(Function& function, Scratch& scratch) { SetjmpCopier(function, scratch).run(); }

}  // namespace irc
