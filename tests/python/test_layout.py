"""The folders of src use only those above them, and no two files import each other."""

import re
from pathlib import Path

PROJECT = Path(__file__).parents[2]
SOURCE = PROJECT / "src"


# The crates that only group folders. A path through one leaves it out, so a module's first part is its folder.
GROUPS = {"base", "engine", "runtime"}
CRATES = {manifest.parent.name for manifest in SOURCE.glob("*/Cargo.toml")}


def module_of(file):
    parts = file.relative_to(SOURCE).with_suffix("").parts
    parts = parts[1:] if parts[0] in GROUPS else parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def code_of(file):
    return re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])


FILES = {module_of(file): code_of(file) for file in SOURCE.rglob("*.rs") if file.stem not in ("tests", "main")}


def expand(tree):
    """The paths of a use tree, such as a::{b, c::{d, e}}."""
    innermost = re.compile(r"([\w:]*)\{([^{}]*)\}")
    tree = re.sub(r"\s+as\s+\w+|\s", "", tree)
    while innermost.search(tree):
        tree = innermost.sub(lambda group: ",".join(group[1] + item for item in group[2].split(",") if item), tree)
    return [[part for part in path.split("::") if part != "self"] for path in tree.split(",")]


def absolute(module, path):
    if path[0] == "crate":
        return (*(part for part in module[:1] if part in CRATES), *path[1:])
    if path[0] in CRATES and (*module, path[0]) not in FILES:
        return tuple(path[1:] if path[0] in GROUPS else path)
    while path and path[0] == "super":
        module, path = module[:-1], path[1:]
    return (*module, *path)


def uses(module, visibility):
    trees = re.findall(rf"^{visibility}use ([^;]*);", FILES[module], re.MULTILINE)
    return [absolute(module, path) for tree in trees for path in expand(tree)]


def home(path):
    """The module that defines an item; None for another crate's."""
    depth = max(depth for depth in range(len(path) + 1) if path[:depth] in FILES)
    module, rest = path[:depth], path[depth:]
    if not rest:
        return module
    for target in uses(module, r"pub(?:\([\w: ]+\))? "):
        if target[-1] == rest[0] and target != path[: depth + 1]:
            return home(target)
    is_defined = re.search(rf"\b(fn|struct|enum|type|trait|const|static|macro_rules!) {rest[0]}\b", FILES[module])
    return module if is_defined else None


def imports(module):
    body = re.sub(r"^(pub(\([\w: ]+\))? )?use [^;]*;", "", FILES[module], flags=re.MULTILINE)
    inline = [absolute(module, path.split("::")) for path in re.findall(r"(?<![\w:$])[a-z_]+(?:::\w+)+", body)]
    return {home(path) for path in uses(module, "") + inline} - {None, module}


IMPORTS = {module: imports(module) for module in FILES}


def test_no_two_files_import_each_other():
    assert ("stepping", "schemes", "scheme") in IMPORTS["stepping", "step_limit", "stable"]
    assert [(a, b) for a in IMPORTS for b in IMPORTS[a] if a < b and a in IMPORTS[b]] == []


def test_a_folder_uses_only_those_above_it():
    page = (PROJECT / "docs/architecture.md").read_text().split("\n## ")[0]
    rows = re.findall(r"^\| (`[a-z]+`(?:, `[a-z]+`)*) \|", page, re.MULTILINE)
    rank = {folder: number for number, row in enumerate(rows) for folder in re.findall(r"\w+", row)}
    assert set(rank) == {module[0] for module in FILES if len(module) > 1}
    pairs = [(a, b) for a in IMPORTS for b in IMPORTS[a] if a and b and a[0] in rank and b[0] in rank]
    assert [(a, b) for a, b in pairs if rank[b[0]] > rank[a[0]]] == []
