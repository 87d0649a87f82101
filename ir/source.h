// Places in source text, and the errors that point at them.
#pragma once

#include <fmt/core.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "irc/error.h"

namespace irc {

/// A place in a `SourceMap`: a byte of `.tir` text, or a line of a client's source.
enum class Position : uint32_t { None = 0 };

struct Location {
  std::string_view file;
  unsigned line = 0;
  unsigned column = 0;
};

/// For a function without positions, which in a line table would otherwise continue the line before it.
constexpr Location noSource{"<no source>", 1};

/// Thrown inside the library when the input is at fault. The public functions turn it into an `Error`.
struct InputError {
  Position position;
  std::string message;
};

[[noreturn]] void throwInputError(Position position, fmt::string_view format, fmt::format_args arguments);

template <class... Arguments>
[[noreturn]] void fail(Position position, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throwInputError(position, format, fmt::make_format_args(arguments...));
}

/// Reports a broken invariant of irc itself. It comes back like an input error, so that a host survives it.
[[noreturn]] void internalError(std::string_view what);

/// The texts that a module was read from, laid end to end, and the client locations that it mentions.
class SourceMap {
 public:
  /// Returns the position of the first byte. The text stays where it is for as long as any copy of the map lives.
  Position addText(std::string fileName, std::shared_ptr<const std::string> text);
  Position addClientLocation(std::string_view file, unsigned line, unsigned column);
  static bool isClient(Position position) { return static_cast<uint32_t>(position) >= firstClient; }

  /// What `append` adds to the positions of the other map.
  struct Shift {
    uint32_t text;
    uint32_t client;
    Position operator()(Position position) const;
  };
  Shift append(const SourceMap& other);

  /// Not for several threads at once: lines are counted on first use.
  std::optional<Location> locate(Position position) const;
  /// The same without allocating, and slowly, for a signal handler.
  std::optional<Location> locateByScanning(Position position) const;
  /// All of the text that a position is in, which must not be a client's.
  std::string_view textAround(Position position) const { return *textAt(position).bytes; }
  Error describe(const InputError& error) const;

 private:
  static constexpr uint32_t firstClient = 1U << 31;

  struct Text {
    std::string fileName;
    std::shared_ptr<const std::string> bytes;
    uint32_t start;
    mutable std::vector<uint32_t> lineStarts;
  };
  struct ClientLocation {
    uint32_t file;
    unsigned line;
    unsigned column;
  };

  const Text& textAt(Position position) const;

  std::vector<Text> texts_;
  uint32_t end_ = 1;
  std::vector<std::string> clientFiles_;
  std::vector<ClientLocation> clientLocations_;
};

}  // namespace irc
