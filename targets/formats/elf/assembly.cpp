#include "targets/formats/elf/assembly.h"

namespace irc {
namespace {

bool isPlainName(std::string_view name) {
  const auto isPlain = [](char each) {
    return std::isalnum(static_cast<unsigned char>(each)) || each == '_' || each == '.' || each == '$';
  };
  return std::ranges::all_of(name, isPlain) && (std::isalpha(static_cast<unsigned char>(name[0])) || name[0] == '_');
}

/// Between quotes the assembler takes anything but these, and the names of sections are symbols of its own.
bool canBeQuoted(std::string_view name) {
  const auto isSafe = [](char each) {
    return static_cast<unsigned char>(each) >= ' ' &&
           std::string_view("\"\\@\x7F").find(each) == std::string_view::npos;
  };
  bool isSection = name == "." || name == ".note.GNU-stack";
  for (unsigned i = 0; i < sectionCount; ++i) isSection |= name == infoOf(static_cast<SectionId>(i)).name;
  return !isSection && name[0] != '%' && name[0] != '*' && std::ranges::all_of(name, isSafe);
}

/// A `$` keeps NASM from reading a name as a register or a keyword. No user's name has a `#`.
std::string nasmName(const Unit& unit, SymbolId id) {
  constexpr size_t longest = 4000;
  const std::string_view name = unit.nameOf(id);
  const Symbol& symbol = unit.symbols[id];
  const bool isLocal = symbol.has(SymbolAttribute::Local);
  const bool mustBeExported = isLocal && symbol.has(SymbolAttribute::ThreadLocal);
  if (!name.empty() && name.size() <= longest && isPlainName(name) && !mustBeExported) return fmt::format("${}", name);
  if (!isLocal && symbol.kind != SymbolKind::Removed) return "";
  std::string stem(name.substr(0, 100));
  std::ranges::replace_if(stem, [](char each) { return !isPlainName(std::string{'_', each}); }, '_');
  return fmt::format("${}{}#{}", !stem.empty() && isPlainName(stem) ? "" : "_", stem, indexOf(id));
}

/// What tells the kinds of a function's own labels apart.
std::string_view letterOf(Anchor::Kind kind) {
  switch (kind) {
    case Anchor::Block: return "";
    case Anchor::Label: return "l";
    case Anchor::Constant: return "c";
    default: IRC_ASSERT(kind == Anchor::JumpTable); return "t";
  }
}

/// Differs between two units that can be linked together, unless neither exports anything.
uint64_t fingerprintOf(const Unit& unit) {
  std::string names = unit.name;
  for (const Symbol& symbol : unit.symbols)
    if (symbol.isDefined()) (names += ' ') += unit.names[symbol.name];
  return std::hash<std::string>()(names);
}

}  // namespace

AssemblyNames::AssemblyNames(const Unit& unit, Purpose purpose, Syntax syntax)
    : unit_(unit), prefix_(syntax == Syntax::Nasm ? "..@" : ".L") {
  for (const Symbol& symbol : unit.symbols)
    while (syntax != Syntax::Nasm && unit.names[symbol.name].starts_with(prefix_))
      prefix_ += unit.names[symbol.name].substr(prefix_.size()).starts_with('_') ? '.' : '_';
  // NASM reaches only exported thread-local data, so the names of the rest must not meet another unit's.
  const std::string suffix = syntax == Syntax::Nasm ? fmt::format("#{:x}", fingerprintOf(unit)) : "";
  for (const SymbolId id : unit.symbols.ids()) {
    const std::string_view name = unit.nameOf(id);
    std::string& spelling = symbols_.emplace_back();
    if (syntax == Syntax::Nasm)
      spelling = nasmName(unit, id) + (isLocal(id) && symbol(id).has(SymbolAttribute::ThreadLocal) ? suffix : "");
    else if (!name.empty() && isPlainName(name))
      spelling = name;
    else if (!name.empty() && canBeQuoted(name))
      spelling = fmt::format("\"{}\"", name);
    if (!spelling.empty()) continue;
    if (purpose == ForAssembling && !isLocal(id) && symbol(id).kind != SymbolKind::Removed)
      fail(symbol(id).position,
           "the assembler cannot take this name; make it :local, or write an object with -c if irc encodes this target "
           "itself");
    spelling = fmt::format("{}s{}", prefix_, indexOf(id));
  }
}

std::string AssemblyNames::operandOf(SymbolId symbol) const {
  const std::string& name = of(symbol);
  return name[0] == '"' && name.find_first_of(",;") != std::string::npos
             ? fmt::format("{}a{}", prefix_, indexOf(symbol))
             : name;
}

std::string AssemblyNames::of(Anchor anchor, SymbolId function) const {
  if (anchor.isSymbol()) return operandOf(anchor.symbol());
  return fmt::format("{}{}{}_{}", prefix_, letterOf(anchor.kind), unit_.symbols[function].definition, +anchor.index);
}

AssemblyWriter::AssemblyWriter(const Unit& unit, const Backend& backend, const CompileOptions& options)
    : unit_(unit),
      backend_(backend),
      options_(options),
      names_(unit, AssemblyNames::ForAssembling, options.syntax),
      directives_(makeDirectives(options.syntax, unit, names_)),
      functions_(unit.functions.size()) {
  // This fails early if the target has no such syntax.
  backend.syntaxDirective(options.syntax);
}

void AssemblyWriter::add(const MachineFunction& function) {
  FunctionText& result = functions_[FunctionId{unit_.symbols[function.symbol].definition}];
  std::string& text = result.text;
  const auto label = [&](Anchor::Kind kind, uint32_t index) { return names_.of({kind, index}, function.symbol); };
  const auto locate = [&](Position position) {
    if (options_.lineTables && position != Position::None &&
        (result.lines.empty() || result.lines.back().second != position))
      result.lines.emplace_back(text.size(), position);
  };

  const std::string start = label(Anchor::Block, 0);
  text = '\n' + directives_->enter(SectionId::Text, loopAlignment) + directives_->beginFunction(function.symbol, start);
  locate(function.position);
  for (const BlockId id : function.layout) {
    const MachineBlock& block = function[id];
    if (block.isAligned) text += directives_->align(SectionId::Text, loopAlignment);
    if (id != entryBlock) text += label(Anchor::Block, indexOf(id)) + ":\n";
    if (block.address != SymbolId::None) text += names_.of(result.labels.emplace_back(block.address)) + ":\n";
    for (const Instruction& instruction : block.code) {
      locate(instruction.position);
      if (instruction.anchor.isSymbol()) result.mentioned.push_back(instruction.anchor.symbol());
      if (function.infoOf(instruction).has(Effect::DescribesFrame))
        text += directives_->frameStep(FrameStep::of(instruction, backend_.description));
      else if (instruction.opcode == Opcode::Label)
        text += names_.of(instruction.anchor, function.symbol) + ":\n";
      else
        backend_.print(text, instruction, function.symbol, names_, options_.syntax);
    }
  }
  text += directives_->endFunction(function.symbol, start);
  printTables(text, function);
}

void AssemblyWriter::printTables(std::string& text, const MachineFunction& function) const {
  if (function.constants.empty() && function.jumpTables.empty()) return;
  const auto label = [&](Anchor::Kind kind, uint32_t index) { return names_.of({kind, index}, function.symbol); };
  text += directives_->enter(SectionId::ReadOnly, 8);
  for (uint32_t i = 0; i < function.constants.size(); ++i)
    text += label(Anchor::Constant, i) + ":\n" + directives_->scalar(8, fmt::format("{:#x}", function.constants[i]));
  for (uint32_t i = 0; i < function.jumpTables.size(); ++i) {
    const std::string table = label(Anchor::JumpTable, i);
    text += table + ":\n";
    for (const uint32_t target : function.jumpTables[i].targets)
      text += directives_->scalar(4, label(Anchor::Block, target) + '-' + table);
  }
}

void AssemblyWriter::appendWithLines(const FunctionText& function) {
  size_t done = 0;
  for (const auto& [offset, position] : function.lines) {
    text_.append(function.text, done, offset - done);
    done = offset;
    text_ += directives_->locate(*unit_.sources.locate(position));
  }
  text_.append(function.text, done);
}

void AssemblyWriter::appendData(const Data& data) {
  const SectionId section = sectionOf(unit_, data);
  text_ += '\n' + directives_->enter(section, data.alignment) + directives_->beginData(data);
  for (const Data::Piece& piece : data.pieces) {
    if (piece.kind == Data::Piece::Zeros || !infoOf(section).hasBytes()) {
      text_ += directives_->zeros(section, piece.size);
    } else if (piece.kind == Data::Piece::Address) {
      text_ += directives_->address(piece.symbol, piece.addend);
    } else if (piece.kind == Data::Piece::Text) {
      text_ += directives_->text(std::string_view(data.bytes).substr(piece.offset, piece.size));
    } else {
      const unsigned bytes = piece.type.resolved(unit_.word.bits()).bytes();
      for (uint32_t offset = 0; offset < piece.size; offset += bytes) {
        uint64_t bits = 0;
        std::memcpy(&bits, &data.bytes[piece.offset + offset], bytes);
        text_ += directives_->scalar(bytes, std::to_string(bits));
      }
    }
  }
  text_ += directives_->endData(data);
}

void AssemblyWriter::appendLabelsWithoutBlocks() {
  IdSet<SymbolId> placed(unit_.symbols.size());
  for (const FunctionText& function : functions_)
    for (const SymbolId label : function.labels) placed.insert(label);
  for (const SymbolId id : unit_.symbols.ids())
    if (unit_.symbols[id].kind == SymbolKind::Label && !placed.contains(id))
      text_ += directives_->alias(names_.of(id), names_.of({Anchor::Block, 0}, SymbolId{unit_.symbols[id].definition}));
}

IdSet<SymbolId> AssemblyWriter::findMentioned() const {
  IdSet<SymbolId> mentioned(unit_.symbols.size());
  for (const FunctionText& function : functions_)
    for (const SymbolId symbol : function.mentioned) mentioned.insert(symbol);
  for (const Data& data : unit_.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) mentioned.insert(piece.symbol);
  for (const auto& list : {unit_.constructors, unit_.destructors})
    for (const SymbolId symbol : list) mentioned.insert(symbol);
  return mentioned;
}

void AssemblyWriter::appendEntries(const IdSet<SymbolId>& mentioned) {
  for (const Function& function : unit_.functions)
    if (mentioned.contains(function.symbol) && !backend_.isNear(unit_.symbols[function.symbol]))
      text_ += directives_->enter(SectionId::Relocated, 8) + names_.entryOf(function.symbol) + ":\n" +
               directives_->address(function.symbol, 0);
}

std::string AssemblyWriter::finish() {
  const IdSet<SymbolId> mentioned = findMentioned();
  for (const SymbolId id : unit_.symbols.ids())
    if (unit_.symbols[id].kind == SymbolKind::External && mentioned.contains(id)) text_ += directives_->external(id);
  text_ += backend_.preamble(options_.syntax);
  if (options_.syntax != Syntax::Att) text_ += backend_.syntaxDirective(options_.syntax);
  bool hasLines = false;
  for (FunctionText& function : functions_) {
    if (hasLines && function.lines.empty()) text_ += directives_->locate(noSource);
    hasLines |= !function.lines.empty();
    appendWithLines(function);
    function = {.labels = std::move(function.labels)};
  }
  // Intel syntax would read some names in data as registers.
  if (options_.syntax == Syntax::Intel) text_ += backend_.syntaxDirective(Syntax::Att);
  appendLabelsWithoutBlocks();
  if (backend_.needsOwnEntries(options_.syntax)) appendEntries(mentioned);
  for (const Data& data : unit_.data) appendData(data);

  // The C library runs destructors from the last to the first.
  const std::vector<SymbolId> destructors(unit_.destructors.rbegin(), unit_.destructors.rend());
  for (const auto& [section, list] :
       {std::pair(SectionId::Constructors, &unit_.constructors), {SectionId::Destructors, &destructors}}) {
    if (!list->empty()) text_ += directives_->enter(section, unit_.word.bytes());
    for (const SymbolId symbol : *list) text_ += directives_->address(symbol, 0);
  }
  return std::move(text_ += directives_->stackNote());
}

}  // namespace irc
