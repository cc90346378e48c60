"""Fails if the files of a crate import each other in a cycle.

    python3 .ci/cycles.py [CRATE_FOLDER...]

A name leads to the file that defines it, however it is re-exported. Paths written out in the code
count as imports; links in comments, unit tests and re-exports that a file does not use itself do not.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Names = tuple[str, ...]

NOT_CODE = re.compile(r"""//[^\n]*|/\*.*?\*/|\br(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL)
INLINE_MODULE = re.compile(r"(#\[cfg\(test\)\]\s*)?(?:pub(?:\(\w+\))? )?\bmod (\w+) \{")
USE = re.compile(r"(\bpub(?:\([^)]*\))? )?\buse ([^;<]+);")
ITEM = re.compile(r"\b(?:struct|enum|union|trait|type|fn|const|static|macro_rules!) (?=(\w+))")
PATH = re.compile(r"\b\w+(?:::\w+)+")


@dataclass
class Module:
    file: Path
    items: set[str]
    needs: list[Names]
    imports: dict[str, Names] = field(default_factory=dict)
    globs: list[Names] = field(default_factory=list)


def leaves(tree: str) -> Iterator[tuple[str, Names]]:
    """Each name that a `use` binds, with its path."""
    stack: list[Names] = [()]
    for text, end in re.findall(r"([^{},]*)([{},])", tree + ","):
        target, _, alias = text.partition(" as ")
        path = stack[-1] + tuple(re.findall(r"\w+|\*", target))
        if end == "{":
            stack.append(path)
        elif target.strip():
            path = path[:-1] if path[-1] == "self" else path
            yield alias.strip() or path[-1], path
        if end == "}":
            stack.pop()


def parse(file: Path, name: Names, code: str) -> Iterator[tuple[Names, Module]]:
    """The module with this code, and those written inside it."""
    while inline := INLINE_MODULE.search(code):
        end, depth = inline.end(), 1
        while depth:
            depth += {"{": 1, "}": -1}.get(code[end], 0)
            end += 1
        if not inline[1]:
            yield from parse(file, (*name, inline[2]), code[inline.end() : end - 1])
        code = code[: inline.start()] + code[end:]
    body = USE.sub("", code)
    module = Module(file, set(ITEM.findall(body)), [tuple(path.split("::")) for path in PATH.findall(body)])
    words = set(re.findall(r"\w+", body))
    for public, tree in USE.findall(code):
        for bound, path in leaves(tree):
            if bound == "*":
                module.globs.append(path[:-1])
                if not public:
                    module.needs += [(*path[:-1], word) for word in words]
            else:
                module.imports[bound] = path
                if not public or bound in words:
                    module.needs.append(path)
    yield name, module


def home(modules: dict[Names, Module], at: Names, path: Names, depth: int = 0) -> Path | None:
    """The file that defines the item `path`, as seen from the module `at`, if this crate does."""
    if not path or at not in modules or depth > 32:
        return None
    module, first, rest = modules[at], path[0], path[1:]
    if rest and (first in ("crate", "self", "super") or (*at, first) in modules):
        return home(modules, {"crate": (), "self": at, "super": at[:-1]}.get(first, (*at, first)), rest, depth + 1)
    if first in module.items and first not in module.imports:
        return module.file
    detours = [module.imports[first] + rest] if first in module.imports else [glob + path for glob in module.globs]
    homes = (home(modules, at, detour, depth + 8) for detour in detours if detour != path)
    return next(filter(None, homes), None)


def cycles(source: Path) -> Iterator[list[Path]]:
    """Cycles among the files under `source`, until none is left that avoids their files."""
    modules: dict[Names, Module] = {}
    for file in sorted(source.rglob("*.rs")):
        parts = file.relative_to(source).with_suffix("").parts
        name = parts[:-1] if parts[-1] == "mod" or parts in (("lib",), ("main",)) else parts
        modules.update(parse(file, name, NOT_CODE.sub("", file.read_text(encoding="utf-8"))))
    homes: dict[Path, set[Path]] = {}
    for name, module in modules.items():
        found = filter(None, (home(modules, name, path) for path in module.needs))
        homes.setdefault(module.file, set()).update(file for file in found if file != module.file)
    while True:
        try:
            TopologicalSorter({file: sorted(needed) for file, needed in homes.items()}).prepare()
            return
        except CycleError as error:
            cycle: list[Path] = error.args[1][::-1]
            yield cycle
            homes.update({file: set() for file in cycle})


def main(crates: list[Path]) -> None:
    faults = [
        f"{crate.name}: " + " -> ".join(str(file.relative_to(crate / "src")) for file in cycle)
        for crate in crates
        for cycle in cycles(crate / "src")
    ]
    if faults:
        sys.exit("files that import each other:\n" + "\n".join(faults))
    print(f"the files of {len(crates)} crates have no cycle")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]] or sorted(Path(__file__).resolve().parent.parent.glob("crates/*")))
