// A program once it is loaded: the classes, and the methods that its entry can reach, decoded, linked and verified.
#pragma once

#include <deque>
#include <span>

#include "loading/class_file.h"
#include "loading/refusal.h"

namespace classrun {

enum class Opcode : uint8_t {
#define SPECIAL(name) name,
#define FOLDED(name) name,
#define REGULAR(name, ...) name,
#define REFUSED(name, ...) name,
#include "loading/opcodes.def"
};

enum class Group : uint8_t {
  Special,
  Refused,
  ArrayLoad,
  ArrayStore,
  Binary,
  Divide,
  FloatRemainder,
  Shift,
  Unary,
  Narrow,
  Compare,
  Branch,
};

struct OpcodeInfo {
  std::string_view name;
  Group group = Group::Special;
  std::string_view types;  ///< For a refused instruction, the feature that it belongs to.
};
const OpcodeInfo& infoOf(Opcode opcode);

/// What a value is on the stack or in a local: `I`, `J`, `F`, `D`, `A` for a reference, or 0 for nothing usable.
using Kind = char;
/// A field descriptor, but with `I` for the narrow integers and one class for all exceptions. Empty for `void`.
using ValueType = std::string_view;
Kind kindOf(ValueType type);
/// The bytes that an array has for an element whose descriptor starts so.
unsigned bytesOf(char element);

inline constexpr ValueType nullType = "null";
inline constexpr ValueType objectType = "Ljava/lang/Object;";
inline constexpr ValueType stringType = "Ljava/lang/String;";
inline constexpr ValueType streamType = "Ljava/io/PrintStream;";
inline constexpr ValueType throwableType = "Ljava/lang/Throwable;";

/// The classes of the exceptions that can be thrown, a bit each.
enum Exceptions : uint32_t {
  Arithmetic = 1,
  IndexOutOfBounds = 2,
  NullPointer = 4,
  NegativeSize = 8,
  NumberFormat = 16,
  RuntimeExceptions = 31,
  OutOfMemory = 32,
  InitialiserFailed = 64,
  NoClassDefinition = 128,
  LinkageErrors = InitialiserFailed | NoClassDefinition,
  Errors = OutOfMemory | LinkageErrors,
  AnyException = RuntimeExceptions | Errors,
};

struct Class;
struct Method;
struct Native;

/// A static field. String constants, the standard streams and the state of each class are such fields too.
struct Field {
  std::string name;
  ValueType type;
  uint32_t slot = 0;  ///< Its place among all the statics.
  const Class* owner = nullptr;
  bool isFinal = false;
  uint64_t bits = 0;  ///< Its first value, unless that is `text` or null.
  const std::string* text = nullptr;
};

struct SwitchTable {
  struct Case {
    int32_t key;
    uint32_t target;
  };
  std::vector<Case> cases;  ///< In rising order.
  uint32_t otherwise = 0;

  uint32_t targetOf(int32_t key) const;
};

/// Every value takes one slot, on the stack and among the locals, which are numbered anew for that.
/// A branch has in `a` the index of its target, an access of a field its slot, and `iinc` the local, with the step in
/// `b`.
struct Instruction {
  static constexpr uint16_t unreachable = UINT16_MAX;

  Opcode opcode = Opcode::nop;
  Opcode dispatch = Opcode::nop;  ///< The same, unless the tracer has made it `LoopHeader`.
  Kind kind = 0;
  bool isTarget = false;         ///< It is the first, or a jump or an exception leads here.
  uint16_t offset = 0;           ///< In the class file's code.
  uint16_t depth = unreachable;  ///< The values on the stack before it runs.
  int32_t a = 0;
  int32_t b = 0;
  union {
    uint64_t bits = 0;
    const Field* field;
    const Method* method;
    const Class* owner;
    const SwitchTable* table;
    const std::string* type;
  };

  bool isJump() const { return opcode == Opcode::goto_ || infoOf(opcode).group == Group::Branch; }
  /// The instructions that it may jump to.
  std::vector<uint32_t> targets() const;
};

struct Handler {
  uint32_t start, end, target;  ///< Indices of instructions.
  Exceptions catches;

  bool covers(size_t index) const { return start <= index && index < end; }
};

struct Method {
  std::string name;  ///< With its class and its descriptor.
  std::vector<ValueType> parameters;
  ValueType result;
  const Native* native = nullptr;  ///< A method of the library has nothing of what follows.

  const Class* owner = nullptr;
  const Member* declaration = nullptr;
  uint32_t index = 0;
  uint32_t firstSite = 0;  ///< A site is an instruction's number in the whole program.
  std::vector<Instruction> code;
  std::vector<Handler> handlers;
  std::deque<SwitchTable> switches;
  /// The parameters come first. For each of the class file's locals, its number here.
  std::vector<uint16_t> localNumbers;
  uint32_t localCount = 0;
  uint32_t frameSize = 0;  ///< The locals and the deepest stack.
  /// For each instruction that is a target, the kinds of the locals and then of the stack.
  std::vector<std::string> kindsAt;

  uint32_t indexOf(const Instruction& instruction) const { return static_cast<uint32_t>(&instruction - code.data()); }
  uint32_t siteOf(const Instruction& instruction) const { return firstSite + indexOf(instruction); }
};

struct Class {
  ClassFile file;
  uint32_t index = 0;
  /// Itself and all above it, in the order in which a field is looked for. Empty while it is being loaded.
  std::vector<const Class*> ancestors;
  /// The classes with initialisers that are initialised before it.
  std::vector<const Class*> prerequisites;
  const Method* initialiser = nullptr;
  const Field* state = nullptr;  ///< Null if initialising it does nothing.
};

struct Program {
  std::deque<Class> classes;
  std::deque<Method> methods;
  std::deque<Method> libraryMethods;
  std::deque<Field> fields;
  std::deque<std::string> referenceTypes;
  const Class* mainClass = nullptr;
  const Method* main = nullptr;
  uint32_t siteCount = 0;
};

/// Throws a `Refusal` that names the method and the offset, unless the one given already has a place.
[[noreturn]] void refuseAt(const Method& method, size_t offset, const Refusal& refusal);

}  // namespace classrun
