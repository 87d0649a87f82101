// Wrong calls of the building functions, which are remembered and reported by the verifier.
#pragma once

#include "ir/unit.h"

namespace irc {

/// Names the client's call in the errors that arise while this object lives. Calls nest, and the outermost counts.
class ClientCall {
 public:
  explicit ClientCall(Unit& unit, const char* name = __builtin_FUNCTION()) : unit_(unit), outer_(unit.clientCall) {
    if (!outer_) unit.clientCall = name;
  }
  ClientCall(const ClientCall&) = delete;
  ClientCall& operator=(const ClientCall&) = delete;
  ~ClientCall() { unit_.clientCall = outer_; }

 private:
  Unit& unit_;
  const char* outer_;
};

/// Keeps the error if it is the first, and adds to it the client's call and, if there is one, what that was building.
void remember(Unit& unit, InputError error, SymbolId definition = SymbolId::None, size_t statement = 0);

/// Runs `step`, and returns whether it did not fail.
template <class Step>
bool remembering(Unit& unit, Step step, SymbolId definition = SymbolId::None) {
  unit.isVerified = false;
  try {
    step();
    return true;
  } catch (InputError& error) {
    remember(unit, std::move(error), definition);
    return false;
  }
}

/// Why an id is refused. `what` is its kind with an article, and `owner` a function or a module.
std::string describeForeignId(std::string_view what, std::string_view owner, uint32_t id);

// These give the index behind a client's id, and fail if it is not of this unit.
SymbolId acceptSymbol(const Unit& unit, SymbolId id);
/// Also fails for the symbol of a label.
SymbolId acceptNamedSymbol(const Unit& unit, SymbolId id);

/// For a function that a builder made, and that so has no text to point into: the call that made a node, the node as
/// text, and its statement's number.
std::string describeBuiltNode(const Unit& unit, const Function& function, NodeId id);

}  // namespace irc
