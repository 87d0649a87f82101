#include "passes/machine/regalloc/coalescing.h"

#include <limits>
#include <utility>

namespace irc {
namespace {

// A degree falls near a hub all the time, and to retry each of its moves each time would be quadratic. A move that is
// not retried is frozen in the end, and still biases the colour.

/// After this many failures, only the end of a move that is no hub has it tried again. Ordinary code stays below it.
constexpr unsigned mostFailuresAtHub = 32;
/// After this many, nothing does.
constexpr unsigned mostFailures = 128;

/// A candidate's priority rises as its degree falls. Until it has risen by this factor, its place in the heap will do.
constexpr float stalePriority = 1.25F;

/// The hottest few moves nearly always settle a colour, and each costs a walk over the partner's neighbours.
constexpr unsigned mostPartners = 4;

}  // namespace

bool Colouring::run(const MachineFunction& function, InterferenceGraph& graph, const IdSet<Reg>& unspillable) {
  function_ = &function;
  graph_ = &graph;
  unspillable_ = &unspillable;
  makeWorklists();
  while (true) {
    if (!simplifiable_.empty())
      simplify();
    else if (hasPendingMoves())
      coalesce();
    else if (!freezable_.empty())
      freeze();
    else if (!spillCandidates_.empty())
      chooseSpill();
    else
      break;
  }
  return select();
}

void Colouring::makeWorklists() {
  const size_t count = function_->registers.size();
  if (nodes_.size() < count) nodes_.resize(count);
  for (size_t i = physicalLimit; i < count; ++i) {
    // The lists keep their memory from function to function.
    Node& node = nodes_[static_cast<Reg>(i)];
    node = {.moves = std::move(node.moves)};
    node.moves.clear();
  }
  for (SparseSet<Reg>* worklist : {&simplifiable_, &freezable_, &spillCandidates_}) worklist->reset(count);
  significantLists_.clear();
  waiters_.clear();
  cheapest_.clear();
  mark_ = 0;
  usedColours_ = {};
  steps_ = 0;

  const std::vector<InterferenceGraph::Move>& moves = graph_->moves();
  moves_.assign(moves.size(), {});
  firstUntriedMove_ = 0;
  for (uint32_t move = 0; move < moves.size(); ++move) {
    for (const Reg end : {moves[move].to, moves[move].from}) {
      if (isPhysical(end)) continue;
      nodes_[end].moves.push_back(move);
      ++nodes_[end].openMoves;
    }
  }
  for (size_t i = physicalLimit; i < count; ++i) {
    const auto reg = static_cast<Reg>(i);
    if (!(*graph_)[reg].occurs) continue;
    nodes_[reg].colours = static_cast<uint8_t>((*graph_)[reg].allowed.size());
    classify(reg);
  }
}

Reg Colouring::groupOf(Reg reg) {
  Reg group = reg;
  while (nodes_[group].state == State::Merged) group = nodes_[group].alias;
  while (reg != group) reg = std::exchange(nodes_[reg].alias, group);
  return group;
}

/// Of a node in the graph. Some may have left it, but none of a hub's: those are dropped, so as to be met only once.
const std::vector<Reg>& Colouring::neighboursOf(Reg reg) {
  InterferenceGraph::Node& node = (*graph_)[reg];
  steps_ += node.neighbours.size();
  if (graph_->isHub(reg)) std::erase_if(node.neighbours, [&](Reg each) { return !isInGraph(each); });
  return node.neighbours;
}

/// The conservative tests care only for significant neighbours, which are few among a hub's. So a hub gets a list of
/// them. `test` may see a neighbour twice.
template <class Test>
bool Colouring::allSignificantNeighbours(Reg reg, Test test) {
  if (!graph_->isHub(reg))
    return std::ranges::all_of(neighboursOf(reg), [&](Reg each) { return !isSpillCandidate(each) || test(each); });

  if (nodes_[reg].significantList == none) {
    nodes_[reg].significantList = static_cast<uint32_t>(significantLists_.size());
    significantLists_.push_back(neighboursOf(reg));
  }
  std::vector<Reg>& list = significantLists_[nodes_[reg].significantList];
  for (size_t i = 0; i < list.size();) {
    ++steps_;
    if (!isSpillCandidate(list[i])) {
      list[i] = list.back();
      list.pop_back();
    } else if (test(list[i])) {
      ++i;
    } else {
      // It is likely to stand in the way of the next move too.
      std::swap(list[i], list.front());
      return false;
    }
  }
  return true;
}

void Colouring::noteSignificantNeighbour(Reg reg, Reg neighbour) {
  if (nodes_[reg].significantList != none) significantLists_[nodes_[reg].significantList].push_back(neighbour);
}

void Colouring::narrow(Reg reg, RegisterSet allowed) {
  RegisterSet& own = (*graph_)[reg].allowed;
  if ((own - allowed).empty()) return;
  own &= allowed;
  nodes_[reg].colours = static_cast<uint8_t>(own.size());
}

/// Puts a node on the worklist where it now belongs.
void Colouring::classify(Reg reg) {
  IRC_ASSERT(isInGraph(reg));
  Node& node = nodes_[reg];
  const State state = isSignificant(reg)    ? State::SpillCandidate
                      : node.openMoves != 0 ? State::Freezable
                                            : State::Simplifiable;
  if (state == node.state) return;
  const auto worklistOf = [&](State which) -> SparseSet<Reg>& {
    return which == State::Simplifiable ? simplifiable_ : which == State::Freezable ? freezable_ : spillCandidates_;
  };
  worklistOf(node.state).erase(reg);
  node.state = state;
  worklistOf(state).insert(reg);
  if (state != State::SpillCandidate) return;
  offerForSpilling(reg);
  if (!significantLists_.empty())
    for (const Reg neighbour : neighboursOf(reg)) noteSignificantNeighbour(neighbour, reg);
}

void Colouring::simplify() {
  const Reg reg = simplifiable_.pop();
  IRC_ASSERT(nodes_[reg].state == State::Simplifiable && nodes_[reg].openMoves == 0);
  nodes_[reg].state = State::Stacked;
  stack_.push_back(reg);
  for (const Reg neighbour : neighboursOf(reg))
    if (isInGraph(neighbour)) decrementDegree(neighbour);
}

void Colouring::decrementDegree(Reg reg) {
  IRC_ASSERT((*graph_)[reg].degree > 0);
  --(*graph_)[reg].degree;
  if (!isSpillCandidate(reg) || isSignificant(reg)) return;
  enableMoves(reg);
  for (const Reg neighbour : neighboursOf(reg))
    if (isInGraph(neighbour)) enableMoves(neighbour);
  classify(reg);
}

/// The hottest. A move that is tried again is hotter than any that is still untried.
uint32_t Colouring::takePendingMove() {
  ++steps_;
  if (retriedMoves_.empty()) return firstUntriedMove_++;
  std::ranges::pop_heap(retriedMoves_, std::greater());
  const uint32_t move = retriedMoves_.back();
  retriedMoves_.pop_back();
  return move;
}

/// An end of a move, as things stand: a node of the graph or a physical register.
Reg Colouring::endOf(Reg reg) {
  if (isPhysical(reg)) return reg;
  const Reg group = groupOf(reg);
  return nodes_[group].state == State::Precoloured ? nodes_[group].colour : group;
}

void Colouring::postponeMove(uint32_t move, Reg a, Reg b) {
  moves_[move].state = MoveState::Waiting;
  const unsigned failures = ++moves_[move].failures;
  for (const Reg end : {a, b}) {
    if (isPhysical(end) || failures >= (graph_->isHub(end) ? mostFailuresAtHub : mostFailures)) continue;
    waiters_.push_back({move, nodes_[end].firstWaiter});
    nodes_[end].firstWaiter = static_cast<uint32_t>(waiters_.size() - 1);
  }
}

void Colouring::enableMoves(Reg reg) {
  for (uint32_t waiter = std::exchange(nodes_[reg].firstWaiter, none); waiter != none; waiter = waiters_[waiter].next) {
    ++steps_;
    const uint32_t move = waiters_[waiter].move;
    if (moves_[move].state != MoveState::Waiting) continue;
    moves_[move].state = MoveState::Pending;
    retriedMoves_.push_back(move);
    std::ranges::push_heap(retriedMoves_, std::greater());
  }
}

/// The move is coalesced, constrained or frozen.
void Colouring::closeMove(uint32_t move) {
  IRC_ASSERT(moves_[move].state != MoveState::Done);
  moves_[move].state = MoveState::Done;
  for (const Reg end : {endOf(graph_->moves()[move].to), endOf(graph_->moves()[move].from)}) {
    if (isPhysical(end)) continue;
    IRC_ASSERT(nodes_[end].openMoves > 0);
    if (--nodes_[end].openMoves == 0 && isInGraph(end)) classify(end);
  }
}

void Colouring::coalesce() {
  const uint32_t move = takePendingMove();
  if (moves_[move].state != MoveState::Pending) return;

  // A merge takes the time of the edges of `from`, so that is the smaller node.
  Reg into = endOf(graph_->moves()[move].to);
  Reg from = endOf(graph_->moves()[move].from);
  if (isPhysical(from) || (isVirtual(into) && (*graph_)[into].edgeCount < (*graph_)[from].edgeCount))
    std::swap(into, from);
  if (into == from || isPhysical(from)) return closeMove(move);

  const RegisterSet allowed = (*graph_)[from].allowed;
  if (isPhysical(into)) {
    if (!allowed.contains(into)) return closeMove(move);
    if (!canPrecolour(from, into)) return postponeMove(move, into, from);
    precolour(from, into);
  } else {
    if ((allowed & (*graph_)[into].allowed).empty() || graph_->interfere(into, from)) return closeMove(move);
    if (!passesGeorge(into, from) && !passesBriggs(into, from)) return postponeMove(move, into, from);
    merge(into, from);
  }
  closeMove(move);
}

/// The merged node would have fewer significant neighbours than colours.
bool Colouring::passesBriggs(Reg a, Reg b) {
  const RegisterSet allowed = (*graph_)[a].allowed & (*graph_)[b].allowed;
  int coloursLeft = allowed.size();
  ++mark_;
  const auto leavesAColour = [&](Reg neighbour) {
    const bool isNew = std::exchange(nodes_[neighbour].mark, mark_) != mark_;
    if (isNew && !((*graph_)[neighbour].allowed & allowed).empty()) --coloursLeft;
    return coloursLeft > 0;
  };
  return allSignificantNeighbours(b, leavesAColour) && allSignificantNeighbours(a, leavesAColour);
}

/// Merging would take no register from `into`, and give it no new significant neighbour.
bool Colouring::passesGeorge(Reg into, Reg from) {
  if (!((*graph_)[into].allowed - (*graph_)[from].allowed).empty()) return false;
  return spillCandidates_.empty() ||
         allSignificantNeighbours(from, [&](Reg neighbour) { return graph_->interfere(neighbour, into); });
}

/// George's test again, for a physical register: no significant neighbour would lose it.
bool Colouring::canPrecolour(Reg reg, Reg physical) {
  return allSignificantNeighbours(reg, [&](Reg neighbour) { return !(*graph_)[neighbour].allowed.contains(physical); });
}

void Colouring::merge(Reg into, Reg from) {
  IRC_ASSERT(isInGraph(into) && isInGraph(from));
  for (SparseSet<Reg>* worklist : {&freezable_, &spillCandidates_}) worklist->erase(from);
  enableMoves(from);
  Node& kept = nodes_[into];
  Node& merged = nodes_[from];
  merged.state = State::Merged;
  merged.alias = into;
  kept.openMoves += merged.openMoves;
  if (kept.moves.size() < merged.moves.size()) kept.moves.swap(merged.moves);
  kept.moves.insert(kept.moves.end(), merged.moves.begin(), merged.moves.end());
  narrow(into, (*graph_)[from].allowed);
  (*graph_)[into].spillCost += (*graph_)[from].spillCost;

  for (const Reg neighbour : neighboursOf(from)) {
    if (!isInGraph(neighbour)) continue;
    if (graph_->addEdge(into, neighbour)) {
      if (isSpillCandidate(neighbour)) noteSignificantNeighbour(into, neighbour);
      if (isSpillCandidate(into)) noteSignificantNeighbour(neighbour, into);
    }
    decrementDegree(neighbour);
  }
  classify(into);
}

void Colouring::precolour(Reg reg, Reg physical) {
  IRC_ASSERT(isInGraph(reg));
  for (SparseSet<Reg>* worklist : {&freezable_, &spillCandidates_}) worklist->erase(reg);
  enableMoves(reg);
  nodes_[reg].state = State::Precoloured;
  nodes_[reg].colour = physical;
  usedColours_.insert(physical);
  // A merged neighbour is found under its new name, and a stacked one will see the colour when it gets its own.
  for (const Reg neighbour : neighboursOf(reg)) {
    if (!isInGraph(neighbour)) continue;
    narrow(neighbour, (*graph_)[neighbour].allowed - RegisterSet{physical});
    decrementDegree(neighbour);
  }
}

void Colouring::freezeMoves(Reg reg) {
  steps_ += nodes_[reg].moves.size();
  for (const uint32_t move : nodes_[reg].moves)
    if (moves_[move].state != MoveState::Done) closeMove(move);
}

void Colouring::freeze() { freezeMoves(*std::prev(freezable_.end())); }

/// Chaitin's measure. The lowest is spilled first.
float Colouring::spillPriority(Reg reg) const {
  if (unspillable_->contains(reg)) return std::numeric_limits<float>::infinity();
  const InterferenceGraph::Node& node = (*graph_)[reg];
  return node.spillCost / static_cast<float>(node.degree + 1);
}

void Colouring::offerForSpilling(Reg reg) {
  cheapest_.emplace_back(spillPriority(reg), reg);
  std::ranges::push_heap(cheapest_, std::greater());
}

/// Optimistically (Briggs): the node goes on the stack, and may yet find a colour.
void Colouring::chooseSpill() {
  IRC_ASSERT(cheapest_.size() >= spillCandidates_.size());
  std::ranges::pop_heap(cheapest_, std::greater());
  const auto [priority, reg] = cheapest_.back();
  cheapest_.pop_back();
  if (!isSpillCandidate(reg)) return;
  if (spillPriority(reg) > priority * stalePriority) return offerForSpilling(reg);
  freezeMoves(reg);
  spillCandidates_.erase(reg);
  simplifiable_.insert(reg);
  nodes_[reg].state = State::Simplifiable;
}

/// The registers that a stacked node may have and no neighbour has yet.
RegisterSet Colouring::freeFor(Reg reg) {
  const InterferenceGraph::Node& node = (*graph_)[reg];
  steps_ += node.neighbours.size();
  RegisterSet free = node.allowed;
  for (const Reg neighbour : node.neighbours)
    if (const Reg colour = colourOf(neighbour); colour != Reg::None) free.erase(colour);
  return free;
}

/// Biased colouring: the moves that could not be coalesced, hottest first, narrow the choice as far as they can.
Reg Colouring::chooseColour(Reg reg, RegisterSet free) {
  const auto prefer = [&](RegisterSet better) {
    if (!(free & better).empty()) free &= better;
  };
  // A callee-saved register costs a save, unless it is in use already.
  const RegisterSet cheap = function_->convention->callerSaved | usedColours_;
  std::vector<uint32_t>& moves = nodes_[reg].moves;
  std::ranges::sort(moves);
  unsigned partners = 0;
  for (const uint32_t index : moves) {
    const InterferenceGraph::Move& move = graph_->moves()[index];
    const Reg partner = endOf(move.to) == reg ? endOf(move.from) : endOf(move.to);
    if (partner == reg) continue;
    if (const Reg colour = colourOf(partner); colour != Reg::None) {
      prefer({colour});
    } else if (!graph_->interfere(reg, partner)) {
      // The partner comes later, and can follow only to a register that is free for it too.
      const InterferenceGraph::Node& node = (*graph_)[partner];
      const bool isSlowToAsk = node.neighbours.size() > InterferenceGraph::mostEdgesBelowHub;
      prefer((isSlowToAsk ? node.allowed : freeFor(partner)) & cheap);
    }
    if (free.size() == 1 || ++partners == mostPartners) break;
  }
  prefer(cheap);
  const RegisterList& order = function_->classOf(reg).order;
  const auto first = std::ranges::find_if(order, [&](Reg each) { return free.contains(each); });
  IRC_ASSERT(first != order.end());
  return *first;
}

bool Colouring::select() {
  bool coloursAll = true;
  for (; !stack_.empty(); stack_.pop_back()) {
    const Reg reg = stack_.back();
    const RegisterSet free = freeFor(reg);
    if (free.empty()) {
      coloursAll = false;
      continue;
    }
    nodes_[reg].colour = chooseColour(reg, free);
    usedColours_.insert(nodes_[reg].colour);
  }
  return coloursAll;
}

}  // namespace irc
