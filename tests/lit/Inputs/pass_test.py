"""Runs one pass on a test's module, and compares its whole output.

    ; RUN: %transforms licm %s      the output must be what follows the line "; Expected:", and differ from the input
    ; RUN: %leaves-alone licm %s    the output must be the input

Several passes, as in "global-opt,gvn", run in turn; the result must then also differ from that without the first.
With --update it writes the expected output of the given tests anew.
"""
import difflib
import re
import subprocess
import sys
from pathlib import Path

MARK = "; Expected:\n"


def output_of(path, passes):
    command = ["irc", "--emit=tir", "--target=x86_64", "--verify-each", str(path)]
    if passes:
        command.append("--passes=" + ",".join(passes))
    text = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    # The module's name and target say nothing about the pass.
    return "".join(f";{line}\n" for line in text.splitlines()[2:])


def expect_equal(expected, actual, complaint):
    if expected != actual:
        sys.stderr.writelines(difflib.unified_diff(expected.splitlines(True), actual.splitlines(True)))
        sys.exit(complaint)


def check(mode, names, path):
    passes = names.split(",")
    without, actual = output_of(path, passes[1:]), output_of(path, passes)
    if mode == "leaves-alone":
        return expect_equal(without, actual, f"{passes[0]} has changed the module")
    if actual == without:
        sys.exit(f"{passes[0]} has changed nothing")
    expected = Path(path).read_text().partition(MARK)[2]
    return expect_equal(expected, actual, "if the new output is right, run ./dev update-tests")


def update(path):
    source = path.read_text()
    if run := re.search(r"RUN: %transforms (\S+)", source):
        updated = source.partition(MARK)[0].rstrip() + "\n\n" + MARK + output_of(path, run[1].split(","))
        if updated != source:
            path.write_text(updated)
            print("updated", path)


if __name__ == "__main__":
    if sys.argv[1] != "--update":
        check(*sys.argv[1:])
    else:
        for place in map(Path, sys.argv[2:]):
            for test in sorted(place.rglob("*.tir")) if place.is_dir() else [place]:
                update(test)
