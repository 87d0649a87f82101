// A unit as text for an assembler.
#pragma once

#include "targets/backend.h"
#include "targets/formats/elf/directives.h"

namespace irc {

/// How symbols and the compiler's own labels are spelled, so that no user's name can mean anything else.
class AssemblyNames {
 public:
  enum Purpose { ForAssembling, ForReading };

  /// For assembling, fails if an exported or external name cannot be written in assembly at all.
  explicit AssemblyNames(const Unit& unit, Purpose purpose = ForAssembling, Syntax syntax = Syntax::Att);

  const std::string& of(SymbolId symbol) const { return symbols_[symbol]; }
  /// How an instruction names a symbol. Even between quotes, a comma or a semicolon ends the GNU assembler's search
  /// for a suffix such as `@GOT`, so such a name has an alias.
  std::string operandOf(SymbolId symbol) const;
  std::string of(Anchor anchor, SymbolId function) const;
  /// Of the word in the unit's own data that holds a function's address. NASM needs it in place of the global offset
  /// table, as it cannot refer to the table's entry for a symbol of the current section relative to the instruction.
  std::string entryOf(SymbolId function) const { return fmt::format("{}g{}", prefix_, indexOf(function)); }
  const Symbol& symbol(SymbolId id) const { return unit_.symbols[id]; }
  bool isLocal(SymbolId id) const { return symbol(id).has(SymbolAttribute::Local); }

 private:
  const Unit& unit_;
  std::string prefix_;
  IdVector<SymbolId, std::string> symbols_;
};

/// Functions may be added on several threads at once.
class AssemblyWriter {
 public:
  AssemblyWriter(const Unit& unit, const Backend& backend, const CompileOptions& options);

  void add(const MachineFunction& function);
  std::string finish();

 private:
  struct FunctionText {
    std::string text;
    std::vector<std::pair<size_t, Position>> lines;  ///< Where in the text each source position goes.
    std::vector<SymbolId> labels;
    std::vector<SymbolId> mentioned;
  };

  void printTables(std::string& text, const MachineFunction& function) const;
  IdSet<SymbolId> findMentioned() const;
  void appendEntries(const IdSet<SymbolId>& mentioned);
  void appendWithLines(const FunctionText& function);
  void appendData(const Data& data);
  void appendLabelsWithoutBlocks();

  const Unit& unit_;
  const Backend& backend_;
  const CompileOptions& options_;
  AssemblyNames names_;
  std::unique_ptr<Directives> directives_;
  IdVector<FunctionId, FunctionText> functions_;
  std::string text_;
};

}  // namespace irc
