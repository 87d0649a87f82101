"""Configures lit, which defines `config` and `lit_config`. Run it as build/bin/irc-lit."""
import os

import lit.formats

config = globals()["config"]
parameters = globals()["lit_config"].params
build = parameters["build"]
source = os.path.dirname(os.path.abspath(__file__))
root = os.path.dirname(os.path.dirname(source))

config.name = "irc"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".tir", ".td", ".ll", ".c", ".java", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = source
config.test_exec_root = os.path.join(build, "tests", "lit")
config.environment["PATH"] = os.pathsep.join([os.path.join(build, "bin"), parameters["llvm_tools"], os.environ["PATH"]])
config.environment["PYTHONPATH"] = os.path.join(root, "bench")
config.substitutions += [
    ("%root", root),
    # Runs a program in every way that irc has, and prints its output if they all agree.
    ("%run-everywhere", f"bash {source}/Inputs/run-everywhere.sh %t.everywhere"),
    # The same for the executables of one target, which comes first, at each level.
    ("%run-on", f"python3 -B {source}/Inputs/run-on.py %t.on"),
    # A pass's whole output; Inputs/pass_test.py explains them.
    ("%transforms", f"python3 -B -S {source}/Inputs/pass_test.py transforms"),
    ("%leaves-alone", f"python3 -B -S {source}/Inputs/pass_test.py leaves-alone"),
]
