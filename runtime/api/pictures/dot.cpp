// Control flow, tiles and interference, for Graphviz.
#include "ir/guard.h"
#include "ir/text/function_printer.h"
#include "ir/text/numbers.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/coalescing.h"
#include "runtime/api/pictures/picture.h"

namespace irc {
namespace {

/// Each line of the text ends in `lineEnd`, which also says how it is aligned. Long lines are cut.
std::string label(std::string_view text, std::string_view lineEnd = "\\n") {
  constexpr size_t widest = 200;
  const auto escape = [](char character) -> const char* {
    return character == '"' ? "\\\"" : character == '\\' ? "\\\\" : character == '&' ? "&amp;" : nullptr;
  };
  std::string out = "label=\"";
  while (!text.empty()) {
    const std::string_view line = takeLine(text);
    appendEscaped(out, line.substr(0, widest), escape);
    if (line.size() > widest) out += "...";
    if (!text.empty() || lineEnd != "\\n") out += lineEnd;
  }
  return out + '"';
}

/// Hues that follow each other are far apart.
std::string fill(size_t index) { return fmt::format("fillcolor=\"0.{:03} 0.3 1\"", (index * 382 + 130) % 1000); }

class DotPicture final : public Picture {
 public:
  using Picture::Picture;

  std::string draw() {
    line("digraph {{");
    line("graph [fontname=monospace, fontsize=11, labeljust=l, ranksep=0.3, newrank=true, compound=true];");
    line("node [fontname=monospace, fontsize=11, shape=box, style=filled, fillcolor=white, height=0.3];");
    line("edge [fontname=monospace, fontsize=10, labelfontsize=8, arrowsize=0.6];");
    observe();
    line("}}");
    return std::move(text_);
  }

 private:
  /// The nodes by which a tree that has been drawn can be placed.
  struct Drawn {
    size_t root;
    size_t lowest;
    unsigned height;
    size_t cluster = 0;
  };

  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    const std::string text = fmt::format(format, std::forward<Arguments>(arguments)...);
    account(text.size() + 1);
    (text_ += text) += '\n';
  }
  void openCluster(std::string_view title, std::string_view style = "style=solid, color=gray") {
    line("subgraph cluster{} {{ graph [{}, {}];", nextId_++, label(title, "\\l"), style);
  }

  void afterPass(std::string_view, const Function&) override {}

  void showTiles(const Function& function, MachineFunction& machine, std::span<const Reg> temps) override {
    function_ = &function;
    machine_ = &machine;
    registers_ = temps;
    isColoured_ = false;
    std::string name;
    appendName(name, unit_.nameOf(function.symbol));
    openCluster(name, "style=solid, color=black");
    const std::vector<std::string> blocks = printBlocks();
    if (picture_.controlFlow) drawControlFlow(blocks);
    if (picture_.tiles) drawTiles(blocks);
  }

  void afterStep(std::string_view step, const MachineFunction& function) override {
    if (step != "allocate" || !shows(function.symbol)) return;
    if (picture_.interference && !isColoured_)
      line("n{} [{}, shape=note];", nextId_++,
           label("no interference graph:\nthe one-pass allocator or the scavenger ran"));
    line("}}");
  }

  /// Gives the text of each block, and notes the names of the temps.
  std::vector<std::string> printBlocks() {
    std::string text;
    std::vector<Mention> mentions;
    LabelNames labelNames(unit_);
    printFunction(text, unit_, *function_, labelNames, &mentions);
    tempNames_.assign(function_->temps.size(), {});
    for (const Mention& mention : mentions)
      if (mention.temp != TempId::None)
        tempNames_[mention.temp] = text.substr(mention.start, mention.end - mention.start);

    constexpr std::string_view opening = "   (LABEL ";
    std::vector<std::string> blocks;
    for (std::string_view rest(text.data(), text.size() - std::strlen("))")); !rest.empty();) {
      const std::string_view each = takeLine(rest);
      if (each.starts_with(opening))
        blocks.emplace_back(each.substr(opening.size(), each.size() - opening.size() - 1));
      else if (!blocks.empty())
        (blocks.back() += '\n') += each.substr(2);
    }
    return blocks;
  }

  void drawControlFlow(const std::vector<std::string>& blocks) {
    openCluster("control flow");
    const bool isWeighed = options_.level > 0;
    const size_t first = nextId_;
    nextId_ += blocks.size();
    for (const BlockId id : function_->blocks.ids()) {
      const MachineBlock& block = (*machine_)[id];
      std::string text = blocks[indexOf(id)];
      if (isWeighed) text.insert(text.find('\n'), fmt::format(", frequency {:.3g}", block.frequency));
      line("n{} [{}{}];", first + indexOf(id), label(text, "\\l"), block.isCold ? ", fillcolor=azure2" : "");
      const bool isBranch = (*function_)[(*function_)[id].terminator()].op == Op::CJump;
      for (size_t i = 0; i < block.successors.size(); ++i) {
        std::string note = !isBranch ? "" : i == 0 ? " true" : " false";
        if (isWeighed && block.successors.size() > 1) note += fmt::format(" {:.0f}%", 100 * block.probabilities[i]);
        line("n{} -> n{} [{}];", first + indexOf(id), first + indexOf(block.successors[i]), label(note));
      }
    }
    line("}}");
  }

  /// Each block is a column of trees.
  void drawTiles(const std::vector<std::string>& blocks) {
    openCluster("tiles");
    for (size_t next = 0; next < tiles_.size();) {
      const BlockId block = tiles_[next].block;
      std::string_view text = blocks[indexOf(block)];
      openCluster(takeLine(text));
      std::optional<Drawn> above;
      for (; next < tiles_.size() && tiles_[next].block == block; ++next) {
        if (!tiles_[next].isOutermost) continue;
        const Drawn tree = drawTile(next);
        if (above) line("n{} -> n{} [style=invis];", above->lowest, tree.root);
        above = tree;
      }
      line("}}");
    }
    line("}}");
  }

  /// A tile and the chain rules that lead to it are one box, around the nodes that they cover.
  Drawn drawTile(size_t index) {
    const NodeId root = tiles_[index].root;
    std::string nonterminals;
    std::vector<size_t> instructions;
    std::vector<size_t> below;
    int64_t total = 0;
    for (const Tile* tile = &tiles_[index]; tile;) {
      if (tile->nonterminal && nonterminals.empty()) total = tile->cost;
      if (tile->nonterminal) (nonterminals += nonterminals.empty() ? "" : " \u2190 ") += tile->nonterminal;
      for (const size_t place : instructionsOf(*tile)) instructions.push_back(place);
      const Tile* chained = nullptr;
      for (const size_t inner : tile->inside) {
        if (tiles_[inner].root == root && !chained)
          chained = &tiles_[inner];
        else
          below.push_back(inner);
      }
      tile = chained;
    }

    int64_t cost = total;
    for (const size_t inner : below) cost -= tiles_[inner].cost;
    std::string title = !nonterminals.empty()  ? fmt::format("{}, cost {}", nonterminals, cost)
                        : instructions.empty() ? "no tile"
                                               : "by the convention";
    if (!nonterminals.empty() && cost != total) title += fmt::format(" of {}", total);
    std::ranges::sort(instructions);
    for (const size_t place : instructions)
      (title += '\n') += textOf(*machine_, (*machine_)[tiles_[index].block].code[place]);
    const size_t cluster = nextId_;
    openCluster(title,
                "style=\"filled,rounded\", color=gray, " + (instructions.empty() ? "fillcolor=gray94" : fill(nextId_)));
    std::vector<Edge> edges;
    Drawn drawn = drawCovered(root, !nonterminals.empty(), below, edges, 1);
    line("}}");

    // The arguments of a call, and whatever else was made on the way.
    for (const size_t inner : below) edges.push_back({drawn.root, 0, inner, 1});
    for (Edge& edge : edges) {
      std::string style = edge.number == 0 ? "" : fmt::format(", taillabel={}", edge.number);
      if (edge.tile) {
        const Drawn operand = drawTile(*edge.tile);
        edge.to = operand.root;
        style += fmt::format(", lhead=cluster{}", operand.cluster);
        if (edge.depth + operand.height > drawn.height)
          drawn = {drawn.root, operand.lowest, edge.depth + operand.height};
      }
      line("n{} -> n{} [dir=none{}];", edge.from, edge.to, style);
    }
    drawn.cluster = cluster;
    return drawn;
  }

  struct Edge {
    size_t from;
    size_t to;
    std::optional<size_t> tile;  ///< If it leads to a tile that is still to be drawn.
    unsigned depth;
    size_t number = 0;  ///< Of one of several operands, from 1, since Graphviz does not keep their order.
  };

  /// Draws a node, and its operands as far down as the tiles in `below`, which it takes out of there.
  Drawn drawCovered(NodeId id, bool withOperands, std::vector<size_t>& below, std::vector<Edge>& edges,
                    unsigned depth) {
    Drawn drawn{nextId_, nextId_, depth};
    line("n{} [{}];", nextId_++, label(describe(id)));
    if (!withOperands) return drawn;
    size_t number = 0;
    for (const NodeId operand : function_->operands(id)) {
      number += function_->operands(id).size() > 1;
      const auto tile = std::ranges::find(below, operand, [&](size_t each) { return tiles_[each].root; });
      if (tile != below.end()) {
        edges.push_back({drawn.root, 0, *tile, depth, number});
        below.erase(tile);
        continue;
      }
      edges.push_back({drawn.root, nextId_, std::nullopt, depth, number});
      const Drawn inner = drawCovered(operand, true, below, edges, depth + 1);
      if (inner.height > drawn.height) drawn = {drawn.root, inner.lowest, inner.height};
    }
    return drawn;
  }

  std::string describe(NodeId id) const {
    const Node& node = (*function_)[id];
    std::string text(infoOf(node.op).spelling);
    if (node.op == Op::Temp || node.op == Op::Move) {
      const Reg reg = registers_[indexOf(node.temp())];
      text += ' ' + tempNames_[node.temp()];
      return reg == Reg::None ? text : text + fmt::format(" in v{}", indexOf(reg) - physicalLimit);
    }
    if (node.op == Op::Name) {
      appendName(text += ' ', unit_.nameOf(node.symbol()));
      return text;
    }
    if (node.op == Op::Slot) return text + fmt::format(" {}", node.payload());
    if (!node.type.isVoid()) text += '.' + (isTest(node.op) ? (*function_)[node[0]].type : node.type).name();
    if (node.op == Op::Const) appendNumber(text += ' ', node.type, node.value());
    return text;
  }

  void afterColouring(const MachineFunction& function, Colouring& colouring) override {
    if (!picture_.interference || !shows(function.symbol)) return;
    isColoured_ = true;
    // The allocator's own graph has the edges that merging added.
    Liveness liveness;
    InterferenceGraph graph;
    liveness.compute(function);
    graph.build(function, liveness, SIZE_MAX);

    openCluster("interference, with moves dashed");
    const size_t first = nextId_;
    nextId_ += function.registers.size();
    for (const Reg reg : function.registers.ids()) {
      if (!function.needsRegister(reg) || !graph[reg].occurs) continue;
      const Reg colour = colouring.colourOf(reg);
      line("n{} [{}, shape=ellipse, {}];", first + indexOf(reg),
           label(fmt::format("v{}\n{}", indexOf(reg) - physicalLimit, function.target[colour].name)),
           fill(indexOf(colour)));
      for (const Reg neighbour : graph[reg].neighbours)
        if (neighbour > reg) line("n{} -> n{} [dir=none];", first + indexOf(reg), first + indexOf(neighbour));
    }
    for (const InterferenceGraph::Move& move : graph.moves())
      if (function.needsRegister(move.to) && function.needsRegister(move.from) && move.to != move.from)
        line("n{} -> n{} [dir=none, style=dashed, color=gray50];", first + indexOf(std::min(move.to, move.from)),
             first + indexOf(std::max(move.to, move.from)));
    line("}}");
  }

  std::string text_;
  size_t nextId_ = 0;
  const Function* function_ = nullptr;
  const MachineFunction* machine_ = nullptr;
  std::span<const Reg> registers_;
  IdVector<TempId, std::string> tempNames_;
  bool isColoured_ = false;
};

}  // namespace

Result<std::string> compileToDot(Module module, const CompileOptions& options, const PictureOptions& picture) {
  return guarded(module.unit(), [&] { return DotPicture(module.unit(), options, picture).draw(); });
}

}  // namespace irc
