// A module loaded for interpretation: its routines, its data and the addresses of its symbols.
#pragma once

#include <pthread.h>

#include <atomic>
#include <csetjmp>
#include <deque>
#include <map>
#include <unordered_map>

#include "runtime/interpreter/mapping.h"
#include "runtime/interpreter/system_v.h"
#include "runtime/jit/host_symbols.h"
#include "runtime/jit/memory.h"

namespace irc::interpreter {

struct Fault {
  Position position = Position::None;
  const Routine* routine = nullptr;
  std::array<const Instruction*, 8> calls{};  ///< Those under way, innermost first. A stray store may have spoilt them.
  std::array<char, 256> message{};
};

/// Once it is made, a machine needs neither the unit nor the environment.
class Machine {
 public:
  Machine(const Unit& unit, const Environment& environment);

  /// Runs the constructors, `main`, the exit handlers and the destructors. A fault is thrown as an `InputError`.
  int run(const std::vector<std::string>& arguments, const SourceMap& sources);
  /// Whether C may have been given the address of an interpreted function, which it can call at any later time.
  bool mayBeCalledBack() const { return mayBeCalledBack_; }

  // For decoding.
  /// Fails if the symbol is undefined. It must not be thread-local.
  Value addressOfSymbol(const Unit& unit, SymbolId symbol, Position use);
  /// Prepares `threadLocalAddress`, and fails if the symbol is undefined.
  void useThreadLocal(const Unit& unit, SymbolId symbol, Position use);
  const Routine* routineOf(const Unit& unit, SymbolId symbol) const;
  const Signature& signature(const Unit& unit, std::span<const Signature::Parameter> parameters,
                             std::span<const Type> results);
  Cell addConstant(Value value);
  void placeLabel(SymbolId symbol, LabelTarget target) { labels_[symbol] = target; }

  // For running.
  bool checksMemory() const { return checksMemory_; }
  Value* constants() { return constants_.data(); }
  size_t largestFrame() const { return largestFrame_; }
  std::span<const std::byte> threadLocalImage() const { return threadLocalImage_; }
  /// Their starts are offsets in the image.
  std::span<const Object> threadLocalObjects() const { return threadLocalObjects_; }
  void* threadLocalAddress(SymbolId symbol, std::byte* block) const;
  /// All other data, in rising order.
  std::span<const Object> dataObjects() const { return dataObjects_; }
  bool isInData(uint64_t address) const { return writable_->contains(address) || readOnly_->contains(address); }
  bool areRelated(AliasClassId a, AliasClassId b) const;
  std::string_view nameOf(AliasClassId id) const { return aliasClasses_[id].name; }
  /// Null unless an interpreted function has this address.
  const Routine* routineAt(uint64_t address) const;
  /// Null unless a label has this address.
  const LabelTarget* labelAt(uint64_t address) const;

  // For ending, on any thread.
  void atExit(void (*handler)());
  [[noreturn]] void exit(int status);
  [[noreturn]] void stop(const Fault& fault);
  bool hasFaulted() const { return hasFaulted_; }
  /// Returns to `run`, if that is under way on this thread.
  void unwindIfMainThread();

 private:
  /// An interpreted function as C can call it.
  struct Closure {
    Machine* machine;
    const Routine* routine;
    Memory memory;  ///< What libffi would allocate may be writable and executable at once.
  };

  struct NamedClass {
    std::string name;
    AliasClassId parent;
  };

  void layOutData(const Unit& unit);
  void recordData(const Unit& unit);
  void initialiseData(const Unit& unit);
  uint64_t entryOf(const Unit& unit, SymbolId symbol, Position use);
  uint64_t makeClosure(const Routine& routine);
  uint64_t findExternal(const Unit& unit, SymbolId symbol, Position use) const;
  void runToEnd();
  std::string callFromAnotherFile(const SourceMap& sources) const;

  HostSymbols host_;
  bool checksMemory_;
  std::vector<std::string> suppliedNames_;  ///< Those in the environment's own list.

  IdVector<FunctionId, Routine> routines_;
  std::map<std::vector<uint32_t>, Signature> signatures_;
  std::vector<Value> constants_;
  size_t largestFrame_ = 0;

  IdVector<SymbolId, uint64_t> addresses_;  ///< 0 until needed. For thread-local data, the offset in a thread's block.
  IdVector<SymbolId, LabelTarget> labels_;
  std::unordered_map<uint64_t, std::unique_ptr<Closure>> closures_;
  std::unordered_map<SymbolId, std::string> externalThreadLocals_;
  std::optional<Mapping> writable_;
  std::optional<Mapping> readOnly_;
  std::vector<std::byte> threadLocalImage_;
  std::vector<Object> dataObjects_;
  std::vector<Object> threadLocalObjects_;
  std::deque<std::string> dataNames_;
  IdVector<AliasClassId, NamedClass> aliasClasses_;
  bool mayBeCalledBack_ = false;

  uint64_t main_ = 0;
  std::vector<uint64_t> constructors_;
  std::vector<uint64_t> destructors_;
  std::vector<std::string> arguments_;
  std::vector<char*> argumentPointers_;

  pthread_t mainThread_{};
  sigjmp_buf end_{};
  std::atomic<bool> isRunning_ = false;
  std::atomic<bool> hasFaulted_ = false;
  std::atomic_flag faultIsClaimed_;
  Fault fault_;
  int status_ = 0;
};

}  // namespace irc::interpreter
