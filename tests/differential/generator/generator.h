// Makes random programs that end, keep their promises and have one meaning on every target and at every level.
//
// A program is a few functions, each calling only earlier ones, and gives a checksum of what it computed. No address
// and no NaN's bits reach the checksum. Each program uses a random subset of the types and of the kinds of statement,
// which finds more faults than using everything everywhere (Groce and others, "Swarm Testing").
#pragma once

#include <functional>
#include <optional>

#include "choices.h"

namespace irc::generator {

inline constexpr unsigned arrayLength = 32;
/// Any type can be read at the offsets below this in an untyped area.
inline constexpr unsigned areaOffsets = 32;
inline constexpr unsigned areaBytes = areaOffsets + 16;
/// Enough for a `sigjmp_buf` on any target.
inline constexpr unsigned jumpBufferBytes = 512;

struct Variable {
  Text name;
  Type type;
  bool isAssignable = true;
  bool isIndex = false;  ///< A loop's counter, which is at least 0 and below `arrayLength`.
};

/// `arrayLength` elements or, if the type is `Void`, an untyped area.
struct Array {
  Text address;
  Type element;
  bool isReadOnly = false;
};

struct Member {
  Type type;
  unsigned offset;
};

struct Record {
  Text name;
  std::vector<Member> members;
  unsigned size = 0;
  unsigned alignment = 1;
};

/// A scalar in memory that has been given a value, such as a member of a record.
struct Place {
  Text address;
  Type type;
};

/// A bit for each alias class.
using ClassSet = unsigned;

/// Cells that are stored under changing alias classes, and what the generator knows of them at one place.
struct Arena {
  Type type;
  std::vector<Text> routes;       ///< Expressions for its address. The first is the plainest.
  std::vector<unsigned> classes;  ///< Two unrelated ones, which most accesses have.
  std::vector<ClassSet> held;     ///< The classes that each cell may have.
  std::vector<Text> values;       ///< What is mostly stored.
  bool isReached = true;
};

struct Parameter {
  enum Kind : uint8_t { Scalar, ArrayAddress, ByValue, Variadic };
  Kind kind;
  Type type;  ///< Of an array, its element's.
  unsigned record = 0;
};

struct Callee {
  Text name;
  std::vector<Parameter> parameters;
  std::vector<Type> results;
  std::optional<unsigned> resultRecord;
  bool isPure = false;  ///< It touches no memory but its own.
  unsigned cost = 0;    ///< About how many nodes one call evaluates.

  bool canBeInTailCall() const;
  /// Only then may an indirect call leave results out.
  bool returnsInRegisters(Type word) const { return results.size() <= (word == I64 ? 3 : 1); }
};

/// The definitions that all programs of a module share.
Text prelude();

class Generator {
 public:
  /// A program for 32-bit words does the same with 64-bit ones, which are all that the interpreter has: it keeps only
  /// addresses and small numbers in words, and converts them by way of `i32`.
  Generator(uint64_t seed, unsigned wordBits, const std::set<unsigned>& dropped);

  /// The items of the program. Its entry, named as `entry` says, takes nothing and gives an `i64`.
  Text program();
  const Text& entry() const { return prefix_; }

 private:
  using Shape = Text (Generator::*)();
  using MakeKernel = std::function<Text(const std::vector<Text>&)>;

  /// What a statement or an expression can refer to. A construct that adds to it puts it back afterwards.
  struct Scope {
    std::vector<Variable> variables;
    std::vector<Array> arrays;
    std::vector<Place> places;
    std::vector<Text> exits;                     ///< Labels to which it is safe to jump.
    std::vector<std::pair<Type, Text>> repeats;  ///< Earlier expressions that may be written again.
    unsigned trips = 1;                          ///< How often this place is reached in one call, at most.
    unsigned depth = 0;
    bool mayAssignSum = true;  ///< False between a setjmp and its longjmp.
    bool mayLeave = true;      ///< Whether a statement may return from the function.
    bool mayTrap = false;      ///< Whether a trap would be caught.
  };

  /// The function being made.
  struct Body {
    Callee self;
    std::vector<Variable> locals;
    std::vector<std::pair<Text, Text>> slots;  ///< Names and declarations.
    int budget = 0;                            ///< The nodes still to be made.
    unsigned effects = 0;                      ///< The `ESEQ`s and calls made so far.
  };

  // program.cpp
  void chooseTypes();
  void addGlobals();
  void addRecord();
  void addItem(const Text& name, Text text) { items_.emplace_back(name, std::move(text)); }
  Text addData(const char* attributes, const Text& pieces);
  Text fresh(const char* stem) { return stem + std::to_string(names_++) + "_"; }
  Text freshSymbol(const char* stem) { return prefix_ + fresh(stem); }
  void addEntry();

  // functions.cpp
  Callee chooseSignature();
  void beginFunction(Callee signature, int budget);
  void endFunction(const Text& headers, const Text& statements);
  void addFunction();
  Text receiveParameters(Text& declarations);
  Text declareVariables(unsigned count);
  Text addTemp(Type type);
  Text addSlot(unsigned size, unsigned alignment);
  Text leave();
  Text tailCall();
  Text finalCall(const Callee& callee);
  Text recursion();
  const Callee* affordableCallee(std::optional<Type> firstResult);
  Text arguments(const Callee& callee, bool isTail);
  Text callOperands(const Callee& callee, const Text& resultAt, bool mayBeIndirect = true);
  Text callOf(const Callee& callee);
  Text call();

  // expressions.cpp
  Type anyType() { return choose_.pick(types_); }
  Type integerType();
  Text number(Type type);
  Text constant(Type type) { return fill("(CONST.$0 $1)", {type, number(type)}); }
  Text leaf(Type type);
  Text expression(Type type, unsigned depth);
  Text expression(Type type) { return expression(type, choose_.between(0, 3)); }
  Text operand(Type type, unsigned depth);
  Text compound(Type type, unsigned depth);
  Text integerOperation(Type type, unsigned depth);
  Text division(Type type, unsigned depth);
  Text promise(Type type, unsigned depth);
  Text floatOperation(Type type, unsigned depth);
  Text conversion(Type type, unsigned depth);
  Text effect(Type type, unsigned depth);
  Text test(unsigned depth);
  Text bounded(Type type, unsigned mask);
  Text withoutNaN(Type type, const Text& value);
  static Text resized(const Text& value, Type from, Type to, bool isSigned = false);

  // memory.cpp
  static unsigned strideOf(Type element);
  static unsigned bytesOf(const Array& array);
  const Array* arrayOf(Type element, bool forWriting);
  Text elementAddress(const Array& array, const Text& index);
  Text elementAddress(const Array& array);
  Text element(const Array& array, const Text& address, bool isLoad);
  Text areaAddress(const Array& area);
  Text load(Type type);
  Text store();
  Text initialise(const Array& array);
  Text digest(const Array& array);
  Text storeMembers(const Record& record, const Text& address);
  Text observeMembers(const Record& record, const Text& address);
  Text blockOperation();
  Text prefetch();
  Text atomicOperation();
  Text localArray();
  Text successiveArrays();
  Text localRecord();

  // statements.cpp
  void chooseShapes();
  Text statement();
  Text block(unsigned most);
  const Variable* assignable(std::optional<Type> type = {});
  Text observe(Type type, const Text& value);
  Text observation();
  Text assignment();
  Text rotation();
  Text branch(const Text& yes, const Text& no);
  Text conditional();
  Text diamond();
  Text threadable();
  Text guardedDivision();
  Text boundsCheck();
  Text multiway(Type type, const Text& value, const std::vector<Text>& labels);
  Text switchStatement();
  Text escape();
  Text jumpIntoExpression();
  Text formatting();

  // loops.cpp
  template <class MakeBody>
  Text counted(unsigned end, MakeBody makeBody);
  Text loop();
  Text wrappingLoop();
  const Array* writableTypedArray();
  Text idiomLoop();
  Text stridedLoop();
  Text pointerLoop();
  Text computedJump(const std::vector<Text>& labels);
  Text graph();

  // kernels.cpp
  Text let(Text& statements, Type type, const Text& value);
  static Text hidden(const Text& word);
  Text hiddenNumber(int number, Type type);
  Text never();
  Text unreached(const Text& statements);
  Text hiddenLoop(unsigned trips, const std::function<Text(const Text&)>& makeBody, Type type = Void);
  Text outlined(const std::vector<Text>& words, const MakeKernel& makeBody);
  Text kernelOf(Shape shape);
  Text recursiveKernel();

  // addresses.cpp
  Text indexedRoute(Text& statements, const Text& address);
  Text route(Text& statements, const Text& address);
  Text aliasedArray();

  // storage.cpp
  Text cellAddress(const Arena& arena, unsigned cell);
  unsigned storedClass(const Arena& arena);
  unsigned loadedClass(const Arena& arena, ClassSet held);
  Text loadCell(const Arena& arena, unsigned cell, const Text& address);
  Text storeCell(Arena& arena, unsigned cell, const Text& address, unsigned aliasClass, const Text& value);
  Text cellAccesses(Arena& arena);
  Text arenaLoop(Arena& arena, unsigned depth);
  Text arenaSweep(Arena& arena);
  Text unreachedSteps(const Arena& arena);
  Text rivalAccess(Arena& arena);
  Text arenaStep(Arena& arena, unsigned depth);
  Text arenaSteps(Arena& arena, unsigned count, unsigned depth);
  Text chooseValues(Arena& arena);
  Text withObject(unsigned bytes, const std::function<Text(const Text&)>& makeBody);
  Text reusedStorage();
  Text freeList();

  // promises.cpp
  Text forbidden(Text& statements);
  Text guardedPromise();
  Text lazyConstant();
  std::pair<Text, const char*> overflowing(Text& statements, Type type);
  Text viewOfOverflow(Type type);
  Text sharedOperator();
  Text frozen();

  // long_jumps.cpp
  void keepTemps();
  Text nonLocalJump();
  Text revisitedRounds();
  Text caughtTrap();
  Text catchingCall();
  Text trapUnless(Type type, const Text& dividend, const Text& divisor);
  Text storesAroundTrap();

  // idioms.cpp
  Text recurrence();
  Text chainLoop();
  Text recordLoop();
  Text checkedLoop();
  Text constantTable();
  Text byteByByte();

  Choices choose_;
  Type word_;
  Text prefix_;
  unsigned names_ = 0;
  std::vector<Type> types_;
  std::vector<Shape> simpleShapes_;  ///< Repeated according to their weights, as are the next.
  std::vector<Shape> nestingShapes_;
  unsigned effectChance_ = 0;
  unsigned constantChance_ = 0;
  unsigned kernelChance_ = 0;

  std::vector<std::pair<Text, Text>> items_;  ///< Names and definitions.
  std::vector<Array> globals_;
  std::vector<Place> scalars_;  ///< Global ones, whose addresses are seldom taken.
  std::vector<Record> records_;
  std::vector<Callee> callees_;
  Body body_;
  Scope scope_;
};

/// Puts a variable back as it was at the end of a C++ scope.
template <class T>
class Restore {
 public:
  explicit Restore(T& variable) : variable_(variable), saved_(variable) {}
  Restore(const Restore&) = delete;
  Restore& operator=(const Restore&) = delete;
  ~Restore() { variable_ = std::move(saved_); }

 private:
  T& variable_;
  T saved_;
};

}  // namespace irc::generator
