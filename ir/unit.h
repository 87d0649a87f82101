// The compilation unit: what stands behind the public `Module`.
#pragma once

#include <optional>

#include "ir/client_ids.h"
#include "ir/function.h"
#include "irc/module.h"

namespace irc {

enum class FunctionId : uint32_t {};
enum class DataId : uint32_t {};

inline constexpr uint64_t maxObjectSize = uint64_t{1} << 30;
inline constexpr uint32_t maxAlignment = 1 << 16;
inline constexpr uint32_t maxArguments = 65535;

enum class SymbolKind : uint8_t {
  External,
  Function,
  Data,
  Label,    ///< The address of a block, which names the symbol in `Block::address`.
  Removed,  ///< Nothing refers to it any longer.
};

struct Symbol {
  NameId name = NameId::None;  ///< `None` for a label.
  SymbolKind kind = SymbolKind::External;
  SymbolAttribute attributes = SymbolAttribute::None;
  Position position = Position::None;  ///< Of the definition, or else of the first use.
  uint32_t definition = 0;             ///< The index of the function or data; for a label, its function's symbol.
  bool isOnlyNamed = false;  ///< Local data that the optimiser has found to be reached at fixed offsets alone.

  bool has(SymbolAttribute anyOf) const { return irc::has(attributes, anyOf); }
  bool isDefined() const { return kind != SymbolKind::External && kind != SymbolKind::Removed; }
};

struct Data {
  /// A stretch that is written in one way. Pieces follow each other without gaps.
  struct Piece {
    enum Kind : uint8_t { Scalars, Text, Zeros, Address };
    Kind kind;
    Type type;  ///< Of scalars.
    uint32_t offset;
    uint32_t size;
    SymbolId symbol = SymbolId::None;  ///< Of an address.
    int64_t addend = 0;
  };

  SymbolId symbol = SymbolId::None;
  uint32_t alignment = 1;
  uint32_t size = 0;
  std::string bytes;  ///< The contents, with zeros for addresses. It stops short of `size` where only zeros follow.
  std::vector<Piece> pieces;

  // These fail, at `position`, if the object grows too large.
  void appendScalar(Type type, unsigned bytes, uint64_t value, Position position);
  void appendText(std::string_view text, Position position);
  void appendZeros(uint64_t count, Position position);
  void appendAddress(SymbolId target, int64_t addend, unsigned wordBytes, Position position);

  bool hasAddresses() const;
  bool isAllZero() const;

 private:
  void appendPiece(Piece piece, uint64_t size, Position position);
};

struct Aggregate {
  NameId name;
  uint32_t size;
  uint32_t alignment;
  std::vector<Field> fields;
  bool operator==(const Aggregate&) const = default;
};

struct AliasClass {
  NameId name;
  AliasClassId parent;  ///< Has a smaller id.
};

/// Functions of the C library and of libgcc that lowering may call.
enum class Helper : uint8_t {
  Memcpy,
  Memmove,
  Memset,
  Div64,
  UDiv64,
  Mod64,
  UMod64,
  Div128,
  UDiv128,
  Mod128,
  UMod128,
  ThreadLocalAddress,
  Count
};

class Unit {
 public:
  Unit(std::string_view name, std::string target, unsigned wordBits);

  std::string name;
  std::string target;
  bool namesTarget = false;  ///< Whether the module is only for `target`, and says so in its text.
  Type word;

  NameTable names;
  SourceMap sources;
  IdVector<SymbolId, Symbol> symbols;
  IdVector<FunctionId, Function> functions;
  IdVector<DataId, Data> data;
  IdVector<AggregateId, Aggregate> aggregates;
  IdVector<AliasClassId, AliasClass> aliasClasses;
  std::vector<SymbolId> constructors;
  std::vector<SymbolId> destructors;
  std::optional<InputError> misuse;  ///< The first wrong call of a builder.
  bool isVerified = false;           ///< Nothing has been added since the verifier accepted it.
  std::vector<InputError> warnings;  ///< The reader's, in the order of the text.

  // For the builders.
  ClientIds symbolIds;
  ClientIds aggregateIds;
  ClientIds aliasClassIds;
  const char* clientCall = nullptr;  ///< The building function that is running.
  bool isBuiltFromC = false;         ///< Errors then name the functions of the C API.

  /// The symbol of a name, made external if it is new.
  SymbolId symbolFor(NameId name, Position use = Position::None);
  /// `None` if there is none.
  SymbolId findSymbol(std::string_view name) const;
  std::string_view nameOf(SymbolId symbol) const { return names[symbols[symbol].name]; }
  /// Gives a symbol a name that begins with its old one and that no other symbol has.
  void renameApart(SymbolId symbol);
  /// Every unit has the helpers' symbols from the start, so that passes on several threads need not add any.
  static SymbolId helper(Helper helper) { return SymbolId{static_cast<uint32_t>(helper)}; }

  /// These fail if the symbol is defined already.
  Function& defineFunction(SymbolId symbol, SymbolAttribute attributes, Position position);
  Data& defineData(SymbolId symbol, SymbolAttribute attributes, Position position);
  SymbolId addLabelSymbol(SymbolId function, Position position);
  /// Drops the functions and data whose symbols have been marked `Removed`.
  void eraseRemovedDefinitions();

  /// Null if the symbol is not a function of this unit.
  const Function* functionOf(SymbolId symbol) const;
  Function* functionOf(SymbolId symbol);
  /// Null if the symbol is not data of this unit.
  const Data* dataOf(SymbolId symbol) const;

  /// Fails if the layout is impossible, or differs from an earlier one of the same name.
  AggregateId addAggregate(Aggregate aggregate, Position position);
  std::optional<AggregateId> findAggregate(NameId name) const;
  AliasClassId aliasClassFor(NameId name, AliasClassId parent = AliasClassId::Any);
  bool mayAlias(AliasClassId a, AliasClassId b) const;

 private:
  /// What each name stands for.
  struct Meanings {
    SymbolId symbol = SymbolId::None;
    AggregateId aggregate = AggregateId::None;
    AliasClassId aliasClass = AliasClassId::Any;
  };

  Meanings& meaningsOf(NameId name);
  void define(SymbolId symbol, SymbolKind kind, size_t index, SymbolAttribute attributes, Position position);

  IdVector<NameId, Meanings> meanings_;
  unsigned renamed_ = 0;
};

/// Fails unless `alignment` is a power of two within the limit.
void checkAlignment(uint64_t alignment, Position position);

}  // namespace irc
