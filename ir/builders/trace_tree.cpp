// Trace trees, after Gal and Franz. The traces are statements of one function that stays open. Its entry and its side
// exits depend on all of them, so those are written anew, on a copy, each time that the tree is built.
#include "irc/trace_tree.h"

#include <map>
#include <utility>

#include "ir/builders/function_ids.h"

namespace irc {

struct TraceTreeBuilder::State {
  /// Stands for a slot at the loop's entry.
  struct ContextNode {
    Type type;  ///< `Void` until something is known.
    bool isUntyped = false;
    bool hasPhi = false;  ///< Some trace changes the slot and goes round again.
    TempId variable = TempId::None;
  };
  /// The slots that have changed since the loop's header. A context slot that is dead has no expression.
  using Changes = std::map<unsigned, Expr>;
  struct Exit {
    BlockId label;
    NodeId jump;
    Changes changes;
    bool isGrown = false;
  };
  /// What to go back to if the open trace is abandoned.
  struct Start {
    ExitId parent;
    size_t statements;
    size_t exits;
    std::vector<ContextNode> context;
  };

  State(Module given, std::string_view name, std::span<const Type> types, unsigned slotBytes)
      : module(std::move(given)),
        code(module, module.symbol(name), {I32}),
        function(*code.function_),
        frame(code.addParameter(Ptr, "frame")),
        header(code.addLabel("loop")),
        slotBytes(slotBytes) {
    for (const Type type : types) context.push_back({type, type.isVoid()});
    code.label(header);
    open(ExitId::None);
  }

  Type resolved(Type type) const { return type.resolved(function.word.bits()); }
  ClientCall enter(const char* call) const { return ClientCall(code.unit_, call); }
  Node& nodeOf(Expr value) { return function[code.accept(value)]; }
  bool isOpen() const { return code.check(start.has_value(), "no trace is open"); }

  void open(ExitId parent) {
    start = {parent, code.statements_.size(), exits.size(), context};
    changes = parent == ExitId::None ? Changes() : exits[parent].changes;
    if (parent != ExitId::None) code.label(exits[parent].label);
  }

  /// The guard that the trace grew from is no longer rare, and becomes an ordinary branch.
  void close() {
    const ExitId parent = std::exchange(start, {})->parent;
    if (parent == ExitId::None) return;
    Exit& exit = exits[parent];
    exit.isGrown = true;
    if (code.isFinished_ || function[exit.jump].op != Op::CJump) return;
    const BlockId next = code.addLabel("stay");
    function[exit.jump].fields[1] = static_cast<NodeId>(code.accept(next));
    function[exit.jump].attributes = Attribute::None;
    code.label(next);
    std::vector<NodeId>& statements = code.statements_;
    std::rotate(std::ranges::find(statements, exit.jump) + 1, statements.end() - 1, statements.end());
  }

  void abandon() {
    const Start old = *std::exchange(start, {});
    code.statements_.resize(old.statements);
    exits.resize(old.exits);
    context = old.context;
    if (old.parent == ExitId::None) open(ExitId::None);
  }

  BlockId nextExitLabel() { return code.addLabel(fmt::format("exit{}", exits.size())); }
  ExitId addExit(BlockId label) { return exits.add({label, code.statements_.back(), changes}); }

  TempId variableOf(unsigned slot) {
    ContextNode& node = context[slot];
    if (node.variable == TempId::None) node.variable = code.addTemp(node.type, fmt::format("slot{}", slot));
    return node.variable;
  }

  Expr hold(Expr value) {
    const TempId temp = code.addTemp(code.typeOf(value));
    code.move(temp, value);
    return code.temp(temp);
  }

  Expr reject(std::string_view misuse) {
    code.check(false, misuse);
    return code.constant(Word, 0);
  }

  Expr valueOf(unsigned slot, Type wanted) {
    const auto changed = changes.find(slot);
    if (changed != changes.end() ? changed->second == Expr::None : slot >= context.size())
      return reject(fmt::format("the slot {} is read, but has no value", slot));
    if (changed != changes.end()) return changed->second;
    if (context[slot].type.isVoid()) context[slot].type = wanted;
    if (context[slot].type.isVoid()) return reject(fmt::format("the slot {} is read before it has a type", slot));
    return leaves.try_emplace(variableOf(slot), code.temp(variableOf(slot))).first->second;
  }

  /// Gives each untyped context node the type of its phi.
  Status typeContext() {
    for (const auto& [slot, value] : changes) {
      if (slot >= context.size() || value == Expr::None) continue;
      ContextNode& node = context[slot];
      const Type type = code.typeOf(value);
      if (node.type.isVoid()) node.type = type;
      if (resolved(node.type) != resolved(type))
        return Error{fmt::format("the slot {} has conflicting types at the loop's header: {} and {}", slot,
                                 node.type.name(), type.name())};
      node.hasPhi = true;
    }
    return {};
  }

  /// The phis take their values all at once, so one that copies another context node reads it first.
  void assignPhis() {
    std::vector<std::pair<TempId, Expr>> phis;
    for (const auto& [slot, value] : changes)
      if (slot < context.size() && value != Expr::None)
        phis.emplace_back(variableOf(slot), isContextNode(value) ? hold(value) : value);
    for (const auto& [variable, value] : phis) code.move(variable, value);
  }

  bool isContextNode(Expr value) {
    return nodeOf(value).op == Op::Temp && leaves.contains(code.publish(nodeOf(value).temp()));
  }

  bool isUnchanging(Expr value) {
    const Node node = nodeOf(value);
    return has(node.op, Property::Constant) || isContextNode(value) ||
           (node.op == Op::Temp && std::ranges::binary_search(values, node.temp()));
  }

  Expr addressOf(unsigned slot, Type type) {
    if (resolved(type).bytes() > slotBytes) reject(fmt::format("{} does not fit in the slot {}", type.name(), slot));
    return code.binary(Op::Add, code.temp(frame), code.constant(Word, int64_t{slot} * slotBytes));
  }

  void writeEntry() {
    for (unsigned slot = 0; slot < context.size(); ++slot)
      if (const ContextNode& node = context[slot]; node.variable != TempId::None)
        code.move(node.variable, code.load(node.type, addressOf(slot, node.type)));
  }

  /// Earlier iterations may have taken any trace, so the map has every phi as well as this iteration's changes.
  void writeSideExit(ExitId id) {
    Changes map = exits[id].changes;
    for (unsigned slot = 0; slot < context.size(); ++slot)
      if (context[slot].hasPhi) map.try_emplace(slot, code.temp(context[slot].variable));
    code.label(exits[id].label);
    for (const auto& [slot, value] : map)
      if (value != Expr::None) code.store(addressOf(slot, code.typeOf(value)), value);
    code.ret({code.constant(I32, indexOf(id))});
  }

  Module assemble() {
    Function traces = function;
    std::vector<NodeId> statements = std::exchange(code.statements_, {});
    writeEntry();
    code.statements_.insert(code.statements_.end(), statements.begin(), statements.end());
    for (const ExitId exit : exits.ids())
      if (!exits[exit].isGrown) writeSideExit(exit);
    function.body = code.takeStatements(0);

    Module copy = module.clone();
    *copy.unit().functionOf(traces.symbol) = std::exchange(function, traces);
    copy.unit().isVerified = false;
    code.statements_ = std::move(statements);
    return copy;
  }

  Module module;
  FunctionBuilder code;
  Function& function;
  TempId frame;
  BlockId header;
  unsigned slotBytes;
  std::vector<ContextNode> context;
  std::map<TempId, Expr> leaves;  ///< Of the context nodes that have been read.
  std::vector<TempId> values;     ///< The indexes of the temps that `set` has made, in rising order.
  IdVector<ExitId, Exit> exits;
  std::optional<Start> start;
  Changes changes;
};

TraceTreeBuilder::TraceTreeBuilder(Module module, std::string_view name, std::span<const Type> context,
                                   unsigned slotBytes)
    : state_(std::make_unique<State>(std::move(module), name, context, slotBytes)) {}

TraceTreeBuilder::~TraceTreeBuilder() = default;

Module& TraceTreeBuilder::module() { return state_->module; }

FunctionBuilder& TraceTreeBuilder::code() { return state_->code; }

Expr TraceTreeBuilder::frame() { return code().temp(state_->frame); }

Expr TraceTreeBuilder::get(unsigned slot, Type type) {
  const ClientCall call = state_->enter("TraceTreeBuilder::get");
  if (!state_->isOpen()) return code().constant(Word, 0);
  const Expr value = state_->valueOf(slot, type);
  const Type actual = code().typeOf(value);
  if (type.isVoid() || state_->resolved(type) == state_->resolved(actual)) return value;
  return state_->reject(fmt::format("the slot {} is read as {}, but holds {}", slot, type.name(), actual.name()));
}

void TraceTreeBuilder::set(unsigned slot, Expr value) {
  const ClientCall call = state_->enter("TraceTreeBuilder::set");
  if (!state_->isOpen()) return;
  if (!state_->isUnchanging(value)) {
    value = state_->hold(value);
    if (state_->nodeOf(value).op == Op::Temp) state_->values.push_back(state_->nodeOf(value).temp());
  }
  state_->changes[slot] = value;
}

void TraceTreeBuilder::discard(unsigned first, unsigned count) {
  const ClientCall call = state_->enter("TraceTreeBuilder::discard");
  if (!state_->isOpen()) return;
  State::Changes& changes = state_->changes;
  for (auto next = changes.lower_bound(first); next != changes.end() && next->first - first < count;)
    next = changes.erase(next);
  for (unsigned slot = first; slot < state_->context.size() && slot - first < count; ++slot) changes[slot] = Expr::None;
}

ExitId TraceTreeBuilder::guard(Expr condition) {
  const ClientCall call = state_->enter("TraceTreeBuilder::guard");
  if (!state_->isOpen()) return ExitId::None;
  const BlockId label = state_->nextExitLabel();
  code().guard(condition, label);
  return code().statements_.empty() ? ExitId::None : state_->addExit(label);
}

ExitId TraceTreeBuilder::leave() {
  const ClientCall call = state_->enter("TraceTreeBuilder::leave");
  if (!state_->isOpen()) return ExitId::None;
  const BlockId label = state_->nextExitLabel();
  code().jump(label);
  if (code().statements_.empty()) return ExitId::None;
  const ExitId exit = state_->addExit(label);
  state_->close();
  return exit;
}

Status TraceTreeBuilder::closeLoop() {
  const ClientCall call = state_->enter("TraceTreeBuilder::closeLoop");
  if (!state_->isOpen()) return Error{"no trace is open"};
  if (Status typed = state_->typeContext(); !typed) {
    state_->abandon();
    return typed;
  }
  state_->assignPhis();
  code().jump(state_->header);
  state_->close();
  return {};
}

void TraceTreeBuilder::abandon() {
  const ClientCall call = state_->enter("TraceTreeBuilder::abandon");
  if (state_->isOpen()) state_->abandon();
}

void TraceTreeBuilder::grow(ExitId exit) {
  const ClientCall call = state_->enter("TraceTreeBuilder::grow");
  if (code().check(!state_->start, "a trace is still open") &&
      code().check(indexOf(exit) < state_->exits.size(), "an exit is not one of this tree") &&
      code().check(!state_->exits[exit].isGrown, "an exit has already grown a trace"))
    state_->open(exit);
}

Result<Module> TraceTreeBuilder::build() {
  const ClientCall call = state_->enter("TraceTreeBuilder::build");
  if (state_->start) return Error{"a trace is still open"};
  for (size_t slot = 0; slot < state_->context.size(); ++slot)
    if (const State::ContextNode& node = state_->context[slot];
        node.isUntyped && node.variable != TempId::None && !node.hasPhi)
      return Error{fmt::format("the slot {} is read, but is uninitialised at the entry and no trace sets it", slot)};
  code().check(code().defines_ && code().openSequences_.empty(), "the tree's function is finished or in a sequence");
  Module copy = state_->module.unit().misuse ? state_->module.clone() : state_->assemble();
  if (const Status verified = copy.verify(); !verified) return verified.error();
  return copy;
}

}  // namespace irc
