// A JIT that grows: modules in memory that call the host and each other.
#pragma once

#include <array>
#include <type_traits>

#include "irc/run.h"

namespace irc {

/// A module in a `Context`. No id is given out twice, by one context or by two.
enum class ModuleId : uint64_t {};

template <class T>
inline constexpr bool hasIrType =
    std::is_void_v<T> || std::is_reference_v<T> ||
    (std::is_scalar_v<T> && !std::is_member_pointer_v<T> && !std::is_same_v<T, long double>);

/// The IR's type for a C++ scalar.
template <class T>
constexpr Type typeFor() {
  static_assert(hasIrType<T>, "only scalars have a type in the IR; look the function up by its address");
  if constexpr (std::is_void_v<T>)
    return Void;
  else if constexpr (std::is_pointer_v<T> || std::is_reference_v<T>)
    return Ptr;
  else if constexpr (std::is_floating_point_v<T>)
    return sizeof(T) == 4 ? F32 : F64;
  else
    return std::is_same_v<T, bool> ? I1 : Type::integer(8 * sizeof(T));
}

/// Host symbols, and the exported symbols of the modules added so far, in one name space. A module's external symbols
/// are looked for there, and then in the environment.
///
/// One thread at a time may use a context. Separate contexts share nothing, and compiled code runs on any thread.
class Context {
 public:
  explicit Context(CompileOptions options = {}, Environment environment = {});
  Context(Context&&) noexcept;
  Context& operator=(Context&&) noexcept;
  /// Frees the modules, the latest first.
  ~Context();

  /// As `-l` and `-L`, for the modules that are added from now on.
  void addLibrary(std::string name);
  void addLibraryPath(std::string path);
  /// Gives modules a name for the host's data or function. Fails if the name is taken.
  Status define(std::string_view name, const void* address);
  /// The same for a function with this result, or `Void`, and these parameters. Calls of it are checked.
  Status define(std::string_view name, const void* address, Type result, std::span<const Type> parameters);
  /// Calls are checked if the function takes and gives only scalars, unless it is variadic or a `void()`, which may
  /// stand for any function.
  template <class Signature>
    requires std::is_function_v<Signature>
  Status define(std::string_view name, Signature* function) {
    if constexpr (!std::is_same_v<Signature, void()> && requires { defineTyped(name, function); })
      return defineTyped(name, function);
    else
      return define(name, reinterpret_cast<const void*>(function));
  }

  /// Compiles a module into memory and runs its constructors. Fails if it exports a name that is taken, unless its
  /// definition is weak, and then gives way, and if it calls a function of the context in a way that the function's
  /// type does not allow. The environment's `resolve` may itself add modules.
  Result<ModuleId> add(Module module);
  Result<ModuleId> add(Module module, const CompileOptions& options);
  /// Runs a module's exit handlers and destructors, and frees its memory, its thread-local data and its names. Fails
  /// while another module refers to it. None of its code may be running.
  Status remove(ModuleId module);

  Result<void*> address(std::string_view name) const;
  /// Also checks that a function whose type is known has this result, or `Void`, and these parameters.
  Result<void*> address(std::string_view name, Type result, std::span<const Type> parameters) const;

  /// The same, as in `function<double(double, int)>("power")`.
  template <class Signature>
  Result<Signature*> function(std::string_view name) const {
    return lookUp(name, static_cast<Signature*>(nullptr));
  }

 private:
  template <class Returned, class... Parameters>
    requires(hasIrType<Returned> && (hasIrType<Parameters> && ...))
  Status defineTyped(std::string_view name, Returned (*function)(Parameters...)) {
    const std::array<Type, sizeof...(Parameters)> parameters{typeFor<Parameters>()...};
    return define(name, reinterpret_cast<const void*>(function), typeFor<Returned>(), parameters);
  }

  template <class Returned, class... Parameters>
  Result<Returned (*)(Parameters...)> lookUp(std::string_view name, Returned (*)(Parameters...)) const {
    const std::array<Type, sizeof...(Parameters)> parameters{typeFor<Parameters>()...};
    const Result<void*> found = address(name, typeFor<Returned>(), parameters);
    if (!found) return found.error();
    return reinterpret_cast<Returned (*)(Parameters...)>(*found);
  }

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace irc
