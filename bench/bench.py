"""Measures the speed and size of irc's code, and the time and memory that irc takes, beside other compilers."""
import argparse
import fnmatch
import re
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import shapes
from measure import Table, code_size, disable_huge_pages, megabytes_in, time_each, with_peak_memory
from platforms import CLANG, add_target_option
from toolchain import (DUKTAPE_SOURCES, LLC, UNOPTIMISED, Cache, Command, Failure, add_folder_options, inputs_of, must,
                       run, text_of)

HERE = Path(__file__).resolve().parent
PEERS = ["gcc-O0", "gcc-O1", "gcc-O2", "clang-O2"]
C_FLAGS = ["-w", "-ffp-contract=off", DUKTAPE_SOURCES]
LEVELS = ["-O0", "-O1", "-O2"]
# For ten times the size. The margin is for sorting, and for tables that outgrow the caches.
MOST_GROWTH = 15


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options = options
        self.folder = folder
        self.cache = Cache(options.cache)
        self.failures = 0

    def is_chosen(self, name: str) -> bool:
        patterns = self.options.only or ["*"]
        return any(fnmatch.fnmatch(part, pattern) for pattern in patterns for part in (name, name.split("/")[0]))

    def peers(self, *usual: str) -> list[str]:
        return list(usual) if self.options.peers is None else [peer for peer in self.options.peers if peer != "none"]

    def attempt(self, name: str, step: Callable[[], object]) -> None:
        """One failure should not cost the figures of the rest."""
        try:
            step()
        except Failure as failure:
            print(f"{name:<20}  FAILED: {failure}", flush=True)
            self.failures += 1

    def cached(self, source: Path, command: list[str], product: str) -> Path:
        def fill(folder: Path) -> None:
            must([*command, *C_FLAGS, "-c", source, "-o", folder / product])

        return self.cache.entry(source.stem, (text_of(source), command, C_FLAGS), fill) / product

    def by_peer(self, source: Path, peer: str) -> Path:
        compiler, level = peer.split("-")
        # gcc 12's vectoriser fuses multiplications even under -ffp-contract=off.
        march = [f"-march={self.options.march}", "-mno-fma"] if self.options.march else []
        return self.cached(source, [*getattr(self.options.target, compiler), f"-{level}", *march], "program.o")

    def bitcode(self, source: Path) -> Path:
        command = [*self.options.target.clang, *UNOPTIMISED, "-fno-discard-value-names", "-emit-llvm"]
        return self.cached(source, command, "program.bc")

    def translation(self, source: Path) -> Command:
        return [self.options.bin / "llvm2tir", self.bitcode(source), "-o", self.folder / f"{source.stem}.tir"]

    def irc(self, source: Path, *flags: str) -> Command:
        """The last word is the object."""
        output = self.folder / f"{source.stem}.irc{''.join(flags)}.o"
        march = [f"--march={self.options.march}"] if self.options.march else []
        options = ["--pie", *march, *flags, *shlex.split(self.options.irc_flags)]
        return [self.options.bin / "irc", *options, "-c", source, "-o", output]

    def compile(self, source: Path, *flags: str) -> Path:
        command = self.irc(source, *flags)
        must(command)
        return Path(command[-1])

    def run_all(self, stem: str, objects: Mapping[str, Path], arguments: Iterable[Path]) -> dict[str, float]:
        """Links each object, and gives its run time in milliseconds."""
        programs = {name: self.folder / f"{stem}.{name}" for name in objects}
        for name, program in programs.items():
            must(["gcc", objects[name], "-o", program, "-lm"])
        timings = time_each({name: [program, *arguments] for name, program in programs.items()}, self.options.repeats)
        if len({timing.output for timing in timings.values()}) > 1:
            raise Failure("the outputs differ")
        return {name: 1000 * timing.cpu for name, timing in timings.items()}

    def kernels(self) -> None:
        peers = self.peers("gcc-O0", "gcc-O2")
        ratios = [f"{level}/{peer}" for level in LEVELS[1:] for peer in peers]
        table = Table("Kernels: run time in ms, and irc's over its peers'",
                      {**dict.fromkeys(LEVELS + peers, ".0f"), **dict.fromkeys(ratios, ".2f")}, ratios)
        sources = [path for path in sorted((HERE / "kernels").glob("*.tir")) if self.is_chosen(path.stem)]

        def measure_run(source: Path) -> None:
            objects = {level: self.compile(source, level) for level in LEVELS}
            objects |= {peer: self.by_peer(source.with_suffix(".c"), peer) for peer in peers}
            row = self.run_all(source.stem, objects, [])
            table.add(source.stem, row | quotients(row, ratios))

        def measure_compilation(source: Path) -> None:
            commands = {level: self.irc(source, level) for level in ("-O0", "-O2")}
            commands |= {f"llc{level}": llc(self.bitcode(source.with_suffix(".c")), level) for level in ("-O0", "-O2")}
            row = {name: 1000 * timing.wall for name, timing in time_each(commands, 3 * self.options.repeats).items()}
            table.add(source.stem, row | quotients(row, ratios))

        for source in sources:
            self.attempt(source.stem, lambda: measure_run(source))
        table.finish()
        ratios = ["llc-O0/-O0", "llc-O2/-O2"]
        table = Table("Kernels: compile time in ms, and llc's over irc's",
                      dict.fromkeys(["-O0", "-O2", "llc-O0", "llc-O2", *ratios], ".1f"), ratios)
        for source in sources:
            self.attempt(source.stem, lambda: measure_compilation(source))
        table.finish()

    def programs(self) -> None:
        self.compare_programs("Programs", self.options.programs, self.peers("gcc-O2", "gcc-O1", "clang-O2"))

    def vectors(self) -> None:
        self.compare_programs("Vector programs", HERE / "vectors", self.peers("clang-O2", "gcc-O2"))

    def compare_programs(self, title: str, folder: Path, peers: list[str]) -> None:
        times = Comparison(f"{title}: run time in ms", peers)

        def measure(source: Path, objects: Mapping[str, Path]) -> None:
            for name, arguments in inputs_of(source).items():
                if self.is_chosen(name):
                    times.compare(name, self.run_all(source.stem, objects, arguments))

        built = self.build_programs(folder, peers)
        for source, objects in built.items():
            self.attempt(source.stem, lambda: measure(source, objects))
        times.finish()
        print_sizes(title, built, peers)

    def sizes(self) -> None:
        peers = self.peers("gcc-O2")
        print_sizes("Programs", self.build_programs(self.options.programs, peers), peers)

    def build_programs(self, folder: Path, peers: list[str]) -> dict[Path, dict[str, Path]]:
        """For each program, the object that each compiler makes of it."""
        built: dict[Path, dict[str, Path]] = {}

        def build(source: Path) -> None:
            must(self.translation(source))
            built[source] = ({"irc": self.compile(self.folder / f"{source.stem}.tir")}
                             | {peer: self.by_peer(source, peer) for peer in peers})

        for source in sorted(folder.resolve().glob("*.c")):
            if any(map(self.is_chosen, inputs_of(source))):
                self.attempt(source.stem, lambda: build(source))
        return built

    def compile_time(self) -> None:
        for source in (HERE / "programs" / "duktape.c", HERE / "large" / "stb.c"):
            if self.is_chosen(source.stem):
                self.attempt(source.stem, lambda: self.compile_time_of(source))

    def compile_time_of(self, source: Path) -> None:
        text = self.folder / f"{source.stem}.tir"
        commands = {"llvm2tir": self.translation(source)}
        commands |= {f"irc {flags}": self.irc(text, *flags.split()) for flags in ("-O0", "-O1", "-O2", "-O2 -j2")}
        if self.peers("any"):
            commands["llc -O0"] = llc(self.bitcode(source), "-O0")
            commands["clang -O2"] = [CLANG, "-O2", "-c", self.bitcode(source), "-o", self.folder / "clang.o"]
        reports = {name: self.folder / f"memory{index}" for index, name in enumerate(commands)}
        timings = time_each({name: with_peak_memory(command, reports[name]) for name, command in commands.items()},
                            self.options.repeats)
        memory = {name: megabytes_in(report) for name, report in reports.items()}
        table = Table(f"Compiling {source.stem}", {"wall ms": ".0f", "CPU ms": ".0f", "peak MB": ".0f"})
        for name, timing in timings.items():
            table.add(name, {"wall ms": 1000 * timing.wall, "CPU ms": 1000 * timing.cpu, "peak MB": memory[name]})
        for slow, fast in (("clang -O2", "irc -O2"), ("llc -O0", "irc -O0"), ("irc -O2", "irc -O2 -j2")):
            if slow in timings:
                print(f"{fast} is {timings[slow].wall / timings[fast].wall:.2f} times as fast as {slow},"
                      f" in {memory[fast] / memory[slow]:.2f} of the memory")
        if Path(commands["irc -O2"][-1]).read_bytes() != Path(commands["irc -O2 -j2"][-1]).read_bytes():
            raise Failure("-j2 gives other bytes")

    def scaling(self) -> None:
        large = self.options.units
        chosen = list(filter(self.is_chosen, [*shapes.SHAPES, *map(shapes.random_shape, self.options.seeds)]))
        sources = {shape: {"small": self.write_shape(shape, large // 10), "large": self.write_shape(shape, large)}
                   for shape in chosen}
        superlinear: list[str] = []

        def measure(shape: str, level: str) -> None:
            commands = {size: self.irc(source, level) for size, source in sources[shape].items()}
            row = self.scaling_of(commands)
            table.add(shape, row)
            if row["time x"] > MOST_GROWTH:
                superlinear.append(f"{shape} {level}: {row['time x']:.1f} times; {fastest_growing_pass(commands)}")

        for level in self.options.levels:
            table = Table(f"Scaling at {level}: from {large // 10} units to {large}",
                          {"small ms": ".0f", "large ms": ".0f", "time x": ".1f", "small MB": ".0f", "large MB": ".0f",
                           "memory x": ".1f"})
            for shape in chosen:
                self.attempt(shape, lambda: measure(shape, level))
        print()
        for shape in filter(shapes.recipe_of, chosen):
            print(f"{shape:<20}{shapes.recipe_of(shape)}")
        print(f"\nMore than {MOST_GROWTH} times the time:", *(superlinear or ["none"]), sep="\n  ")

    def write_shape(self, shape: str, count: int) -> Path:
        source = self.folder / f"{shape}-{count}.tir"
        source.write_text(shapes.module(shape, count))
        return source

    def scaling_of(self, commands: Mapping[str, Command]) -> dict[str, float]:
        row = {f"{size} ms": 1000 * timing.cpu for size, timing in time_each(commands, self.options.repeats).items()}
        report = self.folder / "memory"
        for size, command in commands.items():
            must(with_peak_memory(command, report))
            row[f"{size} MB"] = megabytes_in(report)
        return row | {"time x": row["large ms"] / row["small ms"], "memory x": row["large MB"] / row["small MB"]}


def pass_times(command: Command) -> dict[str, float]:
    """In milliseconds."""
    report = run([*command, "--time-passes"]).errors.decode()
    return {name: float(time) for name, time in re.findall(r"^(.+?) +([\d.]+) ms", report, re.M) if name != "total"}


def fastest_growing_pass(commands: Mapping[str, Command]) -> str:
    """Tells of the pass that takes the most time beyond ten times its time on the small module."""
    small, large = pass_times(commands["small"]), pass_times(commands["large"])
    if not large:
        raise Failure("--time-passes printed no times")
    name = max(large, key=lambda each: large[each] - 10 * small.get(each, 0))
    return f"{name} goes from {small.get(name, 0):.0f} ms to {large[name]:.0f} ms"


def llc(bitcode: Path, level: str) -> Command:
    return [LLC, level, "--relocation-model=pic", "--filetype=obj", bitcode, "-o", "/dev/null"]


def quotients(row: Mapping[str, float], headings: Iterable[str]) -> dict[str, float]:
    """The values of the columns whose headings are of the form `A/B`."""
    return {heading: row[heading.split("/")[0]] / row[heading.split("/")[1]] for heading in headings}


class Comparison(Table):
    """One figure of irc and of each peer, and their ratios to that of the first peer."""

    def __init__(self, title: str, peers: list[str]) -> None:
        base = peers[0] if peers else ""
        names = ["irc", *peers]
        self.ratios = [f"{name}/{base}" for name in names if peers and name != base]
        columns = {**dict.fromkeys(names, ".0f"), **dict.fromkeys(self.ratios, ".2f")}
        super().__init__(title, columns, self.ratios or names)

    def compare(self, name: str, row: dict[str, float]) -> None:
        self.add(name, row | quotients(row, self.ratios))


def print_sizes(title: str, built: Mapping[Path, Mapping[str, Path]], peers: list[str]) -> None:
    table = Comparison(f"{title}: bytes of code", peers)
    for source, objects in built.items():
        table.compare(source.stem, {name: code_size(path) for name, path in objects.items()})
    table.finish()


# These run by default. The sizes are a part of `programs`.
TIMED = {"kernels": Bench.kernels, "programs": Bench.programs, "vectors": Bench.vectors,
         "compile": Bench.compile_time, "scaling": Bench.scaling}
SUITES = TIMED | {"sizes": Bench.sizes}


def parse_options() -> argparse.Namespace:
    def words(text: str) -> list[str]:
        return text.split(",")

    def seeds(text: str) -> list[int]:
        if text == "none":
            return []
        ranges = [re.fullmatch(r"(\d+)(?:-(\d+))?", word) for word in words(text)]
        bounds = [(int(match[1]), int(match[2] or match[1])) for match in ranges if match]
        if len(bounds) < len(ranges) or any(first > last for first, last in bounds):
            raise argparse.ArgumentTypeError(f"'{text}' is not like 7, 1-12 or 3,20-29")
        return [seed for first, last in bounds for seed in range(first, last + 1)]

    def levels(text: str) -> list[str]:
        flags = [f"-O{word}" for word in words(text)]
        if not set(flags) <= set(LEVELS):
            raise argparse.ArgumentTypeError(f"'{text}' is not like 2 or 0,1,2")
        return flags

    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)}; the default is all")
    parser.add_argument("--only", type=words, metavar="NAME,...", help="programs or shapes; * is a wildcard")
    parser.add_argument("--peers", type=words, metavar="PEER,...", help=f"{', '.join(PEERS)}, or none")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each measurement, of which the least counts")
    parser.add_argument("--march", choices=["x86-64-v3", "native"], help="for all compilers, in place of the baseline")
    parser.add_argument("--irc-flags", default="", metavar="FLAGS", help="further options, as in --irc-flags=-O1")
    parser.add_argument("--programs", type=Path, default=HERE / "programs", metavar="FOLDER", help="other C programs")
    parser.add_argument("--units", type=int, default=30000, help="the larger size of each shape")
    parser.add_argument("--seeds", type=seeds, default="1-12", metavar="FIRST-LAST,...",
                        help="of the random shapes, or none; the default is 1-12")
    parser.add_argument("--levels", type=levels, default=LEVELS, metavar="LEVEL,...",
                        help="at which the shapes are compiled; the default is 0,1,2")
    parser.add_argument("--no-huge-pages", action="store_true", help="runs everything without transparent huge pages")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leaves the IR, objects and executables there")
    add_target_option(parser)
    add_folder_options(parser)
    options = parser.parse_args()
    for name in [*(set(options.suites) - set(SUITES)), *(set(options.peers or []) - {*PEERS, "none"})]:
        parser.error(f"no suite or peer is named '{name}'")
    if options.repeats < 1 or options.units < 10:
        parser.error("--repeats must be at least 1, and --units at least 10")
    options.suites = options.suites or (list(TIMED) if options.target.is_host else ["sizes"])
    if not options.target.is_host and options.suites != ["sizes"]:
        parser.error("an emulator's times mean nothing, so another target has only the suite 'sizes'")
    return options


def main() -> int:
    options = parse_options()
    if options.no_huge_pages:
        disable_huge_pages()
    with tempfile.TemporaryDirectory(prefix="irc-bench-") as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(options, folder)
        for suite in options.suites:
            SUITES[suite](bench)
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main())
