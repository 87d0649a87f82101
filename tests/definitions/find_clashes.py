"""Usage: find_clashes.py CTAGS FILE-OR-FOLDER...

Fails if two C++ files define the same type, function or inline variable in a named namespace. No compiler or linker
need report that: the linker keeps one copy of each inline member, which then also runs on the other type.
"""
import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Iterator

# Words that can end the type of a parameter that has no name.
TYPE_WORDS = {"auto", "bool", "char", "const", "double", "float", "int", "long", "short", "signed", "unsigned"}


@dataclass(frozen=True, order=True)
class Place:
    path: str
    line: int


def read_tags(ctags: str, paths: list[str]) -> Iterator[dict[str, Any]]:
    options = ["--quiet", "--options=NONE", "--recurse", "--languages=C++", "--output-format=json", "--sort=no",
               "--kinds-C++=cfgsuv", "--fields=+nS", "--fields-C++=+{properties}{specialization}{template}"]
    output = subprocess.run([ctags, *options, "-o", "-", *paths], stdout=subprocess.PIPE, text=True, check=True).stdout
    return (tag for tag in map(json.loads, output.splitlines()) if tag["_type"] == "tag")


def split_parameters(signature: str) -> Iterator[list[str]]:
    """Yields the tokens of each parameter."""
    depth = 0
    parameter: list[str] = []
    for token in re.findall(r"\w+|::|\S", signature)[1:]:
        if depth == 0 and token in ",)":
            yield parameter
            parameter = []
            if token == ")":
                return
        else:
            depth += (token in "([{<") - (token in ")]}>")
            parameter.append(token)


def type_of(parameter: list[str]) -> str:
    """Leaves out what does not tell overloads apart: the default, the name and the `const` of a copy."""
    tokens = parameter[:parameter.index("=")] if "=" in parameter else parameter
    if tokens[:1] == ["const"] and not {"&", "*"} & set(tokens):
        tokens = tokens[1:]
    if len(tokens) > 1 and tokens[-1].isidentifier() and tokens[-1] not in TYPE_WORDS and tokens[-2] != "::":
        tokens = tokens[:-1]
    return re.sub(r" ?(::|[<>,]) ?| ([&*])", r"\1\2", " ".join(tokens))


def external_name(tag: dict[str, Any]) -> str | None:
    """The name by which other files could clash with a definition. A member clashes only if its class does."""
    name = f"{tag.get('scope')}::{tag['name']}{tag.get('specialization', '')}"
    properties = tag.get("properties", "").split(",")
    if tag.get("scopeKind") != "namespace" or "__anon" in name or "static" in properties:
        return None
    if tag["kind"] == "function":
        return f"{name}({', '.join(map(type_of, split_parameters(tag['signature'])))})"
    return name if tag["kind"] != "variable" or "inline" in properties else None


def main(ctags: str, *paths: str) -> int:
    definitions: dict[str, list[Place]] = defaultdict(list)
    for tag in read_tags(ctags, list(paths)):
        if name := external_name(tag):
            definitions[name].append(Place(tag["path"], tag["line"]))
    if not definitions:
        sys.exit("find_clashes.py: error: ctags found no definitions")
    status = 0
    for name, places in sorted(definitions.items()):
        first, *others = sorted(places)
        # Within one file the compiler sees a clash by itself.
        for other in (place for place in others if place.path != first.path):
            print(f"{other.path}:{other.line}: error: '{name}' is defined twice; rename it, or put it in an anonymous "
                  f"namespace\n{first.path}:{first.line}: note: the other definition is here", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
