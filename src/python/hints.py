"""Writes elastofft/schema.py from the Rust structs and enums that a case is read into. After changing a key, run:

python src/python/hints.py
"""

import re
import textwrap
from dataclasses import dataclass, field
from keyword import iskeyword
from pathlib import Path

SOURCE = Path(__file__).parents[1]
TARGET = SOURCE / "python/elastofft/schema.py"
SIMPLE = {"Value": "Value", "String": "Text", "bool": "bool", "Components": "Point"}
# Keys that the reader takes in more forms than their Rust type says, by a pattern of `Struct.key`.
WIDER = {
    r"Grid\.[xyz]": "Value | {Range}",
    r"Grid\.harmonic": "Value | Values",
    r"Case\.images": "Mapping[str, Array | {Image}]",
}
# Enums that hold another form of some kinds, which takes the place of the first.
OTHER_FORMS = {"PulseKind": "KeyedTable"}

HEAD = '''"""The keys and kinds of a case, which docs/case-format.md describes.

Written by src/python/hints.py from src/case/schema. Do not edit it.
"""

from collections.abc import Mapping, Sequence
from typing import Literal

from typing_extensions import NotRequired, TypedDict

from ._image import Image as Array
from ._values import Kind, Point, Text, Value, Values
'''


@dataclass
class Key:
    name: str
    type: str
    is_required: bool
    doc: str = ""
    aliases: list[str] = field(default_factory=list)


@dataclass
class Item:
    """A struct, an enum, or a variant. The one value of `Where(value)` is its `content`."""

    name: str
    doc: str
    keys: list[Key] = field(default_factory=list)
    variants: list["Item"] = field(default_factory=list)
    content: str = ""


def entries(body: str) -> list[tuple[str, str, str]]:
    """The doc comment, the attributes and the code of each part between a body's own commas."""
    found, depth, part = [], 0, ""
    for token in re.findall(r"//.*\n|#\[.*\]|[\s\S]", body + ","):
        depth += (token in "({<") - (token in ")}>")
        if token != "," or depth:
            part += token
            continue
        head = re.match(r"(\s*(//.*|#\[.*\]))*", part)
        assert head
        if code := part[head.end() :].strip():
            found.append((doc_of(head[0]), "".join(re.findall(r"#\[.*\]", head[0])), code))
        part = ""
    return found


def doc_of(head: str) -> str:
    return " ".join(re.findall(r"/// (.*)", head)).replace("[`", "`").replace("`]", "`").replace('"', "'")


def keys_of(body: str) -> list[Key]:
    keys = []
    for doc, attributes, code in entries(body):
        name, rust = re.sub(r"^pub(\(\w+\))? |r#", "", code).split(": ", 1)
        renamed = re.search(r'rename = "(\w+)"', attributes)
        is_required = not rust.startswith("Option<") and "default" not in attributes
        aliases = re.findall(r'alias = "(\w+)"', attributes)
        keys.append(Key(renamed[1] if renamed else name, rust, is_required, doc, aliases))
    return keys


def variant_of(doc: str, code: str) -> Item:
    name, rest = re.split(r"\b", code, maxsplit=2)[1:]
    if rest.strip().startswith("{"):
        return Item(name, doc, keys_of(rest.strip()[1:-1]))
    return Item(name, doc, content=rest[1:-1])


def find(name: str) -> Item:
    """The schema's item of this name, or else the one elsewhere in the crate that serde reads."""
    pattern = rf"((?:^(?:///|#\[).*\n)+)pub(?:\(\w+\))? (struct|enum) {name}(?:<T>)? \{{\n([\s\S]*?)^\}}"
    for file in [*sorted(SOURCE.glob("case/schema/*.rs")), *sorted(SOURCE.rglob("*.rs"))]:
        match = re.search(pattern, file.read_text(encoding="utf-8"), re.MULTILINE)
        if match and "Deserialize" in match[1]:
            if match[2] == "struct":
                return Item(name, doc_of(match[1]), keys_of(match[3]))
            return Item(name, doc_of(match[1]), variants=[variant_of(doc, code) for doc, _, code in entries(match[3])])
    raise LookupError(f"no struct or enum `{name}` derives Deserialize; if it is a wrapper, teach it to `Module.hint`")


def docstring(text: str) -> str:
    return "\n".join(textwrap.wrap(f'"""{text}"""', 120, initial_indent="    ", subsequent_indent="    ")) + "\n"


class Module:
    """The Python definitions, each after those that it uses."""

    def __init__(self) -> None:
        self.definitions: dict[str, str] = {}
        self.aliases: dict[str, str] = {}
        self.kinds: dict[str, list[tuple[str, str, bool]]] = {}

    def hint(self, rust: str, parameter: str = "") -> str:
        outer, _, inner = rust.removesuffix(">").partition("<")
        outer = outer.rpartition("::")[2]
        wrappers = {
            "Node": "{}",
            "Option": "{}",
            "Inheritable": "{} | None",
            "Vec": "Sequence[{}]",
            "Entries": "Mapping[str, {}]",
        }
        if outer in wrappers:
            hint = wrappers[outer].format(self.hint(inner, parameter))
            return "Values" if hint == "Sequence[Value]" else hint
        if outer == "T":
            return self.hint(parameter)
        if outer in SIMPLE:
            return SIMPLE[outer]
        item = find(outer)
        return self.enum(item) if item.variants else self.struct(item, inner)

    def key_hint(self, owner: Item, key: Key, parameter: str = "") -> str:
        self.aliases |= dict.fromkeys(key.aliases, key.name)
        for pattern, hint in WIDER.items():
            if re.fullmatch(pattern, f"{owner.name}.{key.name}"):
                return re.sub(r"\{(\w+)\}", lambda name: self.hint(name[1]), hint)
        return self.hint(key.type, parameter)

    def struct(self, item: Item, parameter: str) -> str:
        name, hints = f"{item.name}Keys", [self.key_hint(item, key, parameter) for key in item.keys]
        hints = [hint if key.is_required else f"NotRequired[{hint}]" for key, hint in zip(item.keys, hints)]
        if any(iskeyword(key.name) for key in item.keys):
            lines = "".join(f'        "{key.name}": {hint},\n' for key, hint in zip(item.keys, hints))
            self.definitions[name] = f'{name} = TypedDict(\n    "{name}",\n    {{\n{lines}    }},\n)\n'
        else:
            lines = "".join(attribute(key.name, hint, key.doc) for key, hint in zip(item.keys, hints))
            self.definitions[name] = f"class {name}(TypedDict):\n{docstring(item.doc) if item.doc else ''}{lines}"
        return name

    def enum(self, item: Item) -> str:
        name = item.name.removesuffix("Kind") + "Kind"
        variants = {variant.name: variant for variant in item.variants}
        if item.name in OTHER_FORMS:
            variants |= {variant.name: variant for variant in find(OTHER_FORMS[item.name]).variants}
        words = [f'"{variant.name}"' for variant in variants.values() if not variant.keys and not variant.content]
        classes = [self.kind(variant, item) for variant in variants.values() if variant.keys or variant.content]
        choices = [f"Literal[{', '.join(words)}]"] * bool(words) + classes
        self.definitions[name] = f"{name} = {' | '.join(choices)}\n"
        return name

    def kind(self, item: Item, enum: Item) -> str:
        """A kind that several enums have takes the keys of all."""
        keys = item.keys or [Key("value", item.content, True)]
        own = [(key.name + "_" * iskeyword(key.name), self.key_hint(item, key), key.is_required) for key in keys]
        merged = self.kinds[item.name] = list({key[0]: key for key in self.kinds.get(item.name, []) + own}.values())
        docs = {key.name: key.doc for key in keys}
        lines = "".join(
            attribute(name, hint if is_required else f"{hint.removesuffix(' | None')} | None = None", docs.get(name))
            for name, hint, is_required in sorted(merged, key=lambda key: not key[2])
        )
        role = enum.name.removesuffix("Kind").lower()
        doc = item.doc or f"A {role}, written `{item.name}(…)` in a case file. Values are SI numbers or formulas."
        bases = "Kind, has_keys=False" if item.content else "Kind"
        self.definitions[item.name] = f"class {item.name}({bases}):\n{docstring(doc)}\n{lines}"
        return item.name


def attribute(name: str, hint: str, doc: str | None) -> str:
    return f"    {name}: {hint}\n" + (docstring(doc) if doc else "")


def text() -> str:
    module = Module()
    module.hint("Case")
    # What `Case.replace` takes: any of the keys, or None to remove it.
    case = find("Case")
    lines = "".join(attribute(key.name, f"{module.key_hint(case, key)} | None", None) for key in case.keys)
    module.definitions["CaseChanges"] = f"class CaseChanges(TypedDict, total=False):\n{lines}"
    names = "".join(f'    "{name}",\n' for name in sorted(module.kinds))
    aliases = "".join(f'    "{alias}": "{key}",\n' for alias, key in sorted(module.aliases.items()))
    return "\n\n".join([f"{HEAD}\n__all__ = [\n{names}]\nALIASES = {{\n{aliases}}}\n", *module.definitions.values()])


if __name__ == "__main__":
    TARGET.write_text(text(), encoding="utf-8")
