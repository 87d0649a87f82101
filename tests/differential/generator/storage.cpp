// Storage that changes its alias class. The generator knows which classes each cell may have, so every load that runs
// keeps its promise, while the optimiser sees several routes to the cells and cannot tell that they are one.
#include "generator.h"

namespace irc::generator {
namespace {

struct AliasClass {
  const char* attribute;
  ClassSet self;
  ClassSet related;
};

/// As the prelude declares them. The first four are unrelated to each other, and the last is no class at all.
constexpr AliasClass aliasClasses[] = {{" :alias narrow", 0b000001, 0b110001},
                                       {" :alias wide", 0b000010, 0b110010},
                                       {" :alias float", 0b000100, 0b100100},
                                       {" :alias link", 0b001000, 0b001000},
                                       {" :alias integer", 0b010000, 0b110011},
                                       {" :alias scalar", 0b100000, 0b110111},
                                       {"", 0, 0b111111}};
constexpr unsigned leafClasses = 4;
constexpr unsigned noClass = std::size(aliasClasses) - 1;

bool isSubset(ClassSet part, ClassSet whole) { return (part & ~whole) == 0; }

}  // namespace

Text Generator::cellAddress(const Arena& arena, unsigned cell) {
  const Text& start = choose_.pick(arena.routes);
  return cell == 0 ? start : fill("(ADD $0 (CONST $1))", {start, cell * arena.type.bytes()});
}

unsigned Generator::storedClass(const Arena& arena) {
  return choose_.percent(88) ? choose_.pick(arena.classes) : choose_.below(noClass + 1);
}

/// A class under which memory that may have any of these can be read; mostly the strongest promise.
unsigned Generator::loadedClass(const Arena& arena, ClassSet held) {
  if (!arena.isReached) return choose_.pick(arena.classes);
  const auto fits = [&](unsigned candidate) { return isSubset(held, aliasClasses[candidate].related); };
  if (const unsigned* leaf = choose_.percent(85) ? choose_.pickIf(arena.classes, fits) : nullptr) return *leaf;
  const unsigned candidate = choose_.between(leafClasses, noClass);
  return fits(candidate) ? candidate : noClass;
}

Text Generator::loadCell(const Arena& arena, unsigned cell, const Text& address) {
  const Text attributes = fill("$0$1", {aliasClasses[loadedClass(arena, arena.held[cell])].attribute,
                                        choose_.maybe(arena.isReached ? 0 : 15, " :invariant")});
  if (arena.type.bits() >= 32 && choose_.percent(10))
    return fill("(BITCAST.$0 (MEM.f$1 $2$3))", {arena.type, arena.type.bits(), address, attributes});
  if (arena.type != I8 && choose_.percent(5))
    return fill("(ZEXT.$0 (MEM.i8 (ADD $1 (CONST 1))$2))", {arena.type, address, attributes});
  return fill("(MEM.$0 $1$2)", {arena.type, address, attributes});
}

Text Generator::storeCell(Arena& arena, unsigned cell, const Text& address, unsigned aliasClass, const Text& value) {
  const AliasClass& stored = aliasClasses[aliasClass];
  arena.held[cell] = stored.self;
  if (arena.type.bits() >= 32 && choose_.percent(10))
    return fill("(MOVE (MEM.f$0 $1$2) (BITCAST.f$0 $3))\n", {arena.type.bits(), address, stored.attribute, value});
  return fill("(MOVE (MEM.$0 $1$2) $3)\n", {arena.type, address, stored.attribute, value});
}

/// A few accesses of one cell, with no jump between them. A store is never a part that the reducer may drop, because
/// later loads rest on its class.
Text Generator::cellAccesses(Arena& arena) {
  const unsigned cell = choose_.percent(60) ? 0 : choose_.below(arena.held.size());
  const Type type = arena.type;
  const Text address = cellAddress(arena, cell);
  const auto read = [&](const Text& from) {
    return choose_.part("", [&] { return observe(type, loadCell(arena, cell, from)); });
  };
  const auto overwrite = [&](const Text& to) {
    const unsigned aliasClass = storedClass(arena);
    return storeCell(arena, cell, to, aliasClass, choose_.percent(60) ? choose_.pick(arena.values) : leaf(type));
  };
  Text text;
  switch (choose_.below(12)) {
    case 0:
    case 1: {
      // What has been read is used only after the cell has gone to another owner.
      const Text old = let(text, type, loadCell(arena, cell, address));
      text += overwrite(cellAddress(arena, cell));
      return text + observe(type, old);
    }
    case 2: {
      // The same value goes back, perhaps under another class and after another store.
      const Text old = let(text, type, loadCell(arena, cell, address));
      if (choose_.percent(40)) text += overwrite(cellAddress(arena, cell));
      text += storeCell(arena, cell, address, storedClass(arena), old);
      return text + read(cellAddress(arena, cell));
    }
    case 3: {
      // The second of two equal stores is not redundant.
      const Text store = overwrite(address);
      const ClassSet held = arena.held[cell];
      text = store + overwrite(cellAddress(arena, cell)) + store;
      arena.held[cell] = held;
      return text + read(cellAddress(arena, cell));
    }
    case 4: {
      const Text sum = fill("(ADD.$0 $1 $2)", {type, loadCell(arena, cell, address), choose_.pick(arena.values)});
      return storeCell(arena, cell, address, storedClass(arena), sum);
    }
    case 5: {
      // These leave no class, even where they change no bit.
      arena.held[cell] = 0;
      if (choose_.percent(30)) return fill("(FILL $0 $1 (CONST $2))\n", {address, leaf(I8), type.bytes()});
      const Text from = choose_.percent(40) ? address : cellAddress(arena, choose_.below(arena.held.size()));
      return fill("(COPY $0 $1 (CONST $2))\n", {address, from, type.bytes()});
    }
    case 6:
    case 7:
    case 8: return overwrite(address);
    default: return read(address);
  }
}

/// Each trip begins with the classes that the first finds, or with one more.
Text Generator::arenaLoop(Arena& arena, unsigned depth) {
  if (choose_.percent(25))
    for (ClassSet& held : arena.held) held |= aliasClasses[storedClass(arena)].self;
  const std::vector<ClassSet> atStart = arena.held;
  return hiddenLoop(choose_.between(1, 3), [&](const Text&) {
    Text text = choose_.percent(35) ? unreachedSteps(arena) : Text();
    if (text.empty() || choose_.percent(50)) text += arenaSteps(arena, choose_.between(1, 3), depth);
    for (unsigned cell = 0; cell < atStart.size(); ++cell) {
      if (isSubset(arena.held[cell], atStart[cell])) continue;
      unsigned first = 0;
      while (!isSubset(aliasClasses[first].self, atStart[cell])) ++first;
      const Text address = cellAddress(arena, cell);
      text += storeCell(arena, cell, address, first, choose_.pick(arena.values));
    }
    return text;
  });
}

/// A loop that gives every cell one class, and may read it first under the class that it had.
Text Generator::arenaSweep(Arena& arena) {
  for (const ClassSet held : arena.held) arena.held[0] |= held;
  const unsigned aliasClass = storedClass(arena);
  const Text text = hiddenLoop(arena.held.size(), [&](const Text& index) {
    const auto element = [&] { return elementAddress({choose_.pick(arena.routes), arena.type}, index); };
    Text body = choose_.percent(50) ? unreachedSteps(arena) : Text();
    const bool reads = choose_.percent(50);
    const Text old = reads ? let(body, arena.type, loadCell(arena, 0, element())) : Text();
    const Text value = reads && choose_.percent(40) ? old : choose_.pick(arena.values);
    body += storeCell(arena, 0, element(), aliasClass, value);
    return reads ? body + observe(arena.type, old) : body;
  });
  arena.held.assign(arena.held.size(), aliasClasses[aliasClass].self);
  return text;
}

/// Accesses that never run, and so promise nothing and change no class.
Text Generator::unreachedSteps(const Arena& arena) {
  Arena imagined = arena;
  imagined.isReached = false;
  // Only an access by name is known not to fault, and so may be speculated.
  if (choose_.percent(60)) imagined.routes.resize(1);
  return choose_.part("", [&] { return unreached(cellAccesses(imagined)); });
}

/// Loops with an access of a cell that never runs, and a store to that cell, under the other class, that does. If the
/// access leaves its loop, it must leave its class behind.
Text Generator::rivalAccess(Arena& arena) {
  const unsigned cell = choose_.below(arena.held.size());
  const unsigned rival = choose_.below(2);
  const Text plain = fill("(ADD $0 (CONST $1))", {arena.routes[0], cell * arena.type.bytes()});
  const Text memory = fill("(MEM.$0 $1$2)", {arena.type, plain, aliasClasses[arena.classes[rival]].attribute});
  const bool isLoad = choose_.percent(50);
  const auto guarded = [&](const Text&) {
    return unreached(isLoad ? observe(arena.type, memory) : fill("(MOVE $0 $1)\n", {memory, leaf(arena.type)}));
  };
  const Text address = fill("(ADD $0 (CONST $1))", {arena.routes.back(), cell * arena.type.bytes()});
  const Text store = storeCell(arena, cell, address, arena.classes[1 - rival], leaf(arena.type));
  Text text;
  if (choose_.percent(isLoad ? 75 : 15)) {
    text = fill("$0$1$2", {hiddenLoop(2, guarded), store, hiddenLoop(2, guarded)});
  } else {
    const char* const order = choose_.pick({"$0$1", "$1$0"});
    text = hiddenLoop(2, [&](const Text& index) { return fill(order, {guarded(index), store}); });
  }
  return text + observe(arena.type, loadCell(arena, cell, plain));
}

Text Generator::arenaStep(Arena& arena, unsigned depth) {
  body_.budget -= 4;
  if (depth == 0 || choose_.percent(50)) return cellAccesses(arena);
  switch (choose_.below(15)) {
    case 0: return unreachedSteps(arena);
    case 1: {
      const std::vector<ClassSet> before = arena.held;
      const Text text = fill("(CJUMP $0 $1)\n$2(LABEL $1)\n", {test(0), fresh("l"), arenaSteps(arena, 1, depth - 1)});
      for (size_t cell = 0; cell < before.size(); ++cell) arena.held[cell] |= before[cell];
      return text;
    }
    case 2: return statement();
    case 3:
      return outlined({choose_.pick(arena.routes), choose_.pick(arena.routes)}, [&](const std::vector<Text>& pointers) {
        Arena passed = arena;
        passed.routes = pointers;
        Text text = chooseValues(passed);
        text += arenaSteps(passed, choose_.between(1, 3), depth - 1);
        arena.held = passed.held;
        return text;
      });
    case 4:
    case 5:
    case 6: return arenaSweep(arena);
    case 7:
    case 8:
    case 9:
    case 10: return rivalAccess(arena);
    default: return arenaLoop(arena, depth - 1);
  }
}

Text Generator::arenaSteps(Arena& arena, unsigned count, unsigned depth) {
  Text text;
  for (; count > 0; --count) text += arenaStep(arena, depth);
  return text;
}

/// There are few, so that equal stores are common.
Text Generator::chooseValues(Arena& arena) {
  Text text;
  arena.values = {let(text, arena.type, leaf(arena.type)), constant(arena.type)};
  return text;
}

/// Makes an object that only these statements use: a slot, data, or a block from `malloc`.
Text Generator::withObject(unsigned bytes, const std::function<Text(const Text&)>& makeBody) {
  const Restore restore(scope_);
  if (body_.self.isPure || choose_.percent(40)) {
    const Text slot = addSlot(bytes, 8);
    const Text text = makeBody(fill("(SLOT $0)", {slot}));
    return choose_.percent(25) ? fill("(SLOT_BEGIN $0)\n$1(SLOT_END $0)\n", {slot, text}) : text;
  }
  if (choose_.percent(85)) return makeBody(addData(choose_.maybe(50, " :local"), fill("(ZERO $0)", {bytes})));
  Text text;
  const Text block = let(text, word_, fill("(CALL (NAME malloc) (CONST $0))", {bytes}));
  return text + makeBody(block) + fill("(CALL_STMT () (NAME free) $0)\n", {block});
}

Text Generator::reusedStorage() {
  Arena arena{.type = choose_.pick({I8, I16, I32, I32, I32, I64, I64})};
  arena.held.resize(choose_.between(1, 3));
  const unsigned first = choose_.below(leafClasses);
  arena.classes = {first, (first + choose_.between(1, leafClasses - 1)) % leafClasses};
  const unsigned bytes = arena.held.size() * arena.type.bytes();
  return withObject(bytes, [&](const Text& address) {
    Text text = chooseValues(arena);
    text += fill("(FILL $0 $1 (CONST $2))\n", {address, leaf(I8), bytes});
    arena.routes = {address};
    const bool isPrivate = choose_.percent(35);
    for (unsigned count = choose_.between(1, 2); count > 0; --count)
      arena.routes.push_back(isPrivate ? indexedRoute(text, address) : route(text, address));
    text += arenaSteps(arena, choose_.between(2, 6), 2);
    for (unsigned cell = 0; cell < arena.held.size(); ++cell)
      text += choose_.part("", [&] { return observe(arena.type, loadCell(arena, cell, cellAddress(arena, cell))); });
    return text;
  });
}

/// Items are taken from a list and given back. A free item holds the link to the next, where a used one has its value.
Text Generator::freeList() {
  constexpr unsigned items = 3;
  return withObject(8 * (items + 1), [&](const Text& pool) {
    Text text;
    const Text head = fill("(MEM $0 :alias pool)", {choose_.percent(50) ? route(text, pool) : pool});
    const auto release = [&](const Text& item) {
      return fill("(MOVE (MEM $0 :alias link) $1)\n(MOVE $1 $0)\n", {item, head});
    };
    text += fill("(MOVE $0 (CONST 0))\n", {head});
    for (unsigned item = 1; item <= items; ++item) text += release(fill("(ADD $0 (CONST $1))", {pool, 8 * item}));

    const auto useItems = [&](const Text&) {
      struct Item {
        Text address;
        Type type;
        const char* aliasClass;
      };
      std::vector<Item> used;
      Text steps;
      for (unsigned toTake = choose_.between(1, 4); toTake > 0 || !used.empty(); body_.budget -= 4) {
        if (toTake > 0 && used.size() < items && (used.empty() || choose_.percent(50))) {
          --toTake;
          const Item& item = used.emplace_back(Item{let(steps, word_, head), choose_.pick({I32, I64}),
                                                    aliasClasses[choose_.below(leafClasses - 1)].attribute});
          steps += fill("(MOVE $0 (MEM $1 :alias link))\n(MOVE (MEM.$2 $1$3) $4)\n",
                        {head, item.address, item.type, item.aliasClass, leaf(item.type)});
          continue;
        }
        std::swap(used[choose_.below(used.size())], used.back());
        const Item item = used.back();
        used.pop_back();
        const Text value = let(steps, item.type, fill("(MEM.$0 $1$2)", {item.type, item.address, item.aliasClass}));
        steps += release(choose_.percent(50) ? item.address : indexedRoute(steps, item.address));
        steps += observe(item.type, value);
      }
      return steps;
    };
    return text + (choose_.percent(50) ? hiddenLoop(2, useItems) : useItems({}));
  });
}

}  // namespace irc::generator
