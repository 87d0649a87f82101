//   f(x): return x + 1     =>    g(y): return (y + 1) * 2
//   g(y): return f(y) * 2
//
// Functions are taken in waves, each of which only reads the finished functions of earlier waves, so that the result is
// the same for any number of threads. A thread waits only for a function that it reads.
#include "passes/opt/ipo/inline.h"

#include <atomic>

#include "ir/analysis/frequencies.h"
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/rewiring.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/editing/splicing.h"
#include "passes/pass_manager.h"

namespace irc {
namespace {

// Sizes are in nodes that are likely to become instructions. A callee may exceed the size of its call by:
constexpr uint32_t freeGrowth = 2;
constexpr uint32_t usualGrowth = 12;
constexpr uint32_t requestedGrowth = 60;
constexpr uint32_t growthInLoops = 50;            // more
constexpr uint32_t growthForUsefulArgument = 15;  // more, for each

constexpr uint32_t maxSoleCalleeSize = 1500;
constexpr uint32_t maxRecursiveSize = 40;
/// How much one caller may grow by choice, beyond doubling, and how large it may be made on demand.
constexpr uint32_t callerAllowance = 3000;
constexpr uint32_t maxCallerSize = 100000;
constexpr uint64_t maxCalleeFrame = 2048;
constexpr uint64_t maxAddedFrame = 16384;

/// What callers need to know of a finished function.
struct Summary {
  uint32_t wave = 0;
  uint32_t uses = 0;  ///< Before any inlining.
  uint32_t size = 0;
  uint64_t frame = 0;
  uint64_t decisiveParameters = 0;  ///< A bit for each of the first ones that a constant would fold.
  bool isInlinable = false;
  bool isLeaf = true;
  bool hasIndirectCalls = false;
  bool hasNoBuiltinLoop = false;  ///< Its own, or that of a function that it has inlined.
  Attribute callAttributes = Attribute::None;
  Changed changed = Changed::Nothing;
};

uint32_t sizeOf(const Function& function, NodeId id) {
  switch (function[id].op) {
    case Op::Param:
    case Op::Result:
    case Op::Phi:
    case Op::Jump:
    case Op::Return:
    case Op::Unreachable:
    case Op::Trunc:
    case Op::ZExt:
    case Op::SlotBegin:
    case Op::SlotEnd: return 0;
    case Op::Add: return function[function[id][1]].op != Op::Const;
    case Op::CallStmt: return 1 + function.operands(id).size();
    default: return 1;
  }
}

uint32_t sizeOf(const Function& function) {
  uint32_t size = 0;
  for (const Block& block : function.blocks) {
    size += block.successors.size() > 2 ? block.successors.size() : 0;
    for (NodeId node : block.nodes) size += sizeOf(function, node);
  }
  return size;
}

bool needsOwnFrame(const Node& node) {
  return node.op == Op::Alloca || node.op == Op::StackSave || node.op == Op::VaStart || node.op == Op::ComputedJump ||
         node.has(Attribute::Tail | Attribute::ReturnsTwice);
}

/// What a node leaves of the hope that calls of its function are `:pure` or `:readonly`.
Attribute effectsAllowedBy(const Function& function, const Node& node) {
  const Attribute both = Attribute::Pure | Attribute::ReadOnly;
  if (node.op == Op::CallStmt)
    return !isEffectFreeCall(function, node) ? Attribute::None : node.has(Attribute::Pure) ? both : Attribute::ReadOnly;
  if (has(node.op, Property::Terminator) || isSlotMarker(node.op)) return node.op == Op::Trap ? Attribute::None : both;
  if ((isPlainLoad(node) || isPlainStore(node)) && objectOf(function, node[0]).kind == Object::Slot) return both;
  if (hasEffect(function, node)) return Attribute::None;
  return node.op == Op::Mem ? Attribute::ReadOnly : both;
}

void summarise(const Function& function, const Symbol& symbol, Summary& summary) {
  summary.size = sizeOf(function);
  summary.hasNoBuiltinLoop |= symbol.has(SymbolAttribute::NoBuiltin) && mayHaveLoops(function);
  summary.frame = 0;
  for (const Slot& slot : function.slots) summary.frame += slot.size;
  summary.isInlinable = !symbol.has(SymbolAttribute::Weak | SymbolAttribute::NoInline | SymbolAttribute::Variadic);
  // A call that might not end must stay.
  Attribute effects = mayHaveLoops(function) ? Attribute::None : Attribute::Pure | Attribute::ReadOnly;
  bool returns = false;
  for (const Block& block : function.blocks) {
    summary.isInlinable &= block.address == SymbolId::None;
    for (NodeId id : block.nodes) {
      const Node& node = function[id];
      summary.isInlinable &= !needsOwnFrame(node);
      summary.isLeaf &= node.op != Op::CallStmt || node.has(Attribute::NoReturn);
      summary.hasIndirectCalls |= node.op == Op::CallStmt && function[function.operands(id)[0]].op != Op::Name;
      returns |= node.op == Op::Return;
      if (effects != Attribute::None) effects = effects & effectsAllowedBy(function, node);
      if (!isComparison(node.op) && node.op != Op::Switch && node.op != Op::CallStmt && !isDivision(node.op)) continue;
      const Node& operand = function[function.operands(id)[isDivision(node.op) ? 1 : 0]];
      if (operand.op == Op::Param && operand.payload() < 64)
        summary.decisiveParameters |= uint64_t{1} << operand.payload();
    }
  }
  if (has(effects, Attribute::Pure)) effects = Attribute::Pure;
  summary.callAttributes = symbol.has(SymbolAttribute::Weak) ? Attribute::None
                           : returns                         ? effects
                                                             : Attribute::NoReturn;
}

/// Frees the body of a function that nothing calls any longer. A chain of such functions would keep many copies.
void discardBody(Function& function) {
  function.nodes = IdVector<NodeId, Node>();
  function.blocks = IdVector<BlockId, Block>(1);
  function.callSites = IdVector<CallSiteId, CallSite>();
  function.pool = std::vector<NodeId>();
  function.switches.clear();
  function.slots.clear();
  function.analyses.invalidate(Changed::Cfg);
  for (uint32_t index = 0; index < function.parameters.size(); ++index)
    function[entryBlock].nodes.push_back(
        function.addLeaf(Op::Param, function.typeOf(function.parameters[index]), index));
  function[entryBlock].nodes.push_back(function.add(Op::Trap, Void));
}

class Inliner {
 public:
  Inliner(Unit& unit, PassManager& manager)
      : unit_(unit), manager_(manager), summaries_(unit.symbols.size()), progress_(unit.symbols.size()) {}

  Changed run() {
    std::vector<Function*> order;
    for (std::vector<Function*>& wave : findWaves()) {
      std::ranges::stable_sort(wave, std::greater(), [](const Function* function) { return function->nodes.size(); });
      order.insert(order.end(), wave.begin(), wave.end());
    }
    manager_.forEach(order, [&](Function& function, const PassContext& context) {
      try {
        finish(function, context);
      } catch (...) {
        announce(function, Progress::Failed);
        throw;
      }
      announce(function, Progress::Finished);
    });
    // Other threads were reading the symbols until now.
    Changed changed = Changed::Nothing;
    for (const Function& function : unit_.functions) {
      const Summary& summary = summaries_[function.symbol];
      if (summary.hasNoBuiltinLoop) unit_.symbols[function.symbol].attributes |= SymbolAttribute::NoBuiltin;
      changed |= summary.changed;
    }
    return changed;
  }

 private:
  enum class Progress : uint32_t { Pending, Finished, Failed };

  struct Site {
    NodeId call;
    BlockId block;
    const Function* callee;
  };

  struct Inlined {
    bool isAny = false;
    bool hasIndirectCalls = false;
  };

  /// A function comes after all that it names, except where that would close a cycle.
  std::vector<std::vector<Function*>> findWaves() {
    SideLists<SymbolId, SymbolId> named(manager_.context().scratch, unit_.symbols.size());
    for (const Function& function : unit_.functions) {
      forEachSymbolUse(function, [&](SymbolId symbol) {
        ++summaries_[symbol].uses;
        if (unit_.symbols[symbol].kind == SymbolKind::Function) named.add(function.symbol, symbol);
      });
    }
    for (const Data& data : unit_.data)
      for (const Data::Piece& piece : data.pieces)
        if (piece.kind == Data::Piece::Address) ++summaries_[piece.symbol].uses;

    for (const auto& entries : {unit_.constructors, unit_.destructors})
      for (SymbolId symbol : entries) ++summaries_[symbol].uses;
    for (uint32_t helper = 0; helper < static_cast<uint32_t>(Helper::Count); ++helper)
      ++summaries_[SymbolId{helper}].uses;

    std::vector<std::vector<Function*>> waves;
    IdSet<SymbolId> seen(unit_.symbols.size());
    std::vector<std::pair<SymbolId, decltype(named)::Iterator>> stack;
    for (const Function& root : unit_.functions) {
      if (seen.insert(root.symbol)) stack.emplace_back(root.symbol, named[root.symbol]);
      while (!stack.empty()) {
        auto& [symbol, unvisited] = stack.back();
        if (!unvisited.empty()) {
          const SymbolId next = *unvisited;
          ++unvisited;
          if (seen.insert(next)) stack.emplace_back(next, named[next]);
          continue;
        }
        uint32_t latest = 0;
        for (SymbolId other : named[symbol]) latest = std::max(latest, summaries_[other].wave);
        summaries_[symbol].wave = latest + 1;
        if (waves.size() == latest) waves.emplace_back();
        waves[latest].push_back(unit_.functionOf(symbol));
        stack.pop_back();
      }
    }
    return waves;
  }

  void announce(const Function& function, Progress progress) {
    progress_[function.symbol] = progress;
    progress_[function.symbol].notify_all();
  }

  /// For a function of an earlier wave, which some thread has therefore begun.
  bool awaitSuccessOf(SymbolId function) const {
    progress_[function].wait(Progress::Pending);
    return progress_[function] == Progress::Finished;
  }

  void finish(Function& function, const PassContext& context) {
    const bool isLegal = hasLegalTypes(function, context);
    if (isLegal) {
      const bool hasIndirectCalls = inlineInto(function, context, true).hasIndirectCalls;
      clean(function, context);
      // A function that was passed as an argument may now be called directly.
      if (hasIndirectCalls && inlineInto(function, context, false).isAny) clean(function, context);
      if (inlineRecursion(function, context)) clean(function, context);
    }
    summarise(function, unit_.symbols[function.symbol], summaries_[function.symbol]);
    summaries_[function.symbol].isInlinable &= isLegal;
  }

  void clean(Function& function, const PassContext& context) {
    summaries_[function.symbol].changed |= manager_.run(inlinerCleanUp(), function, context);
  }

  const Function* finishedCalleeOf(const Function& caller, NodeId call) const {
    const Node& target = caller[caller.operands(call)[0]];
    const Function* callee = target.op == Op::Name ? unit_.functionOf(target.symbol()) : nullptr;
    const bool isFinished =
        callee && summaries_[target.symbol()].wave < summaries_[caller.symbol].wave && awaitSuccessOf(target.symbol());
    return isFinished && matchesSignature(caller, call, *callee) ? callee : nullptr;
  }

  /// Marks each call with what is known of its callee, and ends its block if it does not return.
  Changed markCalls(Function& caller, Scratch& scratch) const {
    bool isAnyMarked = false;
    Rewiring rewiring(caller, scratch);
    for (Block& block : caller.blocks) {
      for (size_t index = 0; index + 1 < block.nodes.size(); ++index) {
        const NodeId call = block.nodes[index];
        if (caller[call].op != Op::CallStmt || caller[call].has(Attribute::Tail)) continue;
        if (const Function* callee = finishedCalleeOf(caller, call)) {
          caller[call].attributes |= summaries_[callee->symbol].callAttributes;
          isAnyMarked |= summaries_[callee->symbol].callAttributes != Attribute::None;
        }
        if (!caller[call].has(Attribute::NoReturn) || caller[block.terminator()].op == Op::Unreachable) continue;
        block.nodes.resize(index + 1);
        block.nodes.push_back(caller.add(Op::Unreachable, Void));
        block.successors.clear();
        rewiring.noteChange();
      }
    }
    caller.analyses.invalidate(Changed::Values);
    return rewiring.finish() | changedIf(isAnyMarked, Changed::Values);
  }

  Inlined inlineInto(Function& caller, const PassContext& context, bool isFirstSweep) {
    if (caller.callSites.empty()) return {};
    Summary& summary = summaries_[caller.symbol];
    summary.changed |= markCalls(caller, context.scratch);
    std::vector<Site> sites;
    for (BlockId block : caller.blocks.ids()) {
      for (NodeId call : caller[block].nodes) {
        const Function* callee = caller[call].op == Op::CallStmt ? finishedCalleeOf(caller, call) : nullptr;
        if (callee && summaries_[callee->symbol].isInlinable) sites.push_back({call, block, callee});
      }
    }
    if (sites.empty() || callsReturnsTwice(caller)) return {};
    SideTable<NodeId, const Function*> chosen(context.scratch, caller.nodes.size());
    if (!choose(caller, sites, isFirstSweep, chosen)) return {};
    summary.changed |= spliceCalls(caller, chosen, context);
    Inlined inlined{true};
    for (const Site& site : sites) {
      if (!chosen[site.call]) continue;
      inlined.hasIndirectCalls |= summaries_[site.callee->symbol].hasIndirectCalls;
      summary.hasNoBuiltinLoop |= summaries_[site.callee->symbol].hasNoBuiltinLoop;
      if (isFirstSweep && hasOneUse(site.callee->symbol)) discardBody(*unit_.functionOf(site.callee->symbol));
    }
    return inlined;
  }

  bool hasOneUse(SymbolId symbol) const {
    return summaries_[symbol].uses == 1 && unit_.symbols[symbol].has(SymbolAttribute::Local);
  }

  bool choose(const Function& caller, std::vector<Site>& sites, bool isFirstSweep,
              SideTable<NodeId, const Function*>& chosen) const {
    // Spares the analyses where no callee could be chosen anywhere.
    std::erase_if(sites, [&](const Site& site) { return !mayBeChosen(caller, site, isFirstSweep); });
    if (sites.empty()) return false;
    const Loops& loops = loopsOf(caller);
    const BlockFrequencies& frequencies = frequenciesOf(unit_, caller);
    std::ranges::sort(sites, {}, [&](const Site& site) { return std::pair(-frequencies[site.block], site.call); });
    const uint32_t startSize = sizeOf(caller);
    uint32_t size = startSize;
    uint64_t frame = 0;
    bool isAnyChosen = false;
    for (const Site& site : sites) {
      const Summary& summary = summaries_[site.callee->symbol];
      const Symbol& symbol = unit_.symbols[site.callee->symbol];
      const uint32_t growth = growthAt(caller, site);
      const bool isCold = frequencies.isCold(site.block) || symbol.has(SymbolAttribute::Cold) ||
                          caller[site.call].has(Attribute::NoReturn | Attribute::Unlikely);
      const bool isHot = loops.loopOf(site.block) != LoopId::None && frequencies[site.block] > 1;

      bool isWorthIt = growth <= freeGrowth && summary.frame <= maxCalleeFrame;
      if (symbol.has(SymbolAttribute::AlwaysInline)) {
        isWorthIt = true;
      } else if (!isWorthIt && !isCold && size + growth <= 2 * startSize + callerAllowance &&
                 summary.frame <= maxCalleeFrame && frame + summary.frame <= maxAddedFrame) {
        isWorthIt = growth <= allowedGrowth(caller, site, isHot, isFirstSweep);
      }
      if (!isWorthIt || (growth > freeGrowth && size + growth > maxCallerSize)) continue;
      if (frame + summary.frame > maxObjectSize / 16) continue;
      chosen[site.call] = site.callee;
      size += growth;
      frame += summary.frame;
      isAnyChosen = true;
    }
    return isAnyChosen;
  }

  uint32_t growthAt(const Function& caller, const Site& site) const {
    const uint32_t size = summaries_[site.callee->symbol].size;
    return size - std::min(size, sizeOf(caller, site.call));
  }

  bool mayBeChosen(const Function& caller, const Site& site, bool isFirstSweep) const {
    if (unit_.symbols[site.callee->symbol].has(SymbolAttribute::AlwaysInline)) return true;
    return growthAt(caller, site) <= allowedGrowth(caller, site, true, isFirstSweep);
  }

  uint32_t allowedGrowth(const Function& caller, const Site& site, bool isHot, bool isFirstSweep) const {
    const Summary& summary = summaries_[site.callee->symbol];
    // After the first sweep, a call may be one of several copies.
    if (isFirstSweep && hasOneUse(site.callee->symbol)) return maxSoleCalleeSize;
    uint32_t allowed = unit_.symbols[site.callee->symbol].has(SymbolAttribute::Inline) ? requestedGrowth : usualGrowth;
    if (isHot) allowed += summary.isLeaf ? growthInLoops : growthInLoops / 2;
    const std::span<const NodeId> arguments = caller.operands(site.call).subspan(1);
    for (size_t index = 0; index < std::min<size_t>(arguments.size(), 64); ++index) {
      const Op op = caller[arguments[index]].op;
      // A slot whose address is no longer passed may become values.
      if (op == Op::Slot || (isLeafConstant(caller[arguments[index]]) && (summary.decisiveParameters >> index & 1)))
        allowed += growthForUsefulArgument;
    }
    return allowed;
  }

  /// Unfolding a small recursive function once halves its calls.
  bool inlineRecursion(Function& function, const PassContext& context) {
    const auto isSelf = [&](const Node& node) { return node.op == Op::Name && node.symbol() == function.symbol; };
    if (function.nodes.size() > 4 * maxRecursiveSize || std::ranges::none_of(function.nodes, isSelf)) return false;
    Summary summary;
    summarise(function, unit_.symbols[function.symbol], summary);
    if (!summary.isInlinable || summary.size > maxRecursiveSize || summary.frame != 0) return false;
    const Function callee = function;
    SideTable<NodeId, const Function*> chosen(context.scratch, function.nodes.size());
    unsigned count = 0;
    for (const Block& block : function.blocks) {
      for (NodeId call : block.nodes) {
        if (function[call].op != Op::CallStmt || !isSelf(function[function.operands(call)[0]])) continue;
        if (matchesSignature(function, call, callee) && count++ < 2) chosen[call] = &callee;
      }
    }
    if (count != 0) summaries_[function.symbol].changed |= spliceCalls(function, chosen, context);
    return count != 0;
  }

  Unit& unit_;
  PassManager& manager_;
  IdVector<SymbolId, Summary> summaries_;
  IdVector<SymbolId, std::atomic<Progress>> progress_;
};

}  // namespace

Changed inlineCalls(Unit& unit, PassManager& manager) { return Inliner(unit, manager).run(); }

}  // namespace irc
