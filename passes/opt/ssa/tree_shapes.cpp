// Rewrites SSA form so that the trees made from it suit the tiles.
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/cloning.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/ssa/trees.h"

namespace irc {
namespace {

bool isExtension(Op op) { return op == Op::ZExt || op == Op::SExt; }

/// A load extends for nothing, and truncation is free, so each load that is extended anywhere is extended at once.
void extendAtLoads(Function& function, Scratch& scratch) {
  SideTable<NodeId, NodeId> widest(scratch, function.nodes.size(), NodeId::None);
  bool isNeeded = false;
  for (const Block& block : function.blocks) {
    for (NodeId id : block.nodes) {
      const Node& node = function[id];
      if (!isExtension(node.op) || !isPlainLoad(function[node[0]]) || node.type.bits() > function.word.bits()) continue;
      NodeId& best = widest[node[0]];
      if (best == NodeId::None || function[best].type.bits() < node.type.bits()) best = id;
      isNeeded = true;
    }
  }
  if (!isNeeded) return;
  Replacements replacements(function, scratch);
  std::vector<NodeId> output;
  for (Block& block : function.blocks) {
    output.clear();
    for (NodeId id : block.nodes) {
      const Node node = function[id];
      Emitter emitter(function, output, node.position);
      if (widest[id] != NodeId::None) {
        const Node extension = function[widest[id]];
        widest[id] = emitter.emit(extension.op, extension.type, {emitter.place(cloneNode(function, id))});
        replacements.replace(id, emitter.resize(widest[id], node.type));
      } else if (const NodeId wide = isExtension(node.op) ? widest[node[0]] : NodeId::None;
                 wide != NodeId::None && function[wide].op == node.op) {
        replacements.replace(id, emitter.resize(wide, node.type, node.op));
      } else {
        output.push_back(id);
      }
    }
    block.nodes.assign(output.begin(), output.end());
  }
  replacements.apply(function);
}

class Shaper {
 public:
  Shaper(Function& function, const LoopNest& nest, const PassContext& context)
      : function_(function),
        nest_(nest),
        loops_(nest.loops()),
        context_(context),
        placement_(function, context.scratch),
        uses_(context.scratch, function.nodes.size()),
        heldConstants_(context.scratch, loops_.size()),
        hasCall_(context.scratch, loops_.size()),
        emitter_(function, output_) {}

  void run() {
    for (BlockId block : function_.blocks.ids())
      for (NodeId phi : phisOf(function_, block))
        for (NodeId operand : function_.operands(phi)) uses_[operand].feedsPhi = uses_[operand].isValue = true;
    for (auto block = loops_.order().rbegin(); block != loops_.order().rend(); ++block) classifyUses(*block);
    for (BlockId block : loops_.order()) {
      block_ = block;
      output_.clear();
      for (NodeId node : function_[block].nodes) {
        if (function_[node].op != Op::Phi) shape(node);
        output_.push_back(node);
      }
      function_[block].nodes.assign(output_.begin(), output_.end());
    }
  }

 private:
  struct Uses {
    uint32_t count = 0;
    uint32_t accesses = 0;  ///< The loads and stores that use it as their address, but for an offset.
    bool isValue = false;   ///< Whether anything else uses it.
    bool feedsPhi = false;
    BlockId deepest = entryBlock;  ///< Of the blocks of the accesses, in the dominator tree.
  };

  bool addsConstant(const Node& node) const {
    return node.op == Op::Add && function_[node[1]].op == Op::Const && node.type.isInteger();
  }
  static bool isAccess(const Node& node) { return node.op == Op::Mem || node.op == Op::Store; }

  void classifyUses(BlockId block) {
    const std::vector<NodeId>& nodes = function_[block].nodes;
    for (auto id = nodes.rbegin(); id != nodes.rend(); ++id) {
      const Node& node = function_[*id];
      if (node.op == Op::CallStmt && !node.has(Attribute::NoReturn | Attribute::Unlikely) &&
          loops_.loopOf(block) != LoopId::None)
        hasCall_[loops_.loopOf(block)] = true;
      const std::span<const NodeId> operands = function_.operands(*id);
      for (size_t index = 0; index < operands.size(); ++index) {
        Uses& uses = uses_[operands[index]];
        ++uses.count;
        if (index == 0 && isAccess(node))
          addAccesses(uses, 1, block);
        else if (index == 0 && addsConstant(node) && !uses_[*id].isValue)
          addAccesses(uses, uses_[*id].accesses, uses_[*id].deepest);
        else
          uses.isValue = true;
      }
    }
  }

  void addAccesses(Uses& uses, uint32_t count, BlockId block) const {
    uses.accesses += count;
    if (nest_.dominators().depth(block) > nest_.dominators().depth(uses.deepest)) uses.deepest = block;
  }

  void shape(NodeId id) {
    const Op op = function_[id].op;
    for (size_t index = 0, count = function_.operands(id).size(); index < count; ++index) {
      NodeId operand = function_.operands(id)[index];
      if (index == 0 && isAccess(function_[id]))
        operand = addressFor(operand, function_[id].type);
      else if (index == 0 && (op == Op::CJump || op == Op::Select) && isTest(function_[operand].op))
        operand = copyOf(operand);
      else if (isCostly(operand, op) && op != Op::CallStmt && op != Op::Return)
        operand = held(operand);
      else
        operand = valueFor(operand);
      function_.operands(id)[index] = operand;
    }
  }

  /// A copy of a node that has been shaped, with its own copies of the operands that were made for the original.
  NodeId copyOf(NodeId id) {
    const NodeId copy = cloneNode(function_, id);
    for (size_t index = 0; index < function_.operands(copy).size(); ++index) {
      const NodeId operand = valueFor(function_[copy][index]);
      function_[copy].fields[index] = operand;
    }
    return emitter_.place(copy);
  }

  /// Copies what costs no more than keeping it in a register would.
  NodeId valueFor(NodeId id) {
    const Node& node = function_[id];
    const bool isFree = node.op == Op::Trunc && function_[node[0]].type.bits() <= function_.word.bits() &&
                        function_[node[0]].op != Op::Trunc && uses_.get(node[0]).count != 1;
    const bool isFixed = addsConstant(node) && isLeafConstant(function_[node[0]]) && !isInTightLoop();
    return isFree || isFixed ? copyOf(id) : id;
  }

  NodeId addressFor(NodeId address, Type type) {
    const Node node = function_[address];
    if (!addsConstant(node)) return indexedFor(address, type, 0);
    const int64_t offset = function_[node[1]].value();
    const Uses uses = uses_.get(address);
    // If the sum is needed anyway, a copy of it would only keep the base alive for longer.
    const bool isBaseLive = isLeafConstant(function_[node[0]]) || (!uses.feedsPhi && uses_.get(node[0]).count > 1);
    if ((uses.isValue && !isBaseLive) || !context_.target.isLegalAddress(type, 0, offset)) return address;
    return emitter_.binary(Op::Add, indexedFor(node[0], type, offset), node[1]);
  }

  /// The scale of an index that an address can have, or else 1.
  int64_t scaleOf(NodeId index, Type type, int64_t offset) const {
    const Node& node = function_[index];
    if (node.op != Op::LShift || function_[node[1]].op != Op::Const) return 1;
    const int64_t count = function_[node[1]].value();
    return count > 0 && count < 8 && context_.target.isLegalAddress(type, 1 << count, offset) ? 1 << count : 1;
  }

  /// Copying `base + index` trades one live value for two, which pays only near its place.
  bool isWorthIndexing(NodeId sum) const {
    const Uses uses = uses_.get(sum);
    const BlockId home = placement_.get(sum);
    if (uses.isValue || uses.deepest == home) return !uses.isValue;
    return uses.accesses <= 4 && loops_.loopOf(home) == loops_.loopOf(uses.deepest) &&
           nest_.dominators().depth(uses.deepest) - nest_.dominators().depth(home) <= 3;
  }

  NodeId indexedFor(NodeId address, Type type, int64_t offset) {
    const Node sum = function_[address];
    if (sum.op != Op::Add || addsConstant(sum) || !isWorthIndexing(address)) return address;
    NodeId base = sum[0], index = sum[1];
    if (isLeafConstant(function_[index]) || scaleOf(base, type, offset) > scaleOf(index, type, offset))
      std::swap(base, index);
    const int64_t scale = scaleOf(index, type, offset);
    if (!context_.target.isLegalAddress(type, scale, offset)) return address;
    if (function_[base].op == Op::Name) base = held(base);
    const bool keepsBase = index == sum[1] && sum.has(Attribute::Base);
    return emitter_.binary(Op::Add, base, scale > 1 ? copyOf(index) : index,
                           keepsBase ? Attribute::Base : Attribute::None);
  }

  bool isCostly(NodeId id, Op user) const {
    const Node& node = function_[id];
    return node.op == Op::Const &&
           (node.type.isFloat() || context_.target.isCostlyConstant(user, node.type, node.value()));
  }

  /// Whether an instruction saved here is worth a register.
  bool isInTightLoop() const {
    constexpr size_t maxLoopBlocks = 48;
    const LoopId loop = loops_.loopOf(block_);
    return loop != LoopId::None && loops_[loop].blockCount <= maxLoopBlocks && !hasCall_[loop];
  }

  /// A constant in a temp that is set before the innermost loop, if that loop can spare a register.
  NodeId held(NodeId constant) {
    const LoopId loop = loops_.loopOf(block_);
    const Type type = function_[constant].type;
    if (!isInTightLoop()) return constant;
    if (type.isInteger() && type.bits() > function_.word.bits()) return constant;
    unsigned count = 0;
    for (LoopId holding : {loop, loops_[loop].parent}) {
      for (NodeId holder : heldConstants_[holding]) {
        if (isSameValue(function_, function_[holder][0], constant)) return holder;
        count += holding == loop && function_[holder].type.isFloat() == type.isFloat();
      }
    }
    if (count >= context_.target.registerCount(type) / 2) return constant;
    const NodeId holder = Emitter(function_, nest_.preheaderOf(loop)).emit(Op::Bitcast, type, {constant});
    heldConstants_.add(loop, holder);
    return holder;
  }

  Function& function_;
  const LoopNest& nest_;
  const Loops& loops_;
  const PassContext& context_;
  const Placement placement_;
  SideTable<NodeId, Uses> uses_;
  SideLists<LoopId, NodeId> heldConstants_;
  SideTable<LoopId, uint8_t> hasCall_;
  std::vector<NodeId> output_;
  Emitter emitter_;
  BlockId block_ = entryBlock;
};

}  // namespace

void shapeTrees(Function& function, const LoopNest& nest, const PassContext& context) {
  extendAtLoads(function, context.scratch);
  Shaper(function, nest, context).run();
}

}  // namespace irc
