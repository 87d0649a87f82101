"""Modules of any size in the shapes on which compilers tend to take more than linear time."""
import argparse
import re
from collections.abc import Callable, Iterable

import random_shapes
from random_shapes import Recipe


def function(name: str, statements: Iterable[str]) -> str:
    body = "\n".join(statements)
    return f"(FUNC {name} (PARAMS (p ptr) (x word)) (RESULTS word) (SEQ\n{body}\n(RETURN (TEMP x))))\n"


def cell(i: int) -> str:
    return f"(MEM (ADD (TEMP p) (CONST {8 * i})))"


def step(i: int) -> str:
    """Work that no optimiser can remove or merge with its neighbours."""
    return f"(MOVE (TEMP x) (XOR (MUL (TEMP x) (CONST {2 * i + 3})) {cell(i)}))"


def loop_head(i: int) -> str:
    return f"(MOVE (TEMP i{i}) {cell(i)}) (LABEL loop{i}) (CJUMP (LEQ (TEMP i{i}) (CONST 0)) done{i}) {step(i)}"


def loop_tail(i: int) -> str:
    return f"(MOVE (TEMP i{i}) (SUB (TEMP i{i}) (CONST 1))) (JUMP (NAME loop{i})) (LABEL done{i})"


def many_functions(count: int) -> str:
    return "".join(function(f"f{i}", [loop_head(i), loop_tail(i),
                                      f"(MOVE (TEMP x) (CALL (NAME f{i // 2}) (TEMP p) (TEMP x)))"])
                   for i in range(count))


def straight_line(count: int) -> str:
    return function("f", (f"{step(i)} (MOVE {cell(i // 2)} (TEMP x))" for i in range(count)))


def branches(count: int) -> str:
    return function("f", (f"(CJUMP (LT (TEMP x) {cell(i)}) skip{i}) {step(i + 1)} (MOVE {cell(i)} (TEMP x))"
                          f" (LABEL skip{i})" for i in range(count)))


def loops_in_sequence(count: int) -> str:
    return function("f", (f"{loop_head(i)} {loop_tail(i)}" for i in range(count)))


def nested_loops(count: int) -> str:
    return function("f", [*map(loop_head, range(count)), *map(loop_tail, reversed(range(count)))])


def live_across_calls(count: int) -> str:
    definitions = [f"(MOVE (TEMP v{i}) (CALL (NAME external) (CONST {i})))" for i in range(count)]
    uses = [f"(MOVE (TEMP x) (CALL (NAME external) (XOR (TEMP x) (TEMP v{i}))))" for i in range(count)]
    return function("f", definitions + uses)


def conditional_calls(count: int) -> str:
    """40 values live through a chain of `if (v[i] < *p) v[j] = g(v[k])`."""
    values = 40

    def value(i: int) -> str:
        return f"(TEMP v{i % values})"

    return function("f", [
        *(f"(MOVE {value(i)} {cell(i)})" for i in range(values)),
        *(f"(CJUMP (GEQ {value(i)} {cell(i % 100)}) skip{i})"
          f" (MOVE {value(7 * i + 1)} (CALL (NAME g) {value(3 * i + 2)})) (LABEL skip{i})" for i in range(count)),
        *(f"(MOVE (TEMP x) (XOR (TEMP x) {value(i)}))" for i in range(values))])


def switch_cases(count: int) -> str:
    # Dense runs of values with gaps between them, so that both tables and searches are needed.
    cases = " ".join(f"({i + i // 50 * 1000} case{i})" for i in range(count))
    return function("f", [f"(SWITCH (TEMP x) done {cases})",
                          *(f"(LABEL case{i}) {step(i)} (JUMP (NAME done))" for i in range(count)), "(LABEL done)"])


SHAPES: dict[str, Callable[[int], str]] = {
    shape.__name__: shape for shape in (many_functions, straight_line, branches, loops_in_sequence, nested_loops,
                                        live_across_calls, conditional_calls, switch_cases)}
SHAPES["state_machine"] = Recipe(random_shapes.switch_machine, [random_shapes.load, random_shapes.call], 12).items


def random_shape(seed: int) -> str:
    return f"random-{seed}"


def recipe_of(shape: str) -> Recipe | None:
    """Only a random shape has one."""
    match = re.fullmatch(r"random-(\d+)", shape)
    return Recipe.draw(int(match[1])) if match else None


def module(shape: str, count: int) -> str:
    recipe = recipe_of(shape)
    if recipe:
        return f"; {recipe}\n(COMPUNIT {shape}\n{recipe.items(count)})\n"
    return f"(COMPUNIT {shape}\n{SHAPES[shape](count)})\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints a module of the scaling suite.")
    parser.add_argument("shape", help=f"{', '.join(SHAPES)}, or random-SEED")
    parser.add_argument("units", type=int)
    options = parser.parse_args()
    if options.shape not in SHAPES and not recipe_of(options.shape):
        parser.error(f"no shape is named '{options.shape}'")
    if options.units < 1:
        parser.error("units must be at least 1")
    print(module(options.shape, options.units), end="")


if __name__ == "__main__":
    main()
