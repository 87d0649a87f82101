// Every instruction form, with every kind of register and address, is encoded as the system's assembler encodes its
// text.
#include <gtest/gtest.h>

#include <random>

#include "ir/bits.h"
#include "runtime/api/files.h"
#include "runtime/api/process.h"
#include "targets/formats/elf/assembly.h"
#include "targets/x86/x86_64/x86_64.h"

namespace irc::x86_64 {
namespace {

class Encoding : public testing::TestWithParam<Syntax> {
 protected:
  template <class T>
  T oneOf(std::initializer_list<T> choices) {
    return choices.begin()[random_() % choices.size()];
  }
  Reg registerOf(RegisterClassId id) {
    const RegisterList& order = description()[id].order;
    return order[random_() % order.size()];
  }

  Address address() {
    const int32_t displacement = oneOf({0, 1, -128, 127, 128, -129, 1 << 20});
    switch (random_() % 5) {
      case 0: return {.displacement = displacement, .anchor = {Anchor::Symbol, indexOf(Unit::helper(Helper::Memcpy))}};
      case 1: return scaled(registerOf(GPR64), oneOf({4, 8}), 0) + displacement;
      case 2: return based(oneOf({RSP, registerOf(GPR64)})) + displacement;
      default:
        return sum(based(oneOf({RSP, registerOf(GPR64)})), scaled(registerOf(GPR64), oneOf({1, 2, 4, 8}), 0)) +
               displacement;
    }
  }

  int64_t immediateFor(Opcode opcode, const OperandInfo& operand) {
    // xbyak picks the shortest move for a value, and so do the tiles: these two never get one that a shorter one holds.
    if (opcode == MOVABS) return oneOf<int64_t>({INT64_MIN, int64_t{1} << 32});
    if (opcode == MOV64ri) return oneOf({-1, -129, INT32_MIN});
    const unsigned bits = operand.bits;
    if (!operand.isSigned) return oneOf<int64_t>({0, 1, 2, maxSigned(bits), static_cast<int64_t>(lowMask(bits))});
    return signExtend(oneOf<int64_t>({0, -1, 127, 128, -129, maxSigned(bits), minSigned(bits)}), bits);
  }

  Instruction sampleOf(Opcode opcode) {
    const InstructionInfo& info = description()[opcode];
    Instruction instruction{.opcode = opcode};
    for (const OperandInfo& operand : info.operands) {
      if (operand.role == OperandRole::TiedUse)
        instruction.regs[operand.place] = instruction.regs[0];
      else if (operand.hasPlace())
        instruction.regs[operand.place] = registerOf(info.classes[operand.place]);
      else if (operand.kind == OperandKind::Address)
        instruction.setAddress(address());
      else if (operand.kind == OperandKind::Immediate)
        instruction.immediate = immediateFor(opcode, operand);
      else if (operand.kind == OperandKind::Condition)
        instruction.condition = random_() % 16;
      else if (operand.kind == OperandKind::Target)
        instruction.anchor = info.has(Effect::Calls | Effect::LeavesFunction)
                                 ? Anchor{Anchor::Symbol, indexOf(Unit::helper(Helper::Memcpy))}
                                 : Anchor{Anchor::Block, 0};
    }
    return instruction;
  }

  static std::string assemble(const std::string& text) {
    TemporaryFolder folder;
    const std::string source = folder.path("forms.s"), object = folder.path("forms.o");
    const std::string bytes = folder.path("forms.bin"), log = folder.path("log");
    writeFile(source, text);
    EXPECT_TRUE(runTool({"as", "binutils"}, {source, "-o", object}, log)) << readFile(log).substr(0, 2000);
    EXPECT_TRUE(runTool({"objcopy", "binutils"}, {"-O", "binary", "-j", ".text", object, bytes}, log));
    return readFile(bytes);
  }

  std::mt19937 random_{1};
};

TEST_P(Encoding, MatchesTheSystemAssembler) {
  const Unit unit("forms", "x86_64", 64);
  const AssemblyNames names(unit);
  Scratch scratch;
  const std::unique_ptr<Backend> backend = makeBackend("baseline", Destination::AnyObject);
  std::string text(backend->syntaxDirective(GetParam()));
  std::vector<std::pair<std::string, std::string>> forms;
  constexpr size_t stride = 64;
  for (size_t opcode = 0; opcode < description().instructions.size(); ++opcode) {
    const bool hasBytes = *description().instructions[opcode].text != '\0';
    for (int sample = 0; sample < 24 && hasBytes; ++sample) {
      MachineFunction function(description(), Unit::helper(Helper::Memcpy));
      function.layout = {function.blocks.add({.code = {sampleOf(static_cast<Opcode>(opcode))}})};
      auto& [line, bytes] = forms.emplace_back("", encode(function, scratch, false).bytes);
      backend->print(line, function[entryBlock].code[0], function.symbol, names, GetParam());
      text +=
          fmt::format(".set {}, .\n{}.balign {}, 0xCC\n", names.of({Anchor::Block, 0}, function.symbol), line, stride);
      bytes.resize(stride, '\xCC');
    }
  }

  const std::string expected = assemble(text);
  ASSERT_GT(forms.size(), 5000U);
  ASSERT_EQ(expected.size(), forms.size() * stride);
  for (size_t i = 0; i < forms.size(); ++i)
    ASSERT_EQ(forms[i].second, expected.substr(i * stride, stride)) << forms[i].first;
}

INSTANTIATE_TEST_SUITE_P(Syntaxes, Encoding, testing::Values(Syntax::Att, Syntax::Intel),
                         [](const auto& each) { return each.param == Syntax::Att ? "Att" : "Intel"; });

}  // namespace
}  // namespace irc::x86_64
