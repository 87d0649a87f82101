"""Usage: check_release.py IRC FROZEN-FOLDER examples|passes|tir

Runs today's irc on the frozen files of a release.
"""
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from platforms import PLATFORMS

HOST = "x86_64"
# These print the type flow graph to standard output.
REPORTING_PASSES = {"type-flow", "type-flow-dot"}


class Checker:
    def __init__(self, irc: str, frozen: Path, scratch: Path) -> None:
        self.irc = irc
        self.frozen = frozen
        self.scratch = scratch
        self.checks = 0
        self.failures = 0

    def expect(self, holds: bool, message: str) -> None:
        self.checks += 1
        if not holds:
            self.failures += 1
            print(message, file=sys.stderr)

    def run(self, *command: str | Path, expected: str | None = None) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        line = " ".join(map(str, command))
        self.expect(done.returncode == 0, f"{line}: status {done.returncode}\n{done.stderr[:2000]}")
        if expected is not None:
            self.expect(done.stdout == expected, f"{line}: printed\n{done.stdout}in place of\n{expected}")
        return done

    def examples(self) -> None:
        for expected in sorted((self.frozen / "examples-output").glob("*.expected")):
            example = self.frozen / "examples" / f"{expected.stem}.tir"
            for way in (["--interpret"], ["--run", "-O0"], ["--run", "-O2"]):
                # The interpreter would take seconds over that example's millions of calls.
                if way != ["--interpret"] or expected.stem != "continuations":
                    self.run(self.irc, *way, example, "--", "pear", "apple", "fig", expected=expected.read_text())
        # This one has no main, and is there to be looked at.
        picture = self.run(self.irc, "--emit=html", self.frozen / "examples" / "hash.tir", "-o", "-")
        self.expect("</html>" in picture.stdout, "hash.tir gives no page")

    def passes(self) -> None:
        program = self.frozen / "tir" / HOST / "classic.tree.tir"
        expected = program.with_name("classic.expected").read_text()
        for line in (self.frozen / "passes.txt").read_text().splitlines():
            name = line.split()[0]
            chosen = [] if line.endswith("(on machine code)") else [f"--passes={name}"]
            done = self.run(self.irc, "--run", *chosen, f"--print-after={name}", program,
                            expected=None if name in REPORTING_PASSES else expected)
            self.expect("gcd" in done.stderr, f"--print-after={name} does not print the function")

    def tir(self) -> None:
        for file in sorted((self.frozen / "tir").glob("*/*.tir")):
            expected = file.with_name(file.name.split(".")[0] + ".expected").read_text()
            self.opens_whole(file)
            if file.parent.name == HOST:
                self.run(self.irc, "--interpret", file, expected=expected)
            for level in ("-O0", "-O2"):
                if file.parent.name == HOST:
                    self.run(self.irc, "--run", "--verify-each", level, file, expected=expected)
                else:
                    self.run(self.irc, "--emit=exe", "--verify-each", level, file, "-o", self.scratch / "program")
                    self.run(*PLATFORMS[file.parent.name].emulator, self.scratch / "program", expected=expected)

    def opens_whole(self, file: Path) -> None:
        """Reading a file and printing it again loses no word of it. The text may gain some, such as a new attribute."""
        def words(text: str) -> Counter[str]:
            return Counter(re.findall(r"[^\s()]+", text))

        done = self.run(self.irc, "--emit=tir", file)
        self.expect(done.stderr == "", f"{file} opens with a warning:\n{done.stderr}")
        lost = words(file.read_text()) - words(done.stdout)
        self.expect(not lost, f"{file} loses {dict(lost)}")


def main(irc: str, frozen: str, part: str) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        checker = Checker(irc, Path(frozen), Path(scratch))
        {"examples": checker.examples, "passes": checker.passes, "tir": checker.tir}[part]()
    print(f"{checker.failures} of {checker.checks} checks failed")
    return 1 if checker.failures or not checker.checks else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
