// The C API: contexts, and what is done with whole modules.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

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

template <class Body>
irc_status attempt(irc_context* context, Body body) {
  irc_status status = context ? IRC_OK : IRC_FAILED;
  if (!context) return status;
  catching(body, [&](Error error) {
    const Error& kept = context->error = std::move(error);
    context->errorText = kept.render();
    context->errorForC = {context->errorText.c_str(), kept.message.c_str(), kept.file.c_str(), kept.line, kept.column};
    status = IRC_FAILED;
  });
  return status;
}

Module& finished(irc_module& module) {
  for (irc_function& function : module.functions) function.builder.reset();
  for (irc_data& data : module.data) data.builder.reset();
  if (module.misuse) throw Error(*module.misuse);
  return module.ir;
}

template <class Body>
irc_status withFinished(irc_module* module, Body body) {
  return module ? attempt(&module->context, [&] { body(finished(*module)); }) : IRC_FAILED;
}

template <class Make>
irc_module* addModule(irc_context* context, Make make) {
  irc_module* added = nullptr;
  attempt(context, [&] {
    context->modules.push_front({*context, unwrap(make())});
    added = &context->modules.front();
    added->place = context->modules.begin();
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

void setOption(irc_context& context, std::string_view name, std::string_view value) {
  CompileOptions& options = context.options;
  if (name == "level") {
    options.level = number(name, value, 0, 2);
  } else if (name == "threads") {
    options.threads = number(name, value, 1, 256);
  } else if (name == "line-tables") {
    options.lineTables = number(name, value, 0, 1);
  } else if (name == "pic") {
    options.isPositionIndependent = number(name, value, 0, 1);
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

const char* irc_version() { return IRC_VERSION; }

irc_context* irc_context_create() {
  std::unique_ptr<irc_context> context;
  const auto create = [&] {
    auto made = std::make_unique<irc_context>();
    const auto resolve = [self = made.get()](std::string_view name) {
      return self->resolver ? self->resolver(std::string(name).c_str(), self->resolverData) : nullptr;
    };
    made->jit = Context({}, {.resolve = resolve});
    context = std::move(made);
  };
  catching(create, [](const Error&) {});
  return context.release();
}

void irc_context_destroy(irc_context* context) { delete context; }

const irc_error* irc_last_error(const irc_context* context) {
  return context && context->errorForC.text ? &context->errorForC : nullptr;
}

irc_status irc_set_option(irc_context* context, const char* name, const char* value) {
  return attempt(context, [&] { setOption(*context, text(name), text(value)); });
}

irc_status irc_define_function(irc_context* context, const char* name, irc_code function) {
  return irc_define_data(context, name, reinterpret_cast<const void*>(function));
}

irc_status irc_define_data(irc_context* context, const char* name, const void* address) {
  return attempt(context, [&] { unwrap(context->jit.define(text(name), address)); });
}

void irc_set_resolver(irc_context* context, void* (*resolve)(const char* name, void* user), void* user) {
  if (!context) return;
  context->resolver = resolve;
  context->resolverData = user;
}

irc_code irc_lookup_function(irc_context* context, const char* name, irc_type result, const irc_type* parameters,
                             size_t count) {
  void* address = nullptr;
  attempt(context, [&] { address = unwrap(context->jit.address(text(name), type(result), types(parameters, count))); });
  return reinterpret_cast<irc_code>(address);
}

void* irc_lookup_address(irc_context* context, const char* name) {
  void* address = nullptr;
  attempt(context, [&] { address = unwrap(context->jit.address(text(name))); });
  return address;
}

irc_module* irc_module_create(irc_context* context, const char* name) {
  return addModule(context, [&] { return Module::create(name ? name : "", context->read.target); });
}

irc_module* irc_module_parse(irc_context* context, const char* text, size_t size, const char* file_name) {
  return addModule(context, [&] {
    const std::span<const char> bytes = array(text, size);
    return Module::parse({bytes.begin(), bytes.end()}, file_name ? file_name : "<text>", context->read);
  });
}

irc_module* irc_module_read(irc_context* context, const char* path) {
  return addModule(context, [&] { return Module::load(std::string(text(path)), context->read); });
}

irc_status irc_module_free(irc_module* module) {
  if (!module) return IRC_FAILED;
  irc_context& context = module->context;
  return attempt(&context, [&] {
    if (module->loaded) unwrap(context.jit.remove(*module->loaded));
    context.modules.erase(module->place);
  });
}

irc_status irc_module_verify(irc_module* module) {
  return withFinished(module, [](const Module& ir) { unwrap(ir.verify()); });
}

irc_status irc_module_link(irc_module* module, irc_module* other) {
  return withFinished(module, [&](Module& ir) {
    require(other != nullptr, "the module to link is null");
    unwrap(ir.link(finished(*other).clone()));
  });
}

irc_status irc_module_load(irc_module* module) {
  return withFinished(module, [&](Module& ir) {
    // The resolver may set options.
    const CompileOptions options = module->context.options;
    module->loaded = unwrap(module->context.jit.add(std::move(ir), options));
  });
}

const char* irc_module_emit(irc_module* module, irc_format format, size_t* size) {
  const auto keep = [&](const Module& ir) { module->output = emit(ir, format, module->context.options); };
  const bool succeeds = withFinished(module, keep) == IRC_OK;
  if (size) *size = succeeds ? module->output.size() : 0;
  return succeeds ? module->output.c_str() : nullptr;
}

irc_status irc_module_write_executable(irc_module* module, const char* path) {
  return withFinished(module, [&](const Module& ir) {
    unwrap(compileToExecutable(ir.clone(), std::string(text(path)), module->context.options, module->context.link));
  });
}
