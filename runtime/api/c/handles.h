// What stands behind the C API's handles.
#pragma once

#include <list>
#include <stdexcept>

#include "irc/builder.h"
#include "irc/context.h"
#include "irc/irc.h"

/// A builder is dropped when its module is finished, and its handle stays, to refuse further calls.
struct irc_function {
  explicit irc_function(irc_module& module) : module(module) {}
  irc_module& module;
  std::optional<irc::FunctionBuilder> builder;
};

struct irc_data {
  explicit irc_data(irc_module& module) : module(module) {}
  irc_module& module;
  std::optional<irc::DataBuilder> builder;
};

struct irc_module {
  irc_context& context;
  irc::Module ir;
  std::list<irc_module>::iterator place;
  std::list<irc_function> functions;
  std::list<irc_data> data;
  std::optional<irc::Error> misuse;  ///< The first that the C++ builders could not see.
  std::optional<irc::ModuleId> loaded;
  std::string output;
};

struct irc_context {
  irc::CompileOptions options;
  irc::ReadOptions read;
  irc::LinkOptions link;
  void* (*resolver)(const char*, void*) = nullptr;
  void* resolverData = nullptr;

  irc::Error error;
  std::string errorText;
  irc_error errorForC{};

  std::list<irc_module> modules;
  irc::Context jit;  ///< It goes first, as the destructors of its modules may use the rest.
};

namespace irc::c {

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
