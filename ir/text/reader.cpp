#include "ir/text/reader.h"

#include <deque>

#include "ir/linker.h"
#include "ir/parallel.h"
#include "ir/text/advice.h"
#include "ir/text/body_reader.h"
#include "ir/text/classic.h"
#include "ir/text/doubts.h"
#include "ir/text/encoding.h"
#include "ir/text/forms.h"
#include "ir/text/numbers.h"
#include "ir/text/type_inference.h"

namespace irc {
namespace {

constexpr uint64_t formatVersion = 1;

/// Reads a `COMPUNIT` and its items.
class Reader {
 public:
  Reader(Unit& unit, std::string_view text, Position start, const ReadContext& context)
      : unit_(unit),
        context_(context),
        text_(text),
        start_(start),
        lexer_(text, start),
        scope_(unit, lexer_),
        bodies_(unit, lexer_, scope_) {}

  void run() {
    constexpr std::string_view shape = "; a file is one list, (COMPUNIT name item...)";
    const Position start = lexer_.peek().position;
    if (!lexer_.accept(Token::Open)) lexer_.unexpected("'(COMPUNIT'", shape);
    if (!lexer_.peek().is("COMPUNIT")) lexer_.unexpected("'COMPUNIT'", shape);
    lexer_.take();
    if (lexer_.at(Token::Open)) lexer_.unexpected("the name of the unit", shape);
    unit_.name = lexer_.takeName("the name of the unit");
    while (!lexer_.accept(Token::Close)) {
      if (lexer_.at(Token::End)) fail(start, "the file ends before this list is closed");
      if (!hasReadInParts_ && context_.options.threads > 1 && atDefinition()) {
        readInParts();
        continue;
      }
      lexer_.expect(Token::Open, "an item in parentheses, or ')'");
      readItem();
      lexer_.expectClose();
    }
    lexer_.expect(Token::End, "the end of the file");

    scope_.bindLabelAddresses();
    reportDoubts(unit_, doubts_);
    forEachInParallel(unit_.functions.size(), context_.options.threads,
                      [&](size_t index, size_t) { settleConstants(unit_, unit_.functions.at(index)); });
    adaptClassicFunctions(unit_, classicFunctions_, context_);
    for (const FunctionId id : forms_.ids()) adoptForm(unit_, unit_.functions[id], forms_[id]);
  }

 private:
  struct Part;

  bool atDefinition() const {
    Lexer ahead = lexer_;
    if (!ahead.accept(Token::Open)) return false;
    const Token head = ahead.take();
    return (head.is("FUNC") || head.is("DATA")) && !ahead.at(Token::Close);
  }

  /// Stops at `end`, or at an item of another kind.
  void readDefinitionsUpTo(Position end) {
    while (lexer_.peek().position < end && atDefinition()) {
      lexer_.take();
      readItem();
      lexer_.expectClose();
    }
  }

  std::vector<Position> guessStartsOfParts() const;
  void readInParts();
  bool fits(const Part& part, Position start) const;
  void adopt(Part& part);

  void readItem() {
    const Token head = lexer_.peek();
    const NameId name = scope_.takeName("an item such as FUNC or DATA");
    if (lexer_.at(Token::Close))
      unit_.constructors.push_back(unit_.symbolFor(name, head.position));
    else if (head.is("FUNC"))
      readFunction();
    else if (head.is("DATA"))
      readData();
    else if (head.is("EXTERN"))
      readExternal();
    else if (head.is("AGGREGATE"))
      readAggregate();
    else if (head.is("ALIAS_CLASS"))
      readAliasClass();
    else if (head.is("DESTRUCTOR"))
      unit_.destructors.push_back(scope_.takeSymbol());
    else if (head.is("TARGET"))
      readTarget();
    else if (head.is("VERSION"))
      readVersion();
    else
      failOnUnknownItem(head);
  }

  [[noreturn]] static void failOnUnknownItem(const Token& head) {
    constexpr std::string_view items[] = {"FUNC",        "DATA",       "EXTERN", "AGGREGATE",
                                          "ALIAS_CLASS", "DESTRUCTOR", "TARGET", "VERSION"};
    fail(head.position, "unknown item {}{}", head.describe(), adviceOnItem(head.text, items));
  }

  void readVersion() {
    const Position position = lexer_.peek().position;
    const uint64_t version = lexer_.takeCount("a version", UINT32_MAX);
    if (version == 0 || version > formatVersion)
      fail(position, "this irc reads format version {}, not {}", formatVersion, version);
  }

  void readTarget() {
    const Position position = lexer_.peek().position;
    const std::string target(lexer_.takeName("the name of a target"));
    if (unit_.namesTarget || !unit_.functions.empty() || !unit_.data.empty() || !unit_.aggregates.empty())
      fail(position, "TARGET can stand only once, before any definition");
    const std::optional<unsigned> wordBits = context_.wordBitsOf(target);
    if (!wordBits) fail(position, "unknown target '{}'", target);
    if (!context_.options.target.empty() && target != unit_.target)
      fail(position, "this module is for {}, and cannot be compiled for {}", target, unit_.target);
    unit_.target = target;
    unit_.namesTarget = true;
    unit_.word = Type::integer(*wordBits);
  }

  /// `readOther` takes the attributes that have a value, and says whether it did.
  template <class ReadOther>
  SymbolAttribute readAttributes(ReadOther readOther) {
    SymbolAttribute attributes = SymbolAttribute::None;
    while (lexer_.peek().isAttribute()) {
      const Token token = lexer_.take();
      if (readOther(token)) continue;
      const auto spellings = symbolAttributeSpellings();
      const auto found = std::ranges::find_if(spellings, [&](const auto& each) { return token.is(each.text); });
      if (found == spellings.end()) {
        std::vector<std::string_view> known;
        for (const auto& spelling : spellings) known.push_back(spelling.text);
        fail(token.position, "this item takes no attribute {}{}", token.describe(), suggestion(token.text, known));
      }
      attributes |= found->flag;
    }
    return attributes;
  }

  uint32_t takeAlignment() {
    const Position position = lexer_.peek().position;
    const uint64_t alignment = lexer_.takeCount("an alignment", UINT64_MAX);
    checkAlignment(alignment, position);
    return static_cast<uint32_t>(alignment);
  }

  uint32_t takeSize(std::string_view what) { return static_cast<uint32_t>(lexer_.takeCount(what, maxObjectSize)); }

  void readExternal() {
    const SymbolId id = scope_.takeSymbol();
    const SymbolAttribute attributes = readAttributes([](const Token&) { return false; });
    if (lexer_.at(Token::Open))
      lexer_.unexpected("')'", "; an external function has no signature, as each call gives its own");
    if (!unit_.symbols[id].isDefined()) unit_.symbols[id].attributes |= attributes;
  }

  void readAggregate() {
    const Position position = lexer_.peek().position;
    Aggregate aggregate{scope_.takeName("the name of the aggregate"), takeSize("a size"), takeAlignment()};
    while (lexer_.accept(Token::Open)) {
      aggregate.fields.push_back({lexer_.takeType(), takeSize("an offset")});
      lexer_.expectClose();
    }
    unit_.addAggregate(std::move(aggregate), position);
  }

  void readAliasClass() {
    const Position position = lexer_.peek().position;
    const NameId name = scope_.takeName("the name of the alias class");
    const AliasClassId parent =
        lexer_.at(Token::Close) ? AliasClassId::Any : unit_.aliasClassFor(scope_.takeName("the name of its parent"));
    if (unit_.aliasClasses[unit_.aliasClassFor(name, parent)].parent != parent)
      fail(position, "the alias class '{}' already has another parent; declare it before its first use",
           unit_.names[name]);
  }

  void readData() {
    const Position position = lexer_.peek().position;
    const SymbolId symbol = scope_.takeSymbol();
    uint32_t alignment = unit_.word.bytes();
    const SymbolAttribute attributes =
        readAttributes([&](const Token& token) { return token.is(":align") && (alignment = takeAlignment()); });
    Data& data = unit_.defineData(symbol, attributes, position);
    data.alignment = alignment;
    if (!lexer_.accept(Token::Open))
      lexer_.unexpected("the data in parentheses", R"(; write (DATA name (1 2)), or (DATA name ("text\0")))");
    if (const Token& first = lexer_.peek(); first.is("ZERO") || first.is("NAME") || first.is("LABEL") ||
                                            (first.kind == Token::Atom && typeNamed(first.text)))
      failOnBarePiece(symbol);
    // Classic compilers write this for a variable with no first value.
    if (lexer_.at(Token::Close)) data.appendZeros(unit_.word.bytes(), position);
    while (!lexer_.accept(Token::Close)) readPiece(data);
  }

  [[noreturn]] void failOnBarePiece(SymbolId symbol) {
    constexpr size_t longestShown = 60;
    const Token head = lexer_.take();
    std::string piece(head.text);
    while (lexer_.at(Token::Atom) && piece.size() < longestShown) piece.append(" ").append(lexer_.take().text);
    fail(head.position,
         "data is a list of pieces, and this piece needs parentheses of its own: write (DATA {} (({}{})))",
         unit_.nameOf(symbol), piece, lexer_.at(Token::Close) ? "" : " ...");
  }

  void readPiece(Data& data) {
    const Position position = lexer_.peek().position;
    if (lexer_.at(Token::String)) return data.appendText(lexer_.takeString(), position);
    if (!lexer_.accept(Token::Open)) return readScalar(data, Word);

    const Token head = lexer_.expect(Token::Atom, "a type, ZERO, NAME or LABEL");
    if (head.is("ZERO")) {
      data.appendZeros(takeSize("a size"), position);
    } else if (head.is("NAME") || head.is("LABEL")) {
      SymbolId symbol = scope_.takeSymbol();
      if (head.is("LABEL")) symbol = scope_.addressOf(symbol, scope_.takeName("the name of a label"), position);
      const UInt128 addend = lexer_.at(Token::Atom) ? parseNumber(lexer_.take(), Word, unit_.word.bits()) : 0;
      data.appendAddress(symbol, static_cast<int64_t>(addend), unit_.word.bytes(), position);
    } else if (const std::optional<Type> type = typeNamed(head.text)) {
      const unsigned bits = type->resolved(unit_.word.bits()).bits();
      if (bits < 8 || !std::has_single_bit(bits))
        fail(head.position, "data holds integers of 8, 16, 32, 64 or 128 bits");
      while (!lexer_.at(Token::Close)) readScalar(data, *type);
    } else {
      fail(head.position, "expected a type, ZERO, NAME or LABEL, but found {}{}", head.describe(),
           head.is("CONST") || head.text[0] <= '9'
               ? "; a number is a piece by itself, or follows its type as in (i32 1 2)"
               : adviceOnType(head.text));
    }
    lexer_.expectClose();
  }

  void readScalar(Data& data, Type type) {
    const Token token = lexer_.expect(Token::Atom, "a number or ')'");
    if (looksLikeName(token.text))
      fail(token.position, "expected a number, but found {}{}", token.describe(), adviceOnNumber(token.text, true));
    if (type == Word && looksLikeFloat(token.text) && token.text[0] <= '9')
      fail(token.position, "expected an integer, but found {}; a float follows its type, as in (f64 1.5)",
           token.describe());
    const UInt128 bits = parseNumber(token, type, unit_.word.bits());
    if (type == I128) {
      for (const int shift : {0, 64}) data.appendScalar(I64, 8, static_cast<uint64_t>(bits >> shift), token.position);
    } else {
      data.appendScalar(type, type.resolved(unit_.word.bits()).bytes(), static_cast<uint64_t>(bits), token.position);
    }
  }

  void readFunction() {
    const Position position = lexer_.peek().position;
    const SymbolId symbol = scope_.takeSymbol();
    NameId convention = NameId::None;
    const SymbolAttribute attributes = readAttributes([&](const Token& token) {
      return token.is(":convention") && (convention = scope_.takeName("the name of a convention")) != NameId::None;
    });
    Function& place = unit_.defineFunction(symbol, attributes, position);
    Function& function = draft_ = place;
    function.convention = convention;
    function.isClassic = true;
    const FunctionId id = forms_.add(Form::Tree);

    scope_.enter(function);
    while (true) {
      lexer_.expect(Token::Open, "the body of the function");
      if (!lexer_.at(Token::Atom))
        lexer_.unexpected("a statement", "; parameters are written (PARAMS (x i32)), and SEQ joins statements");
      const Token head = lexer_.take();
      if (!readHeader(function, head)) {
        bodies_.read(function, head);
        break;
      }
      function.isClassic = false;
      if (!lexer_.accept(Token::Close)) lexer_.unexpected("')'", adviceOnHeader(head));
    }
    if (lexer_.at(Token::Open))
      fail(lexer_.peek().position, "the body of '{}' is one statement; put several in a SEQ, or close the FUNC",
           unit_.nameOf(symbol));
    scope_.leave();
    inferTypes(unit_, function);
    place = function;
    if (forms_[id] != Form::Ssa) findDoubts(unit_, id, bodies_.oddCalls(), doubts_);
    if (function.isClassic) classicFunctions_.push_back({id, bodies_.countedCalls()});
  }

  static std::string adviceOnHeader(const Token& head) {
    if (head.is("FORM")) return {};
    return fmt::format("; each declaration is a list of its own, as in ({} {})", head.text,
                       head.is("SLOTS") ? "(name size alignment)" : "(x i32) (y ptr)");
  }

  /// The type after the name in a declaration.
  Type takeTypeOf(TempId temp) {
    const std::optional<Type> type = lexer_.at(Token::Atom) ? typeNamed(lexer_.peek().text) : std::nullopt;
    if (!type) {
      const bool isMisspelt = lexer_.at(Token::Atom) && !typeNamed(unit_.names[draft_.temps[temp].name]);
      lexer_.unexpected("a type", isMisspelt ? adviceOnType(lexer_.peek().text)
                                             : "; a declaration is a name and then a type, as in (x i32)");
    }
    lexer_.take();
    return *type;
  }

  /// Returns false if `head` begins the body.
  bool readHeader(Function& function, const Token& head) {
    if (head.is("PARAMS")) {
      while (lexer_.accept(Token::Open)) readParameter(function);
    } else if (head.is("RESULTS")) {
      while (!lexer_.at(Token::Close)) function.results.push_back(lexer_.takeType());
    } else if (head.is("LOCALS")) {
      while (lexer_.accept(Token::Open)) {
        const Position position = lexer_.peek().position;
        const TempId temp = scope_.takeTemp();
        scope_.declare(temp, takeTypeOf(temp), position);
        lexer_.expectClose();
      }
    } else if (head.is("SLOTS")) {
      while (lexer_.accept(Token::Open)) {
        const Position position = lexer_.peek().position;
        const NameId name = scope_.takeName("the name of a slot");
        scope_.declareSlot({takeSize("a size"), takeAlignment(), name}, position);
        lexer_.expectClose();
      }
    } else if (head.is("FORM")) {
      const Token& form = lexer_.peek();
      if (!form.is("tree") && !form.is("canonical") && !form.is("ssa")) lexer_.unexpected("tree, canonical or ssa");
      forms_.back() = form.is("tree") ? Form::Tree : form.is("ssa") ? Form::Ssa : Form::Canonical;
      lexer_.take();
    } else {
      return false;
    }
    return true;
  }

  void readParameter(Function& function) {
    const Position position = lexer_.peek().position;
    Parameter parameter{scope_.takeTemp()};
    if (!function.typeOf(parameter).isVoid()) fail(position, "this name is declared twice");
    Type type = Ptr;
    if (lexer_.accept(Token::Open)) {
      if (!lexer_.peek().is("BYVAL") && !lexer_.peek().is("RESULT_AT")) lexer_.unexpected("BYVAL or RESULT_AT");
      parameter.transfer = {lexer_.take().is("BYVAL") ? Passing::ByValue : Passing::ResultAt, scope_.takeAggregate()};
      lexer_.expectClose();
    } else {
      type = takeTypeOf(parameter.temp);
    }
    scope_.declare(parameter.temp, type, position);
    function.parameters.push_back(parameter);
    lexer_.expectClose();
  }

  Unit& unit_;
  const ReadContext& context_;
  std::string_view text_;
  Position start_;
  bool hasReadInParts_ = false;
  Lexer lexer_;
  Scope scope_;
  BodyReader bodies_;
  Function draft_;  ///< Its tables keep their room, so each function's own are allocated once, at their size.
  IdVector<FunctionId, Form> forms_;
  std::vector<ClassicFunction> classicFunctions_;
  std::vector<Doubt> doubts_;
};

/// A stretch of functions and data that another thread reads, into a unit of its own.
struct Reader::Part {
  explicit Part(const Reader& whole)
      : unit({}, whole.unit_.target, whole.unit_.word.bits()), reader(unit, whole.text_, whole.start_, whole.context_) {
    for (Aggregate aggregate : whole.unit_.aggregates) {
      aggregate.name = unit.names.intern(whole.unit_.names[aggregate.name]);
      unit.addAggregate(std::move(aggregate), Position::None);
    }
  }

  Unit unit;
  Reader reader;
  bool isRead = false;
};

/// The first is the current place. The others may also lie in a comment or a string.
std::vector<Position> Reader::guessStartsOfParts() const {
  constexpr size_t smallestPart = 32 << 10;
  const size_t first = indexOf(lexer_.peek().position) - indexOf(start_);
  const size_t step =
      std::max(smallestPart, (text_.size() - first) / (2 * std::min(context_.options.threads, maxThreads)) + 1);
  std::vector<Position> starts;
  for (size_t place = first; place != std::string_view::npos; place = text_.find("(FUNC", place + step))
    starts.push_back(Position{indexOf(start_) + static_cast<uint32_t>(place)});
  return starts;
}

/// A part counts only if it has no fault and the one before it ends just where it begins. From any other, this reader
/// goes on alone, so the unit and the errors are those of one thread.
void Reader::readInParts() {
  hasReadInParts_ = true;
  std::vector<Position> starts = guessStartsOfParts();
  std::deque<Part> parts;
  while (parts.size() + 1 < starts.size()) parts.emplace_back(*this);
  starts.push_back(Position{~0U});
  forEachInParallel(parts.size() + 1, context_.options.threads, [&](size_t index, size_t) {
    if (index == 0) return readDefinitionsUpTo(starts[1]);
    Part& part = parts[index - 1];
    try {
      part.reader.lexer_.skipTo(starts[index]);
      part.reader.readDefinitionsUpTo(starts[index + 1]);
      part.isRead = true;
    } catch (const InputError&) {
      part.isRead = false;
    }
  });
  for (size_t i = 0; i < parts.size() && fits(parts[i], starts[i + 1]); ++i) adopt(parts[i]);
}

bool Reader::fits(const Part& part, Position start) const {
  const auto isDefinedTwice = [&](const Symbol& symbol) {
    const SymbolId known = symbol.isDefined() ? unit_.findSymbol(part.unit.names[symbol.name]) : SymbolId::None;
    return known != SymbolId::None && unit_.symbols[known].isDefined();
  };
  return part.isRead && lexer_.peek().position == start && std::ranges::none_of(part.unit.symbols, isDefinedTwice);
}

/// A part numbers things by their first mention, so taking them in that order gives the ids that reading would.
void Reader::adopt(Part& part) {
  Renumbering ids(unit_, part.unit);
  ids.positions.text = 0;
  for (const AggregateId id : part.unit.aggregates.ids()) ids.aggregates.push_back(id);
  for (const AliasClass& each : part.unit.aliasClasses)
    ids.aliasClasses.push_back(unit_.aliasClassFor(ids.names[each.name]));

  IdVector<SymbolId, NameId> labels(part.unit.symbols.size());
  for (const auto& [functionAndLabel, symbol] : part.reader.scope_.labelAddresses())
    labels[symbol] = functionAndLabel.second;
  for (const SymbolId id : part.unit.symbols.ids()) {
    const Symbol& symbol = part.unit.symbols[id];
    ids.symbols.push_back(symbol.kind == SymbolKind::Label ? scope_.addressOf(ids.symbols[SymbolId{symbol.definition}],
                                                                              ids.names[labels[id]], symbol.position)
                                                           : unit_.symbolFor(ids.names[symbol.name], symbol.position));
  }

  const auto adopted = [&](FunctionId id) { return FunctionId{indexOf(id) + static_cast<uint32_t>(forms_.size())}; };
  for (ClassicFunction& classic : part.reader.classicFunctions_)
    classicFunctions_.push_back({adopted(classic.function), std::move(classic.countedCalls)});
  for (const Doubt& doubt : part.reader.doubts_) doubts_.push_back({adopted(doubt.function), doubt.node});
  forms_.insert(forms_.end(), part.reader.forms_.begin(), part.reader.forms_.end());
  for (Function& function : part.unit.functions) ids.move(function, part.unit.symbols[function.symbol], unit_);
  for (Data& data : part.unit.data) ids.move(data, part.unit.symbols[data.symbol], unit_);
  lexer_.skipTo(part.reader.lexer_.peek().position);
}

}  // namespace

void read(Unit& unit, std::string text, std::string_view fileName, const ReadContext& context) {
  const auto kept = std::make_shared<const std::string>(toUtf8(std::move(text)));
  Reader(unit, *kept, unit.sources.addText(std::string(fileName), kept), context).run();
}

}  // namespace irc
