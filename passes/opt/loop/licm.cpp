// Loop-invariant code motion, and promotion of the memory that a loop updates.
#include "ir/analysis/cfg.h"
#include "ir/analysis/frequencies.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/transforms.h"

namespace irc {
namespace {

/// These keep the cost linear in deep nests and in huge loops.
constexpr unsigned maxLevels = 8;
constexpr size_t maxWriters = 96;
constexpr size_t maxAccesses = 160;

/// What both passes need to know of a function's loops.
class LoopSurvey {
 protected:
  LoopSurvey(Function& function, const PassContext& context)
      : function_(function),
        scratch_(context.scratch),
        nest_(function, context.scratch),
        loops_(nest_.loops()),
        frequencies_(context.unit, function, loops_),
        aliasing_(function, context),
        placement_(function, context.scratch),
        certain_(function.nodes.size()) {
    SideTable<LoopId, uint8_t> mayHaveLeft(scratch_, loops_.size());
    for (BlockId block : loops_.order()) {
      starts_.push_back({writers_.size(), accesses_.size()});
      const LoopId loop = loops_.loopOf(block);
      if (loop == LoopId::None) continue;
      if (loops_.isHeader(block) && loops_[loop].parent != LoopId::None) mayHaveLeft[loops_[loop].parent] = true;
      mayHaveLeft[loop] = survey(block, loop, mayHaveLeft[loop]);
    }
    starts_.push_back({writers_.size(), accesses_.size()});
  }

  std::span<const NodeId> writersOf(LoopId loop) const { return stretch(writers_, &Start::writer, loop); }
  /// All that read or write.
  std::span<const NodeId> accessesOf(LoopId loop) const { return stretch(accesses_, &Start::access, loop); }
  /// Whether a node is sure to run once its innermost loop has been entered.
  bool isCertain(NodeId node) const { return certain_.contains(node); }

  Function& function_;
  Scratch& scratch_;
  const LoopNest nest_;
  const Loops& loops_;
  const BlockFrequencies frequencies_;
  const Aliasing aliasing_;
  Placement placement_;

 private:
  struct Start {
    size_t writer, access;
  };

  bool survey(BlockId block, LoopId loop, bool mayHaveLeft) {
    const BlockId latch = nest_.latchOf(loop);
    const bool isOnEveryWay =
        loops_.isHeader(block) || (latch != BlockId::None && nest_.dominators().dominates(block, latch));
    for (NodeId id : function_[block].nodes) {
      const Node& node = function_[id];
      if (isOnEveryWay && !mayHaveLeft) certain_.insert(id);
      if (node.mayTrap() || (node.op == Op::CallStmt && !isEffectFreeCall(function_, node))) mayHaveLeft = true;
      if (aliasing_.isWriter(node)) writers_.push_back(id);
      if (has(node.op, Property::ReadsMemory | Property::WritesMemory)) accesses_.push_back(id);
    }
    // An edge that leads backwards within the loop may belong to a cycle that never ends.
    return mayHaveLeft || std::ranges::any_of(function_[block].successors, [&](BlockId next) {
             return !loops_.contains(loop, next) || loops_.placeOf(next) <= loops_.placeOf(block);
           });
  }

  std::span<const NodeId> stretch(const std::vector<NodeId>& nodes, size_t Start::* field, LoopId loop) const {
    const size_t first = starts_[loops_[loop].firstBlock].*field;
    return std::span(nodes).subspan(first, starts_[loops_[loop].firstBlock + loops_[loop].blockCount].*field - first);
  }

  std::vector<NodeId> writers_, accesses_;
  std::vector<Start> starts_;  ///< For each place in the order of the blocks.
  IdSet<NodeId> certain_;
};

class Hoister : LoopSurvey {
 public:
  Hoister(Function& function, const PassContext& context) : LoopSurvey(function, context) {}

  void run() {
    for (BlockId block : loops_.order()) {
      if (loops_.loopOf(block) == LoopId::None) continue;
      std::erase_if(function_[block].nodes, [&](NodeId id) {
        const Node& node = function_[id];
        placement_[id] = node.op == Op::Result ? placement_[node[0]] : bestPlace(id, block);
        if (placement_[id] != block) Emitter(function_, placement_[id]).place(id);
        return placement_[id] != block;
      });
    }
  }

 private:
  BlockId bestPlace(NodeId id, BlockId block) const {
    const Node& node = function_[id];
    if (!isArithmetic(node) && !isPlainLoad(node) && !isEffectFreeCall(function_, node)) return block;
    BlockId best = block;
    bool isSureToRun = isCertain(id);
    LoopId loop = loops_.loopOf(block);
    for (unsigned level = 0; level < maxLevels && loop != LoopId::None; ++level, loop = loops_[loop].parent) {
      const auto isOutside = [&](NodeId operand) { return nest_.isOutside(loop, operand, placement_); };
      if (!std::ranges::all_of(function_.operands(id), isOutside) || !mayLeave(id, loop, isSureToRun)) break;
      const BlockId preheader = nest_.preheaderOf(loop);
      if (frequencies_[preheader] < frequencies_[best]) best = preheader;
      isSureToRun = isSureToRun && isCertain(function_[preheader].terminator());
    }
    return best;
  }

  bool mayLeave(NodeId id, LoopId loop, bool isSureToRun) const {
    const Node& node = function_[id];
    if (isArithmetic(node)) return isSureToRun || isSpeculable(function_, id);
    const std::span<const NodeId> writers = writersOf(loop);
    if (node.op == Op::CallStmt) return isSureToRun && (node.has(Attribute::Pure) || writers.empty());
    const Access access = aliasing_.accessOf(id);
    // `:invariant` only holds from where the load can be reached, which may be after a store in this loop.
    if (!isSureToRun && (node.has(Attribute::Invariant) || !aliasing_.isAlwaysValid(access))) return false;
    if (aliasing_.isReadOnly(access.object)) return true;
    if (node.has(Attribute::Invariant) && (writers.empty() || isBefore(id, writers.front()))) return true;
    return writers.size() <= maxWriters &&
           std::ranges::none_of(writers, [&](NodeId writer) { return aliasing_.mayWrite(writer, access); });
  }

  bool isBefore(NodeId load, NodeId writer) const {
    return loops_.placeOf(placement_[load]) < loops_.placeOf(placement_[writer]);
  }
};

/// The loads of a promoted place read a temp, which follows its stores. It is loaded again after anything else that may
/// write there. Where nothing else may even read there, the stores move to the loop's exits.
class Promoter : LoopSurvey {
 public:
  Promoter(Function& function, const PassContext& context)
      : LoopSurvey(function, context),
        roles_(context.scratch, function.nodes.size()),
        reloads_(context.scratch, function.nodes.size()) {}

  void run() {
    for (size_t index = loops_.size(); index-- > 0;) {
      const auto loop = static_cast<LoopId>(index);
      if (accessesOf(loop).size() > maxAccesses || loops_[loop].blockCount > maxAccesses) continue;
      size_t promoted = 0;
      for (NodeId writer : writersOf(loop))
        if (promoted < maxPromoted && isPlainStore(function_[writer])) promoted += promote(writer, loop);
    }
    if (places_.empty()) return;
    rewrite();
    Homes homes(function_, scratch_);
    renameTemps(function_, homes, scratch_);
  }

 private:
  static constexpr size_t maxPromoted = 8;
  static constexpr uint32_t noPlace = ~0U;

  struct Place {
    Access access;
    TempId temp;
    LoopId loop;
    bool sinksStores;
  };
  struct Role {
    uint32_t place = noPlace;
    LoopId triedIn = LoopId::None;
  };
  /// How a loop's accesses bear on one place.
  struct Traffic {
    SmallVector<NodeId, 8> members, clobbers;
    float loads = 0, reloads = 0;
    bool isValid = false, isAlwaysStored = false, isObserved = false, isPossible = true;
  };

  bool isSamePlace(NodeId id, const Access& access, Type type) const {
    if ((!isPlainLoad(function_[id]) && !isPlainStore(function_[id])) || function_[id].type != type) return false;
    const Access other = aliasing_.accessOf(id);
    return aliasing_.covers(other, access) && other.aliasClass == access.aliasClass;
  }

  Traffic trafficAt(const Access& access, Type type, LoopId loop) {
    Traffic traffic{.isValid = aliasing_.isAlwaysValid(access)};
    for (NodeId id : accessesOf(loop)) {
      const Node& node = function_[id];
      const float frequency = frequencies_[placement_[id]];
      if (isSamePlace(id, access, type)) {
        const bool isSureToRun = isCertain(id) && loops_.loopOf(placement_[id]) == loop;
        roles_[id].triedIn = loop;
        traffic.members.push_back(id);
        traffic.isPossible &= roles_[id].place == noPlace;
        traffic.isValid |= isSureToRun;
        traffic.isAlwaysStored |= isSureToRun && node.op == Op::Store;
        traffic.isObserved |= !reloads_[id].empty();
        if (node.op == Op::Mem) traffic.loads += frequency;
      } else if (aliasing_.mayWrite(id, access)) {
        // A call may free the memory, and the end of a slot does.
        traffic.isPossible &= isPlainStore(node) || (aliasing_.isAlwaysValid(access) && !isSlotMarker(node.op));
        traffic.clobbers.push_back(id);
        traffic.reloads += frequency;
      } else {
        traffic.isObserved |= aliasing_.mayRead(id, access);
      }
    }
    return traffic;
  }

  bool promote(NodeId store, LoopId loop) {
    if (roles_[store].place != noPlace || roles_[store].triedIn == loop) return false;
    const Access access = aliasing_.accessOf(store);
    if (!nest_.isOutside(loop, access.base, placement_)) return false;
    const Type type = function_[store].type;
    const Traffic traffic = trafficAt(access, type, loop);
    if (!traffic.isPossible || !traffic.isValid) return false;
    // A store that the program would not have made could race with another thread's.
    const bool sinksStores = traffic.clobbers.empty() && !traffic.isObserved &&
                             (traffic.isAlwaysStored || aliasing_.isPrivate(access.object));
    if (!sinksStores && traffic.loads <= 2 * (traffic.reloads + frequencies_[nest_.preheaderOf(loop)])) return false;
    const auto place = static_cast<uint32_t>(places_.size());
    places_.push_back({access, function_.addTemp(type), loop, sinksStores});
    for (NodeId member : traffic.members) roles_[member].place = place;
    for (NodeId clobber : traffic.clobbers) reloads_.add(clobber, place);
    return true;
  }

  void load(const Place& place, Emitter emitter) {
    const NodeId address = emitter.offset(place.access.base, place.access.offset);
    emitter.assign(place.temp, emitter.load(function_.temps[place.temp].type, address, place.access.aliasClass));
  }

  void rewrite() {
    std::vector<NodeId> output;
    for (Block& block : function_.blocks) {
      output.clear();
      NodeId clobber = NodeId::None;
      for (NodeId id : block.nodes) {
        // A call's results must follow it at once.
        if (function_[id].op != Op::Result) {
          for (uint32_t place : reloads_[clobber]) load(places_[place], Emitter(function_, output));
          clobber = id;
        }
        rewrite(id, output);
      }
      block.nodes.assign(output.begin(), output.end());
    }
    for (const Place& place : places_) load(place, Emitter(function_, nest_.preheaderOf(place.loop)));
    storeAtExits();
  }

  void rewrite(NodeId id, std::vector<NodeId>& output) {
    if (roles_[id].place == noPlace) return output.push_back(id);
    const Place& place = places_[roles_[id].place];
    if (function_[id].op == Op::Store) {
      Emitter(function_, output).assign(place.temp, function_[id][1]);
      if (place.sinksStores) return;
    } else {
      const NodeId read = function_.addRead(place.temp);
      function_[id] = function_[read];
    }
    output.push_back(id);
  }

  void storeAtExits() {
    const size_t oldBlocks = function_.blocks.size();
    std::vector<NodeId> stores;
    for (const Place& place : places_) {
      for (BlockId block : place.sinksStores ? loops_.blocks(place.loop) : std::span<const BlockId>()) {
        for (size_t index = 0; index < function_[block].successors.size(); ++index) {
          BlockId exit = function_[block].successors[index];
          // An edge may have been split for an inner loop, or for one around this.
          const BlockId target = indexOf(exit) < oldBlocks ? exit : function_[exit].successors[0];
          if (loops_.contains(place.loop, target)) continue;
          if (function_[exit].predecessors.size() != 1) exit = splitEdge(function_, block, index);
          stores.clear();
          Emitter emitter(function_, stores);
          const NodeId address = emitter.offset(place.access.base, place.access.offset);
          emitter.store(address, emitter.read(place.temp), place.access.aliasClass);
          std::vector<NodeId>& nodes = function_[exit].nodes;
          nodes.insert(nodes.begin() + phisOf(function_, exit).size(), stores.begin(), stores.end());
        }
      }
    }
  }

  std::vector<Place> places_;
  SideTable<NodeId, Role> roles_;
  SideLists<NodeId, uint32_t> reloads_;
};

}  // namespace

void hoistInvariants(Function& function, const PassContext& context) {
  if (mayHaveLoops(function) && !callsReturnsTwice(function)) Hoister(function, context).run();
}

void promoteLoopMemory(Function& function, const PassContext& context) {
  if (mayHaveLoops(function) && !callsReturnsTwice(function)) Promoter(function, context).run();
}

}  // namespace irc
