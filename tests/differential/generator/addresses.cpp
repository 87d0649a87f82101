// Other ways to an object than its name, many of which use addresses as numbers.
#include "generator.h"

namespace irc::generator {

/// The address plus an offset of 0 that the optimiser does not know. It does not let a slot escape.
Text Generator::indexedRoute(Text& statements, const Text& address) {
  return fill("(ADD $0 $1 :base)", {address, let(statements, word_, hiddenNumber(0, word_))});
}

/// An expression that equals an address aligned to 4, once the statements that this adds have run.
Text Generator::route(Text& statements, const Text& address) {
  body_.budget -= 3;
  const auto keep = [&](const Text& word) { return let(statements, word_, word); };
  const auto perhapsHidden = [&](const Text& word) { return keep(choose_.percent(60) ? hidden(word) : word); };
  // An object that has nothing to do with the access, but which alias analysis may take for its base.
  const Text decoy = choose_.percent(15) ? fill("(SLOT $0)", {addSlot(16, 8)}) : choose_.pick(globals_).address;
  switch (choose_.below(11)) {
    case 0: return indexedRoute(statements, address);
    case 1:
    case 2: {
      // A relative pointer.
      const Text distance = perhapsHidden(fill("(SUB $0 $1)", {address, decoy}));
      const Text origin = choose_.percent(50) ? fill("(FREEZE $0)", {decoy}) : keep(decoy);
      return fill(choose_.pick({"(ADD $0 $1)", "(ADD $1 $0)"}), {origin, distance});
    }
    case 3: return fill("(SUB $0 $1)", {decoy, perhapsHidden(fill("(SUB $0 $1)", {decoy, address}))});
    case 4:
    case 5: {
      // An index of 0, from two addresses in the decoy.
      const Text inside = keep(hidden(fill("(ADD $0 (CONST 3))", {decoy})));
      const Text index = fill(choose_.pick({"(ADD (NOT $1) (ADD $0 (CONST 4)))", "(ADD (ADD $0 (CONST 3)) (NEG $1))",
                                            "(SUB (ADD $0 (CONST 3)) $1)"}),
                              {decoy, inside});
      const Text base = perhapsHidden(address);
      return choose_.percent(50) ? fill("(ADD $0 $1 :base)", {base, index}) : fill("(ADD $0 $1)", {base, keep(index)});
    }
    case 6:
      // As in a list that is linked by XOR, or a pointer with a tag.
      if (choose_.percent(50))
        return fill("(XOR $0 $1)", {perhapsHidden(fill("(XOR $0 $1)", {address, decoy})), decoy});
      return fill("(AND $0 (CONST -4))", {perhapsHidden(fill("(OR $0 (CONST 3))", {address}))});
    case 7: {
      if (choose_.percent(50)) return keep(fill("(SELECT $0 $1 $2)", {never(), decoy, address}));
      const Text merged = keep(address);
      statements += unreached(fill("(MOVE $0 $1)\n", {merged, decoy}));
      return merged;
    }
    case 8: {
      // Through memory, whole or in two parts.
      const Text first = fill("(SLOT $0)", {addSlot(8, 8)});
      statements += fill("(MOVE (MEM $0) $1)\n", {first, address});
      if (choose_.percent(50)) return keep(fill("(MEM $0)", {hidden(first)}));
      const Text second = fill("(SLOT $0)", {addSlot(8, 8)});
      statements +=
          fill("(COPY $0 $1 (CONST 3))\n(COPY (ADD $0 (CONST 3)) (ADD $1 (CONST 3)) (CONST 5))\n", {second, first});
      return keep(fill("(MEM $0)", {second}));
    }
    default: return keep(hidden(address));
  }
}

/// Statements that reach an array both as before and by another route.
Text Generator::aliasedArray() {
  if (scope_.arrays.empty()) return conditional();
  const Restore restore(scope_);
  const Array array = scope_.arrays[choose_.below(scope_.arrays.size())];
  Array alias = array;
  Text text;
  alias.address = route(text, array.address);
  if (!array.isReadOnly && !array.element.isVoid()) {
    // What one has stored, the other overwrites.
    const Type type = array.element;
    const Text index = fill("(CONST $0)", {choose_.below(3)});
    const bool startsByName = choose_.percent(60);
    const auto at = [&](bool isByName, bool isLoad) {
      const Array& chosen = isByName ? array : alias;
      return element(chosen, elementAddress(chosen, index), isLoad);
    };
    text += choose_.part("", [&] {
      return fill("(MOVE $0 $1)\n(MOVE $2 $3)\n$4", {at(startsByName, false), leaf(type), at(!startsByName, false),
                                                     expression(type, 1), observe(type, at(startsByName, true))});
    });
  }
  scope_.arrays.insert(scope_.arrays.end(), {array, array, alias, alias, alias});
  return text + block(3);
}

}  // namespace irc::generator
