// Finding external symbols in this process.
#pragma once

#include <unordered_map>

#include "irc/run.h"

namespace irc {

class HostSymbols {
 public:
  /// Loads the libraries, which stay loaded. Throws an `InputError` if one cannot be.
  explicit HostSymbols(const Environment& environment);

  /// Null if there is none.
  void* find(std::string_view name) const;
  /// The first half of the search: in the environment's symbols, and by its `resolve`.
  void* findGiven(std::string_view name) const;
  /// The second half: in the libraries, and in the process.
  void* findLoaded(std::string_view name) const;

 private:
  std::unordered_map<std::string, void*> given_;
  std::function<void*(std::string_view)> resolve_;
  std::vector<void*> libraries_;
};

}  // namespace irc
