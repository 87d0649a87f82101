#include "ir/text/function_printer.h"

#include <numeric>
#include <utility>

#include "ir/text/numbers.h"

namespace irc {
namespace {

/// Hands out each name once, and numbers the repeats.
class DistinctNames {
 public:
  std::string claim(std::string_view wanted) {
    std::string name(wanted);
    const size_t known = taken_.size();
    const NameId first = taken_.intern(name);
    repeats_.resize(taken_.size());
    while (taken_.size() == known) taken_.intern(name = fmt::format("{}.{}", wanted, ++repeats_[first]));
    return name;
  }

 private:
  NameTable taken_;
  IdVector<NameId, unsigned> repeats_;
};

class FunctionPrinter {
 public:
  FunctionPrinter(const Unit& unit, const Function& function, LabelNames& labelNames, std::vector<Mention>* mentions)
      : unit_(unit),
        function_(function),
        labelNames_(labelNames),
        mentions_(mentions),
        printed_(function.nodes.size()),
        labels_(labelNames.of(function)),
        temps_(function.temps.size()) {
    DistinctNames slotNames;
    for (const Slot& slot : function.slots) slots_.push_back(slotNames.claim(nameOr(slot.name, "slot")));
    for (const Parameter& parameter : function.parameters) nameOf(parameter.temp);
    locals_.clear();
  }

  void printTo(std::string& out) {
    // The body comes first, because it shows which temps are in use.
    if (function_.form != Form::Tree)
      printBlocks();
    else if (function_.body != NodeId::None)  // Its builder may still be open.
      printTree(function_.body, 2, true);
    const std::string body = std::exchange(text_, {});
    const size_t inBody = mentions_ ? mentions_->size() : 0;
    printHeaders();
    if (mentions_) {
      for (size_t i = 0; i < mentions_->size(); ++i) {
        const size_t shift = out.size() + (i < inBody ? text_.size() : 0);
        (*mentions_)[i].start += shift;
        (*mentions_)[i].end += shift;
      }
      std::ranges::sort(*mentions_, {}, &Mention::start);
    }
    out.append(text_).append(body) += ')';
  }

 private:
  /// A node whose operands are being printed.
  struct Open {
    NodeId id;
    uint32_t next;
    uint32_t indent;
  };

  std::string_view nameOr(NameId name, std::string_view otherwise) const {
    return name == NameId::None ? otherwise : unit_.names[name];
  }

  const std::string& nameOf(TempId temp) {
    if (temps_[temp].empty()) {
      temps_[temp] = tempNames_.claim(nameOr(function_.temps[temp].name, "t"));
      locals_.push_back(temp);
    }
    return temps_[temp];
  }

  void newLine(unsigned indent) {
    constexpr unsigned deepest = 40;
    text_ += '\n';
    lineStart_ = text_.size();
    text_.append(std::min(indent, deepest), ' ');
  }
  void word(std::string_view name) { appendName(text_ += ' ', name); }
  /// Notes what the text from `start` on stands for.
  void mention(size_t start, NodeId node, TempId temp = TempId::None) {
    if (mentions_) mentions_->push_back({start, text_.size(), node, temp});
  }
  void printName(std::string_view name, NodeId node, TempId temp = TempId::None) {
    const size_t start = text_.size();
    appendName(text_, name);
    mention(start, node, temp);
  }
  void printTemp(TempId temp) { printName(nameOf(temp), NodeId::None, temp); }
  void type(Type type) { (text_ += ' ') += type.name(); }
  void beginEntry(std::string_view name, TempId temp = TempId::None) {
    constexpr size_t width = 100;
    if (text_.size() - lineStart_ > width) newLine(2);
    text_ += " (";
    if (temp == TempId::None)
      appendName(text_, name);
    else
      printTemp(temp);
  }

  void printHeaders() {
    text_ += " (FUNC";
    lineStart_ = 0;
    word(unit_.nameOf(function_.symbol));
    appendSymbolAttributes(text_, unit_.symbols[function_.symbol].attributes);
    printConvention(function_.convention);
    text_ += " (PARAMS";
    for (const Parameter& parameter : function_.parameters) {
      beginEntry({}, parameter.temp);
      if (parameter.transfer.passing == Passing::Value)
        type(function_.typeOf(parameter));
      else
        openTransfer(parameter.transfer) += ')';
      text_ += ')';
    }
    text_ += ')';
    if (!function_.results.empty()) {
      text_ += " (RESULTS";
      for (const Type result : function_.results) type(result);
      text_ += ')';
    }
    if (function_.form != Form::Tree) text_ += function_.form == Form::Ssa ? " (FORM ssa)" : " (FORM canonical)";
    printDeclarations();
  }

  void printDeclarations() {
    if (!locals_.empty()) {
      newLine(2);
      text_ += "(LOCALS";
      for (const TempId temp : locals_) {
        beginEntry({}, temp);
        type(function_.temps[temp].type);
        text_ += ')';
      }
      text_ += ')';
    }
    if (!function_.slots.empty()) {
      newLine(2);
      text_ += "(SLOTS";
      for (const SlotId slot : function_.slots.ids()) {
        beginEntry(slots_[slot]);
        text_ += fmt::format(" {} {})", function_.slots[slot].size, function_.slots[slot].alignment);
      }
      text_ += ')';
    }
  }

  void printConvention(NameId convention) {
    if (convention == NameId::None) return;
    text_ += " :convention";
    word(unit_.names[convention]);
  }

  std::string& openTransfer(Transfer transfer) {
    text_ += transfer.passing == Passing::ByValue ? " (BYVAL" : " (RESULT_AT";
    word(unit_.names[unit_.aggregates[transfer.aggregate].name]);
    return text_;
  }

  void printBlocks() {
    if (function_.form == Form::Ssa) nameValues();
    newLine(2);
    text_ += "(SEQ";
    std::string location;
    for (const BlockId id : function_.blocks.ids()) {
      block_ = &function_[id];
      newLine(3);
      openLabel(id) += ')';
      for (const NodeId node : block_->nodes) {
        const Op op = function_[node].op;
        if (op == Op::Param || op == Op::Result) continue;
        if (const Position position = function_[node].position; SourceMap::isClient(position)) {
          if (std::string next = locationOf(position); next != location) {
            newLine(4);
            text_.append("(LOC").append(location = std::move(next)) += ')';
          }
        }
        newLine(4);
        if (has(op, Property::Statement))
          printTree(node, 4, false);
        else
          printDefinition(node);
      }
    }
    text_ += ')';
  }

  std::string locationOf(Position position) const {
    const Location location = *unit_.sources.locate(position);
    std::string text = " ";
    appendString(text, location.file);
    return text + (location.column ? fmt::format(" {} {}", location.line, location.column)
                                   : fmt::format(" {}", location.line));
  }

  /// A call's results are named whether or not they have a node.
  void nameValues() {
    values_.resize(function_.nodes.size());
    resultNames_.resize(function_.callSites.size());
    unsigned count = 0;
    const auto nextName = [&] { return tempNames_.claim(fmt::format("%{}", count++)); };
    for (const Block& block : function_.blocks) {
      for (const NodeId id : block.nodes) {
        const Node& node = function_[id];
        if (node.op == Op::Param)
          values_[id] = nameOf(function_.parameters[node.payload()].temp);
        else if (node.op == Op::Result)
          values_[id] = resultNames_[function_[node[0]].callSite()][node.payload()];
        else if (!has(node.op, Property::Statement))
          values_[id] = nextName();
        if (node.op != Op::CallStmt) continue;
        for (size_t i = 0; i < function_.callSites[node.callSite()].resultTypes.size(); ++i)
          resultNames_[node.callSite()].push_back(nextName());
      }
    }
  }

  void printDefinition(NodeId id) {
    text_ += "(MOVE (TEMP ";
    printName(values_[id], id);
    text_ += ") ";
    if (function_[id].op == Op::Phi)
      printPhi(id);
    else
      printTree(id, 4, false);
    text_ += ')';
  }

  void printPhi(NodeId id) {
    const std::span<const NodeId> operands = function_.operands(id);
    std::vector<size_t> order(std::min(operands.size(), block_->predecessors.size()));
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](size_t i) { return block_->predecessors[i]; });
    const size_t start = text_.size() + 1;
    openOperator(Op::Phi, function_[id].type);
    mention(start, id);
    for (const size_t i : order) {
      appendName(text_ += " (", labels_[block_->predecessors[i]]);
      text_ += ' ';
      printValue(operands[i]);
      text_ += ')';
    }
    text_ += ')';
  }

  void printValue(NodeId id) {
    if (has(function_[id].op, Property::Constant)) {
      printOpening(id);
    } else {
      text_ += "(TEMP ";
      printName(values_[id], id);
    }
    text_ += ')';
  }

  /// Statements start a line of their own; expressions do not.
  void printTree(NodeId root, unsigned indent, bool onNewLine) {
    if (onNewLine) newLine(indent);
    printOpening(root);
    open_.push_back({root, 0, indent});
    while (!open_.empty()) {
      const Open top = open_.back();
      const std::span<const NodeId> operands = function_.operands(top.id);
      const bool isWrapped = printBetweenOperands(top.id, top.next, operands.size());
      if (top.next == operands.size()) {
        printClosing(top.id);
        open_.pop_back();
        continue;
      }
      ++open_.back().next;
      const NodeId operand = operands[top.next];
      if (has(function_[operand].op, Property::Statement) && !isWrapped)
        newLine(top.indent + 1);
      else
        text_ += ' ';
      if (function_.form == Form::Ssa) {
        printValue(operand);
      } else if (!function_.operands(operand).empty() && !printed_.insert(operand)) {
        // Only a builder makes this mistake. Printing each use could take exponential time.
        text_.append("(").append(infoOf(function_[operand].op).spelling).append(" <used twice>)");
      } else {
        printOpening(operand);
        open_.push_back({operand, 0, top.indent + 1});
      }
    }
  }

  /// Prints what stands before operand `next`, and returns whether that opened a list.
  bool printBetweenOperands(NodeId id, size_t next, size_t count) {
    const Node& node = function_[id];
    if (node.op == Op::Store && next == 1) printAttributes(node) += ')';
    if ((node.op != Op::Call && node.op != Op::CallStmt) || next == 0) return false;
    const CallSite& site = function_.callSites[node.callSite()];
    if (next > 1 && site.transferOf(next - 2).passing != Passing::Value) text_ += ')';
    if (next - 1 == site.fixedArguments) text_ += " ...";
    if (next == count || site.transferOf(next - 1).passing == Passing::Value) return false;
    openTransfer(site.transferOf(next - 1));
    return true;
  }

  bool isGuard(const Node& node) const { return node.op == Op::CJump && !block_ && node.trueLabel() == BlockId::None; }

  void openOperator(Op op, Type suffix = Word) {
    (text_ += '(') += infoOf(op).spelling;
    if (suffix != Word && !suffix.isVoid()) (text_ += '.') += suffix.name();
  }

  std::string& openLabel(BlockId label) {
    openOperator(Op::Label);
    word(labels_[label]);
    if (function_[label].address != SymbolId::None) text_ += " :address";
    return text_;
  }

  Type suffixOf(const Node& node) const {
    if (node.op == Op::Temp || node.op == Op::Name || node.op == Op::Slot || node.op == Op::ESeq) return Word;
    if (!isTest(node.op)) return node.type;
    const Type left = function_[node[0]].type;
    const Type right = function_[node[1]].type;
    return !left.isUntyped() ? left : !right.isUntyped() ? right : Type::integer(left.bits());
  }

  void printOpening(NodeId id) {
    const Node& node = function_[id];
    if (node.op == Op::Label) return void(openLabel(node.label()));
    const size_t start = text_.size() + 1;
    if (isGuard(node)) return void(text_ += "(GUARD");
    openOperator(node.op == Op::Store          ? Op::Move
                 : node.op == Op::ComputedJump ? Op::Jump
                                               : node.op,
                 node.op == Op::Store ? Word : suffixOf(node));
    if (node.op != Op::Temp) mention(start, id);
    switch (node.op) {
      case Op::Const: return appendNumber(text_ += ' ', node.type, node.value());
      case Op::Temp: text_ += ' '; return printName(nameOf(node.temp()), id, node.temp());
      case Op::Name: return printSymbol(node.symbol());
      case Op::Slot:
      case Op::SlotBegin:
      case Op::SlotEnd: return word(slots_[node.slot()]);
      case Op::Loc: text_ += locationOf(Position{node.payload()}); return;
      case Op::Store: text_ += ' '; return openOperator(Op::Mem, node.type);
      case Op::CallStmt: return printResults(id);
      case Op::Move:
        text_ += " (TEMP ";
        printTemp(node.temp());
        text_ += ')';
        return;
      case Op::Jump:
        appendName(text_ += " (NAME ", labels_[block_ ? block_->successors[0] : node.label()]);
        text_ += ')';
        return;
      default: return;
    }
  }

  void printSymbol(SymbolId id) {
    const Symbol& symbol = unit_.symbols[id];
    if (symbol.kind != SymbolKind::Label) return word(unit_.nameOf(id));
    word(unit_.nameOf(SymbolId{symbol.definition}));
    if (const std::string_view label = labelNames_.of(id); !label.empty()) word(label);
  }

  void printResults(NodeId call) {
    const CallSiteId id = function_[call].callSite();
    const CallSite& site = function_.callSites[id];
    text_ += " (";
    for (size_t i = 0; i < site.resultTypes.size(); ++i) {
      if (i != 0) text_ += ' ';
      if (function_.form == Form::Ssa) {
        text_ += '(';
        printName(resultNames_[id][i], call);
        type(site.resultTypes[i]);
        text_ += ')';
      } else {
        printTemp(site.resultTemps[i]);
      }
    }
    text_ += ')';
  }

  void printClosing(NodeId id) {
    const Node& node = function_[id];
    if (isGuard(node)) {
      word(labels_[node.falseLabel()]);
    } else if (node.op == Op::CJump) {
      word(labels_[block_ ? block_->successors[0] : node.trueLabel()]);
      const BlockId ifFalse = block_ ? block_->successors[1] : node.falseLabel();
      if (ifFalse != BlockId::None) word(labels_[ifFalse]);
    } else if (node.op == Op::Switch) {
      printCases(function_.switches[node.switchTable()]);
    }
    if (node.op != Op::Store && !isGuard(node)) printAttributes(node);
    text_ += ')';
  }

  void printCases(const SwitchTable& table) {
    const auto printTarget = [&](uint32_t target) {
      word(labels_[block_ ? block_->successors[target] : BlockId{target}]);
    };
    printTarget(table.otherwise);
    for (const SwitchTable::Case& each : table.cases) {
      beginEntry(std::to_string(each.value));
      printTarget(each.target);
      text_ += ')';
    }
  }

  std::string& printAttributes(const Node& node) {
    if (node.attributes != Attribute::None)
      for (const auto& [spelling, attribute] : attributeSpellings())
        if (node.has(attribute)) (text_ += ' ') += spelling;
    if ((node.op == Op::Mem || node.op == Op::Store) && node.aliasClass() != AliasClassId::Any) {
      text_ += " :alias";
      word(unit_.names[unit_.aliasClasses[node.aliasClass()].name]);
    } else if (node.op == Op::Call || node.op == Op::CallStmt) {
      printConvention(function_.callSites[node.callSite()].convention);
    }
    return text_;
  }

  const Unit& unit_;
  const Function& function_;
  LabelNames& labelNames_;
  std::vector<Mention>* mentions_;
  const Block* block_ = nullptr;  ///< Null in tree form.
  std::string text_;
  size_t lineStart_ = 0;
  std::vector<Open> open_;
  IdSet<NodeId> printed_;

  IdVector<BlockId, std::string> labels_;
  IdVector<SlotId, std::string> slots_;
  DistinctNames tempNames_;
  IdVector<TempId, std::string> temps_;
  std::vector<TempId> locals_;
  IdVector<NodeId, std::string> values_;
  IdVector<CallSiteId, std::vector<std::string>> resultNames_;
};

}  // namespace

void appendString(std::string& text, std::string_view bytes) {
  text += '"';
  for (const char byte : bytes) {
    if (const size_t index = std::string_view("\n\t\r\0\\\"", 6).find(byte); index != std::string_view::npos)
      (text += '\\') += "ntr0\\\""[index];
    else if (byte >= ' ' && byte < 0x7F)
      text += byte;
    else
      text += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
  }
  text += '"';
}

void appendName(std::string& text, std::string_view name) {
  const auto isPlain = [](char character) { return atomCharacters[static_cast<unsigned char>(character)]; };
  if (!name.empty() && name[0] != ':' && std::ranges::all_of(name, isPlain))
    text += name;
  else
    appendString(text, name);
}

void appendSymbolAttributes(std::string& text, SymbolAttribute attributes) {
  for (const auto& [spelling, attribute] : symbolAttributeSpellings())
    if (has(attributes, attribute)) (text += ' ') += spelling;
}

IdVector<BlockId, std::string> LabelNames::of(const Function& function) const {
  DistinctNames distinct;
  IdVector<BlockId, std::string> names;
  for (const BlockId block : function.blocks.ids()) {
    const NameId given = function[block].name;
    const std::string wanted =
        given == NameId::None ? fmt::format("L{}", indexOf(block)) : std::string(unit_.names[given]);
    std::string& name = names.emplace_back();
    do name = distinct.claim(wanted);
    while (unit_.findSymbol(name) != SymbolId::None);
  }
  return names;
}

std::string_view LabelNames::of(SymbolId label) {
  const SymbolId owner{unit_.symbols[label].definition};
  // The function's own symbol marks it as done.
  if (addressed_.try_emplace(owner).second) {
    const Function& function = *unit_.functionOf(owner);
    IdVector<BlockId, std::string> names = of(function);
    for (const BlockId block : function.blocks.ids())
      if (function[block].address != SymbolId::None) addressed_[function[block].address] = std::move(names[block]);
  }
  return addressed_[label];
}

void printFunction(std::string& text, const Unit& unit, const Function& function, LabelNames& labelNames,
                   std::vector<Mention>* mentions) {
  FunctionPrinter(unit, function, labelNames, mentions).printTo(text);
}

}  // namespace irc
