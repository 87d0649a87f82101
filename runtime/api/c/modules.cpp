// The C API: contexts, and what is done with whole modules.
#include <algorithm>
#include <charconv>
#include <utility>

#include "ir/unit.h"
#include "irc/pictures.h"
#include "runtime/api/c/handles.h"

using namespace irc;
using namespace irc::c;

namespace {

template <class T>
T unwrap(Result<T> result) {
  if (!result) throw Error(result.error());
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

/// Counts a call for as long as it runs.
class Running {
 public:
  explicit Running(unsigned& calls) : calls_(++calls) {}
  Running(const Running&) = delete;
  Running& operator=(const Running&) = delete;
  ~Running() { --calls_; }

 private:
  unsigned& calls_;
};

template <class Body>
irc_status attemptIn(ContextState& context, Body body) {
  const Running running(context.runningCalls);
  irc_status status = IRC_OK;
  catching(body, [&](Error error) {
    context.error.emplace(std::move(error));
    status = IRC_FAILED;
  });
  return status;
}

template <class Body>
irc_status attempt(irc_context* handle, Body body, const char* call = __builtin_FUNCTION()) {
  ContextState* const context = find(handle, call);
  return context ? attemptIn(*context, [&] { body(*context); }) : IRC_FAILED;
}

template <class Body>
irc_status attempt(irc_module* handle, Body body, const char* call = __builtin_FUNCTION()) {
  ModuleState* const module = find(handle, call);
  return module ? attemptIn(module->context, [&] { body(*module); }) : IRC_FAILED;
}

Module& finished(ModuleState& module) {
  for (FunctionState& function : module.functions) function.builder.reset();
  for (DataState& data : module.data) data.builder.reset();
  return module.ir;
}

template <class Make>
const char* keepOutput(irc_module* handle, size_t* size, Make make, const char* call = __builtin_FUNCTION()) {
  const std::string* output = nullptr;
  const auto keep = [&](ModuleState& module) {
    module.output = make(finished(module), module.context.options);
    output = &module.output;
  };
  attempt(handle, keep, call);
  if (size) *size = output ? output->size() : 0;
  return output ? output->c_str() : nullptr;
}

/// The warnings outlast the IR, which loading uses up.
void keepNewWarnings(ModuleState& module) {
  std::vector<Error> warnings = module.ir.warnings();
  for (size_t i = module.warnings.size(); i < warnings.size(); ++i)
    module.warningsByIndex.push_back(&module.warnings.emplace_back(std::move(warnings[i])).view);
}

template <class Make>
irc_module* addModule(irc_context* handle, Make make) {
  irc_module* added = nullptr;
  attempt(handle, [&](ContextState& context) {
    ModuleState& module = context.modules.emplace_front(context.handles, context, unwrap(make(context.read)));
    module.place = context.modules.begin();
    module.ir.unit().isBuiltFromC = true;
    keepNewWarnings(module);
    added = module.handle.as<irc_module>();
  });
  return added;
}

unsigned number(std::string_view name, std::string_view value, unsigned least, unsigned most) {
  unsigned parsed = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), parsed);
  if (error != std::errc() || end != value.data() + value.size() || parsed < least || parsed > most)
    throw Error{fmt::format("the option '{}' takes a number from {} to {}, and not '{}'", name, least, most, value)};
  return parsed;
}

Syntax syntaxNamed(std::string_view name) {
  if (name == "att") return Syntax::Att;
  if (name == "intel") return Syntax::Intel;
  if (name == "nasm") return Syntax::Nasm;
  throw Error{fmt::format("the syntax '{}' is none of att|intel|nasm", name)};
}

void setOption(ContextState& context, std::string_view name, std::string_view value) {
  CompileOptions& options = context.options;
  if (name == "level") {
    options.level = number(name, value, 0, 2);
  } else if (name == "threads") {
    options.threads = number(name, value, 1, 256);
  } else if (name == "line-tables") {
    options.lineTables = number(name, value, 0, 1);
  } else if (name == "pic") {
    options.isPositionIndependent = number(name, value, 0, 1);
  } else if (name == "pie") {
    options.isForExecutable = number(name, value, 0, 1);
  } else if (name == "perf-map") {
    options.perfMap = number(name, value, 0, 1);
  } else if (name == "verify-each") {
    options.verifyEach = number(name, value, 0, 1);
  } else if (name == "syntax") {
    options.syntax = syntaxNamed(value);
  } else if (name == "march") {
    options.march = value;
  } else if (name == "target") {
    unwrap(Module::create({}, value));
    context.read.target = value;
  } else if (name == "library") {
    context.jit.addLibrary(context.link.libraries.emplace_back(value));
  } else if (name == "library-path") {
    context.jit.addLibraryPath(context.link.libraryPaths.emplace_back(value));
  } else {
    throw Error{fmt::format("there is no option '{}'", name)};
  }
}

std::string emit(const Module& module, irc_format format, const CompileOptions& options) {
  switch (format) {
    case IRC_TIR: unwrap(module.verify()); return module.print();
    case IRC_ASSEMBLY: return unwrap(compileToAssembly(module.clone(), options));
    case IRC_OBJECT: return unwrap(compileToObject(module.clone(), options));
    case IRC_DOT: return unwrap(compileToDot(module.clone(), options));
    case IRC_HTML: return unwrap(compileToHtml(module.clone(), options));
    default: throw Error{"there is no such format"};
  }
}

}  // namespace

void irc::c::refuseHandle(const void* handle, HandleKind kind, const char* call) {
  constexpr std::string_view kinds[] = {"", "context", "module", "function", "data"};
  ContextState* const context = ownerOf(handle);
  if (!context) return;
  const std::string_view name = kinds[indexOf(kind)];
  attemptIn(*context, [&] {
    throw Error{fmt::format("{}: the {} has been freed, or this is another kind of handle", call, name)};
  });
}

const char* irc_version() { return IRC_VERSION; }

irc_context* irc_context_create() {
  irc_context* handle = nullptr;
  const auto create = [&] {
    auto context = std::make_unique<ContextState>();
    const auto resolve = [self = context.get()](std::string_view name) {
      return self->resolver ? self->resolver(std::string(name).c_str(), self->resolverData) : nullptr;
    };
    context->jit = Context({}, {.resolve = resolve});
    handle = context.release()->handle.as<irc_context>();
  };
  catching(create, [](const Error&) {});
  return handle;
}

void irc_context_destroy(irc_context* handle) {
  ContextState* const context = find(handle, __func__);
  if (!context) return;
  if (context->runningCalls != 0) {
    attemptIn(*context, [] { throw Error{"a context cannot be destroyed from inside one of its own calls"}; });
    return;
  }
  // The destructors of its modules may try it again.
  ++context->runningCalls;
  delete context;
}

const irc_error* irc_last_error(const irc_context* handle) {
  static constexpr irc_error destroyed = {"error: the context has been freed\n", "the context has been freed", "", 0,
                                          0};
  if (!handle) return nullptr;
  const ContextState* const context = find(handle, __func__);
  if (!context) return &destroyed;
  return context->error ? &context->error->view : nullptr;
}

irc_status irc_set_option(irc_context* handle, const char* name, const char* value) {
  return attempt(handle, [&](ContextState& context) { setOption(context, text(name), text(value)); });
}

irc_status irc_define_function(irc_context* handle, const char* name, irc_code function) {
  return irc_define_data(handle, name, reinterpret_cast<const void*>(function));
}

irc_status irc_define_data(irc_context* handle, const char* name, const void* address) {
  return attempt(handle, [&](ContextState& context) { unwrap(context.jit.define(text(name), address)); });
}

irc_status irc_define_typed_function(irc_context* handle, const char* name, irc_code function, irc_type result,
                                     const irc_type* parameters, size_t count) {
  return attempt(handle, [&](ContextState& context) {
    const auto* const address = reinterpret_cast<const void*>(function);
    unwrap(context.jit.define(text(name), address, type(result), types(parameters, count)));
  });
}

void irc_set_resolver(irc_context* handle, void* (*resolve)(const char* name, void* user), void* user) {
  attempt(handle, [&](ContextState& context) {
    context.resolver = resolve;
    context.resolverData = user;
  });
}

irc_code irc_lookup_function(irc_context* handle, const char* name, irc_type result, const irc_type* parameters,
                             size_t count) {
  void* address = nullptr;
  attempt(handle, [&](ContextState& context) {
    address = unwrap(context.jit.address(text(name), type(result), types(parameters, count)));
  });
  return reinterpret_cast<irc_code>(address);
}

void* irc_lookup_address(irc_context* handle, const char* name) {
  void* address = nullptr;
  attempt(handle, [&](ContextState& context) { address = unwrap(context.jit.address(text(name))); });
  return address;
}

irc_module* irc_module_create(irc_context* context, const char* name) {
  return addModule(context,
                   [&](const ReadOptions& options) { return Module::create(name ? name : "", options.target); });
}

irc_module* irc_module_parse(irc_context* context, const char* text, size_t size, const char* file_name) {
  return addModule(context, [&](const ReadOptions& options) {
    const std::span<const char> bytes = array(text, size);
    return Module::parse({bytes.begin(), bytes.end()}, file_name ? file_name : "<text>", options);
  });
}

irc_module* irc_module_read(irc_context* context, const char* path) {
  return addModule(context, [&](const ReadOptions& options) { return Module::load(std::string(text(path)), options); });
}

const irc_error* irc_module_warning(irc_module* handle, size_t index) {
  const ModuleState* const module = find(handle, __func__);
  return module && index < module->warningsByIndex.size() ? module->warningsByIndex[index] : nullptr;
}

irc_status irc_module_free(irc_module* handle) {
  return attempt(handle, [](ModuleState& module) {
    require(module.runningCalls == 0, "a module cannot be freed while it is being loaded or freed");
    if (module.loaded) {
      const Running running(module.runningCalls);
      unwrap(module.context.jit.remove(*module.loaded));
    }
    module.context.modules.erase(module.place);
  });
}

irc_status irc_module_verify(irc_module* handle) {
  return attempt(handle, [](ModuleState& module) { unwrap(finished(module).verify()); });
}

irc_status irc_module_link(irc_module* handle, irc_module* other) {
  return attempt(handle, [&](ModuleState& module) {
    require(other != nullptr, "the module to link is null");
    auto* const source = static_cast<ModuleState*>(objectOf(other, HandleKind::Module));
    require(source != nullptr, "irc_module_link: the module to link has been freed");
    unwrap(finished(module).link(finished(*source).clone()));
    keepNewWarnings(module);
  });
}

irc_status irc_module_load(irc_module* handle) {
  return attempt(handle, [](ModuleState& module) {
    const Running running(module.runningCalls);
    // A module that is not valid keeps its IR, so that it can be printed.
    if (Unit& unit = finished(module).unit(); !unit.isVerified) {
      unwrap(module.ir.verify());
      unit.isVerified = true;
    }
    // The resolver may set options.
    const CompileOptions options = module.context.options;
    module.loaded = unwrap(module.context.jit.add(std::move(module.ir), options));
  });
}

const char* irc_module_emit(irc_module* handle, irc_format format, size_t* size) {
  return keepOutput(handle, size,
                    [&](const Module& ir, const CompileOptions& options) { return emit(ir, format, options); });
}

const char* irc_module_print(irc_module* handle, size_t* size) {
  return keepOutput(handle, size, [](const Module& ir, const CompileOptions&) {
    // A module that is used up has nothing to print.
    if (ir.unit().target.empty()) unwrap(ir.verify());
    return ir.print();
  });
}

irc_status irc_module_write_executable(irc_module* handle, const char* path) {
  return attempt(handle, [&](ModuleState& module) {
    const ContextState& context = module.context;
    unwrap(compileToExecutable(finished(module).clone(), std::string(text(path)), context.options, context.link));
  });
}
