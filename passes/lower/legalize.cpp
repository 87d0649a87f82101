#include "passes/lower/legalize.h"

#include "passes/lower/legalize_emitter.h"

namespace irc {

Changed legalize(Function& function, const PassContext& context) {
  std::array<bool, Type::B64Code + 1> isUsed{};
  for (const Node& node : function.nodes) isUsed[node.type.code()] = true;
  for (const Temp& temp : function.temps) isUsed[temp.type.code()] = true;
  for (const Type type : function.results) isUsed[type.code()] = true;

  bool usesOddWidth = false;
  unsigned widest = isUsed[I128.code()] ? 128 : 0;
  for (unsigned bits = 1; bits <= 64; ++bits) {
    if (!isUsed[Type::integer(bits).code()]) continue;
    usesOddWidth = usesOddWidth || hasOddWidth(Type::integer(bits));
    widest = std::max(widest, bits);
  }
  if (!usesOddWidth && widest <= function.word.bits()) return Changed::Nothing;

  const size_t oldBlocks = function.blocks.size();
  if (usesOddWidth) widenOddIntegers(function);
  // libgcc divides only pairs of words.
  if (widest > 2 * function.word.bits()) expandDivisions(function, I128);
  for (unsigned bits = std::bit_ceil(widest); bits > function.word.bits(); bits /= 2)
    splitIntegers(function, Type::integer(bits), context);
  return function.blocks.size() == oldBlocks ? Changed::Values : Changed::Cfg;
}

}  // namespace irc
