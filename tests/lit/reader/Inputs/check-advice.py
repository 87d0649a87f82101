"""Usage: check-advice.py FILE. Gives irc each mistake of a file, and checks the error.

    > STATEMENT ! TEXT   a statement of a function with the temps w, n and x, whose error must hold TEXT
    = ITEM ! TEXT        the same for an item
"""
import pathlib
import re
import subprocess
import sys

FUNCTION = """(FUNC f (PARAMS (w word) (n i32) (x f64)) (SEQ (LABEL a) (LABEL b) {}
)) (FUNC half (PARAMS (x f64)) (RESULTS f64) (RETURN (TEMP x)))"""


def main() -> int:
    cases = re.findall(r"^([>=]) (.*?) +! (.*)$", pathlib.Path(sys.argv[1]).read_text(), flags=re.M)
    failures = 0
    for kind, mistake, advice in cases:
        text = f"(COMPUNIT t\n{FUNCTION.format(mistake) if kind == '>' else mistake})"
        run = subprocess.run(["irc", "--emit=tir", "-"], input=text, capture_output=True, text=True)
        if run.returncode != 1 or run.stdout or not re.match(rf".*:2:\d+: error: .*{re.escape(advice)}", run.stderr):
            print(f"{mistake} should say {advice!r}, but ends with {run.returncode}:\n{run.stderr}")
            failures += 1
    return 1 if failures or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
