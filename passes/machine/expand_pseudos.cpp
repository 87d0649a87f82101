//   d = SAFE_DIVIDE a b          BRANCH_IF_NOT_ZERO b label0
//                         =>     TRAP
//                                LABEL label0
//                                d = DIVIDE a b
#include "passes/machine/expand_pseudos.h"

#include <utility>

#include "passes/machine/machine_verifier.h"

namespace irc {

void expandPseudos(MachineFunction& function, const Target& target) {
  const auto isPseudo = [infos = target.description.instructions](const Instruction& instruction) {
    return infos[indexOf(instruction.opcode)].has(Effect::IsPseudo);
  };
  for (const BlockId block : function.layout) {
    Code& code = function[block].code;
    if (std::ranges::none_of(code, isPseudo)) continue;
    const Code original = std::exchange(code, {});
    code.reserve(2 * original.size());
    for (const Instruction& instruction : original) {
      if (!isPseudo(instruction)) {
        code.push_back(instruction);
        continue;
      }
      const size_t start = code.size();
      target.expand(instruction, function, code);
      for (Instruction& real : std::span(code).subspan(start)) real.position = instruction.position;
    }
  }
  if (hasAssertions) verifyOperands(function);
}

}  // namespace irc
