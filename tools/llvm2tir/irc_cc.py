#!/usr/bin/env python3
"""irc-cc: a C compiler made of clang's front end, llvm2tir and irc. It takes the options of cc."""
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

USAGE = """\
usage: irc-cc [OPTION...] FILE...

Compiles C (.c, .i), LLVM IR (.ll, .bc) and irc's IR (.tir), and links them with objects and archives.

  -E, -S, -c      stop after preprocessing, at assembly, at objects
  --emit-tir      stop at irc's IR
  -o FILE         where to write
  -O0, -O1, -O2   irc's level; the default is -O0, and -O3, -Os and the like mean -O2
  -g              line tables
  -fPIC           code that also suits a shared library; the default is code for an executable
  --target=NAME   x86_64, i386 (also -m32) or aarch64, or a triple of one of them
  -Xirc OPTION    passes an option to irc
  -v              shows each command

Other options go to clang. IRC_CLANG names another clang.
"""
SUFFIXES = {"-S": ".s", "-c": ".o", "--emit-tir": ".tir"}
LANGUAGES = {".c": "c", ".i": "cpp-output", ".ll": "ir", ".bc": "ir", ".tir": "tir"}
ASSEMBLY_SUFFIXES = {".s", ".S"}
TAKES_VALUE = {"-o", "-x", "-Xirc", "-I", "-D", "-U", "-include", "-imacros", "-isystem", "-iquote", "-idirafter",
               "-isysroot", "--sysroot", "-MF", "-MT", "-MQ", "-Xclang", "-Xpreprocessor", "-Xassembler", "--param",
               "-l", "-L", "-Xlinker", "-u", "-T", "-z", "-e", "-B"}
LEVELS = {"-O0": "-O0", "-O": "-O1", "-O1": "-O1", "-Og": "-O1"}
# Headers that see these choose vector intrinsics, which irc lacks.
NO_VECTOR_MACROS = ["-U__MMX__", "-U__SSE__", "-U__SSE2__", "-U__ARM_NEON"]

# clang takes irc's names for systems without an operating system.
TRIPLES = {"x86_64": "x86_64-linux-gnu", "i386": "i686-linux-gnu", "aarch64": "aarch64-linux-gnu"}


class UsageError(Exception):
    pass


@dataclass
class Input:
    path: str
    language: str
    place: int  # Among the linker's arguments, whose order matters.


@dataclass
class Request:
    stage: str = "link"
    output: str | None = None
    level: str = "-O0"
    verbose: bool = False
    target: str | None = None  # As irc names it.
    inputs: list[Input] = field(default_factory=list)
    clang: list[str] = field(default_factory=list)
    irc: list[str] = field(default_factory=list)
    linker: list[str] = field(default_factory=list)


def expand_response_files(arguments: list[str]) -> list[str]:
    return [word for argument in arguments
            for word in (shlex.split(Path(argument[1:]).read_text()) if argument.startswith("@") else [argument])]


def with_triples(arguments: list[str]) -> list[str]:
    """Spells each choice of a target as --target=TRIPLE."""
    spelled = []
    words = iter(arguments)
    for word in words:
        name = ("i386" if word == "-m32" else next(words, "") if word == "-target"
                else word.removeprefix("--target=") if word.startswith("--target=") else None)
        spelled.append(word if name is None else f"--target={TRIPLES.get(name, name)}")
    return spelled


def target_of(triple: str) -> str:
    name = re.sub("^i[3-6]86$", "i386", triple.split("-")[0])
    if name not in TRIPLES:
        raise UsageError(f"unknown target '{triple}'; the targets are {', '.join(TRIPLES)}")
    return name


def add_option(request: Request, option: str, values: list[str]) -> None:
    if option.startswith("-o"):
        request.output = values[0] if values else option[2:]
    elif option in SUFFIXES:
        request.stage = option
    elif option == "-Xirc":
        request.irc += values
    elif option.startswith("-O"):
        request.level = LEVELS.get(option, "-O2")
    elif option == "-v":
        request.verbose = True
    elif option in ("-march=native", "-march=x86-64-v3", "-march=armv8.1-a"):
        request.irc.append("-" + option)
    elif option in ("-masm=att", "-masm=intel"):
        request.irc.append(option.replace("-masm", "--syntax"))
    elif option.startswith("-g"):
        request.irc = [each for each in request.irc if each != "-g"] + ([] if option == "-g0" else ["-g"])
    elif option.startswith("-fsanitize=") or option in ("--coverage", "-fprofile-arcs", "-pg"):
        raise UsageError(f"{option} is not supported")
    elif not option.startswith(("-flto", "-march=", "-mtune=")):
        if option.startswith("--target="):
            request.target = target_of(option.removeprefix("--target="))
        request.linker += [option, *values]
        request.clang += [option, *values]


def parse(arguments: list[str]) -> Request:
    request = Request()
    language = "none"
    words = iter(arguments)
    for word in words:
        values = [value for _, value in zip(range(word in TAKES_VALUE), words)]
        if word in TAKES_VALUE and not values:
            raise UsageError(f"{word} needs a value")
        if word.startswith("-x"):
            language = values[0] if values else word[2:]
        elif word.startswith("-") and word != "-":
            add_option(request, word, values)
        else:
            suffix = Path(word).suffix
            if suffix in (".cc", ".cpp", ".cxx", ".C"):
                raise UsageError(f"{word}: C++ is not supported")
            known = "assembler-with-cpp" if suffix in ASSEMBLY_SUFFIXES else LANGUAGES.get(suffix)
            if language != "none" or known:
                request.inputs.append(Input(word, language if language != "none" else str(known), len(request.linker)))
            request.linker.append(word)
    return request


def find_clang() -> str:
    """Bitcode from a newer clang than llvm2tir's LLVM cannot be read."""
    return os.environ.get("IRC_CLANG") or shutil.which("clang-@LLVM_VERSION_MAJOR@") or "clang"


def call(request: Request, *command: str | Path) -> None:
    if request.verbose:
        print(shlex.join(map(str, command)), file=sys.stderr)
    subprocess.run(command, check=True)


def dependency_options(request: Request, target: str) -> list[str]:
    """clang would name the rule and its file after the temporary bitcode."""
    if not {"-MD", "-MMD"} & set(request.clang) and not any(each.startswith("-Wp,-M") for each in request.clang):
        return []
    options = [] if any(each.startswith(("-MT", "-MQ")) for each in request.clang) else ["-MQ", target]
    if not any(each.startswith(("-MF", "-Wp,-M")) for each in request.clang):
        options += ["-MF", str(Path(target).with_suffix(".d"))]
    return options


def is_for_shared_library(request: Request) -> bool:
    """As with cc, the last option about position independence counts."""
    chosen = [option for option in request.clang if re.fullmatch("-f(no-)?(pic|PIC|pie|PIE)", option)]
    return "-shared" in request.linker or chosen[-1:] in (["-fpic"], ["-fPIC"])


def compile_one(request: Request, source: Input, output: str, scratch: Path) -> None:
    tools = Path(__file__).resolve().parent
    clang = [find_clang(), "-Qunused-arguments", *NO_VECTOR_MACROS, *request.clang, "-x", source.language, source.path]
    clang += dependency_options(request, request.output or Path(source.path).stem + ".o")
    if source.language.startswith("assembler"):
        return call(request, *clang, "-c", "-o", output)
    path = source.path
    if source.language not in ("ir", "tir"):
        # Named after the source, as llvm2tir's errors will be.
        path = str(scratch / f"{Path(source.path).name}.bc")
        # Only when it is asked to optimise does clang give alias and lifetime information.
        clang += ["-O0" if request.level == "-O0" else "-O2", "-Xclang", "-disable-llvm-passes"]
        clang += ["-gline-tables-only"] * ("-g" in request.irc) + ["-fno-discard-value-names"]
        call(request, *clang, "-emit-llvm", "-c", "-o", path)
    if source.language != "tir":
        translated = output if request.stage == "--emit-tir" else f"{scratch / Path(source.path).name}.tir"
        call(request, tools / "llvm2tir", path, "-o", translated)
        path = translated
    if request.stage != "--emit-tir":
        target = [f"--target={request.target}"] if request.target else []
        executable = [] if is_for_shared_library(request) else ["--pie"]
        call(request, tools / "irc", request.level, *target, *executable, *request.irc,
             "-S" if request.stage == "-S" else "-c", path, "-o", output)


def build(request: Request, scratch: Path) -> None:
    if request.stage != "link":
        if request.output and len(request.inputs) > 1:
            raise UsageError(f"-o cannot name the output of {request.stage} for several files")
        if not request.inputs:
            raise UsageError("no input files")
        for source in request.inputs:
            compile_one(request, source, request.output or Path(source.path).stem + SUFFIXES[request.stage], scratch)
        return
    for source in request.inputs:
        request.linker[source.place] = str(scratch / f"{source.place}-{Path(source.path).stem}.o")
        compile_one(request, source, request.linker[source.place], scratch)
    # LLVM turns some builtins into calls of libm, which the program had no reason to ask for.
    libm = [] if {"-nostdlib", "-nodefaultlibs", "-r"} & set(request.linker) else ["-Wl,--as-needed", "-lm"]
    call(request, find_clang(), "-Qunused-arguments", *request.linker, *libm, "-o", request.output or "a.out")


def needs_only_clang(arguments: list[str]) -> bool:
    queries = ("-print-", "--print-", "-dump")
    return arguments == ["-v"] or any(
        each in ("-E", "-M", "-MM", "-fsyntax-only") or each.startswith(queries) for each in arguments)


def main() -> int:
    try:
        arguments = with_triples(expand_response_files(sys.argv[1:]))
        if "--help" in arguments:
            print(USAGE, end="")
        elif "--version" in arguments:
            print("irc-cc @PROJECT_VERSION@")
        elif needs_only_clang(arguments):
            return subprocess.run([find_clang(), *NO_VECTOR_MACROS, *arguments]).returncode
        elif not arguments:
            raise UsageError("no input files")
        else:
            with tempfile.TemporaryDirectory(prefix="irc-cc-") as scratch:
                build(parse(arguments), Path(scratch))
    except subprocess.CalledProcessError as failure:
        if failure.returncode < 0:
            print(f"irc-cc: error: {failure.cmd[0]} ended with signal {-failure.returncode}", file=sys.stderr)
        return 1
    except (UsageError, OSError, ValueError) as error:
        print(f"irc-cc: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, OSError) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
