// What stands behind the C API's handles.
#pragma once

#include <list>
#include <stdexcept>

#include "irc/builder.h"
#include "irc/context.h"
#include "irc/irc.h"
#include "runtime/api/c/handle_table.h"

namespace irc::c {

/// An error with its view for C, which points into it.
struct KeptError {
  explicit KeptError(Error given)
      : error(std::move(given)),
        text(error.render()),
        view{text.c_str(), error.message.c_str(), error.file.c_str(), error.line, error.column} {}
  KeptError(const KeptError&) = delete;
  KeptError& operator=(const KeptError&) = delete;

  Error error;
  std::string text;
  irc_error view;
};

struct ModuleState;

/// A builder is dropped when its module is finished, and its handle stays, to refuse further calls.
template <class Builder, HandleKind Kind>
struct DefinitionState {
  DefinitionState(HandlePool& handles, ModuleState& module, SymbolId symbol)
      : handle(handles, Kind, this), module(module), symbol(symbol) {}

  Handle handle;
  ModuleState& module;
  SymbolId symbol;
  std::optional<Builder> builder;
};
using FunctionState = DefinitionState<FunctionBuilder, HandleKind::Function>;
using DataState = DefinitionState<DataBuilder, HandleKind::Data>;

struct ModuleState {
  ModuleState(HandlePool& handles, ContextState& context, Module ir)
      : handle(handles, HandleKind::Module, this), context(context), ir(std::move(ir)) {}

  Handle handle;
  ContextState& context;
  Module ir;
  std::list<ModuleState>::iterator place;
  std::list<FunctionState> functions;
  std::list<DataState> data;
  std::list<KeptError> warnings;
  std::vector<const irc_error*> warningsByIndex;
  std::optional<ModuleId> loaded;
  std::string output;
  unsigned runningCalls = 0;  ///< Of those that may call the client, who must not free the module then.
};

struct ContextState {
  HandlePool handles{*this};
  Handle handle{handles, HandleKind::Context, this};
  CompileOptions options;
  ReadOptions read;
  LinkOptions link;
  void* (*resolver)(const char*, void*) = nullptr;
  void* resolverData = nullptr;
  std::optional<KeptError> error;
  unsigned runningCalls = 0;

  std::list<ModuleState> modules;
  Context jit;  ///< It goes first, as the destructors of its modules may use the rest.
};

/// Makes it the last error of the handle's context, if that still lives, that `call` was given a stale handle.
void refuseHandle(const void* handle, HandleKind kind, const char* call);

template <class State, HandleKind Kind>
State* find(const void* handle, const char* call) {
  void* const object = objectOf(handle, Kind);
  if (!object && handle) refuseHandle(handle, Kind, call);
  return static_cast<State*>(object);
}

// These give null for a handle that is null or freed.
inline ContextState* find(const irc_context* handle, const char* call) {
  return find<ContextState, HandleKind::Context>(handle, call);
}
inline ModuleState* find(irc_module* handle, const char* call) {
  return find<ModuleState, HandleKind::Module>(handle, call);
}
inline FunctionState* find(irc_function* handle, const char* call) {
  return find<FunctionState, HandleKind::Function>(handle, call);
}
inline DataState* find(irc_data* handle, const char* call) { return find<DataState, HandleKind::Data>(handle, call); }

// An argument that is wrong in itself is thrown as an `Error`.

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw Error{otherwise};
}

inline std::string_view text(const char* string) {
  require(string != nullptr, "a string that is needed is null");
  return string;
}

template <class Item>
std::span<const Item> array(const Item* items, size_t count) {
  require(items != nullptr || count == 0, "an array that is not empty is null");
  return {items, count};
}

inline Type type(irc_type code) {
  require(code <= IRC_B64, "there is no such type");
  return Type(static_cast<Type::Code>(code));
}

inline std::vector<Type> types(const irc_type* codes, size_t count) {
  std::vector<Type> converted;
  for (const irc_type code : array(codes, count)) converted.push_back(type(code));
  return converted;
}

/// Runs `body`, and gives `report` whatever would otherwise unwind into C.
template <class Body, class Report>
void catching(Body body, Report report) {
  try {
    body();
  } catch (Error& error) {
    report(std::move(error));
  } catch (const std::bad_alloc&) {
    report(Error{"out of memory"});
  } catch (const std::exception& exception) {
    report(Error{exception.what()});
  }
}

}  // namespace irc::c
