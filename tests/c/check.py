"""Checks that C programs, through llvm2tir and irc, do what they do when another compiler builds them."""
import argparse
import collections
import os
import resource
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import subjects
from platforms import add_target_option
from toolchain import Cache, Failure, add_folder_options, run

# A way to run a program: by the interpreter, as it is or after a level's passes; by the JIT; or as an executable.
WAYS = ["interpret"] + [f"{kind}-O{level}" for kind in ("interpret", "run", "exe") for level in range(3)]
PASSED, SKIPPED, REFUSED, FAILED = "passed", "skipped", "refused", "FAILED"


def try_way(options, way, subject, text):
    """Gives None, or what went wrong."""
    irc, (kind, _, level) = options.bin / "irc", way.partition("-")
    flags = [f"-{level}"] + ["--verify-each"] * options.verify
    built = text.with_name(f"{way}.tir" if kind == "interpret" else way) if level else text
    if level and kind != "run":
        outcome = run([irc, *flags, "--emit=exe" if kind == "exe" else "--emit=tir", text, "-o", built])
        if outcome.status != 0:
            return outcome.describe()
    unchecked = ["--no-memory-checks"] * options.no_memory_checks
    command = {"interpret": [irc, "--interpret", *unchecked, built, "--"],
               "run": [irc, *flags, "--run", text, "--"], "exe": [*options.target.emulator, built]}[kind]
    for arguments, expected in zip(subject.runs, subject.expected()):
        outcome = run([*command, *arguments], timeout=options.timeout, folder=text.parent)
        if outcome.status != 0:
            return outcome.describe()
        if outcome.output != expected:
            return "the output differs"
    return None


def check(options, make_subject):
    """Gives the program's name, and a verdict and its reason for each way."""
    subject = make_subject()

    def for_all(verdict, reason):
        return subject.name, dict.fromkeys(options.ways, (verdict, reason))

    if subject.expected() is None:
        return for_all(SKIPPED, "the reference build fails, or takes too long")
    try:
        bitcode = subject.bitcode(options.front_end)
    except Failure as failure:
        return for_all(SKIPPED, str(failure))
    with tempfile.TemporaryDirectory(prefix="irc-check-") as scratch:
        text = Path(scratch) / "program.tir"
        translated = run([options.bin / "llvm2tir", bitcode, "-o", text])
        if translated.status != 0:
            reason = translated.describe().partition("error: ")[2] or translated.describe()
            return for_all(REFUSED if reason.startswith("cannot translate") else FAILED, reason)
        faults = {way: try_way(options, way, subject, text) for way in options.ways}
    return subject.name, {way: (FAILED, fault.replace(f"{scratch}/", "")) if fault else (PASSED, "")
                          for way, fault in faults.items()}


def files_in(paths):
    return [file.resolve() for path in paths for file in (sorted(path.glob("*.c")) if path.is_dir() else [path])]


def parse_options():
    parser = argparse.ArgumentParser(prog="./dev check-c", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, metavar="FOLDER|FILE", help="programs that exit with status 0")
    parser.add_argument("--csmith", type=int, default=0, metavar="COUNT", help="also tries as many seeds of Csmith")
    parser.add_argument("--seed", type=int, default=1, help="the first of them")
    parser.add_argument("--no-memory-checks", action="store_true", help="passed on to the interpreter")
    parser.add_argument("--ways", type=lambda text: text.split(","), metavar="WAY,...",
                        help=f"{', '.join(WAYS)}; the default is each level of run, or for another target of exe")
    parser.add_argument("--front-end", choices=subjects.FRONT_ENDS, default="unoptimised", help="clang's IR to use")
    parser.add_argument("--reference", choices=["clang", "gcc", "none"], default="clang",
                        help="whose build of a file is right; with none, it must exit with 0 and print nothing")
    parser.add_argument("--argument", action="append", default=[], help="an argument for each program")
    parser.add_argument("--no-verify", dest="verify", action="store_false", help="leaves out --verify-each")
    parser.add_argument("--strict", action="store_true", help="a refused program, or a skipped file, is a failure too")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each run")
    parser.add_argument("-j", "--jobs", type=int, default=os.cpu_count())
    add_target_option(parser)
    add_folder_options(parser)
    options = parser.parse_args()
    options.ways = options.ways or [f"{'run' if options.target.is_host else 'exe'}-O{level}" for level in range(3)]
    if not options.target.is_host and not all(way.startswith("exe") for way in options.ways):
        parser.error(f"programs for {options.target.name} run only as executables")
    for way in set(options.ways) - set(WAYS):
        parser.error(f"no way is named '{way}'")
    for path in options.paths:
        if not path.exists():
            parser.error(f"there is no file or folder '{path}'")
    return options


def main():
    options = parse_options()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    cache = Cache(options.cache)
    makers = [partial(subjects.from_file, cache, options.target, file, options.reference, options.argument)
              for file in files_in(options.paths)]
    makers += [partial(subjects.from_seed, cache, options.target, options.seed + i) for i in range(options.csmith)]
    counts = {way: collections.Counter() for way in options.ways}
    with ThreadPoolExecutor(options.jobs) as pool:
        for name, verdicts in pool.map(partial(check, options), makers):
            for way, (verdict, _) in verdicts.items():
                counts[way][verdict] += 1
            for verdict, reason in dict.fromkeys(verdicts.values()):
                ways = [way for way in verdicts if verdicts[way] == (verdict, reason)]
                if verdict != PASSED:
                    print(f"{verdict} {name} [{' '.join(ways)}]: {reason}", flush=True)

    bad = [FAILED] + [REFUSED] * options.strict + [SKIPPED] * (options.strict and not options.csmith)
    for way, count in counts.items():
        tried = count.total() - count[SKIPPED]
        print(f"{way}: {count[PASSED]} of {tried} passed ({count[PASSED] / max(tried, 1):.1%}), "
              f"{count[REFUSED]} refused, {count[FAILED]} failed; {count[SKIPPED]} skipped")
    return int(any(not count[PASSED] or any(count[verdict] for verdict in bad) for count in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
