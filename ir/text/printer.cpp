#include "ir/text/printer.h"

#include "ir/bits.h"
#include "ir/text/function_printer.h"
#include "ir/text/numbers.h"

namespace irc {
namespace {

class UnitPrinter {
 public:
  explicit UnitPrinter(const Unit& unit) : unit_(unit), labelNames_(unit) {}

  std::string run() {
    appendName(text_ = "(COMPUNIT ", unit_.name.empty() ? "unit" : unit_.name);
    // A body in blocks has the target's integer in place of the word.
    const auto isLowered = [](const Function& function) { return function.form != Form::Tree; };
    if (unit_.namesTarget || std::ranges::any_of(unit_.functions, isLowered)) openItem("TARGET", unit_.target) += ')';
    printDeclarations();
    for (const Data& data : unit_.data) printData(data);
    for (const Function& function : unit_.functions) printFunction(text_ += '\n', unit_, function, labelNames_);
    for (const SymbolId constructor : unit_.constructors) {
      appendName(text_ += "\n (", unit_.nameOf(constructor));
      text_ += ')';
    }
    for (const SymbolId destructor : unit_.destructors) openItem("DESTRUCTOR", unit_.nameOf(destructor)) += ')';
    return std::move(text_ += ")\n");
  }

 private:
  std::string& openItem(std::string_view head, std::string_view name) {
    lineStart_ = text_.size();
    appendName(text_.append("\n (").append(head) += ' ', name);
    return text_;
  }

  void printDeclarations() {
    for (const Aggregate& aggregate : unit_.aggregates) {
      openItem("AGGREGATE", unit_.names[aggregate.name]) += fmt::format(" {} {}", aggregate.size, aggregate.alignment);
      for (const Field& field : aggregate.fields) text_ += fmt::format(" ({} {})", field.type.name(), field.offset);
      text_ += ')';
    }
    for (const AliasClass& aliasClass : std::span(unit_.aliasClasses).subspan(1)) {
      openItem("ALIAS_CLASS", unit_.names[aliasClass.name]);
      if (aliasClass.parent != AliasClassId::Any)
        appendName(text_ += ' ', unit_.names[unit_.aliasClasses[aliasClass.parent].name]);
      text_ += ')';
    }
    for (const Symbol& symbol : unit_.symbols) {
      if (symbol.kind != SymbolKind::External || symbol.attributes == SymbolAttribute::None) continue;
      appendSymbolAttributes(openItem("EXTERN", unit_.names[symbol.name]), symbol.attributes);
      text_ += ')';
    }
  }

  void separate() {
    constexpr size_t width = 100;
    if (text_.back() == '(') return;
    if (text_.size() - lineStart_ > width) {
      lineStart_ = text_.size();
      text_ += "\n  ";
    }
    text_ += ' ';
  }

  void printData(const Data& data) {
    appendSymbolAttributes(openItem("DATA", unit_.nameOf(data.symbol)), unit_.symbols[data.symbol].attributes);
    if (data.alignment != unit_.word.bytes()) text_ += fmt::format(" :align {}", data.alignment);
    text_ += data.pieces.empty() ? " ((ZERO 0)" : " (";
    for (const Data::Piece& piece : data.pieces) {
      separate();
      switch (piece.kind) {
        case Data::Piece::Scalars: printScalars(data, piece); break;
        case Data::Piece::Text:
          appendString(text_, std::string_view(data.bytes).substr(piece.offset, piece.size));
          break;
        case Data::Piece::Zeros: text_ += fmt::format("(ZERO {})", piece.size); break;
        case Data::Piece::Address: printAddress(piece); break;
      }
    }
    text_ += "))";
  }

  void printScalars(const Data& data, const Data::Piece& piece) {
    const Type type = piece.type.resolved(unit_.word.bits());
    if (piece.type != Word) (text_ += '(') += piece.type.name();
    for (uint32_t offset = 0; offset < piece.size; offset += type.bytes()) {
      uint64_t bits = 0;
      std::memcpy(&bits, &data.bytes[piece.offset + offset], type.bytes());
      if (piece.type != Word || offset != 0) separate();
      appendNumber(text_, type, signExtend(bits, type.bits()));
    }
    if (piece.type != Word) text_ += ')';
  }

  void printAddress(const Data::Piece& piece) {
    const Symbol& symbol = unit_.symbols[piece.symbol];
    const bool isLabel = symbol.kind == SymbolKind::Label;
    const std::string_view label = isLabel ? labelNames_.of(piece.symbol) : "";
    text_ += label.empty() ? "(NAME " : "(LABEL ";
    appendName(text_, unit_.nameOf(isLabel ? SymbolId{symbol.definition} : piece.symbol));
    if (!label.empty()) appendName(text_ += ' ', label);
    if (piece.addend != 0) text_ += fmt::format(" {}", piece.addend);
    text_ += ')';
  }

  const Unit& unit_;
  LabelNames labelNames_;
  std::string text_;
  size_t lineStart_ = 0;
};

}  // namespace

std::string print(const Unit& unit) { return UnitPrinter(unit).run(); }

std::string print(const Unit& unit, const Function& function) {
  std::string text;
  LabelNames labelNames(unit);
  printFunction(text, unit, function, labelNames);
  return text += '\n';
}

}  // namespace irc
