// Instructions as bytes, by xbyak. Jumps between blocks are laid out here, since xbyak keeps labels in hash maps.
#define XBYAK_NO_OP_NAMES
#include <xbyak/xbyak.h>

#include "ir/bits.h"
#include "targets/x86/x86_64/x86_64.h"

namespace irc::x86_64 {
namespace {

/// Encodes one instruction at a time into a small buffer of its own.
class Assembler : Xbyak::CodeGenerator {
 public:
  Assembler() : CodeGenerator(sizeof buffer_, buffer_) {}

  /// The view lasts until the next call.
  std::string_view encode(const Instruction& instruction) {
    resetSize();
    emit(instruction);
    return {buffer_, getSize()};
  }

  /// Where the four bytes for the anchor lie: they are what changes with the displacement.
  size_t placeOfAnchor(const Instruction& instruction, std::string_view bytes) {
    if (instruction.opcode == CALL || instruction.opcode == TAILJMP) return 1;
    anchorFiller_ = -1;
    const std::string_view changed = encode(instruction);
    anchorFiller_ = 0;
    return std::ranges::mismatch(bytes, changed).in1 - bytes.begin();
  }

  std::string_view padding(size_t bytes) {
    resetSize();
    nop(bytes);
    return {buffer_, getSize()};
  }

 private:
  void emit(const Instruction& i) {
    switch (indexOf(i.opcode)) {
#include "x86_64/encoder.inc"
      default: internalError(fmt::format("{} has no encoding", description()[i.opcode].name));
    }
  }

  // The last argument makes sil, dil, spl and bpl of what would be dh, bh, ah and ch.
  static Xbyak::Reg8 r8Of(Reg reg) { return Xbyak::Reg8(static_cast<int>(reg), reg >= RSP && reg <= RDI); }
  static Xbyak::Reg16 r16Of(Reg reg) { return Xbyak::Reg16(static_cast<int>(reg)); }
  static Xbyak::Reg32 r32Of(Reg reg) { return Xbyak::Reg32(static_cast<int>(reg)); }
  static Xbyak::Reg64 r64Of(Reg reg) { return Xbyak::Reg64(static_cast<int>(reg)); }
  static Xbyak::Xmm xmmOf(Reg reg) { return Xbyak::Xmm(static_cast<int>(reg) - static_cast<int>(XMM0)); }

  [[gnu::noinline]] Xbyak::Address memory(const Xbyak::AddressFrame& frame, const Instruction& instruction) const {
    const Address address = instruction.address();
    if (address.anchor.kind != Anchor::None) return frame[rip + anchorFiller_];
    Xbyak::RegExp sum(static_cast<size_t>(address.displacement));
    if (address.base != Reg::None) sum = sum + r64Of(address.base);
    if (address.index != Reg::None) sum = sum + r64Of(address.index) * address.scale();
    return frame[sum];
  }

  void setIf(ConditionCode condition, const Xbyak::Operand& to) {
    using G = Xbyak::CodeGenerator;
    constexpr decltype(&G::seto) forms[] = {&G::seto,  &G::setno, &G::setb,  &G::setae, &G::sete, &G::setne,
                                            &G::setbe, &G::seta,  &G::sets,  &G::setns, &G::setp, &G::setnp,
                                            &G::setl,  &G::setge, &G::setle, &G::setg};
    (this->*forms[condition])(to);
  }
  void moveIf(ConditionCode condition, const Xbyak::Reg& to, const Xbyak::Operand& from) {
    using G = Xbyak::CodeGenerator;
    constexpr decltype(&G::cmovo) forms[] = {&G::cmovo,  &G::cmovno, &G::cmovb,  &G::cmovae, &G::cmove, &G::cmovne,
                                             &G::cmovbe, &G::cmova,  &G::cmovs,  &G::cmovns, &G::cmovp, &G::cmovnp,
                                             &G::cmovl,  &G::cmovge, &G::cmovle, &G::cmovg};
    (this->*forms[condition])(to, from);
  }
  void branchToSymbol(int opcode) {
    db(opcode);
    dd(0);
  }

  char buffer_[64] = {};
  int anchorFiller_ = 0;
};

/// Encodes a function in two steps: first all that has a known size, and then the jumps and padding between.
class Encoder {
 public:
  EncodedFunction run(const MachineFunction& function, bool keepsLines) {
    result_ = {.constants = function.constants};
    fixed_.clear();
    gaps_.clear();
    marks_.clear();
    blockGaps_.resize(function.blocks.size());
    labelGaps_.resize(function.labelCount);
    for (const BlockId block : function.layout) {
      blockGaps_[block] = static_cast<uint32_t>(gaps_.size());
      addGap(function[block].isAligned ? Gap::Padding : Gap::Nothing);
      for (const Instruction& instruction : function[block].code)
        add(instruction, function.infoOf(instruction), keepsLines);
    }
    relax();
    assemble();

    for (const MachineFunction::JumpTable& table : function.jumpTables) {
      std::vector<uint32_t>& offsets = result_.jumpTables.emplace_back();
      for (const uint32_t target : table.targets) offsets.push_back(offsetOf(BlockId{target}));
    }
    for (const BlockId block : function.layout)
      if (function[block].address != SymbolId::None)
        result_.labels.emplace_back(function[block].address, offsetOf(block));
    return std::move(result_);
  }

 private:
  /// A place between fixed bytes whose size depends on the layout. Each block and each label begins with one.
  struct Gap {
    enum Kind : uint8_t { Nothing, Padding, ShortJump, LongJump };
    Kind kind;
    uint32_t at;  ///< In the fixed bytes.
    Anchor target;
    std::optional<ConditionCode> condition;
    uint32_t size = 0;
    uint32_t end = 0;  ///< In the final bytes.
  };
  /// How many fixups, frame steps and lines come before a gap.
  struct Marks {
    size_t fixups;
    size_t frameSteps;
    size_t lines;
  };

  void mark() { marks_.push_back({result_.fixups.size(), result_.frameSteps.size(), result_.lines.size()}); }
  void addGap(Gap::Kind kind, Anchor target = {}, std::optional<ConditionCode> condition = {}) {
    mark();
    gaps_.push_back({kind, static_cast<uint32_t>(fixed_.size()), target, condition});
  }
  uint32_t offsetOf(BlockId block) const { return gaps_[blockGaps_[block]].end; }
  uint32_t offsetOf(Anchor target) const {
    return target.kind == Anchor::Label ? gaps_[labelGaps_[target.index]].end : offsetOf(BlockId{target.index});
  }

  void add(const Instruction& instruction, const InstructionInfo& info, bool keepsLines) {
    const auto offset = static_cast<uint32_t>(fixed_.size());
    if (info.has(Effect::DescribesFrame))
      return result_.frameSteps.push_back({offset, FrameStep::of(instruction, description())});
    if (keepsLines && instruction.position != Position::None &&
        (result_.lines.empty() || result_.lines.back().position != instruction.position))
      result_.lines.push_back({offset, instruction.position});
    if (instruction.opcode == Opcode::Label) {
      labelGaps_[instruction.anchor.index] = static_cast<uint32_t>(gaps_.size());
      return addGap(Gap::Nothing);
    }
    if (instruction.opcode == JMP) return addGap(Gap::ShortJump, instruction.anchor);
    if (instruction.opcode == JCC) return addGap(Gap::ShortJump, instruction.anchor, instruction.condition);

    fixed_ += assembler_.encode(instruction);
    if (instruction.anchor.kind == Anchor::None) return;
    const auto place =
        static_cast<uint32_t>(offset + assembler_.placeOfAnchor(instruction, std::string_view(fixed_).substr(offset)));
    // The processor counts from the end of the instruction.
    const int32_t addend = instruction.displacement - static_cast<int32_t>(fixed_.size() - place);
    result_.fixups.push_back(
        {place, instruction.anchor, addend, instruction.opcode == CALL || instruction.opcode == TAILJMP});
  }

  /// Starts with every jump short, and lengthens those that do not reach until all do.
  void relax() {
    // A chain of jumps can push each other out of reach one by one. After this many rounds, all are made long.
    constexpr int mostRounds = 8;
    for (int round = 0;; ++round) {
      uint32_t grown = 0;
      for (Gap& gap : gaps_) {
        if (gap.kind == Gap::Padding)
          gap.size = paddingBefore(gap.at + grown);
        else if (gap.kind != Gap::Nothing)
          gap.size = sizeOfJump(gap);
        gap.end = gap.at + (grown += gap.size);
      }
      bool fits = true;
      for (Gap& gap : gaps_) {
        if (gap.kind != Gap::ShortJump) continue;
        if (round != mostRounds && fitsSigned(int64_t{offsetOf(gap.target)} - gap.end, 8)) continue;
        gap.kind = Gap::LongJump;
        fits = false;
      }
      if (fits) return;
    }
  }

  static uint32_t sizeOfJump(const Gap& jump) {
    if (jump.kind == Gap::ShortJump) return 2;
    return jump.condition ? 6 : 5;
  }
  static uint32_t paddingBefore(uint32_t offset) { return -offset % loopAlignment; }

  void assemble() {
    std::string& bytes = result_.bytes;
    mark();
    bytes.reserve(gaps_.back().end + fixed_.size() - gaps_.back().at);
    for (size_t i = 0; i < gaps_.size(); ++i) {
      const Gap& gap = gaps_[i];
      if (gap.kind == Gap::Padding)
        bytes += assembler_.padding(gap.size);
      else if (gap.kind != Gap::Nothing)
        appendJump(bytes, gap);
      bytes.append(fixed_, gap.at, i + 1 < gaps_.size() ? gaps_[i + 1].at - gap.at : std::string::npos);

      const auto shift = [&](auto& list, size_t Marks::* count) {
        for (size_t each = marks_[i].*count; each < marks_[i + 1].*count; ++each) list[each].offset += gap.end - gap.at;
      };
      shift(result_.fixups, &Marks::fixups);
      shift(result_.frameSteps, &Marks::frameSteps);
      shift(result_.lines, &Marks::lines);
    }
  }

  void appendJump(std::string& bytes, const Gap& gap) const {
    const bool isShort = gap.kind == Gap::ShortJump;
    if (gap.condition && !isShort) bytes += '\x0F';
    if (gap.condition)
      bytes += static_cast<char>((isShort ? 0x70 : 0x80) + *gap.condition);
    else
      bytes += isShort ? '\xEB' : '\xE9';
    const uint32_t distance = offsetOf(gap.target) - gap.end;
    bytes.append(reinterpret_cast<const char*>(&distance), isShort ? 1 : 4);
  }

  Assembler assembler_;
  EncodedFunction result_;
  std::string fixed_;
  std::vector<Gap> gaps_;
  std::vector<Marks> marks_;
  IdVector<BlockId, uint32_t> blockGaps_;
  std::vector<uint32_t> labelGaps_;
};

}  // namespace

EncodedFunction encode(const MachineFunction& function, Scratch& scratch, bool keepsLines) {
  try {
    return scratch.get<Encoder>().run(function, keepsLines);
  } catch (const Xbyak::Error& error) {
    internalError(fmt::format("an instruction cannot be encoded: {}", error.what()));
  }
}

}  // namespace irc::x86_64
