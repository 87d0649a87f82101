#include "passes/machine/regalloc/coalescing.h"

#include <limits>

namespace irc {

std::vector<Reg> Colouring::run(const MachineFunction& function, InterferenceGraph& graph,
                                const IdSet<Reg>& unspillable) {
  function_ = &function;
  graph_ = &graph;
  unspillable_ = &unspillable;
  makeWorklists();
  while (true) {
    if (!simplifiable_.empty())
      simplify();
    else if (!pendingMoves_.empty())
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
    Node& node = nodes_[static_cast<Reg>(i)];
    node = {.moves = std::move(node.moves)};
    node.moves.clear();
  }
  for (SparseSet<Reg>* worklist : {&simplifiable_, &freezable_, &spillCandidates_}) worklist->reset(count);
  cheapest_.clear();
  waitingMoves_ = 0;
  mark_ = 0;
  used_ = 0;

  const std::vector<InterferenceGraph::Move>& moves = graph_->moves();
  moveStates_.assign(moves.size(), MoveState::Pending);
  for (uint32_t i = 0; i < moves.size(); ++i) {
    pendingMoves_.push_back(i);
    for (const Reg end : {moves[i].to, moves[i].from}) {
      if (isPhysical(end)) continue;
      nodes_[end].moves.push_back(i);
      ++nodes_[end].openMoves;
    }
  }
  for (auto reg = static_cast<Reg>(physicalLimit); indexOf(reg) < count; reg = static_cast<Reg>(indexOf(reg) + 1)) {
    if (!(*graph_)[reg].occurs) continue;
    nodes_[reg].colours = std::popcount((*graph_)[reg].allowed);
    classify(reg);
  }
}

void Colouring::narrow(Reg reg, RegisterMask allowed) {
  RegisterMask& own = (*graph_)[reg].allowed;
  if ((own & ~allowed) != 0) nodes_[reg].colours = std::popcount(own &= allowed);
}

Reg Colouring::groupOf(Reg reg) {
  Reg root = reg;
  while (nodes_[root].state == State::Merged) root = nodes_[root].alias;
  if (root != reg) nodes_[reg].alias = root;
  return root;
}

/// An end of a move, as things stand: a node of the graph or a physical register.
Reg Colouring::endOf(Reg reg) {
  if (isPhysical(reg)) return reg;
  const Reg group = groupOf(reg);
  return nodes_[group].state == State::Precoloured ? nodes_[group].colour : group;
}

/// Puts a node on the worklist where it now belongs.
void Colouring::classify(Reg reg) {
  Node& node = nodes_[reg];
  const State state = isSignificant(reg)    ? State::SpillCandidate
                      : node.openMoves != 0 ? State::Freezable
                                            : State::Simplifiable;
  if (state == node.state) return;
  const auto worklistOf = [&](State which) -> SparseSet<Reg>& {
    return which == State::Simplifiable ? simplifiable_ : which == State::Freezable ? freezable_ : spillCandidates_;
  };
  worklistOf(node.state).erase(reg);
  worklistOf(node.state = state).insert(reg);
  if (state != State::SpillCandidate) return;
  cheapest_.emplace_back(spillPriority(reg), reg);
  std::ranges::push_heap(cheapest_, std::greater());
}

void Colouring::simplify() {
  const Reg reg = simplifiable_.pop();
  nodes_[reg].state = State::Stacked;
  stack_.push_back(reg);
  for (const Reg neighbour : (*graph_)[reg].neighbours)
    if (isInGraph(neighbour)) decrementDegree(neighbour);
}

void Colouring::decrementDegree(Reg reg) {
  --(*graph_)[reg].degree;
  if (nodes_[reg].state != State::SpillCandidate || isSignificant(reg)) return;
  enableMoves(reg);
  for (const Reg neighbour : (*graph_)[reg].neighbours)
    if (isInGraph(neighbour)) enableMoves(neighbour);
  classify(reg);
}

void Colouring::enableMoves(Reg reg) {
  if (nodes_[reg].openMoves == 0 || waitingMoves_ == 0) return;
  for (const uint32_t move : nodes_[reg].moves) {
    if (moveStates_[move] != MoveState::Waiting) continue;
    moveStates_[move] = MoveState::Pending;
    --waitingMoves_;
    pendingMoves_.push_back(move);
    std::ranges::push_heap(pendingMoves_, std::greater());
  }
}

/// The move is coalesced, constrained or frozen.
void Colouring::closeMove(uint32_t move) {
  moveStates_[move] = MoveState::Done;
  for (const Reg end : {endOf(graph_->moves()[move].to), endOf(graph_->moves()[move].from)})
    if (!isPhysical(end) && --nodes_[end].openMoves == 0 && isInGraph(end)) classify(end);
}

void Colouring::coalesce() {
  std::ranges::pop_heap(pendingMoves_, std::greater());
  const uint32_t move = pendingMoves_.back();
  pendingMoves_.pop_back();
  if (moveStates_[move] != MoveState::Pending) return;
  const auto wait = [&] {
    moveStates_[move] = MoveState::Waiting;
    ++waitingMoves_;
  };

  Reg a = endOf(graph_->moves()[move].to);
  Reg b = endOf(graph_->moves()[move].from);
  if (isPhysical(b) || (!isPhysical(a) && (*graph_)[a].neighbours.size() < (*graph_)[b].neighbours.size()))
    std::swap(a, b);
  if (a == b || isPhysical(b)) return closeMove(move);

  if (isPhysical(a)) {
    if (((*graph_)[b].allowed & maskOf(a)) == 0) return closeMove(move);
    if (!canPrecolour(b, a)) return wait();
    precolour(b, a);
  } else {
    if (((*graph_)[a].allowed & (*graph_)[b].allowed) == 0 || graph_->interfere(a, b)) return closeMove(move);
    if (!passesGeorge(a, b) && !passesBriggs(a, b)) return wait();
    merge(a, b);
  }
  closeMove(move);
}

/// The merged node would have fewer significant neighbours than colours.
bool Colouring::passesBriggs(Reg a, Reg b) {
  const RegisterMask allowed = (*graph_)[a].allowed & (*graph_)[b].allowed;
  int room = std::popcount(allowed);
  ++mark_;
  for (const Reg reg : {b, a}) {
    for (const Reg neighbour : (*graph_)[reg].neighbours) {
      if (nodes_[neighbour].state != State::SpillCandidate || nodes_[neighbour].mark == mark_) continue;
      nodes_[neighbour].mark = mark_;
      if (((*graph_)[neighbour].allowed & allowed) != 0 && --room == 0) return false;
    }
  }
  return true;
}

/// Merging would put no new constraint on `into` that matters.
bool Colouring::passesGeorge(Reg into, Reg from) const {
  if (((*graph_)[into].allowed & ~(*graph_)[from].allowed) != 0) return false;
  if (spillCandidates_.empty()) return true;
  return std::ranges::all_of((*graph_)[from].neighbours, [&](Reg neighbour) {
    return nodes_[neighbour].state != State::SpillCandidate || graph_->interfere(neighbour, into);
  });
}

/// George's test again, for a physical register.
bool Colouring::canPrecolour(Reg reg, Reg physical) const {
  return std::ranges::all_of((*graph_)[reg].neighbours, [&](Reg neighbour) {
    return nodes_[neighbour].state != State::SpillCandidate || ((*graph_)[neighbour].allowed & maskOf(physical)) == 0;
  });
}

void Colouring::merge(Reg into, Reg from) {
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

  for (const Reg neighbour : (*graph_)[from].neighbours) {
    if (!isInGraph(neighbour)) continue;
    graph_->addEdge(into, neighbour);
    decrementDegree(neighbour);
  }
  classify(into);
}

void Colouring::precolour(Reg reg, Reg physical) {
  for (SparseSet<Reg>* worklist : {&freezable_, &spillCandidates_}) worklist->erase(reg);
  enableMoves(reg);
  nodes_[reg].state = State::Precoloured;
  nodes_[reg].colour = physical;
  used_ |= maskOf(physical);
  for (const Reg neighbour : (*graph_)[reg].neighbours) {
    // A neighbour that has been merged is found again under its new name.
    narrow(neighbour, ~maskOf(physical));
    if (isInGraph(neighbour)) decrementDegree(neighbour);
  }
}

void Colouring::freezeMoves(Reg reg) {
  for (const uint32_t move : nodes_[reg].moves)
    if (moveStates_[move] != MoveState::Done) closeMove(move);
}

void Colouring::freeze() { freezeMoves(*(freezable_.end() - 1)); }

float Colouring::spillPriority(Reg reg) const {
  const InterferenceGraph::Node& node = (*graph_)[reg];
  return unspillable_->contains(reg) ? std::numeric_limits<float>::infinity()
                                     : node.spillCost / static_cast<float>(node.degree + 1);
}

/// Optimistically: the node goes on the stack, and may yet find a colour.
void Colouring::chooseSpill() {
  std::ranges::pop_heap(cheapest_, std::greater());
  const auto [priority, reg] = cheapest_.back();
  cheapest_.pop_back();
  if (nodes_[reg].state != State::SpillCandidate) return;
  if (spillPriority(reg) > priority * 1.25F) {
    cheapest_.emplace_back(spillPriority(reg), reg);
    std::ranges::push_heap(cheapest_, std::greater());
    return;
  }
  freezeMoves(reg);
  spillCandidates_.erase(reg);
  simplifiable_.insert(reg);
  nodes_[reg].state = State::Simplifiable;
}

RegisterMask Colouring::freeFor(Reg reg) {
  RegisterMask free = (*graph_)[reg].allowed;
  for (const Reg neighbour : (*graph_)[reg].neighbours)
    if (const Reg colour = colourOf(neighbour); colour != Reg::None) free &= ~maskOf(colour);
  return free;
}

/// The moves that could not be coalesced, hottest first, narrow the choice as far as they can.
Reg Colouring::chooseColour(Reg reg, RegisterMask free) {
  const auto prefer = [&](RegisterMask better) { free = (free & better) != 0 ? free & better : free; };
  // A callee-saved register costs a save, unless it is in use already.
  const RegisterMask cheap = ~function_->convention->calleeSaved | used_;
  std::vector<uint32_t>& moves = nodes_[reg].moves;
  std::ranges::sort(moves);
  constexpr unsigned mostPartners = 4;
  unsigned partners = 0;
  for (const uint32_t index : moves) {
    const InterferenceGraph::Move& move = graph_->moves()[index];
    const Reg other = endOf(move.to) == reg ? endOf(move.from) : endOf(move.to);
    if (other == reg) continue;
    if (colourOf(other) != Reg::None)
      prefer(maskOf(colourOf(other)));
    else if (!graph_->interfere(reg, other))
      prefer(freeFor(other) & cheap);
    if (std::has_single_bit(free) || ++partners == mostPartners) break;
  }
  prefer(cheap);
  return *std::ranges::find_if(function_->classOf(reg).order, [&](Reg each) { return (free & maskOf(each)) != 0; });
}

std::vector<Reg> Colouring::select() {
  std::vector<Reg> spilled;
  for (; !stack_.empty(); stack_.pop_back()) {
    const Reg reg = stack_.back();
    if (const RegisterMask free = freeFor(reg); free != 0) {
      used_ |= maskOf(nodes_[reg].colour = chooseColour(reg, free));
    } else {
      spilled.push_back(reg);
    }
  }
  return spilled;
}

}  // namespace irc
