//   loop: *p = *p + a[i]    =>    t = *p
//                                 loop: t = t + a[i]
//                                 *p = t
//
// The loads of a promoted location read a temp, which follows its stores. It is loaded again after anything else that
// may write there. Where nothing else can tell the difference, the stores move to the loop's exits.
#include "passes/opt/loop/scalar_promotion.h"

#include "ir/analysis/cfg.h"
#include "ir/analysis/frequencies.h"
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

/// Each store is compared with each access, so this bounds the work for one loop.
constexpr size_t maxAccesses = 160;
/// Each location takes a register throughout its loop.
constexpr size_t maxPromoted = 8;
/// If the stores stay, the loads that go must be this many times as frequent as those that are added.
constexpr float minLoadGain = 2;

class Promoter {
 public:
  Promoter(Function& function, const PassContext& context)
      : function_(function),
        unit_(context.unit),
        scratch_(context.scratch),
        nest_(function),
        loops_(nest_.loops()),
        frequencies_(frequenciesOf(context.unit, function)),
        aliasing_(function, context),
        effects_(function, nest_, aliasing_, context.scratch),
        placement_(function, context.scratch),
        roles_(context.scratch, function.nodes.size()),
        reloads_(context.scratch, function.nodes.size()) {}

  Changed run() {
    // Outer loops go first.
    for (size_t index = loops_.size(); index-- > 0;) {
      const auto loop = static_cast<LoopId>(index);
      if (effects_.accessesOf(loop).size() > maxAccesses || loops_[loop].blockCount > maxAccesses) continue;
      size_t promoted = 0;
      for (NodeId writer : effects_.writersOf(loop))
        if (promoted < maxPromoted && isPlainStore(function_[writer])) promoted += promote(writer, loop);
    }
    if (locations_.empty()) return Changed::Nothing;
    const size_t oldBlocks = function_.blocks.size();
    rewriteAccesses();
    for (const Location& location : locations_)
      load(location, location.firstLoadClass, Emitter(function_, nest_.preheaderOf(location.loop)));
    for (const Location& location : locations_)
      if (location.sinksStores) storeAtExits(location, oldBlocks);
    const Changed changed = function_.blocks.size() == oldBlocks ? Changed::Values : Changed::Cfg;
    function_.analyses.invalidate(changed);
    Homes homes(function_, scratch_);
    renameTemps(function_, homes, scratch_);
    return changed;
  }

 private:
  static constexpr uint32_t noLocation = ~0U;

  /// An added access has the location's class only where the program is sure to make that access too.
  struct Location {
    Access access;
    TempId temp;
    LoopId loop;
    bool sinksStores;
    AliasClassId firstLoadClass, lastStoreClass;
  };
  struct Role {
    uint32_t location = noLocation;
    LoopId triedIn = LoopId::None;
  };
  /// How a loop's accesses bear on one location.
  struct Traffic {
    SmallVector<NodeId, 8> members;   ///< The loads and stores of just this location, with its class.
    SmallVector<NodeId, 8> clobbers;  ///< Other writers whose bytes a member may load.
    /// Stores of an unrelated class that may overlap. No member loads what they store, but their order matters.
    SmallVector<NodeId, 8> retypers;
    float loads = 0, reloads = 0;
    bool isValid = false, isAlwaysStored = false, isObserved = false, isPossible = true;
  };

  bool isMember(NodeId id, const Access& access, Type type) const {
    if ((!isPlainLoad(function_[id]) && !isPlainStore(function_[id])) || function_[id].type != type) return false;
    const Access other = aliasing_.accessOf(id);
    return aliasing_.covers(other, access) && other.aliasClass == access.aliasClass;
  }

  bool isSureToRun(NodeId id, LoopId loop) const {
    return effects_.isSureToRun(id) && loops_.loopOf(placement_[id]) == loop;
  }

  Traffic trafficAt(const Access& access, Type type, LoopId loop) {
    Traffic traffic{.isValid = aliasing_.isAlwaysValid(access)};
    for (NodeId id : effects_.accessesOf(loop)) {
      const Node& node = function_[id];
      const float frequency = frequencies_[placement_[id]];
      if (isMember(id, access, type)) {
        roles_[id].triedIn = loop;
        traffic.members.push_back(id);
        traffic.isPossible &= roles_[id].location == noLocation;
        traffic.isValid |= isSureToRun(id, loop);
        traffic.isAlwaysStored |= isSureToRun(id, loop) && node.op == Op::Store;
        traffic.isObserved |= !reloads_[id].empty();
        if (node.op == Op::Mem) traffic.loads += frequency;
      } else if (aliasing_.mayFeed(id, access)) {
        // A call may free the memory, and the end of a slot does.
        traffic.isPossible &= isPlainStore(node) || (aliasing_.isAlwaysValid(access) && !isSlotMarker(node.op));
        traffic.clobbers.push_back(id);
        traffic.reloads += frequency;
      } else {
        if (aliasing_.mayWrite(id, access)) traffic.retypers.push_back(id);
        traffic.isObserved |= aliasing_.mayReadFrom(id, access);
      }
    }
    return traffic;
  }

  bool comesBefore(NodeId a, NodeId b, LoopId loop) const {
    return positionIn(effects_.accessesOf(loop), a) < positionIn(effects_.accessesOf(loop), b);
  }

  /// Whether the retyper cannot be the last to have stored to the location when the loop ends. A member that follows
  /// it either overwrites it, or is a load and so promises that the two do not overlap.
  bool isFollowedByMember(NodeId retyper, const Traffic& traffic, LoopId loop) const {
    return std::ranges::any_of(traffic.members, [&](NodeId member) {
      return (isSureToRun(member, loop) || placement_[member] == placement_[retyper]) &&
             comesBefore(retyper, member, loop);
    });
  }

  /// Whether each iteration loads from the retyper's fixed address, under an unrelated class, straight after it stores
  /// to the location. That promises that the two do not overlap, as in `a->count += 1; b->total += x`.
  bool isShownToBeApart(NodeId retyper, const Access& access, const Traffic& traffic, LoopId loop) const {
    const Access stored = aliasing_.accessOf(retyper);
    if (loops_.contains(loop, placement_[stored.base])) return false;
    bool followsStore = false;
    for (NodeId id : effects_.accessesOf(loop)) {
      if (aliasing_.isWriter(function_[id])) {
        followsStore = positionIn(traffic.members, id) < traffic.members.size() && isSureToRun(id, loop);
      } else if (followsStore && isPlainLoad(function_[id]) && isSureToRun(id, loop)) {
        const Access loaded = aliasing_.accessOf(id);
        if (aliasing_.covers(loaded, stored) && !unit_.mayAlias(loaded.aliasClass, access.aliasClass)) return true;
      }
    }
    return false;
  }

  bool maySinkStores(const Access& access, const Traffic& traffic, LoopId loop) const {
    if (!traffic.clobbers.empty() || traffic.isObserved) return false;
    // A store that the program would not have made could race with another thread's, or undo a retyper's.
    if (!traffic.isAlwaysStored) return aliasing_.isPrivate(access.object) && traffic.retypers.empty();
    return std::ranges::all_of(traffic.retypers, [&](NodeId retyper) {
      return isFollowedByMember(retyper, traffic, loop) || isShownToBeApart(retyper, access, traffic, loop);
    });
  }

  bool promote(NodeId store, LoopId loop) {
    if (roles_[store].location != noLocation || roles_[store].triedIn == loop) return false;
    const Access access = aliasing_.accessOf(store);
    if (loops_.contains(loop, placement_[access.base])) return false;
    const Type type = function_[store].type;
    const Traffic traffic = trafficAt(access, type, loop);
    if (!traffic.isPossible || !traffic.isValid) return false;
    const bool sinksStores = maySinkStores(access, traffic, loop);
    const float addedLoads = traffic.reloads + frequencies_[nest_.preheaderOf(loop)];
    if (!sinksStores && traffic.loads <= minLoadGain * addedLoads) return false;

    const NodeId first = traffic.members[0];
    const bool isAlwaysLoadedFirst =
        function_[first].op == Op::Mem && isSureToRun(first, loop) && traffic.clobbers.empty();
    const auto classIf = [&](bool isSure) { return isSure ? access.aliasClass : AliasClassId::Any; };
    const auto location = static_cast<uint32_t>(locations_.size());
    locations_.push_back({access, function_.addTemp(type), loop, sinksStores, classIf(isAlwaysLoadedFirst),
                          classIf(traffic.isAlwaysStored)});
    for (NodeId member : traffic.members) roles_[member].location = location;
    for (NodeId clobber : traffic.clobbers) reloads_.add(clobber, location);
    return true;
  }

  void load(const Location& location, AliasClassId aliasClass, Emitter emitter) {
    const NodeId address = emitter.offset(location.access.base, location.access.offset);
    emitter.assign(location.temp, emitter.load(function_.temps[location.temp].type, address, aliasClass));
  }

  void rewriteAccesses() {
    std::vector<NodeId> output;
    for (Block& block : function_.blocks) {
      output.clear();
      NodeId previous = NodeId::None;
      for (NodeId id : block.nodes) {
        // A call's results must follow it at once.
        if (function_[id].op != Op::Result) {
          for (uint32_t location : reloads_[previous])
            load(locations_[location], AliasClassId::Any, Emitter(function_, output));
          previous = id;
        }
        rewrite(id, output);
      }
      block.nodes.assign(output.begin(), output.end());
    }
  }

  void rewrite(NodeId id, std::vector<NodeId>& output) {
    if (roles_[id].location == noLocation) return output.push_back(id);
    const Location& location = locations_[roles_[id].location];
    if (function_[id].op == Op::Store) {
      Emitter(function_, output).assign(location.temp, function_[id][1]);
      if (location.sinksStores) return;
    } else {
      const NodeId read = function_.addRead(location.temp);
      function_[id] = function_[read];
    }
    output.push_back(id);
  }

  /// Each store goes before those that are there already. So an inner loop's store precedes an outer loop's.
  void storeAtExits(const Location& location, size_t oldBlocks) {
    std::vector<NodeId> store;
    for (BlockId block : loops_.blocks(location.loop)) {
      for (size_t index = 0; index < function_[block].successors.size(); ++index) {
        BlockId exit = function_[block].successors[index];
        // An edge may have been split for an inner loop, or for one around this.
        const BlockId target = indexOf(exit) < oldBlocks ? exit : function_[exit].successors[0];
        if (loops_.contains(location.loop, target)) continue;
        if (function_[exit].predecessors.size() != 1) exit = splitEdge(function_, block, index);
        store.clear();
        Emitter emitter(function_, store);
        const NodeId address = emitter.offset(location.access.base, location.access.offset);
        emitter.store(address, emitter.read(location.temp), location.lastStoreClass);
        std::vector<NodeId>& nodes = function_[exit].nodes;
        nodes.insert(nodes.begin() + phisOf(function_, exit).size(), store.begin(), store.end());
      }
    }
  }

  Function& function_;
  const Unit& unit_;
  Scratch& scratch_;
  const LoopNest nest_;
  const Loops& loops_;
  const BlockFrequencies& frequencies_;
  const Aliasing aliasing_;
  const LoopEffects effects_;
  const Placement placement_;
  std::vector<Location> locations_;
  SideTable<NodeId, Role> roles_;
  SideLists<NodeId, uint32_t> reloads_;
};

}  // namespace

Changed promoteScalars(Function& function, const PassContext& context) {
  return callsReturnsTwice(function) ? Changed::Nothing : Promoter(function, context).run();
}

}  // namespace irc
