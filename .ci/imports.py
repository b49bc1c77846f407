"""Fails if the Rust modules of any crate import each other in a circle.

Within each folder, every module counts as one, with all that lies under it. What the folder's `mod.rs` defines itself
counts as one more. Re-exports are followed, and tests are left out. A crate's root is free: it names the plugin, and
puts it together.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent
SOURCES = ["shared-dsp/src", "plugins/*/src", "plugins/common/*/src", "xtask/src", "tests/src"]
OWN = "mod.rs"

Module = tuple[str, ...]


def code_of(file: Path) -> str:
    text = re.sub(r"//.*", "", file.read_text(encoding="utf-8"))
    return re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", text)[0]


def expand(tree: str) -> list[Module]:
    """The paths of a `use` tree."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        members = [group[1] + member.strip() for member in group[2].split(",") if member.strip()]
        tree = tree.replace(group[0], ",".join(members), 1)
    return [tuple(path.split(" as ")[0].strip().split("::")) for path in tree.split(",")]


class Crate:
    def __init__(self, source: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            if "tests" not in parts and parts != ("main",):
                self.code[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = code_of(file)

    def uses(self, module: Module, pattern: str) -> Iterator[Module]:
        for tree in re.findall(pattern + r"use ([^;]+);", self.code[module], re.MULTILINE):
            yield from expand(tree)

    def home(self, module: Module, path: Module) -> Module | None:
        """The module that defines what `path` names, if it is in this crate."""
        if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in self.code:
            return None
        for name in path:
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in self.code:
                module = (*module, name)
            else:
                passed_on = (other for other in self.uses(module, "") if other[-1] == name)
                return next((self.home(module, other) for other in passed_on), module)
        return module

    def imports(self, module: Module) -> set[Module]:
        body = re.sub(r"\buse [^;]+;", "", self.code[module])
        inline = [tuple(path.split("::")) for path in re.findall(r"\w+(?:::\w+)+", body)]
        exported = [path for path in self.uses(module, r"^pub\S* ") if re.search(rf"\b{re.escape(path[-1])}\b", body)]
        homes = (self.home(module, path) for path in [*self.uses(module, r"^\s*"), *exported, *inline])
        return {home for home in homes if home is not None}

    def circles(self) -> Iterator[str]:
        edges: dict[Module, dict[str, set[str]]] = {}
        for module in filter(None, self.code):
            for other in filter(None, self.imports(module) - {module}):
                pairs = enumerate(zip((*module, OWN), (*other, OWN), strict=False))
                depth, (user, used) = next(pair for pair in pairs if pair[1][0] != pair[1][1])
                edges.setdefault(module[:depth], {}).setdefault(user, set()).add(used)
        for folder, graph in edges.items():
            for start, reached in graph.items():
                for _ in graph:
                    reached = reached.union(*(graph.get(name, set()) for name in reached))
                if start in reached:
                    yield f"{'/'.join((*folder, start))} is in a circle, and imports {', '.join(sorted(graph[start]))}"


def main() -> int:
    sources = [source for pattern in SOURCES for source in sorted(ROOT.glob(pattern))]
    found = [f"{source.relative_to(ROOT)}/{circle}" for source in sources for circle in sorted(Crate(source).circles())]
    print("\n".join(found) or "Imports run one way.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
