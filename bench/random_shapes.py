"""Random shapes for the scaling suite. A seed draws a recipe, which makes a module of any number of links.

A link is a few statements on a pool of values. An inner frame joins a few links into a group, and an outer frame joins
the groups. The modules are for compiling, not for running.
"""
import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

FLOATS = 6
SLOTS = 8
GLOBALS = 8


class Writer:
    """Hands out operands and fresh names, and collects what a module has to declare."""

    def __init__(self, values: int, in_turn: bool) -> None:
        self.values = values
        self.turns = itertools.cycle(range(values)) if in_turn else None
        self.random = random.Random(0)
        self.numbers = itertools.count()
        self.slots: list[str] = []  # Of the function that is being written, beyond the shared ones.
        self.kept: list[str] = []  # Temps that are read at its end.
        self.items: list[str] = []
        self.function = "f"

    def fresh(self, stem: str) -> str:
        return f"{stem}{next(self.numbers)}"

    def value(self) -> str:
        return f"(TEMP v{next(self.turns) if self.turns else self.random.randrange(self.values)})"

    def real(self) -> str:
        return f"(TEMP x{self.random.randrange(FLOATS)})"

    def constant(self, limit: int = 1000) -> str:
        return f"(CONST {self.random.randrange(1, limit)})"

    def cell(self) -> str:
        return f"(MEM (ADD (TEMP p) (CONST {8 * self.random.randrange(64)})))"

    def test(self) -> str:
        """The constant keeps the optimiser from deciding one test by an earlier one."""
        return f"(LT (XOR {self.value()} {self.constant(1 << 20)}) {self.cell()})"

    def update(self, operand: str) -> str:
        """Each value depends on all that went before, so none of the work is dead."""
        value = self.value()
        return f"(MOVE {value} ({self.random.choice(['ADD', 'SUB', 'XOR'])} {value} {operand}))"


# Links.

def arithmetic(w: Writer) -> str:
    return w.update(f"(MUL {w.value()} {w.value()})")


def division(w: Writer) -> str:
    return w.update(f"({w.random.choice(['DIV', 'UMOD', 'LSHIFT'])} {w.value()} {w.value()})")


def swap(w: Writer) -> str:
    a, b = w.value(), w.value()
    return f"(MOVE (TEMP t) {a}) (MOVE {a} {b}) (MOVE {b} (TEMP t))"


def floats(w: Writer) -> str:
    x = w.real()
    return f"(MOVE {x} (ADD.f64 (MUL.f64 {x} {w.real()}) (ITOF.f64 {w.value()})))"


def odd_widths(w: Writer) -> str:
    width = w.random.choice(["i8", "i24", "i128"])
    into, back = ("SEXT", "TRUNC") if width == "i128" else ("TRUNC", "ZEXT")
    return w.update(f"({back} (MUL.{width} ({into}.{width} {w.value()}) ({into}.{width} {w.value()})))")


def load(w: Writer) -> str:
    return w.update(w.cell())


def store(w: Writer) -> str:
    return f"(MOVE {w.cell()} {w.value()})"


def new_cell(w: Writer) -> str:
    address = f"(ADD (TEMP p) (CONST {8 * next(w.numbers)}))"
    return f"(MOVE (MEM {address}) (ADD (MEM {address}) {w.value()}))"


def pointer(w: Writer) -> str:
    return f"(MOVE (MEM {w.value()}) {w.value()}) {w.update(f'(MEM {w.value()})')}"


def global_counter(w: Writer) -> str:
    cell = f"(MEM (NAME global{w.random.randrange(GLOBALS)}))"
    return f"(MOVE {cell} (ADD {cell} {w.value()}))"


def shared_slot(w: Writer) -> str:
    def field() -> str:
        return f"(MEM (ADD (SLOT s{w.random.randrange(SLOTS)}) (CONST {8 * w.random.randrange(4)})))"

    return f"(MOVE {field()} {w.value()}) {w.update(field())}"


def new_slot(w: Writer) -> str:
    slot = w.fresh("local")
    w.slots.append(slot)
    escape = f"(CALL_STMT () (NAME g) (SLOT {slot}))" if w.random.random() < 0.5 else ""
    return (f"(SLOT_BEGIN {slot}) (MOVE (MEM (SLOT {slot})) {w.value()}) {escape}"
            f" {w.update(f'(MEM (SLOT {slot}))')} (SLOT_END {slot})")


def block_copy(w: Writer) -> str:
    slot = f"(SLOT s{w.random.randrange(SLOTS)})"
    return f"(COPY {slot} {w.value()} (CONST 32))" if w.random.random() < 0.5 else f"(COPY (TEMP p) {slot} (CONST 32))"


def long_lived(w: Writer) -> str:
    w.kept.append(w.fresh("kept"))
    return f"(MOVE (TEMP {w.kept[-1]}) (MUL {w.value()} {w.cell()}))"


def call(w: Writer) -> str:
    return w.update(f"(CALL (NAME g) {w.value()} {w.value()})")


def inlined_call(w: Writer) -> str:
    return w.update(f"(CALL (NAME clamp) {w.value()} {w.value()})")


def conditional_call(w: Writer) -> str:
    skip = w.fresh("skip")
    return (f"(CJUMP (GEQ {w.value()} (MEM (TEMP p))) {skip})"
            f" (MOVE {w.value()} (CALL (NAME g) {w.value()})) (LABEL {skip})")


def setjmp(w: Writer) -> str:
    skip = w.fresh("skip")
    return f"(CJUMP (CALL.i32 (NAME _setjmp) (TEMP p)) {skip}) {call(w)} (LABEL {skip})"


def select(w: Writer) -> str:
    return w.update(f"(SELECT {w.test()} {w.value()} {w.constant()})")


def diamond(w: Writer) -> str:
    return ladder(w, [arithmetic(w), load(w)])


def flag(w: Writer) -> str:
    """A branch that decides a later one, for jump threading."""
    unset = w.fresh("unset")
    choice = ladder(w, [f"(MOVE (TEMP t) (CONST {bit}))" for bit in (0, 1)])
    return f"{choice} (CJUMP (TEMP t) {unset}) {store(w)} (LABEL {unset})"


def same_test(w: Writer) -> str:
    skip = w.fresh("skip")
    return f"(CJUMP (LT (TEMP n) {w.constant(8)}) {skip}) {store(w)} (LABEL {skip})"


def early_exit(w: Writer) -> str:
    return f"(CJUMP {w.test()} exit)"


def bounds_check(w: Writer) -> str:
    index = w.value()
    return f"(GUARD (ULT {index} (TEMP n)) fail) {w.update(f'(MEM (ADD (TEMP p) (MUL {index} (CONST 8))))')}"


def array_loop(w: Writer) -> str:
    i, top, done = w.fresh("i"), w.fresh("top"), w.fresh("done")
    element = f"(MEM (ADD (TEMP p) (MUL (TEMP {i}) (CONST 8))))"
    bound = w.random.choice(["(TEMP n)", "(CONST 3)"])
    return (f"(MOVE (TEMP {i}) (CONST 0)) (LABEL {top}) (CJUMP (GEQ (TEMP {i}) {bound}) {done}) {w.update(element)}"
            f" (MOVE (TEMP {i}) (ADD (TEMP {i}) (CONST 1) :nsw)) (JUMP (NAME {top})) (LABEL {done})")


# Frames. Each joins any number of parts.

def sequence(_: Writer, parts: Sequence[str]) -> str:
    return "\n".join(parts)


def loop(w: Writer, parts: Sequence[str]) -> str:
    i, top = w.fresh("i"), w.fresh("top")
    return (f"(MOVE (TEMP {i}) (CONST 0)) (LABEL {top}) {sequence(w, parts)}"
            f" (MOVE (TEMP {i}) (ADD (TEMP {i}) (CONST 1) :nsw)) (CJUMP (LT (TEMP {i}) (TEMP n)) {top})")


def loop_with_continues(w: Writer, parts: Sequence[str]) -> str:
    top = w.fresh("top")
    return f"(LABEL {top}) " + sequence(w, [f"{part} (CJUMP {w.test()} {top})" for part in parts])


def loop_nest(w: Writer, parts: Sequence[str]) -> str:
    tops = [w.fresh("top") for _ in parts]
    return sequence(w, [*(f"(LABEL {top}) {part}" for top, part in zip(tops, parts)),
                        *(f"{load(w)} (CJUMP {w.test()} {top})" for top in reversed(tops))])


def nested_ifs(w: Writer, parts: Sequence[str]) -> str:
    ends = [w.fresh("end") for _ in parts]
    return sequence(w, [*(f"(CJUMP {w.test()} {end}) {part}" for end, part in zip(ends, parts)),
                        *(f"(LABEL {end}) {store(w)}" for end in reversed(ends))])


def ladder(w: Writer, parts: Sequence[str]) -> str:
    """if, else if, ..., else."""
    end = w.fresh("end")
    rungs = []
    for part in parts[:-1]:
        other = w.fresh("else")
        rungs.append(f"(CJUMP {w.test()} {other}) {part} (JUMP (NAME {end})) (LABEL {other})")
    return sequence(w, [*rungs, parts[-1], f"(LABEL {end})"])


def dispatch(w: Writer, key: str, parts: Sequence[str], end: str) -> str:
    labels = [w.fresh("case") for _ in parts]
    cases = " ".join(f"({number} {label})" for number, label in enumerate(labels))
    return sequence(w, [f"(SWITCH {key} {end} {cases})",
                        *(f"(LABEL {label}) {part}" for label, part in zip(labels, parts)), f"(LABEL {end})"])


def switch(w: Writer, parts: Sequence[str]) -> str:
    end = w.fresh("end")
    return dispatch(w, w.value(), [f"{part} (JUMP (NAME {end}))" for part in parts], end)


def falling_switch(w: Writer, parts: Sequence[str]) -> str:
    return dispatch(w, w.value(), parts, w.fresh("end"))


def switch_machine(w: Writer, parts: Sequence[str]) -> str:
    """A state machine as a switch in a loop. Each state goes on to the next, or else to a random one."""
    state, top = f"(TEMP {w.fresh('state')})", w.fresh("top")
    states = [f"{part} (MOVE {state} (CONST {number + 1})) (CJUMP {w.test()} {top})"
              f" (MOVE {state} (CONST {w.random.randrange(len(parts))})) (JUMP (NAME {top}))"
              for number, part in enumerate(parts)]
    return f"(MOVE {state} (CONST 0)) (LABEL {top}) {dispatch(w, state, states, w.fresh('end'))}"


def threaded_machine(w: Writer, parts: Sequence[str]) -> str:
    """An interpreter in which each handler ends in a computed jump."""
    table, labels = w.fresh("table"), [w.fresh("handler") for _ in range(len(parts) + 1)]
    w.items.append(f"(DATA {table} :readonly ({' '.join(f'(LABEL {w.function} {label})' for label in labels)}))")
    jump = ("(MOVE (TEMP p) (ADD (TEMP p) (CONST 8)))"
            f" (JUMP (MEM (ADD (NAME {table}) (MUL (MEM (TEMP p)) (CONST 8)))))")
    return sequence(w, [jump, *(f"(LABEL {label} :address) {part} {jump}" for label, part in zip(labels, parts)),
                        f"(LABEL {labels[-1]} :address)"])


def gotos(w: Writer, parts: Sequence[str], reach: int) -> str:
    labels = [w.fresh("state") for _ in parts]
    targets = [labels[w.random.randrange(max(0, i - reach), min(len(parts), i + reach + 1))] for i in range(len(parts))]
    return sequence(w, [f"(LABEL {label}) {part} (CJUMP {w.test()} {target})"
                        for label, part, target in zip(labels, parts, targets)])


def goto_machine(w: Writer, parts: Sequence[str]) -> str:
    """A state machine of jumps, as scanner generators write them. Its loops are irreducible."""
    return gotos(w, parts, len(parts))


def nearby_gotos(w: Writer, parts: Sequence[str]) -> str:
    return gotos(w, parts, 5)


Link = Callable[[Writer], str]
Frame = Callable[[Writer, Sequence[str]], str]

LINKS: list[Link] = [
    arithmetic, division, swap, floats, odd_widths, load, store, new_cell, pointer, global_counter, shared_slot,
    new_slot, block_copy, long_lived, call, inlined_call, conditional_call, setjmp, select, diamond, flag, same_test,
    early_exit, bounds_check, array_loop]
# A computed jump may reach each label whose address is taken, so a function has one threaded machine at most.
INNER_FRAMES: list[Frame] = [sequence, loop, loop_with_continues, loop_nest, nested_ifs, ladder, switch,
                             falling_switch, switch_machine, goto_machine]
OUTER_FRAMES: list[Frame] = [*INNER_FRAMES, threaded_machine, nearby_gotos]

CLAMP = """(FUNC clamp :local (PARAMS (a word) (b word)) (RESULTS word)
 (SEQ (CJUMP (LT (TEMP a) (TEMP b)) low) (RETURN (TEMP b)) (LABEL low) (RETURN (ADD (TEMP a) (CONST 1)))))"""


@dataclass(frozen=True)
class Recipe:
    outer: Frame
    links: Sequence[Link]
    values: int
    inner: Frame = sequence
    group: int = 1  # Links in each inner frame.
    in_turn: bool = False  # The values are taken in turn, as in generated code, and not at random.

    @staticmethod
    def draw(seed: int) -> "Recipe":
        choice = random.Random(seed)
        # Consecutive seeds take the outer frames in turn, so that a few seeds meet them all.
        return Recipe(OUTER_FRAMES[seed % len(OUTER_FRAMES)], choice.sample(LINKS, choice.randint(1, 4)),
                      choice.choice([2, 5, 12, 20, 40]), choice.choice([sequence] * 5 + INNER_FRAMES),
                      choice.choice([1, 2, 5, 10]), in_turn=seed % 7 == 4)

    def __str__(self) -> str:
        links = ", ".join(link.__name__ for link in self.links)
        values = f"{self.values} values{' in turn' if self.in_turn else ''}"
        return f"{self.outer.__name__} of {self.inner.__name__} of {self.group} ({links}) on {values}"

    def items(self, count: int) -> str:
        """The items of a module with about `count` links."""
        w = Writer(self.values, self.in_turn)
        groups = [self.inner(w, [w.random.choice(self.links)(w) for _ in range(self.group)])
                  for _ in range(max(1, count // self.group))]
        body = self.outer(w, groups)
        slots = " ".join(f"({slot} 32 8)" for slot in [*(f"s{i}" for i in range(SLOTS)), *w.slots])
        return "\n".join([
            *(f"(DATA global{i} (0))" for i in range(GLOBALS)), *w.items, CLAMP,
            f"(FUNC {w.function} (PARAMS (p ptr) (n word)) (RESULTS word) (SLOTS {slots}) (SEQ",
            *self.start(w), body, *self.end(w), "))"])

    def start(self, w: Writer) -> Iterator[str]:
        yield from (f"(MOVE (TEMP v{i}) (MEM (ADD (TEMP p) (CONST {8 * i}))))" for i in range(self.values))
        yield from (f"(MOVE (TEMP {temp}) (CONST 0))" for temp in w.kept)
        if floats in self.links:
            yield from (f"(MOVE (TEMP x{i}) (ITOF.f64 {w.value()}))" for i in range(FLOATS))

    def end(self, w: Writer) -> Iterator[str]:
        yield "(LABEL exit)"
        results = [f"(TEMP {temp})" for temp in [*(f"v{i}" for i in range(1, self.values)), *w.kept]]
        if floats in self.links:
            results += [f"(FTOI (TEMP x{i}))" for i in range(FLOATS)]
        yield from (f"(MOVE (TEMP v0) (XOR (MUL (TEMP v0) (CONST 3)) {result}))" for result in results)
        yield "(RETURN (TEMP v0)) (LABEL fail) (CALL_STMT () (NAME abort) :noreturn) (UNREACHABLE)"
