// What the pictures share: running a compilation, choosing functions, and recording tiles.
#pragma once

#include "irc/pictures.h"
#include "passes/observer.h"
#include "targets/backend.h"

namespace irc {

class Picture : public Observer {
 public:
  /// Fails if the options name a function that the unit lacks.
  Picture(Unit& unit, const CompileOptions& options, const PictureOptions& picture);

  void beginTile(NodeId root, const char* nonterminal, uint32_t cost, BlockId block, size_t instructions) final;
  void endTile(size_t instructions) noexcept final;
  void afterSelection(const Function& function, MachineFunction& machine, std::span<const Reg> temps) final;

 protected:
  struct Tile {
    NodeId root;
    const char* nonterminal;  ///< Null for a whole statement.
    uint32_t cost;            ///< With that of the tiles inside.
    BlockId block;
    size_t start;  ///< The block's instructions from here to `end` are those of this tile and of the tiles inside.
    size_t end = 0;
    bool isOutermost;
    std::vector<size_t> inside;
  };

  /// Compiles the unit, under this observer.
  void observe();
  bool shows(SymbolId function) const;
  /// Fails once the picture has grown too large.
  void account(size_t bytes);

  /// Is called for the functions that are shown, while `tiles_` holds their tiles, parents first.
  virtual void showTiles(const Function& function, MachineFunction& machine, std::span<const Reg> temps) = 0;
  /// The places in its block of the instructions that are a tile's own.
  std::vector<size_t> instructionsOf(const Tile& tile) const;

  /// An instruction with the names of its symbols.
  std::string textOf(const MachineFunction& function, const Instruction& instruction) const;

  Unit& unit_;
  CompileOptions options_;
  const PictureOptions& picture_;
  std::unique_ptr<Backend> backend_;
  std::vector<Tile> tiles_;

 private:
  std::vector<SymbolId> chosen_;
  std::vector<size_t> openTiles_;
  size_t size_ = 0;
};

/// Appends text as UTF-8, with a replacement for each control character or stray byte. `escape` gives what stands for
/// an ASCII character, or null if it stands for itself.
void appendEscaped(std::string& out, std::string_view text, const char* (*escape)(char));

/// Takes the first line off a text.
inline std::string_view takeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : !text.empty());
  return line;
}

}  // namespace irc
