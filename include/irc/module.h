// A module: functions and data for one target, read from text or built in memory.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "irc/error.h"
#include "irc/ids.h"
#include "irc/op.h"
#include "irc/type.h"

namespace irc {

class Unit;

/// How a classic function numbers its argument and result temps.
enum class Dialect : uint8_t { Detect, FromZero, FromOne };

struct ReadOptions {
  std::string target;  ///< If empty, the module's own, else the host.
  Dialect dialect = Dialect::Detect;
  unsigned threads = 1;  ///< The module is the same for any number.
};

/// A scalar member of an aggregate.
struct Field {
  Type type;
  uint32_t offset = 0;
  bool operator==(const Field&) const = default;
};

/// Misuse, such as defining a symbol twice, is remembered and comes back from `verify` and from every compilation.
/// So does any use of a module that has been moved from.
class Module {
 public:
  /// An empty module. `target` is `x86_64` or the like, or empty for the host.
  static Result<Module> create(std::string_view name, std::string_view target = {});
  /// Reads and verifies `.tir` text. `fileName` is for error messages.
  static Result<Module> parse(std::string text, std::string_view fileName, const ReadOptions& options = {});
  /// Reads and verifies a file, or standard input if `path` is `-`.
  static Result<Module> load(const std::string& path, const ReadOptions& options = {});

  Module(Module&&) noexcept;
  Module& operator=(Module&&) noexcept;
  ~Module();
  Module clone() const;

  /// Moves the definitions of `other` into this module. Local symbols are renamed where they clash.
  Status link(Module other);
  Status verify() const;
  /// What is allowed but probably a mistake, in the texts that this module was read and linked from.
  std::vector<Error> warnings() const;
  /// The module as `.tir` text, also if it is not valid.
  std::string print() const;

  unsigned wordBits() const;

  /// The symbol of a name. One that is never defined is external.
  SymbolId symbol(std::string_view name);
  /// Says that an external symbol is weak, hidden or thread-local.
  void declare(SymbolId symbol, SymbolAttribute attributes);
  /// Whether the module has a function or data of this name.
  bool defines(std::string_view name) const;
  /// The layout of a value that is passed as a C struct. With no fields, it is always passed in memory.
  AggregateId aggregate(std::string_view name, uint32_t size, uint32_t alignment, std::span<const Field> fields);
  /// The alias class of a name. The parent counts when the name is first given.
  AliasClassId aliasClass(std::string_view name, AliasClassId parent = AliasClassId::Any);
  /// Runs a function before `main`, or after it, in the order of these calls.
  void addConstructor(SymbolId function);
  void addDestructor(SymbolId function);

  /// The representation, whose type is not part of the public interface.
  explicit Module(std::unique_ptr<Unit> unit);
  Unit& unit() { return *share(); }
  const Unit& unit() const { return *share(); }
  /// For a builder, which may outlive the module.
  const std::shared_ptr<Unit>& share() const;

 private:
  mutable std::shared_ptr<Unit> unit_;
};

}  // namespace irc
