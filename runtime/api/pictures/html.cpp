// The page that shows each function after each pass.
//
// A word that stands for a value has keys, and a click marks every word that shares a key with it:
//
//   n  a node, and all that inherit its position
//   m  a node without a position
//   a  a parameter
//   t  a temp, with the keys of all that is moved to it
//   i  an instruction, with the keys of the nodes that it covers and of the register that it defines
//   v  a virtual register, with the keys of its temp and of its definitions
//
// page.html has the other half.
#include "ir/guard.h"
#include "ir/once.h"
#include "ir/text/function_printer.h"
#include "runtime/api/pictures/picture.h"
#include "runtime/api/pictures/sheet.h"
#include "targets/formats/elf/assembly.h"

namespace irc {
namespace {

using namespace html;

constexpr std::string_view pageFrame =
#include "page.inc"
    ;

class HtmlPicture final : public Picture {
 public:
  using Picture::Picture;

  std::string draw() {
    if (options_.syntax != Syntax::Att) backend_->syntaxDirective(options_.syntax);  // The target may not have it.
    observe();
    const auto isMain = [](const Sheet& sheet) { return sheet.name == "main"; };
    const auto isCompiled = [](const Sheet& sheet) { return !sheet.assembly.empty(); };
    auto first = std::ranges::find_if(sheets_, isMain);
    if (first == sheets_.end()) first = std::ranges::find_if(sheets_, isCompiled);
    if (first == sheets_.end()) first = sheets_.begin();

    std::string choices;
    std::string sections;
    for (Sheet& sheet : sheets_) {
      choices += fmt::format("<option{}>{}</option>", &sheet == &*first ? " selected" : "", escaped(sheet.name));
      std::vector<std::string_view> lists(sheet.keyLists.numbers.size());
      for (const auto& [list, number] : sheet.keyLists.numbers) lists[number] = list;
      sections += fmt::format("<section{} data-keys=\"", &sheet == &*first ? "" : " hidden");
      for (const std::string_view list : lists) (sections += list) += ',';
      const std::string source = sources_.rowsOf(sheet);
      account(source.size());
      sections += "\">\n" + column("source", "source", source);
      sections += "<div class=\"passes\">\n" + std::move(sheet.passes) + "</div>\n";
      sections += column("assembly", "assembly",
                         isCompiled(sheet) ? sheet.assembly : row(" class=\"heading\"", "inlined, or unused"));
      sections += "</section>\n";
    }
    const std::string title = escaped(fmt::format("{}, for {} at -O{}", unit_.name, unit_.target, options_.level));
    std::string page;
    std::string_view rest = pageFrame;
    for (const std::string_view part : std::initializer_list<std::string_view>{title, title, choices, sections}) {
      const size_t gap = rest.find("<!---->");
      page.append(rest.substr(0, gap)).append(part);
      rest.remove_prefix(gap + std::strlen("<!---->"));
    }
    return std::move(page += rest);
  }

 private:
  /// What an instruction was made for.
  struct Origin {
    std::string keys;
    std::string attributes;
    bool defines = false;
  };

  Sheet& sheetOf(SymbolId function) {
    const size_t number = sheetNumbers_.of(function);
    if (number == sheets_.size()) sheets_.push_back({std::string(unit_.nameOf(function))});
    return sheets_[number];
  }
  size_t numberOfKeys(Sheet& sheet, const std::string& keys) {
    const size_t known = sheet.keyLists.numbers.size();
    const size_t number = sheet.keyLists.of(keys);
    if (number == known) account(keys.size());
    return number;
  }

  void addColumn(Sheet& sheet, std::string_view title, std::string_view rows) {
    const std::string html = column(rows.empty() ? "idle" : "pass", title, rows);
    account(html.size());
    sheet.passes += html;
  }

  // The IR.

  /// Passes may give a node's id to another, so it serves only where there is nothing better.
  static std::string keyOf(const Function& function, NodeId id) {
    const Node& node = function[id];
    return fmt::format("{}{}.{}.{} ", node.position == Position::None ? 'm' : 'n', indexOf(id),
                       indexOf(function.symbol), indexOf(node.op == Op::Call ? Op::CallStmt : node.op));
  }

  std::string ownKeys(const Function& function, NodeId id) const {
    if (function[id].op == Op::Param) return fmt::format("a{} ", function[id].payload());
    if (function[id].op == Op::Result) id = function[id][0];
    const auto ancestor = ancestors_.find(function[id].position);
    return ancestor == ancestors_.end() ? keyOf(function, id) : ancestor->second;
  }

  /// The same place, under a position that nothing else has.
  Position copyOf(Position position) {
    const Location location = unit_.sources.locate(position).value_or(Location{});
    return unit_.sources.addClientLocation(std::string(location.file), location.line, location.column);
  }

  /// A node hands its position to those that replace it, so each needs its own. Those of a client's statement have one
  /// between them, which canonical form gives them.
  void noteAncestors(Function& function, std::span<const Mention> mentions) {
    for (const Mention& mention : mentions) {
      if (mention.node == NodeId::None) continue;
      Position& position = function[mention.node].position;
      if (position == Position::None || ancestors_.contains(position)) continue;
      if (SourceMap::isClient(position) && function.form == Form::Tree) continue;
      if (SourceMap::isClient(position)) position = copyOf(position);
      ancestors_[position] = keyOf(function, mention.node);
    }
  }

  std::string keysOfValue(const Function& function, NodeId id) const {
    std::string keys = ownKeys(function, id);
    if (function[id].op == Op::Phi)
      for (const NodeId operand : function.operands(id))
        if (!has(function[operand].op, Property::Constant)) keys += ownKeys(function, operand);
    return keys;
  }

  IdVector<TempId, std::string> keysOfTemps(const Sheet& sheet, const Function& function,
                                            std::span<const Mention> mentions) const {
    IdVector<TempId, std::string> keys;
    for (const TempId temp : function.temps.ids())
      keys.push_back(fmt::format("t{}.{} ", indexOf(temp), sheet.ssaForms));
    for (size_t i = 0; i < function.parameters.size(); ++i) keys[function.parameters[i].temp] += fmt::format("a{} ", i);
    for (const Mention& mention : mentions) {
      if (mention.node == NodeId::None || function.form == Form::Ssa) continue;
      const Node& node = function[mention.node];
      if (node.op == Op::Move) keys[node.temp()] += ownKeys(function, node[0]);
      if (node.op == Op::CallStmt)
        for (const TempId result : function.callSites[node.callSite()].resultTemps)
          keys[result] += ownKeys(function, mention.node);
    }
    return keys;
  }

  std::string printed(const Function& function, std::vector<Mention>& mentions) const {
    std::string text;
    LabelNames labelNames(unit_);
    printFunction(text, unit_, function, labelNames, &mentions);
    return text;
  }

  void afterPass(std::string_view pass, const Function& function) override {
    if (!shows(function.symbol)) return;
    Sheet& sheet = sheetOf(function.symbol);
    std::vector<Mention> mentions;
    const std::string text = printed(function, mentions);
    if (text == sheet.latestText) return addColumn(sheet, pass, "");
    noteAncestors(*unit_.functionOf(function.symbol), mentions);
    sheet.latestText = text;
    sheet.ssaForms += function.form == Form::Ssa;
    IdVector<TempId, size_t> temps;
    for (const std::string& keys : keysOfTemps(sheet, function, mentions)) temps.push_back(numberOfKeys(sheet, keys));
    IdVector<NodeId, std::optional<size_t>> values(function.nodes.size());
    const auto keysOfWord = [&](const Mention& word) {
      if (word.temp != TempId::None) return temps[word.temp];
      if (function[word.node].op == Op::Move) return temps[function[word.node].temp()];
      if (!values[word.node]) values[word.node] = numberOfKeys(sheet, keysOfValue(function, word.node));
      return *values[word.node];
    };
    const bool hasLocations =
        function.form == Form::Tree && std::ranges::count(function.nodes, Op::Loc, &Node::op) != 0;

    std::string rows;
    Position location = Position::None;
    auto mention = mentions.begin();
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view line = takeLine(rest);
      const size_t start = line.data() - text.data();
      std::vector<Token> tokens;
      std::vector<Position> positions;
      if (start == 0 && !hasLocations) positions.push_back(function.position);
      for (; mention != mentions.end() && mention->start < start + line.size(); ++mention) {
        const size_t keys = keysOfWord(*mention);
        tokens.push_back({mention->start - start, mention->end - start, keys});
        if (mention->node == NodeId::None) continue;
        const Node& node = function[mention->node];
        if (node.op == Op::Loc) location = Position{node.payload()};
        // In SSA form, the first node of a line is the one that it defines.
        const bool isOperand = function.form == Form::Ssa && tokens.size() > 1;
        if (location != Position::None) positions.push_back(location);
        if (node.position == Position::None || hasLocations || isOperand ||
            (function.form != Form::Tree && has(node.op, Property::Constant)))
          continue;
        positions.push_back(node.position);
        if (!SourceMap::isClient(node.position))
          sheet.operators[sources_.lineAt(node.position)].try_emplace(unit_.sources.locate(node.position)->column - 1,
                                                                      keys);
      }
      // A click tells a row's place, so the text need not.
      const std::string_view indented = line.substr(std::min(line.find('('), line.size()));
      if (!indented.starts_with("(LOC ")) rows += row(sources_.linesAttribute(sheet, positions), line, tokens);
    }
    addColumn(sheet, pass, rows);
  }

  // Machine code.

  static std::string keyOf(Reg reg) { return isVirtual(reg) ? fmt::format("v{} ", indexOf(reg) - physicalLimit) : ""; }

  /// Gathers a tree down to the operands that have instructions of their own.
  void gatherCovered(const Function& function, NodeId id, const IdSet<NodeId>& emitting, std::string& keys,
                     std::vector<Position>& positions) const {
    keys += ownKeys(function, id);
    if (!has(function[id].op, Property::Constant)) positions.push_back(function[id].position);
    for (const NodeId operand : function.operands(id))
      if (!emitting.contains(operand) && function[operand].op != Op::Temp)
        gatherCovered(function, operand, emitting, keys, positions);
  }

  void showTiles(const Function& function, MachineFunction& machine, std::span<const Reg> temps) override {
    Sheet& sheet = sheetOf(function.symbol);
    std::vector<Mention> mentions;
    printed(function, mentions);
    const IdVector<TempId, std::string> keys = keysOfTemps(sheet, function, mentions);
    tempKeys_.assign(machine.registers.size(), {});
    for (size_t i = 0; i < temps.size(); ++i)
      if (temps[i] != Reg::None) tempKeys_[temps[i]] = keys[static_cast<TempId>(i)];

    IdSet<NodeId> emitting(function.nodes.size());
    std::map<const Instruction*, NodeId> roots;
    for (const Tile& tile : tiles_) {
      for (const size_t place : instructionsOf(tile)) {
        emitting.insert(tile.root);
        roots[&machine[tile.block].code[place]] = tile.root;
      }
    }
    origins_.clear();
    for (MachineBlock& block : machine.blocks) {
      for (Instruction& instruction : block.code) {
        const auto root = roots.find(&instruction);
        follow(sheet, function, machine, instruction, root == roots.end() ? NodeId::None : root->second, emitting);
      }
    }
  }

  /// Gives an instruction a position of its own, which the later steps pass on to all that they make of it.
  void follow(Sheet& sheet, const Function& function, const MachineFunction& machine, Instruction& instruction,
              NodeId root, const IdSet<NodeId>& emitting) {
    Origin origin{fmt::format("i{} ", origins_.size())};
    std::vector<Position> positions;
    if (root != NodeId::None) gatherCovered(function, root, emitting, origin.keys, positions);
    std::erase(positions, Position::None);
    if (positions.empty()) positions.push_back(instruction.position);
    origin.keys += keyOf(machine.definitionOf(instruction));
    origin.defines = isVirtual(machine.definitionOf(instruction));
    std::string uses;
    machine.forEachUse(instruction, [&](Reg reg, unsigned) { uses += keyOf(reg); });
    origin.attributes = sources_.linesAttribute(sheet, positions) + fmt::format(" data-value=\"{}\" data-uses=\"{}\"",
                                                                                numberOfKeys(sheet, origin.keys),
                                                                                numberOfKeys(sheet, "u " + uses));
    instruction.position = copyOf(instruction.position);
    origins_[instruction.position] = std::move(origin);
  }

  const Origin& originOf(const Instruction& instruction) const {
    const Origin& none = once([] { return Origin(); });
    const auto found = origins_.find(instruction.position);
    return found == origins_.end() ? none : found->second;
  }

  void afterColouring(const MachineFunction&, Colouring&) override {}

  void afterStep(std::string_view step, const MachineFunction& function) override {
    if (!shows(function.symbol)) return;
    Sheet& sheet = sheetOf(function.symbol);
    if (step == "frame") addAssembly(sheet, function);
    std::string text = print(function);
    if (text == sheet.latestText) return addColumn(sheet, step, "");
    sheet.latestText = std::move(text);

    IdVector<Reg, std::string> keys;
    for (const Reg reg : function.registers.ids())
      keys.push_back(keyOf(reg) + (indexOf(reg) < tempKeys_.size() ? tempKeys_[reg] : ""));
    for (const MachineBlock& block : function.blocks)
      for (const Instruction& instruction : block.code)
        if (const Reg reg = function.definitionOf(instruction); isVirtual(reg) && originOf(instruction).defines)
          keys[reg] += originOf(instruction).keys;

    IdVector<Reg, size_t> numbers(keys.size());
    for (const Reg reg : function.registers.ids())
      if (isVirtual(reg)) numbers[reg] = numberOfKeys(sheet, keys[reg]);

    std::string rows;
    for (const BlockId id : function.blocks.ids()) {
      std::string heading = fmt::format("block{}", indexOf(id));
      for (const BlockId successor : function[id].successors) heading += fmt::format(", to {}", indexOf(successor));
      rows += row(" class=\"heading\"", heading);
      for (const Instruction& instruction : function[id].code) {
        const std::string line = "  " + textOf(function, instruction) + ' ';
        std::vector<Token> tokens;
        for (const Reg reg : instruction.regs) {
          if (!isVirtual(reg)) continue;
          const std::string name = (function.isInMemory(reg) ? "spill" : "v") + keyOf(reg).substr(1);
          const std::string_view word(name.data(), name.size() - 1);
          for (size_t at = 0; (at = line.find(word, at + 1)) < line.find(';');)
            if (!std::isalnum(line[at - 1]) && !std::isalnum(line[at + word.size()]))
              tokens.push_back({at, at + word.size(), numbers[reg]});
        }
        std::ranges::sort(tokens, {}, &Token::start);
        rows += row(originOf(instruction).attributes, line, tokens);
      }
    }
    addColumn(sheet, step, rows);
  }

  void addAssembly(Sheet& sheet, const MachineFunction& function) {
    if (!names_) names_.emplace(unit_, AssemblyNames::ForReading, options_.syntax);
    for (const BlockId id : function.layout) {
      const std::string label =
          id == entryBlock ? names_->of(function.symbol) : names_->of({Anchor::Block, indexOf(id)}, function.symbol);
      sheet.assembly += row(" class=\"heading\"", label + ':');
      for (const Instruction& instruction : function[id].code) {
        if (function.infoOf(instruction).has(Effect::DescribesFrame)) continue;
        std::string text;
        if (instruction.opcode == Opcode::Label)
          text = names_->of(instruction.anchor, function.symbol) + ":\n";
        else
          backend_->print(text, instruction, function.symbol, *names_, options_.syntax);
        for (std::string_view rest = text; !rest.empty();)
          sheet.assembly += row(originOf(instruction).attributes, takeLine(rest));
      }
    }
    account(sheet.assembly.size());
  }

  std::vector<Sheet> sheets_;
  Numbering<SymbolId> sheetNumbers_;
  Sources sources_{unit_.sources};
  std::optional<AssemblyNames> names_;
  std::map<Position, std::string> ancestors_;  ///< The key of the first node that had each.

  // Of the function whose machine code is being made.
  IdVector<Reg, std::string> tempKeys_;
  std::map<Position, Origin> origins_;
};

}  // namespace

Result<std::string> compileToHtml(Module module, const CompileOptions& options, const PictureOptions& picture) {
  return guarded(module.unit(), [&] { return HtmlPicture(module.unit(), options, picture).draw(); });
}

}  // namespace irc
