// Linking modules in memory with each other and with the host.
#include "irc/context.h"

#include <atomic>
#include <list>
#include <map>
#include <set>
#include <utility>

#include "ir/guard.h"
#include "ir/verifier.h"
#include "runtime/jit/signature.h"

namespace irc {
namespace {

constexpr ModuleId host{0};

/// One count serves all contexts, so that none takes another's id for its own.
ModuleId newModuleId() {
  static constinit std::atomic<uint64_t> last = 0;
  return ModuleId{++last};
}

struct Definition {
  ModuleId owner = host;
  void* address = nullptr;
  std::optional<Signature> signature;  ///< Of a module's function, and of the host's if it has said.
};

void checkCall(std::string_view name, const ExternalCall& call, const Definition& callee) {
  if (callee.signature)
    checkCall(name, call, *callee.signature);
  else if (callee.owner != host)
    failAtCall(call, fmt::format("'{}' is data, and cannot be called", name));
}

bool isExported(const Symbol& symbol) {
  return symbol.isDefined() && symbol.kind != SymbolKind::Label &&
         !symbol.has(SymbolAttribute::Local | SymbolAttribute::ThreadLocal);
}

/// Turns a definition into a reference to an earlier one.
void makeExternal(Unit& unit, SymbolId id) {
  for (const Symbol& label : unit.symbols)
    if (label.kind == SymbolKind::Label && SymbolId{label.definition} == id)
      fail(unit.symbols[id].position, "'{}' is already defined, and cannot give way as its labels' addresses are taken",
           unit.nameOf(id));
  unit.symbols[id].kind = SymbolKind::Removed;
  unit.eraseRemovedDefinitions();
  unit.symbols[id].kind = SymbolKind::External;
  unit.symbols[id].attributes = SymbolAttribute::None;
}

Error movedFrom() { return {"the context is used after it was moved"}; }

}  // namespace

struct Context::State {
  using Definitions = std::map<std::string, Definition, std::less<>>;

  struct Member {
    std::string name;
    std::optional<JitModule> code;  ///< Nothing while it is being added or removed.
    std::vector<Definitions::iterator> exports;
    std::vector<ModuleId> needs;
    std::set<ModuleId> users;
    std::optional<std::list<ModuleId>::iterator> placeInOrder;
  };

  CompileOptions options;
  Environment environment;
  Definitions definitions;
  std::map<ModuleId, Member> members;
  /// The modules as they were completed. One that `resolve` adds has a later id than its user, but is complete first.
  std::list<ModuleId> order;

  ~State() { clear(); }

  void clear() {
    while (!order.empty()) erase(order.back());
  }

  /// Reserves the module's names, which have no address until it is compiled.
  void claimExports(Unit& unit, ModuleId id, Member& member) {
    for (const SymbolId symbol : unit.symbols.ids()) {
      if (!isExported(unit.symbols[symbol])) continue;
      const auto [entry, isNew] = definitions.try_emplace(std::string(unit.nameOf(symbol)), Definition{id});
      if (isNew) {
        member.exports.push_back(entry);
        if (const Function* function = unit.functionOf(symbol)) entry->second.signature = signatureOf(unit, *function);
      } else if (unit.symbols[symbol].has(SymbolAttribute::Weak)) {
        makeExternal(unit, symbol);
      } else {
        fail(unit.symbols[symbol].position, "{}", alreadyDefined(*entry));
      }
    }
  }

  /// A host may ask in order to learn whether a name is there, so a miss must not cost a look at every name.
  std::vector<std::string_view> namesAround(std::string_view name) const {
    constexpr size_t reach = 256;
    auto next = definitions.lower_bound(name);
    for (size_t steps = 0; steps < reach && next != definitions.begin(); ++steps) --next;
    std::vector<std::string_view> names;
    for (; next != definitions.end() && names.size() < 2 * reach; ++next) names.push_back(next->first);
    return names;
  }

  std::string alreadyDefined(const Definitions::value_type& entry) const {
    const ModuleId owner = entry.second.owner;
    return fmt::format("'{}' is already defined by {}", entry.first,
                       owner == host ? "the host" : fmt::format("the module '{}'", members.at(owner).name));
  }

  /// Returns whether the context has the name.
  bool checkIfKnown(std::string_view name, std::span<const ExternalCall> calls) const {
    const auto found = definitions.find(name);
    if (found == definitions.end()) return false;
    for (const ExternalCall& call : calls) checkCall(name, call, found->second);
    return true;
  }

  /// Also notes which module the user then needs, and checks its calls of a name that has only now been defined.
  void* resolve(std::string_view name, ModuleId user, const ExternalCalls& unchecked) {
    auto found = definitions.find(name);
    if (found == definitions.end()) {
      void* const address = environment.resolve ? environment.resolve(name) : nullptr;
      found = definitions.find(name);
      if (found == definitions.end()) return address;
    }
    const Definition& definition = found->second;
    if (!definition.address) fail(Position::None, "'{}' belongs to a module that is still being added", name);
    if (const auto made = unchecked.find(name); made != unchecked.end()) checkIfKnown(name, made->second);
    if (definition.owner != host && members.at(definition.owner).users.insert(user).second)
      members.at(user).needs.push_back(definition.owner);
    return definition.address;
  }

  void erase(ModuleId id) {
    Member& member = members.at(id);
    for (const Definitions::iterator entry : member.exports) definitions.erase(entry);
    if (member.placeInOrder) order.erase(*member.placeInOrder);
    // Its destructors may call the host, and the host this context.
    std::exchange(member.code, std::nullopt).reset();
    for (const ModuleId needed : member.needs) members.at(needed).users.erase(id);
    members.erase(id);
  }
};

Context::Context(CompileOptions options, Environment environment) : state_(std::make_unique<State>()) {
  for (const HostSymbol& symbol : std::exchange(environment.symbols, {}))
    if (symbol.address) state_->definitions.try_emplace(symbol.name, Definition{host, symbol.address});
  state_->options = std::move(options);
  state_->environment = std::move(environment);
}

Context::Context(Context&&) noexcept = default;
Context& Context::operator=(Context&&) noexcept = default;
Context::~Context() {
  // Here the modules' destructors can still use the context.
  if (state_) state_->clear();
}

void Context::addLibrary(std::string name) {
  if (state_) state_->environment.libraries.push_back(std::move(name));
}

void Context::addLibraryPath(std::string path) {
  if (state_) state_->environment.libraryPaths.push_back(std::move(path));
}

Status Context::define(std::string_view name, const void* address) {
  if (!state_) return movedFrom();
  if (name.empty() || !address) return Error{"a host symbol needs a name and an address"};
  const auto [entry, isNew] =
      state_->definitions.try_emplace(std::string(name), Definition{host, const_cast<void*>(address)});
  return isNew ? Status() : Error{state_->alreadyDefined(*entry)};
}

Status Context::define(std::string_view name, const void* address, Type result, std::span<const Type> parameters) {
  if (std::ranges::any_of(parameters, &Type::isVoid)) return Error{"a parameter cannot be void"};
  Status defined = define(name, address);
  if (defined) state_->definitions.find(name)->second.signature = signatureInHost(result, parameters);
  return defined;
}

Result<ModuleId> Context::add(Module module) { return state_ ? add(std::move(module), state_->options) : movedFrom(); }

Result<ModuleId> Context::add(Module module, const CompileOptions& options) {
  if (!state_) return movedFrom();
  State& state = *state_;
  Unit& unit = module.unit();
  const ModuleId id = newModuleId();
  State::Member& member = state.members[id];
  member.name = unit.name;
  // This also holds when the host's own code throws.
  const auto undoIfFailed = [&](State::Member* added) {
    if (!added->code) state.erase(id);
  };
  const std::unique_ptr<State::Member, decltype(undoIfFailed)> attempt(&member, undoIfFailed);

  const Result<ExternalCalls> calls = guarded(unit, [&] {
    if (!unit.isVerified) verify(unit, options.threads);
    unit.isVerified = true;
    state.claimExports(unit, id, member);
    ExternalCalls unchecked = externalCallsOf(unit);
    std::erase_if(unchecked, [&](const auto& each) { return state.checkIfKnown(each.first, each.second); });
    return unchecked;
  });
  if (!calls) return calls.error();
  const Environment environment{.libraries = state.environment.libraries,
                                .libraryPaths = state.environment.libraryPaths,
                                .resolve = [&](std::string_view name) { return state.resolve(name, id, *calls); },
                                .arguments = state.environment.arguments};
  Result<JitModule> code = JitModule::compile(std::move(module), options, environment);
  if (!code) return code.error();
  for (const State::Definitions::iterator entry : member.exports) entry->second.address = code->address(entry->first);
  member.placeInOrder = state.order.insert(state.order.end(), id);
  member.code = std::move(*code);
  return id;
}

Status Context::remove(ModuleId module) {
  if (!state_) return movedFrom();
  const auto found = state_->members.find(module);
  if (found == state_->members.end() || !found->second.code) return Error{"the module is not in this context"};
  if (const std::set<ModuleId>& users = found->second.users; !users.empty())
    return Error{fmt::format("the module '{}' is still used by the module '{}'", found->second.name,
                             state_->members.at(*users.begin()).name)};
  state_->erase(module);
  return {};
}

Result<void*> Context::address(std::string_view name) const {
  if (!state_) return movedFrom();
  if (const auto found = state_->definitions.find(name); found != state_->definitions.end()) {
    if (found->second.address) return found->second.address;
    return Error{fmt::format("'{}' belongs to a module that is still being added", name)};
  }
  const std::vector<std::string_view> names = state_->namesAround(name);
  return Error{fmt::format("no module exports '{}'{}", name, suggestion(name, names))};
}

Result<void*> Context::address(std::string_view name, Type result, std::span<const Type> parameters) const {
  Result<void*> found = address(name);
  if (!found) return found;
  const Definition& definition = state_->definitions.find(name)->second;
  if (!definition.signature)
    return definition.owner == host ? found : Error{fmt::format("'{}' is data, and no function", name)};
  if (const Status fits = checkLookup(name, signatureInHost(result, parameters), *definition.signature); !fits)
    return fits.error();
  return found;
}

}  // namespace irc
