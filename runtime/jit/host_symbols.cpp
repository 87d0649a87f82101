#include "runtime/jit/host_symbols.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <pthread.h>

#include <cstdlib>

#include "ir/source.h"
#include "runtime/jit/process_lock.h"

namespace irc {
namespace {

void* loadLibrary(const std::string& name, const std::vector<std::string>& paths) {
  const ForkDelay delay;
  // These are in the C library, or their `.so` is a linker script.
  if (name == "m") return dlopen(LIBM_SO, RTLD_NOW);
  if (name == "c" || name == "pthread" || name == "dl" || name == "rt") return dlopen(LIBC_SO, RTLD_NOW);

  const std::string file = name.starts_with(':') ? name.substr(1) : "lib" + name + ".so";
  for (const std::string& path : paths)
    if (void* library = dlopen((path + '/' + file).c_str(), RTLD_NOW)) return library;
  if (void* library = dlopen(file.c_str(), RTLD_NOW)) return library;
  fail(Position::None, "cannot load the library '{}': {}", name, dlerror());
}

/// What the C library has only in its static part.
void* findStaticFunction(std::string_view name) {
  if (name == "atexit") return reinterpret_cast<void*>(static_cast<int (*)(void (*)())>(::atexit));
  if (name == "at_quick_exit") return reinterpret_cast<void*>(static_cast<int (*)(void (*)())>(::at_quick_exit));
  if (name == "pthread_atfork") return reinterpret_cast<void*>(pthread_atfork);
  return nullptr;
}

}  // namespace

HostSymbols::HostSymbols(const Environment& environment) : resolve_(environment.resolve) {
  for (const HostSymbol& symbol : environment.symbols) given_.emplace(symbol.name, symbol.address);
  for (const std::string& name : environment.libraries)
    libraries_.push_back(loadLibrary(name, environment.libraryPaths));
}

void* HostSymbols::find(std::string_view name) const {
  void* const given = findGiven(name);
  return given ? given : findLoaded(name);
}

void* HostSymbols::findGiven(std::string_view view) const {
  const std::string name(view);
  if (const auto given = given_.find(name); given != given_.end()) return given->second;
  return resolve_ ? resolve_(name) : nullptr;
}

void* HostSymbols::findLoaded(std::string_view view) const {
  const std::string name(view);
  // The process comes first for data that it has its own copy of, such as `stdout`, which every library can reach.
  void* const inProcess = dlsym(RTLD_DEFAULT, name.c_str());
  for (void* library : libraries_) {
    void* const address = library ? dlsym(library, name.c_str()) : nullptr;
    Dl_info place{};
    if (address && (!inProcess || !dladdr(address, &place) || !std::string_view(place.dli_fname).ends_with(LIBC_SO)))
      return address;
  }
  if (inProcess) return inProcess;
  if (void* address = findStaticFunction(name)) return address;
  const ForkDelay delay;
  for (const char* standard : {LIBM_SO, LIBGCC_S_SO})
    if (void* library = dlopen(standard, RTLD_NOW))
      if (void* address = dlsym(library, name.c_str())) return address;
  return nullptr;
}

}  // namespace irc
