#include "runtime/jit/loaded_module.h"

#include <unistd.h>

#include "ir/bits.h"
#include "runtime/jit/host_symbols.h"
#include "targets/driver.h"
#include "targets/registry.h"

namespace irc {
namespace {

/// Constants share the pages of the code up to this size, which saves a system call and two of the process's mappings.
constexpr uint64_t maxPagesOfSmallCode = 4;

constinit char** processArguments = nullptr;

[[gnu::constructor(101)]] void keepProcessArguments(int, char** arguments, char**) { processArguments = arguments; }

/// Finds a module's external symbols. Some of the C library's would keep pointers into the module, and are replaced.
class Externals {
 public:
  Externals(const Environment& environment, ModuleHandlers& handlers, bool mayBeFreed)
      : host_(environment), handlers_(handlers), mayBeFreed_(mayBeFreed) {}

  void* find(std::string_view name) const {
    if (name == "__emutls_get_address") return reinterpret_cast<void*>(addressInThisThread);
    handlers_.noteUseOf(name);
    void* const given = host_.findGiven(name);
    // A resolver may do no more than look in the process.
    if (void* const own = mayBeFreed_ ? handlerRegistrarNamed(name) : nullptr)
      return given && given != host_.findLoaded(name) ? given : own;
    if (given) return given;
    return name == "__dso_handle" ? handlers_.dsoHandle() : host_.findLoaded(name);
  }

 private:
  HostSymbols host_;
  ModuleHandlers& handlers_;
  bool mayBeFreed_;
};

class Loader {
 public:
  Loader(const Unit& unit, const Backend& backend, Image image)
      : unit_(unit),
        backend_(backend),
        image_(std::move(image)),
        entries_(unit.symbols.size()),
        stubs_(unit.symbols.size()) {}

  void load(Memory& memory, const Externals& host) {
    emulateThreadLocals();
    linkExternals(host);
    Section& frames = image_[SectionId::Unwind];
    const bool unwinds = frames.size != 0;
    frames.put<uint32_t>(0);

    const uint64_t page = Memory::pageSize();
    const bool isSmall = layOut(SectionId::Text, SectionId::Data, 1).size <= maxPagesOfSmallCode * page;
    const Extent code = layOut(SectionId::Text, SectionId::Data, isSmall ? 1 : page);
    const Extent data = layOut(SectionId::Data, SectionId::DebugInfo, 1);
    memory.map(code.size + code.alignment - page, data.size + data.alignment - page, frames.bytes);
    codeBase_ = code.startIn(memory.code());
    dataBase_ = data.startIn(memory.data());
    for (unsigned i = 0; i <= indexOf(SectionId::ThreadZeros); ++i) fill(static_cast<SectionId>(i));

    memory.seal(isSmall ? memory.code().data() + memory.code().size() : startOf(SectionId::ReadOnly));
    if (unwinds) memory.registerUnwindTables({startOf(SectionId::Unwind), frames.size});
  }

  /// None if the module brings its own function for them.
  std::span<ThreadVariable> threadVariables() const {
    if (threadVariableCount_ == 0 || unit_.symbols[Unit::helper(Helper::ThreadLocalAddress)].isDefined()) return {};
    return {reinterpret_cast<ThreadVariable*>(startOf(SectionId::Data) + firstThreadVariable_), threadVariableCount_};
  }

  char* addressOf(SymbolId symbol) const {
    const Image::Placement& place = image_.symbols[symbol];
    return place.section == SectionId::None ? externals_[symbol] : startOf(place.section) + place.offset;
  }

  const Image& image() const { return image_; }
  SectionAddresses sectionAddresses() const {
    SectionAddresses addresses{};
    for (unsigned i = 0; i <= indexOf(SectionId::ThreadZeros); ++i) addresses[i] = startOf(static_cast<SectionId>(i));
    return addresses;
  }

 private:
  struct Extent {
    uint64_t size;
    uint64_t alignment;  ///< At least a page.
    char* startIn(std::span<char> pages) const {
      return pages.data() + (-reinterpret_cast<uintptr_t>(pages.data()) & (alignment - 1));
    }
  };

  char* startOf(SectionId section) const {
    return (section < SectionId::Data ? codeBase_ : dataBase_) + starts_[indexOf(section)];
  }

  /// Gives each section from `first` up to `end` its start.
  Extent layOut(SectionId first, SectionId end, uint64_t alignmentOfConstants) {
    Extent extent{0, Memory::pageSize()};
    for (unsigned i = indexOf(first); i < indexOf(end); ++i) {
      const Section& section = image_.sections[i];
      if (i == indexOf(SectionId::ReadOnly)) extent.size = alignUp(extent.size, alignmentOfConstants);
      starts_[i] = alignUp(extent.size, section.alignment);
      extent = {starts_[i] + section.size, std::max<uint64_t>(extent.alignment, section.alignment)};
    }
    // An object of no size has an address too.
    if (extent.size == 0 && std::ranges::any_of(image_.symbols, [&](const Image::Placement& place) {
          return place.section >= first && place.section < end;
        }))
      extent.size = 1;
    return extent;
  }

  /// Each symbol comes to stand for a `ThreadVariable`. They follow each other.
  void emulateThreadLocals() {
    Section& variables = image_[SectionId::Data];
    for (const Data& data : unit_.data) {
      if (!unit_.symbols[data.symbol].has(SymbolAttribute::ThreadLocal)) continue;
      Image::Placement& place = image_.symbols[data.symbol];
      const uint64_t start = variables.append({}, 0, alignof(ThreadVariable));
      if (threadVariableCount_++ == 0) firstThreadVariable_ = start;
      variables.put(ThreadVariable{data.size, data.alignment});
      if (place.section != SectionId::ThreadZeros)
        variables.relocations.push_back({start + offsetof(ThreadVariable, first), Relocation::Absolute, place.section,
                                         SymbolId::None, static_cast<int64_t>(place.offset)});
      place = {SectionId::Data, start};
    }
    image_[SectionId::ThreadZeros] = {};
  }

  /// An external symbol may be anywhere, so code reaches it through a table entry, and calls it through a stub.
  void linkExternals(const Externals& host) {
    externals_.resize(unit_.symbols.size());
    for (Section& section : image_.sections) {
      for (size_t i = 0; i < section.relocations.size(); ++i) {
        const Relocation relocation = section.relocations[i];
        if (relocation.section != SectionId::None || unit_.symbols[relocation.symbol].isDefined()) continue;
        resolve(relocation.symbol, host);
        if (relocation.kind == Relocation::Absolute) continue;
        const bool isBranch = relocation.kind == Relocation::Branch;
        const uint64_t target = isBranch ? stubFor(relocation.symbol) : entryFor(relocation.symbol);
        section.relocations[i] = {relocation.offset, Relocation::Relative,
                                  isBranch ? SectionId::Text : SectionId::Relocated, SymbolId::None,
                                  relocation.addend + static_cast<int64_t>(target)};
      }
    }
  }

  void resolve(SymbolId id, const Externals& host) {
    if (externals_[id]) return;
    const Symbol& symbol = unit_.symbols[id];
    if (symbol.has(SymbolAttribute::ThreadLocal))
      fail(symbol.position, "code in memory cannot use the external thread-local '{}'", unit_.nameOf(id));
    externals_[id] = static_cast<char*>(host.find(unit_.nameOf(id)));
    if (externals_[id] || symbol.has(SymbolAttribute::Weak)) return;
    std::vector<std::string_view> defined;
    for (const Symbol& other : unit_.symbols)
      if (other.isDefined()) defined.push_back(unit_.names[other.name]);
    fail(symbol.position, "'{}' is not defined here or in any library{}", unit_.nameOf(id),
         suggestion(unit_.nameOf(id), defined));
  }

  uint64_t entryFor(SymbolId symbol) {
    if (!entries_[symbol]) {
      entries_[symbol] = image_[SectionId::Relocated].append({}, 0, 8);
      image_[SectionId::Relocated].put(externals_[symbol]);
    }
    return *entries_[symbol];
  }

  uint64_t stubFor(SymbolId symbol) {
    if (!stubs_[symbol]) {
      const EncodedFunction stub = backend_.encoder()->encodeStub(symbol);
      Section& text = image_[SectionId::Text];
      stubs_[symbol] = text.append(stub.bytes, stub.bytes.size(), 8);
      text.relocations.push_back(
          {*stubs_[symbol] + stub.fixups[0].offset, Relocation::Entry, SectionId::None, symbol, stub.fixups[0].addend});
    }
    return *stubs_[symbol];
  }

  void fill(SectionId id) const {
    const Section& section = image_[id];
    std::ranges::copy(section.bytes, startOf(id));
    for (const Relocation& relocation : section.relocations) {
      char* const place = startOf(id) + relocation.offset;
      const char* const target =
          relocation.section == SectionId::None ? addressOf(relocation.symbol) : startOf(relocation.section);
      const bool isAbsolute = relocation.kind == Relocation::Absolute;
      const uintptr_t value = reinterpret_cast<uintptr_t>(target) + relocation.addend -
                              (isAbsolute ? 0 : reinterpret_cast<uintptr_t>(place));
      std::memcpy(place, &value, isAbsolute ? 8 : 4);
    }
  }

  const Unit& unit_;
  const Backend& backend_;
  Image image_;
  IdVector<SymbolId, char*> externals_;
  IdVector<SymbolId, std::optional<uint64_t>> entries_;
  IdVector<SymbolId, std::optional<uint64_t>> stubs_;
  char* codeBase_ = nullptr;
  char* dataBase_ = nullptr;
  uint64_t firstThreadVariable_ = 0;
  size_t threadVariableCount_ = 0;
  uint64_t starts_[sectionCount] = {};
};

}  // namespace

LoadedModule::LoadedModule(Unit& unit, const CompileOptions& options, const Environment& environment,
                           CodeMap* asProgram) {
  if (unit.target != hostTarget())
    fail(Position::None,
         "code for {} cannot run in this process, which is {}; make an executable, and run that under an emulator",
         unit.target, hostTarget());
  std::optional<CompileOptions> forDebugger;
  if (!options.lineTables && isDebuggerListening()) forDebugger.emplace(options).lineTables = true;
  const CompileOptions& chosen = forDebugger ? *forDebugger : options;

  const Externals externals(environment, handlers_, !asProgram);
  const std::unique_ptr<Backend> backend = makeBackend(unit.target, chosen.march, Destination::Memory);
  FunctionLines lines;
  Loader loader(unit, *backend, generateImage(unit, *backend, chosen, asProgram ? &lines : nullptr));
  loader.load(memory_, externals);
  handlers_.watch(memory_);
  threadVariables_ = loader.threadVariables();
  if (chosen.lineTables) debuggerEntry_.emplace(unit, loader.image(), loader.sectionAddresses());
  if (chosen.perfMap || isPerfMapRequested()) addToPerfMap(unit, loader.image(), loader.sectionAddresses());

  for (size_t i = 0; i < lines.size(); ++i) {
    const Function& function = unit.functions.at(i);
    asProgram->functions.push_back({loader.addressOf(function.symbol), loader.image().symbols[function.symbol].size,
                                    function.symbol, function.position, std::move(lines[i])});
  }
  for (const SymbolId id : unit.symbols.ids())
    if (unit.symbols[id].isDefined() && !unit.symbols[id].has(SymbolAttribute::Local | SymbolAttribute::ThreadLocal))
      exported_.emplace(unit.nameOf(id), loader.addressOf(id));
  for (const SymbolId id : unit.constructors)
    constructors_.push_back(reinterpret_cast<void (*)(int, char**, char**)>(loader.addressOf(id)));
  for (const SymbolId id : unit.destructors) destructors_.push_back(reinterpret_cast<void (*)()>(loader.addressOf(id)));
}

// The order is that of the end of a process.
LoadedModule::~LoadedModule() {
  handlers_.runAsAtExit();
  if (isConstructed_ && !destructors_.empty()) {
    runDestructors();
    handlers_.runAsAtExit();
  }
  freeInAllThreads(threadVariables_);
}

void LoadedModule::runConstructors(char** arguments) {
  static constinit char* none[] = {nullptr};
  if (!arguments) arguments = processArguments ? processArguments : none;
  for (const auto constructor : constructors_) {
    int count = 0;
    while (arguments[count]) ++count;
    constructor(count, arguments, environ);
  }
  isConstructed_ = true;
}

void LoadedModule::runDestructors() const {
  for (const auto destructor : destructors_) destructor();
}

void* LoadedModule::address(std::string_view name) const {
  const auto found = exported_.find(std::string(name));
  return found == exported_.end() ? nullptr : found->second;
}

}  // namespace irc
