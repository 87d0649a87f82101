"""Counts the random programs that each of the optimiser's passes changes, and fails if some pass changes too few."""
import argparse
import collections
import pathlib
import re
import subprocess
import sys

# These report one change for a whole module, so what they do to its shared functions cannot be taken off.
WHOLE_MODULE = {"global-opt", "ipcp", "inline", "global-dce"}


def optimiser_passes(irc: pathlib.Path) -> list[str]:
    names = [line.split()[0] for line in subprocess.check_output([irc, "--list-passes"], text=True).splitlines()]
    return names[names.index("ssa") + 1:names.index("lower-switches")]


def changes(programs: pathlib.Path, first: int, count: int) -> collections.Counter[str]:
    """How many functions of a generated module each pass changes."""
    module = subprocess.check_output([programs / "irc-generate", "64", str(first), str(count)], text=True)
    done = subprocess.run([programs / "irc", "--emit=tir", "-O2", "--time-passes", "-"], input=module, text=True,
                          capture_output=True, check=True)
    rows = re.findall(r"^(\S+) .* changed (\d+)$", done.stderr, re.MULTILINE)
    return collections.Counter({name: int(number) for name, number in rows})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=pathlib.Path, required=True, help="the folder with irc and irc-generate")
    parser.add_argument("--count", type=int, default=150, help="how many programs")
    parser.add_argument("--least", type=int, default=8, help="the percentage of programs that each pass must change")
    options = parser.parse_args()

    shared = changes(options.bin, 1, 0)
    for name in WHOLE_MODULE:
        del shared[name]
    changed: collections.Counter[str] = collections.Counter()
    for seed in range(1, options.count + 1):
        changed.update((changes(options.bin, seed, 1) - shared).keys())

    shares = {name: 100 * changed[name] / options.count for name in optimiser_passes(options.bin / "irc")}
    for name, share in shares.items():
        print(f"{name:<24}{share:>4.0f}%" + ("  too few" if share < options.least else ""))
    return 1 if min(shares.values()) < options.least else 0


if __name__ == "__main__":
    sys.exit(main())
