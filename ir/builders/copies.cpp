#include "ir/builders/copies.h"

namespace irc {
namespace {

/// A time is the place of a statement, counted from 1.
using Time = uint32_t;
constexpr Time never = 0;
constexpr Time manyTimes = ~0U;

/// How many branches back a use is followed to its load.
constexpr unsigned maxBranches = 4;

class CopyCoalescer {
 public:
  CopyCoalescer(Function& function, std::vector<NodeId>& statements, std::span<const TempId> blockVariables)
      : function_(function), statements_(statements), variables_(function.temps.size()) {
    for (const TempId temp : blockVariables) variables_[temp].isBlockVariable = true;
  }

  StackBuilder::Statistics run() {
    survey();
    coalesceLoads();
    coalesceStores();
    std::erase(statements_, NodeId::None);
    return statistics_;
  }

 private:
  struct Variable {
    bool isBlockVariable = false;
    std::vector<Time> writes;
    std::vector<Time> reads;
    TempId replacement = TempId::None;
    Time touchedAt = never;
  };
  /// A place that control reaches other than from the statement before.
  struct Entry {
    Time time;
    Time soleJump;  ///< Or `manyTimes`, if there are other ways in.
  };

  Time end() const { return static_cast<Time>(statements_.size() + 1); }
  bool isRemoved(Time time) const { return statements_[time - 1] == NodeId::None; }
  Node& at(Time time) { return function_[statements_[time - 1]]; }

  void remove(Time time) {
    statements_[time - 1] = NodeId::None;
    ++statistics_.copiesSaved;
  }

  template <class Visit>
  void forEachNode(Time time, Visit visit) {
    for (pending_.push_back(statements_[time - 1]); !pending_.empty();) {
      const NodeId id = pending_.back();
      pending_.pop_back();
      visit(function_[id]);
      // A tree that is used twice is an error, which the verifier reports. It must not be walked without end here.
      for (const NodeId operand : function_.operands(id))
        if (function_[operand].op == Op::Temp || visited_.insert(operand)) pending_.push_back(operand);
    }
  }

  std::span<const TempId> writtenBy(const Node& node, TempId& room) const {
    if (node.op == Op::CallStmt) return function_.callSites[node.callSite()].resultTemps;
    if (node.op != Op::Move) return {};
    room = node.temp();
    return {&room, 1};
  }

  /// The temp that a move copies, if it is a copy.
  TempId sourceOf(const Node& move) const {
    return move.op == Op::Move && function_[move[0]].op == Op::Temp ? function_[move[0]].temp() : TempId::None;
  }

  void survey() {
    IdVector<BlockId, Time> jumps(function_.blocks.size(), never);
    visited_.reset(function_.nodes.size());
    for (Time time = 1; time < end(); ++time) {
      forEachNode(time, [&](const Node& node) {
        TempId room;
        for (const TempId temp : writtenBy(node, room)) variables_[temp].writes.push_back(time);
        if (node.op == Op::Temp) variables_[node.temp()].reads.push_back(time);
        for (const BlockId label : labelsReachedBy(function_, node))
          jumps[label] = jumps[label] == never ? time : manyTimes;
        // Whatever a sequence holds, nothing is known across it.
        if (node.op == Op::Label || node.op == Op::ESeq) entries_.push_back({time, manyTimes});
      });
    }
    for (Entry& entry : entries_) {
      const Node& label = at(entry.time);
      if (label.op == Op::Label && entry.time > 1 && !fallsThrough(at(entry.time - 1)) &&
          function_[label.label()].address == SymbolId::None)
        entry.soleJump = jumps[label.label()];
    }
  }

  /// Whether control can only have come from `load` to `use` without a write of the source.
  bool staysTheSame(const Variable& source, Time load, Time use) const {
    for (unsigned branches = 0; branches <= maxBranches && load < use; ++branches) {
      const auto next = std::ranges::upper_bound(entries_, use, {}, &Entry::time);
      const bool isEntered = next != entries_.begin() && next[-1].time > load;
      const auto write = std::ranges::upper_bound(source.writes, isEntered ? next[-1].time : load);
      if (write != source.writes.end() && *write < use) return false;
      if (!isEntered) return true;
      if (next[-1].soleJump >= next[-1].time) return false;
      use = next[-1].soleJump;
    }
    return false;
  }

  void coalesceLoads() {
    for (Variable& variable : variables_) {
      if (!variable.isBlockVariable || variable.writes.size() != 1) continue;
      const Time load = variable.writes[0];
      const TempId source = sourceOf(at(load));
      if (source == TempId::None || variables_[source].isBlockVariable) continue;
      if (std::ranges::all_of(variable.reads, [&](Time use) { return staysTheSame(variables_[source], load, use); })) {
        variable.replacement = source;
        remove(load);
      }
    }
    for (Node& node : function_.nodes)
      if (node.op == Op::Temp && variables_[node.temp()].replacement != TempId::None)
        node.setPayload(variables_[node.temp()].replacement);
  }

  /// Whether the move's value could have been computed straight into its destination.
  bool coalescesWithCreator(const Node& move, Time boundary) {
    const Variable& value = variables_[sourceOf(move)];
    if (!value.isBlockVariable || value.writes.size() != 1 || value.reads.size() != 1) return false;
    const Time creator = value.writes[0];
    if (creator < boundary || creator < variables_[move.temp()].touchedAt) return false;
    // The creator may stand inside a sequence.
    if (at(creator).op != Op::Move || at(creator).temp() != sourceOf(move)) return false;
    at(creator).setPayload(move.temp());
    return true;
  }

  void coalesceStores() {
    Time boundary = never;
    visited_.reset(function_.nodes.size());
    for (Time time = 1; time < end(); ++time) {
      if (isRemoved(time)) continue;
      const Node statement = at(time);
      const TempId source = sourceOf(statement);
      const bool isNeedless =
          source != TempId::None && (source == statement.temp() || coalescesWithCreator(statement, boundary));
      forEachNode(time, [&](const Node& node) {
        TempId room;
        for (const TempId temp : writtenBy(node, room)) variables_[temp].touchedAt = time;
        if (node.op == Op::Temp) variables_[node.temp()].touchedAt = time;
        if (has(node.op, Property::Terminator) || node.op == Op::Label || node.op == Op::Call ||
            node.op == Op::CallStmt)
          boundary = time;
      });
      if (isNeedless)
        remove(time);
      else if (source != TempId::None)
        ++statistics_.copiesMade;
    }
  }

  Function& function_;
  std::vector<NodeId>& statements_;
  IdVector<TempId, Variable> variables_;
  std::vector<Entry> entries_;
  std::vector<NodeId> pending_;
  IdSet<NodeId> visited_;
  StackBuilder::Statistics statistics_;
};

}  // namespace

SmallVector<BlockId, 2> labelsReachedBy(const Function& function, const Node& statement) {
  SmallVector<BlockId, 2> labels;
  if (statement.op == Op::CJump && statement.trueLabel() != BlockId::None) labels.push_back(statement.trueLabel());
  if ((statement.op == Op::CJump || statement.op == Op::Jump) && statement.label() != BlockId::None)
    labels.push_back(statement.label());
  if (statement.op == Op::Switch) {
    const SwitchTable& table = function.switches[statement.switchTable()];
    labels.push_back(BlockId{table.otherwise});
    for (const SwitchTable::Case& each : table.cases) labels.push_back(BlockId{each.target});
  }
  return labels;
}

bool fallsThrough(const Node& statement) {
  if (statement.op != Op::CJump) return !has(statement.op, Property::Terminator);
  return statement.trueLabel() == BlockId::None || statement.falseLabel() == BlockId::None;
}

StackBuilder::Statistics coalesceCopies(Function& function, std::vector<NodeId>& statements,
                                        std::span<const TempId> blockVariables) {
  return CopyCoalescer(function, statements, blockVariables).run();
}

}  // namespace irc
