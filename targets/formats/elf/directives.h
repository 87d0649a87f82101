// How an assembler spells all that is not an instruction.
#pragma once

#include <memory>

#include "irc/compile.h"
#include "targets/backend.h"
#include "targets/formats/elf/sections.h"

namespace irc {

class AssemblyNames;

/// Each function gives whole lines.
class Directives {
 public:
  virtual ~Directives() = default;

  std::string enter(SectionId id, uint32_t alignment) const { return section(id) + align(id, alignment); }
  virtual std::string section(SectionId id) const = 0;
  virtual std::string align(SectionId section, uint32_t alignment) const = 0;
  /// Says that the stack need not be executable.
  virtual std::string stackNote() const = 0;

  virtual std::string external(SymbolId symbol) const = 0;
  virtual std::string alias(std::string_view name, std::string_view value) const = 0;

  /// `start` is a label of the compiler's own for the same place.
  virtual std::string beginFunction(SymbolId symbol, std::string_view start) const = 0;
  virtual std::string endFunction(SymbolId symbol, std::string_view start) const = 0;
  virtual std::string frameStep(const FrameStep& step) const = 0;
  /// Must be called in the order of the text.
  virtual std::string locate(const Location& location) = 0;

  virtual std::string beginData(const Data& data) const = 0;
  virtual std::string endData(const Data& data) const = 0;
  virtual std::string zeros(SectionId section, uint32_t bytes) const = 0;
  virtual std::string text(std::string_view bytes) const = 0;
  virtual std::string scalar(unsigned bytes, std::string_view value) const = 0;
  virtual std::string address(SymbolId symbol, int64_t addend) const = 0;
};

/// NASM's, or else the GNU assembler's.
std::unique_ptr<Directives> makeDirectives(Syntax syntax, const Unit& unit, const AssemblyNames& names);

}  // namespace irc
