"""Fails if two Rust files of a crate, or two of its modules, import each other, directly or through others.

The compiler forbids such cycles between crates, but not within one. A name that is imported through a `pub use` counts
as an import of the file that defines it.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

ModulePath = tuple[str, ...]

USE = re.compile(r"(pub(?:\(\w+\))? )?\buse ([^;]+);")
INLINE_PATH = re.compile(r"(?<!\$)\b(?:crate|super)(?:::\w+)+")
COMMENT = re.compile(r"//.*")
TEST_MODULE = re.compile(r"#\[cfg\(test\)\]\s*mod \w+ \{.*", re.DOTALL)


def expand(tree: str) -> Iterator[str]:
    """Turns `a::{b, c::{d, e}}` into `a::b`, `a::c::d` and `a::c::e`."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if group is None:
        yield from (path.strip() for path in tree.split(",") if path.strip())
        return
    members = ",".join(group[1] + member.strip() for member in group[2].split(",") if member.strip())
    yield from expand(tree[: group.start()] + members + tree[group.end() :])


class Crate:
    """The modules below one `src` folder, with the paths that each imports and re-exports."""

    def __init__(self, source: Path) -> None:
        self.texts: dict[ModulePath, str] = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            module = parts[:-1] if parts[-1] in ("lib", "main", "mod") else parts
            self.texts[module] = TEST_MODULE.sub("", COMMENT.sub("", file.read_text(encoding="utf-8")))
        self.imports: dict[ModulePath, list[ModulePath]] = defaultdict(list)
        self.re_exports: dict[ModulePath, ModulePath] = {}
        for module, text in self.texts.items():
            self.read_imports(module, text)

    def read_imports(self, module: ModulePath, text: str) -> None:
        for visibility, tree in USE.findall(text):
            for entry in expand(tree):
                written, _, alias = entry.partition(" as ")
                path = self.absolute(module, written)
                if path and visibility:
                    self.re_exports[(*module, alias or path[-1])] = path
                if path and (not visibility or re.search(rf"\b{re.escape(path[-1])}\b", USE.sub("", text))):
                    self.imports[module].append(path)
        for written in INLINE_PATH.findall(USE.sub("", text)):
            self.imports[module].append(self.absolute(module, written))

    def absolute(self, module: ModulePath, written: str) -> ModulePath:
        """The path from the crate's root. It is empty for an item of another crate."""
        first, *rest = (name for name in written.split("::") if name != "self")
        if first == "crate":
            return tuple(rest)
        if first == "super":
            return self.absolute(module[:-1], "::".join(rest)) or (*module[:-1], *rest)
        return (*module, first, *rest) if (*module, first) in self.texts else ()

    def defining_module(self, path: ModulePath) -> ModulePath:
        length = max(length for length in range(len(path) + 1) if path[:length] in self.texts)
        item = path[: length + 1]
        return self.defining_module(self.re_exports[item]) if item in self.re_exports else path[:length]

    def cycles(self) -> Iterator[str]:
        """One cycle among the files, and one among the top-level modules, if there are any."""
        for depth in (None, 1):
            graph: dict[ModulePath, set[ModulePath]] = defaultdict(set)
            for module, paths in self.imports.items():
                graph[module[:depth]] |= {self.defining_module(path)[:depth] for path in paths} - {module[:depth]}
            try:
                graphlib.TopologicalSorter(graph).prepare()
            except graphlib.CycleError as error:
                yield " imports ".join("::".join(module) or "the root" for module in reversed(error.args[1]))


def main() -> int:
    root = Path(__file__).parent.parent
    manifests = [root / "Cargo.toml", *root.glob("*/Cargo.toml"), *root.glob("*/*/Cargo.toml")]
    faults = [
        f"{manifest.parent.relative_to(root) / 'src'}: {cycle}"
        for manifest in sorted(manifests)
        for cycle in Crate(manifest.parent / "src").cycles()
    ]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
