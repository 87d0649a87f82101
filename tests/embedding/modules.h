// Short ways to make modules and to look at results, for the tests in C++.
#pragma once

#include <stdexcept>
#include <string>

#include "irc/context.h"

namespace irc {

template <class T>
T unwrap(Result<T> result) {
  if (!result) throw std::runtime_error(result.error().render());
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

template <class T>
std::string messageOf(const Result<T>& result) {
  return result ? "no error" : result.error().message;
}

inline Module unit(const std::string& name, const std::string& items) {
  return unwrap(Module::parse("(COMPUNIT " + name + " " + items + ")", name + ".tir"));
}

inline long call(const Context& context, std::string_view name) { return unwrap(context.function<long()>(name))(); }

}  // namespace irc
