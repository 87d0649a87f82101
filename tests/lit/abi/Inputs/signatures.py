"""Usage: signatures.py gcc|clang SEED COUNT [TARGET]. Writes calls.c and calls.tir, which call each other.

Each side has a callee and a caller for each random signature. Callees check arguments and callers results, and
print the number of any signature in which a value is wrong.
"""
import dataclasses
import pathlib
import random
import sys

TARGET = sys.argv[4] if len(sys.argv) > 4 else "x86_64"
C_TYPES = {"i1": "_Bool", "i8": "signed char", "i16": "short", "i32": "int", "i64": "long long", "i128": "__int128",
           "f32": "float", "f64": "double"}
# The widest integer, and the most that a member is aligned to.
WIDEST, ALIGNMENT = ("i64", 4) if TARGET == "i386" else ("i128", 16)
SCALARS = [scalar for scalar in C_TYPES if scalar != "i128" or WIDEST == "i128"]


def size_of(scalar):
    return (int(scalar[1:]) + 7) // 8


@dataclasses.dataclass
class Struct:
    name: str
    fields: list  # Types and offsets.
    size: int
    alignment: int
    packed: bool

    @staticmethod
    def choose(name):
        packed = random.random() < 0.1
        fields, size, alignment = [], 0, 1
        # AArch64 has rules of its own for structs of one float type.
        members = (random.choice([["f32"], ["f64"]]) if TARGET == "aarch64" and random.random() < 0.3
                   else ["i8", "i16", "i32", "i64", "f32", "f32", "f64", "f64"] * 3 + [WIDEST])
        for _ in range(random.choice([1, 2, 2, 2, 3, 3, 4, 6])):
            scalar = random.choice(members)
            step = 1 if packed else min(size_of(scalar), ALIGNMENT)
            fields.append((scalar, size + -size % step))
            size = fields[-1][1] + size_of(scalar)
            alignment = max(alignment, step)
        return Struct(name, fields, size + -size % alignment, alignment, packed)

    def in_c(self):
        members = " ".join(f"{C_TYPES[scalar]} m{offset};" for scalar, offset in self.fields)
        return (f"typedef struct {'__attribute__((packed))' * self.packed} {{ {members} }} {self.name};\n"
                f'_Static_assert(sizeof({self.name}) == {self.size}, "");')

    def in_tir(self):
        return f"(AGGREGATE {self.name} {self.size} {self.alignment} {' '.join(f'({s} {o})' for s, o in self.fields)})"


class Value:
    """A named scalar or struct, with a number for each member."""

    def __init__(self, name, kind):
        self.name = name
        self.kind = kind
        self.is_struct = isinstance(kind, Struct)
        self.c_type = kind.name if self.is_struct else C_TYPES[kind]
        self.members = [(scalar, offset, self.number(scalar))
                        for scalar, offset in (kind.fields if self.is_struct else [(kind, None)])]

    @staticmethod
    def number(scalar):
        if scalar.startswith("f"):
            return random.randrange(-4000, 4000) / 4
        top = 2**(int(scalar[1:]) - 1)
        return random.randrange(2) if scalar == "i1" else random.randrange(1 - top, top)

    @staticmethod
    def c_literal(scalar, number):
        return f"((__int128){number >> 64}L * ((__int128)1 << 64) + {number % 2**64}UL)" if scalar == "i128" else number

    def c_value(self):
        literals = ", ".join(str(self.c_literal(scalar, number)) for scalar, _, number in self.members)
        return f"({self.c_type}){{{literals}}}"

    def c_check(self, case):
        return "".join(f" check({case}, {self.name}{f'.m{offset}' * self.is_struct}"
                       f" == {self.c_literal(scalar, number)});"
                       for scalar, offset, number in self.members)

    def tir_place(self, scalar, offset):
        return f"(MEM.{scalar} (ADD (TEMP {self.name}) (CONST {offset})))" if self.is_struct else f"(TEMP {self.name})"

    def tir_assign(self):
        return "".join(f"\n  (MOVE {self.tir_place(scalar, offset)} (CONST.{scalar} {number}))"
                       for scalar, offset, number in self.members)

    def tir_check(self, case):
        return "".join(f"\n  (CALL_STMT () (NAME check) (CONST {case}) (EQ.{scalar} {self.tir_place(scalar, offset)}"
                       f" (CONST.{scalar} {number})))" for scalar, offset, number in self.members)


class Signature:
    def __init__(self, case, structs, for_clang):
        def choose(kinds, index):
            # Where an i128 finds one register left, clang 19 departs from the ABI and from gcc: it wastes the register.
            kind = random.choice(kinds)
            is_wide = kind == "i128" or isinstance(kind, Struct) and kind.fields == [("i128", 0)]
            return "i64" if for_clang and TARGET == "x86_64" and is_wide and index >= 2 else kind

        scalars = random.choice([SCALARS, ["i64", WIDEST], ["f32", "f64", "f64", "i8"]])
        kinds = scalars + random.sample(structs, random.choice([0, 1, 3, 8]))
        self.case = case
        self.fixed = [Value(f"a{index}", choose(kinds, index)) for index in range(random.randrange(1, 15))]
        self.extra = []
        # C leaves va_start undefined after a parameter that would be promoted.
        if random.random() < 0.35 and self.fixed[-1].kind not in ("i1", "i8", "i16", "f32"):
            self.extra = [Value(f"v{index}", choose(["i32", "i64", "f64", WIDEST], 2))
                          for index in range(random.randrange(1, 16))]
        # VA_ARG gives no struct, but a caller may pass one to C.
        self.only_to_c = [Value(f"w{index}", choose([WIDEST, "i64", "f64", *structs[:8]], 2))
                          for index in range(random.randrange(4) if self.extra else 0)]
        self.result = Value("result", random.choice(kinds + structs[:8]))

    def c_header(self, name):
        parameters = ", ".join(f"{value.c_type} {value.name}" for value in self.fixed)
        return f"{self.result.c_type} {name}({parameters}{', ...' * bool(self.extra)})"

    def in_c(self):
        body = "".join(value.c_check(self.case) for value in self.fixed)
        if self.extra:
            body += f"\n  va_list list; va_start(list, {self.fixed[-1].name});"
            body += "".join(f"\n  {value.c_type} {value.name} = va_arg(list, {value.c_type});{value.c_check(self.case)}"
                            for value in self.extra + self.only_to_c)
        arguments = ", ".join(value.c_value() for value in self.fixed + self.extra)
        return f"""{self.c_header(f"c_callee{self.case}")} {{{body}\n  return {self.result.c_value()};\n}}
void c_caller{self.case}({self.c_header("(*callee)")}) {{
  {self.result.c_type} result = callee({arguments});{self.result.c_check(self.case)}\n}}"""

    def tir_callee(self):
        result = self.result
        parameters = [f"(result (RESULT_AT {result.kind.name}))"] if result.is_struct else []
        parameters += [f"({v.name} {f'(BYVAL {v.kind.name})' if v.is_struct else v.kind})" for v in self.fixed]
        body = "(VA_START (SLOT list))" * bool(self.extra)
        body += "".join(f"(MOVE (TEMP {value.name}) (VA_ARG.{value.kind} (SLOT list)))" for value in self.extra)
        body += "".join(value.tir_check(self.case) for value in self.fixed + self.extra) + result.tir_assign()
        return (f"(FUNC callee{self.case} {':variadic' * bool(self.extra)} (PARAMS {' '.join(parameters)})"
                f" (RESULTS {'' if result.is_struct else result.kind}) (SLOTS (list 32 8))\n"
                f" (SEQ {body}\n  (RETURN {'' if result.is_struct else '(TEMP result)'})))")

    def tir_caller(self):
        def passed(values):
            return "".join(f" (BYVAL {v.kind.name} (TEMP {v.name}))" if v.is_struct else f" (TEMP {v.name})"
                           for v in values)

        values = self.fixed + self.extra + self.only_to_c
        result = self.result
        structs = [value for value in values + [result] if value.is_struct]
        slots = "".join(f"({value.name} {value.kind.size} {value.kind.alignment})" for value in structs)
        body = "".join(f"(MOVE (TEMP {value.name}) (SLOT {value.name}))" for value in structs)
        body += "".join(value.tir_assign() for value in values)
        call = (f"() (NAME c_callee{self.case}) (RESULT_AT {result.kind.name} (TEMP result))" if result.is_struct
                else f"((result {result.kind})) (NAME c_callee{self.case})")
        call += passed(self.fixed) + " ..." * bool(self.extra) + passed(self.extra + self.only_to_c)
        return (f"(FUNC caller{self.case} :noinline (PARAMS) (SLOTS {slots}) (SEQ {body}\n"
                f"  (CALL_STMT {call}){result.tir_check(self.case)}\n"
                f"  (CALL_STMT () (NAME c_caller{self.case}) (NAME callee{self.case}))))")


def main():
    random.seed(int(sys.argv[2]))
    structs = [Struct.choose(f"S{index}") for index in range(40)]
    signatures = [Signature(case, structs, sys.argv[1] == "clang") for case in range(int(sys.argv[3]))]
    in_c = ["#include <stdarg.h>\n#include <stdio.h>\nstatic long checks;",
            '__attribute__((noinline)) void check(long signature, long holds) {\n'
            '  ++checks;\n  if (!holds) printf("signature %ld is wrong\\n", signature);\n}',
            'void finish(void) { printf("%ld values checked\\n", checks); }']
    in_c += [each.in_c() for each in structs + signatures]
    in_tir = ["(COMPUNIT signatures"] + [struct.in_tir() for struct in structs]
    in_tir += [text for each in signatures for text in (each.tir_callee(), each.tir_caller())]
    calls = "".join(f"(CALL_STMT () (NAME caller{each.case}))" for each in signatures)
    in_tir.append(f"(FUNC main (PARAMS) (RESULTS i32) (SEQ {calls} (CALL_STMT () (NAME finish)) (RETURN (CONST 0)))))")
    pathlib.Path("calls.c").write_text("\n".join(in_c) + "\n")
    pathlib.Path("calls.tir").write_text("\n".join(in_tir) + "\n")


if __name__ == "__main__":
    main()
