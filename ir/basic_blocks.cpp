#include "ir/basic_blocks.h"

#include <utility>

#include "ir/analysis/cfg.h"

namespace irc {
namespace {

class BlockFormer {
 public:
  explicit BlockFormer(Function& function) : function_(function), successorIndex_(function.blocks.size()) {}

  void run(std::span<const NodeId> statements) {
    Position location = Position::None;
    bool isAtStart = true;
    for (size_t i = 0; i < statements.size(); ++i) {
      Node& node = function_[statements[i]];
      if (node.op == Op::Label) {
        open(node.label());
      } else if (node.op == Op::Loc) {
        // A function that begins in the client's source has its prologue there too.
        if (isAtStart) function_.position = Position{node.payload()};
        isAtStart = false;
        location = Position{node.payload()};
      } else {
        isAtStart = false;
        if (location != Position::None) locate(statements[i], location);
        append(statements[i], statements.subspan(i + 1));
      }
    }
    if (order_.empty()) open(function_.addBlock());
    if (current_ != BlockId::None)
      append(function_.add(function_.results.empty() ? Op::Return : Op::Trap, Void, {},
                           location != Position::None ? location : function_.position),
             {});
    protectEntry();
    connectComputedJumps();
    reorderBlocks(function_, order_);
  }

 private:
  /// The optimiser makes statements of expressions, so these too need the client's position.
  void locate(NodeId tree, Position location, unsigned depth = 0) {
    function_[tree].position = location;
    if (depth == maxCanonicalDepth) return;  // The verifier will refuse it.
    for (const NodeId operand : function_.operands(tree)) locate(operand, location, depth + 1);
  }

  void open(BlockId block) {
    if (current_ != BlockId::None) {
      flush();
      endWithJump(current_, block);
    }
    current_ = block;
    order_.push_back(block);
  }

  void endWithJump(BlockId from, BlockId to) {
    const NodeId jump = function_.add(Op::Jump, Void);
    function_[from].nodes.push_back(jump);
    addEdge(function_, from, to);
  }

  void append(NodeId id, std::span<const NodeId> rest) {
    if (current_ == BlockId::None) open(function_.addBlock());
    const Node node = function_[id];
    pending_.push_back(id);
    if (!has(node.op, Property::Terminator)) return;
    flush();
    const BlockId block = std::exchange(current_, BlockId::None);
    switch (node.op) {
      case Op::Jump: addEdge(function_, block, node.label()); break;
      case Op::CJump: connectBranch(block, id, rest); break;
      case Op::Switch: connectSwitch(block, function_.switches[node.switchTable()]); break;
      case Op::ComputedJump: computedJumps_.push_back(block); break;
      default: break;
    }
  }

  /// Statements are gathered first so that a block's list is allocated once.
  void flush() {
    std::vector<NodeId>& nodes = function_[current_].nodes;
    nodes.reserve(nodes.size() + pending_.size() + 1);
    nodes.insert(nodes.end(), pending_.begin(), pending_.end());
    pending_.clear();
  }

  void connectBranch(BlockId block, NodeId id, std::span<const NodeId> rest) {
    const auto orNext = [&](BlockId label) {
      if (label != BlockId::None) return label;
      if (!rest.empty() && function_[rest[0]].op == Op::Label) return function_[rest[0]].label();
      open(function_.addBlock());
      return current_;
    };
    const BlockId ifTrue = orNext(function_[id].trueLabel());
    const BlockId ifFalse = orNext(function_[id].falseLabel());
    if (ifTrue == ifFalse) {
      function_[id].op = Op::Exp;
      function_[id].attributes = Attribute::None;
      endWithJump(block, ifTrue);
      return;
    }
    addEdge(function_, block, ifTrue);
    addEdge(function_, block, ifFalse);
  }

  void connectSwitch(BlockId block, SwitchTable& table) {
    const auto connect = [&](uint32_t& target) {
      const BlockId label{target};
      const auto& successors = function_[block].successors;
      uint32_t& index = successorIndex_[label];
      if (index >= successors.size() || successors[index] != label) {
        index = static_cast<uint32_t>(successors.size());
        addEdge(function_, block, label);
      }
      target = index;
    };
    connect(table.otherwise);
    for (SwitchTable::Case& each : table.cases) connect(each.target);
  }

  void protectEntry() {
    const BlockId first = order_.front();
    if (function_[first].predecessors.empty() && function_[first].address == SymbolId::None) return;
    order_.insert(order_.begin(), function_.addBlock());
    endWithJump(order_.front(), first);
  }

  /// An edge out of a computed jump cannot be split. With one such jump, whose targets have no other predecessor, no
  /// edge needs to be.
  void connectComputedJumps() {
    const BlockId dispatcher = computedJumps_.size() > 1 ? mergeComputedJumps()
                               : computedJumps_.empty()  ? BlockId::None
                                                         : computedJumps_.front();
    for (size_t i = 0, count = order_.size(); i < count; ++i) {
      BlockId target = order_[i];
      if (function_[target].address == SymbolId::None) continue;
      if (!function_[target].predecessors.empty()) {
        const BlockId landing = order_.emplace_back(function_.addBlock());
        std::swap(function_[landing].address, function_[target].address);
        endWithJump(landing, std::exchange(target, landing));
      }
      if (dispatcher != BlockId::None) addEdge(function_, dispatcher, target);
    }
  }

  BlockId mergeComputedJumps() {
    const BlockId dispatcher = order_.emplace_back(function_.addBlock());
    const TempId address = function_.addTemp(function_.word);
    for (const BlockId block : computedJumps_) {
      Node& jump = function_[function_[block].terminator()];
      jump.op = Op::Move;
      jump.setPayload(address);
      endWithJump(block, dispatcher);
    }
    function_[dispatcher].nodes = {function_.add(Op::ComputedJump, Void, {function_.addRead(address)})};
    return dispatcher;
  }

  Function& function_;
  BlockId current_ = BlockId::None;
  std::vector<NodeId> pending_;
  std::vector<BlockId> order_;
  std::vector<BlockId> computedJumps_;
  IdVector<BlockId, uint32_t> successorIndex_;
};

void resolveWords(Function& function) {
  const auto resolve = [bits = function.word.bits()](Type& type) { type = type.resolved(bits); };
  for (Node& node : function.nodes) resolve(node.type);
  for (Temp& temp : function.temps) resolve(temp.type);
  for (Type& result : function.results) resolve(result);
  for (CallSite& site : function.callSites) std::ranges::for_each(site.resultTypes, resolve);
}

}  // namespace

void formBasicBlocks(Function& function, std::span<const NodeId> statements) {
  BlockFormer(function).run(statements);
  resolveWords(function);
  function.body = NodeId::None;
  function.form = Form::Canonical;
}

}  // namespace irc
