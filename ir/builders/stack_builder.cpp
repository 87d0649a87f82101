// Each value on the stack is a constant, or a block variable that is assigned once. Loads, stores and joins are first
// written as plain copies, which is right whatever the client does next, and are coalesced at the end.
#include "irc/stack_builder.h"

#include <map>

#include "ir/builders/copies.h"
#include "ir/builders/function_ids.h"

namespace irc {

// What goes back to the function's builder is kept as its client would keep it, and the rest by index.
struct StackBuilder::State {
  struct Local {
    TempId variable;
    Type type;
    bool isStored = false;
  };
  /// What is known of a label.
  struct Join {
    std::vector<TempId> inVariables;
    bool isPlaced = false;
  };

  explicit State(FunctionBuilder& builder) : builder(builder), function(*builder.function_) {}

  Type resolved(Type type) const { return type.resolved(function.word.bits()); }
  ClientCall enter(const char* call) const { return ClientCall(builder.unit_, call); }
  std::string_view nameOf(BlockId label) const { return builder.unit_.names[function[label].name]; }

  bool holds(size_t count) const { return builder.check(count <= stack.size(), "the stack has too few values"); }

  bool isUnchanging(Expr value) const {
    const Node& node = function[builder.accept(value)];
    return has(node.op, Property::Constant) ||
           (node.op == Op::Temp && std::ranges::binary_search(blockVariables, node.temp()));
  }

  void push(Expr value) {
    if (isUnchanging(value)) return stack.push_back(value);
    const TempId variable = builder.addTemp(builder.typeOf(value), "s");
    blockVariables.push_back(builder.accept(variable));
    builder.move(variable, value);
    stack.push_back(builder.temp(variable));
  }

  Local& localOf(unsigned slot, Type type) {
    const auto [place, isNew] = locals.try_emplace({slot, resolved(type).code()});
    if (isNew) place->second = {builder.addTemp(type, fmt::format("local{}_{}", slot, type.name())), type};
    return place->second;
  }

  std::vector<Type> typesOnStack() const {
    std::vector<Type> types;
    for (const Expr value : stack) types.push_back(resolved(builder.typeOf(value)));
    return types;
  }

  static std::string describe(std::span<const Type> types) {
    std::string text;
    for (const Type type : types) text += (text.empty() ? "" : " ") + type.name();
    return types.empty() ? "empty" : "(" + text + ")";
  }

  /// The first way into a label decides its in-variables. Gives null if this one does not agree.
  Join* joinAt(BlockId label, std::span<const Type> types) {
    if (label == BlockId::None) return nullptr;
    const auto [place, isNew] = joins.try_emplace(label);
    std::vector<Type> known;
    for (const Type type : isNew ? types : std::span<const Type>())
      place->second.inVariables.push_back(builder.addTemp(type, "in"));
    for (const TempId variable : place->second.inVariables)
      known.push_back(function.temps[builder.accept(variable)].type);
    if (std::ranges::equal(known, types, [&](Type a, Type b) { return resolved(a) == resolved(b); }))
      return &place->second;
    builder.check(false, fmt::format("the stack at the label '{}' is {} on one way in and {} on another", nameOf(label),
                                     describe(known), describe(types)));
    return nullptr;
  }

  /// The stack holds copies of this block's own in-variables, so no move here overwrites the source of another.
  void passStackTo(BlockId label) {
    if (const Join* join = joinAt(builder.accept(label), typesOnStack()))
      for (size_t i = 0; i < stack.size(); ++i) builder.move(join->inVariables[i], stack[i]);
  }

  void noteJump() {
    if (!builder.statements_.empty()) ownJumps.push_back(builder.statements_.back());
  }

  bool isReached() const {
    for (size_t i = builder.statements_.size(); i-- > 0;)
      if (const Node& statement = function[builder.statements_[i]]; statement.op != Op::Loc)
        return fallsThrough(statement);
    return true;
  }

  void place(BlockId label) {
    const BlockId own = builder.accept(label);
    if (own == BlockId::None) return;
    if (isReached()) passStackTo(label);
    stack.clear();
    builder.label(label);
    Join& join = joins[own];
    join.isPlaced = true;
    for (const TempId variable : join.inVariables) push(builder.temp(variable));
  }

  void checkWholeFunction() {
    for (const auto& [key, local] : locals)
      if (!local.isStored)
        builder.check(false, fmt::format("the local {} is loaded as {}, but nothing of that type is stored in it",
                                         key.first, local.type.name()));
    for (const auto& [label, join] : joins)
      if (!join.isPlaced && !join.inVariables.empty())
        builder.check(
            false, fmt::format("the label '{}' is given a stack, so the stack builder must place it", nameOf(label)));
    for (const NodeId id : function.nodes.ids())
      for (const BlockId label : labelsReachedBy(function, function[id]))
        if (joins.contains(label) && !std::ranges::binary_search(ownJumps, id)) joinAt(label, {});
  }

  FunctionBuilder& builder;
  Function& function;
  std::vector<Expr> stack;
  std::vector<TempId> blockVariables;                    ///< In rising order.
  std::vector<NodeId> ownJumps;                          ///< In rising order.
  std::map<std::pair<unsigned, uint8_t>, Local> locals;  ///< By slot and type.
  std::map<BlockId, Join> joins;
  Statistics statistics;
};

StackBuilder::StackBuilder(FunctionBuilder& function) : state_(std::make_unique<State>(function)) {}

StackBuilder::~StackBuilder() { finish(); }

StackBuilder::Statistics StackBuilder::finish() {
  const ClientCall call = state_->enter("StackBuilder::finish");
  FunctionBuilder& builder = state_->builder;
  if (!builder.defines_) return state_->statistics;
  state_->checkWholeFunction();
  if (!builder.unit_.misuse && builder.openSequences_.empty()) {
    const Statistics coalesced = coalesceCopies(state_->function, builder.statements_, state_->blockVariables);
    state_->statistics.copiesSaved += coalesced.copiesSaved;
    state_->statistics.copiesMade = coalesced.copiesMade;
  }
  builder.finish();
  return state_->statistics;
}

size_t StackBuilder::depth() const { return state_->stack.size(); }

void StackBuilder::push(Expr value) {
  const ClientCall call = state_->enter("StackBuilder::push");
  state_->push(value);
}

Expr StackBuilder::pop() {
  const ClientCall call = state_->enter("StackBuilder::pop");
  const Expr value = peek();
  if (depth() != 0) state_->stack.pop_back();
  return value;
}

Expr StackBuilder::peek(unsigned belowTop) {
  const ClientCall call = state_->enter("StackBuilder::peek");
  if (!state_->holds(size_t{belowTop} + 1)) return state_->builder.constant(Word, 0);
  return state_->stack[depth() - 1 - belowTop];
}

void StackBuilder::dup(unsigned count, unsigned under) {
  const ClientCall call = state_->enter("StackBuilder::dup");
  if (!state_->holds(size_t{count} + under)) return;
  std::vector<Expr>& stack = state_->stack;
  const std::vector<Expr> top(stack.end() - count, stack.end());
  stack.insert(stack.end() - count - under, top.begin(), top.end());
  state_->statistics.copiesSaved += count;
}

void StackBuilder::swap() {
  const ClientCall call = state_->enter("StackBuilder::swap");
  if (state_->holds(2)) std::swap(state_->stack[depth() - 1], state_->stack[depth() - 2]);
}

void StackBuilder::addParameter(unsigned local, Type type) {
  const ClientCall call = state_->enter("StackBuilder::addParameter");
  State::Local& variable = state_->localOf(local, type);
  if (state_->builder.check(!variable.isStored, "a parameter's local already has a value"))
    state_->function.parameters.push_back({state_->builder.accept(variable.variable)});
  variable.isStored = true;
}

void StackBuilder::load(unsigned local, Type type) {
  const ClientCall call = state_->enter("StackBuilder::load");
  push(state_->builder.temp(state_->localOf(local, type).variable));
}

void StackBuilder::store(unsigned local) {
  const ClientCall call = state_->enter("StackBuilder::store");
  const Expr value = pop();
  State::Local& variable = state_->localOf(local, state_->builder.typeOf(value));
  variable.isStored = true;
  state_->builder.move(variable.variable, value);
}

void StackBuilder::label(BlockId label) {
  const ClientCall call = state_->enter("StackBuilder::label");
  state_->place(label);
}

void StackBuilder::label(BlockId label, std::span<const Type> stack) {
  const ClientCall call = state_->enter("StackBuilder::label");
  state_->joinAt(state_->builder.accept(label), stack);
  state_->place(label);
}

void StackBuilder::jump(BlockId target) {
  const ClientCall call = state_->enter("StackBuilder::jump");
  state_->passStackTo(target);
  state_->builder.jump(target);
  state_->noteJump();
  state_->stack.clear();
}

void StackBuilder::branch(Expr condition, BlockId target, Attribute attributes) {
  const ClientCall call = state_->enter("StackBuilder::branch");
  state_->passStackTo(target);
  state_->builder.branch(condition, target, BlockId::None, attributes);
  state_->noteJump();
}

void StackBuilder::switchOn(Expr value, BlockId otherwise, std::span<const SwitchCase> cases) {
  const ClientCall call = state_->enter("StackBuilder::switchOn");
  std::vector<BlockId> targets{otherwise};
  for (const SwitchCase& each : cases) targets.push_back(each.target);
  std::ranges::sort(targets);
  targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
  for (const BlockId target : targets) state_->passStackTo(target);
  state_->builder.switchOn(value, otherwise, cases);
  state_->noteJump();
  state_->stack.clear();
}

}  // namespace irc
