// Loading: data is laid out, functions are decoded and symbols get their addresses.
#include "runtime/interpreter/machine.h"

#include "runtime/interpreter/calls.h"
#include "runtime/interpreter/decoder.h"
#include "runtime/interpreter/substitutes.h"
#include "targets/registry.h"

namespace irc::interpreter {

Machine::Machine(const Unit& unit, const Environment& environment)
    : host_(environment),
      checksMemory_(environment.checksMemory),
      routines_(unit.functions.size()),
      addresses_(unit.symbols.size()),
      labels_(unit.symbols.size()) {
  if (unit.target != hostTarget())
    fail(Position::None, "the interpreter cannot run a module for '{}' on this host", unit.target);
  const SymbolId main = unit.findSymbol("main");
  if (main == SymbolId::None || unit.functionOf(main) == nullptr)
    fail(Position::None, "there is no function 'main' to run");
  for (const HostSymbol& symbol : environment.symbols) suppliedNames_.push_back(symbol.name);

  for (const FunctionId id : unit.functions.ids()) declare(unit, unit.functions[id], *this, routines_[id]);
  for (const auto& [name, parent] : unit.aliasClasses)
    aliasClasses_.add({name != NameId::None ? std::string(unit.names[name]) : std::string(), parent});
  layOutData(unit);
  recordData(unit);
  initialiseData(unit);
  for (const FunctionId id : unit.functions.ids()) {
    Routine& routine = routines_[id];
    decode(unit, unit.functions[id], *this, routine);
    largestFrame_ = std::max(largestFrame_, routine.slotBytes + routine.cellCount * sizeof(Value));
  }

  main_ = entryOf(unit, main, Position::None);
  for (const SymbolId symbol : unit.constructors) constructors_.push_back(entryOf(unit, symbol, Position::None));
  for (const SymbolId symbol : unit.destructors) destructors_.push_back(entryOf(unit, symbol, Position::None));
}

void Machine::layOutData(const Unit& unit) {
  size_t writableBytes = 0;
  size_t readOnlyBytes = 0;
  size_t threadLocalBytes = 0;
  for (const Data& data : unit.data) {
    const Symbol& symbol = unit.symbols[data.symbol];
    size_t& used = symbol.has(SymbolAttribute::ThreadLocal) ? threadLocalBytes
                   : symbol.has(SymbolAttribute::ReadOnly)  ? readOnlyBytes
                                                            : writableBytes;
    addresses_[data.symbol] = alignUp(used, data.alignment);
    used = addresses_[data.symbol] + data.size + redZoneBytes;
  }
  writable_.emplace(writableBytes);
  readOnly_.emplace(readOnlyBytes);
  threadLocalImage_.resize(threadLocalBytes);
  for (const Data& data : unit.data) {
    const Symbol& symbol = unit.symbols[data.symbol];
    if (!symbol.has(SymbolAttribute::ThreadLocal))
      addresses_[data.symbol] += addressOf((symbol.has(SymbolAttribute::ReadOnly) ? readOnly_ : writable_)->begin());
  }
}

void Machine::recordData(const Unit& unit) {
  for (const Data& data : unit.data) {
    const std::string& name = dataNames_.emplace_back(fmt::format("data '{}'", unit.nameOf(data.symbol)));
    const bool isThreadLocal = unit.symbols[data.symbol].has(SymbolAttribute::ThreadLocal);
    (isThreadLocal ? threadLocalObjects_ : dataObjects_).push_back({addresses_[data.symbol], data.size, name.c_str()});
  }
  std::ranges::sort(dataObjects_, {}, &Object::start);
}

void Machine::initialiseData(const Unit& unit) {
  for (const Data& data : unit.data) {
    const Symbol& symbol = unit.symbols[data.symbol];
    std::byte* const start = symbol.has(SymbolAttribute::ThreadLocal)
                                 ? threadLocalImage_.data() + addresses_[data.symbol]
                                 : pointerAt(addresses_[data.symbol]);
    std::memcpy(start, data.bytes.data(), data.bytes.size());
    for (const Data::Piece& piece : data.pieces) {
      if (piece.kind != Data::Piece::Address) continue;
      if (unit.symbols[piece.symbol].has(SymbolAttribute::ThreadLocal))
        fail(symbol.position, "data cannot hold the address of thread-local '{}'", unit.nameOf(piece.symbol));
      const uint64_t address = addressOfSymbol(unit, piece.symbol, symbol.position).low + piece.addend;
      std::memcpy(start + piece.offset, &address, sizeof address);
    }
  }
  readOnly_->makeReadOnly();
}

Value Machine::addressOfSymbol(const Unit& unit, SymbolId symbol, Position use) {
  if (unit.symbols[symbol].kind == SymbolKind::Function) mayBeCalledBack_ = true;
  const uint64_t address = entryOf(unit, symbol, use);
  return {address, unit.dataOf(symbol) != nullptr ? Base(*objectNear(dataObjects_, address)).bits() : 0};
}

uint64_t Machine::entryOf(const Unit& unit, SymbolId symbol, Position use) {
  uint64_t& address = addresses_[symbol];
  if (address != 0) return address;
  switch (unit.symbols[symbol].kind) {
    case SymbolKind::Function: return address = makeClosure(*routineOf(unit, symbol));
    case SymbolKind::External: return address = findExternal(unit, symbol, use);
    default: return address = addressOf(&labels_[symbol]);
  }
}

uint64_t Machine::makeClosure(const Routine& routine) {
  std::unique_ptr<Closure> closure(new Closure{this, &routine});
  closure->memory.map(Memory::pageSize(), 0, {});
  char* const entry = closure->memory.code().data();
  const auto receive = [](ffi_cif*, void* result, void** arguments, void* context) {
    const auto& called = *static_cast<const Closure*>(context);
    ArgumentImage image = imageOfCallback(arguments);
    // After a fault the program does nothing more, not even in its exit handlers.
    const ResultImage results =
        called.machine->hasFaulted() ? ResultImage{} : runFromC(*called.machine, *called.routine, image);
    std::memcpy(result, results.data(), sizeof results);
  };
  if (ffi_prep_closure_loc(reinterpret_cast<ffi_closure*>(entry), routine.signature->callbackInterface(), receive,
                           closure.get(), entry) != FFI_OK)
    fail(Position::None, "the interpreter cannot make function '{}' callable from C", routine.name);
  closure->memory.seal(entry + Memory::pageSize());
  closures_.emplace(addressOf(entry), std::move(closure));
  return addressOf(entry);
}

uint64_t Machine::findExternal(const Unit& unit, SymbolId symbol, Position use) const {
  const std::string_view name = unit.nameOf(symbol);
  void* address = positionIn(suppliedNames_, name) == suppliedNames_.size() ? substituteFor(name) : nullptr;
  if (address == nullptr) address = host_.find(name);
  if (address == nullptr && !unit.symbols[symbol].has(SymbolAttribute::Weak))
    fail(use != Position::None ? use : unit.symbols[symbol].position, "undefined symbol '{}'", name);
  return addressOf(address);
}

void Machine::useThreadLocal(const Unit& unit, SymbolId symbol, Position use) {
  if (unit.symbols[symbol].isDefined()) return;
  findExternal(unit, symbol, use);
  externalThreadLocals_.emplace(symbol, unit.nameOf(symbol));
}

void* Machine::threadLocalAddress(SymbolId symbol, std::byte* block) const {
  // The dynamic linker gives the address in the calling thread.
  const auto external = externalThreadLocals_.find(symbol);
  return external != externalThreadLocals_.end() ? host_.find(external->second) : block + addresses_[symbol];
}

bool Machine::areRelated(AliasClassId a, AliasClassId b) const {
  // A parent has a smaller id, and all descend from `Any`.
  if (a > b) std::swap(a, b);
  while (b > a) b = aliasClasses_[b].parent;
  return a == b;
}

const Routine* Machine::routineOf(const Unit& unit, SymbolId symbol) const {
  return unit.functionOf(symbol) != nullptr ? &routines_[FunctionId{unit.symbols[symbol].definition}] : nullptr;
}

const Routine* Machine::routineAt(uint64_t address) const {
  const auto closure = closures_.find(address);
  return closure != closures_.end() ? closure->second->routine : nullptr;
}

const LabelTarget* Machine::labelAt(uint64_t address) const {
  const uint64_t offset = address - addressOf(labels_.data());
  const bool isLabel = offset < labels_.size() * sizeof(LabelTarget) && offset % sizeof(LabelTarget) == 0;
  return isLabel ? pointerAt<const LabelTarget>(address) : nullptr;
}

const Signature& Machine::signature(const Unit& unit, std::span<const Signature::Parameter> parameters,
                                    std::span<const Type> results) {
  std::vector<uint32_t> key{static_cast<uint32_t>(results.size())};
  for (const Type type : results) key.push_back(type.code());
  for (const auto& [type, transfer] : parameters)
    key.insert(key.end(), {type.code(), indexOf(transfer.passing), indexOf(transfer.aggregate)});
  return signatures_.try_emplace(std::move(key), unit, parameters, results).first->second;
}

Cell Machine::addConstant(Value value) {
  constants_.push_back(value);
  return Cell{firstConstant + static_cast<uint32_t>(constants_.size() - 1)};
}

}  // namespace irc::interpreter
