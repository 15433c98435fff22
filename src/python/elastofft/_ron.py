"""Python's values as the text of a case. The type hints only say how to spell them: Rust does the checking."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
from typing_extensions import get_type_hints, is_typeddict

from ._arrays import entries, formula
from ._errors import InputError
from ._labels import is_labelled
from ._values import Kind, PointKeys
from .schema import ALIASES

# An error quotes the text around its place, and that must show the key.
WIDTH = 60
DEEPEST = 32
WORD = re.compile(r"[A-Za-z_]\w*", re.ASCII)


class Verbatim(str):
    """Text that is RON already."""


@cache
def _choices(hint: Any) -> dict[Any, Any]:
    """What a hint admits: `Mapping` and `Sequence` with the hints of their values, `Literal`, and a `dict` of keys."""
    origin = get_origin(hint)
    if origin in (Union, UnionType):
        return {form: inner for choice in get_args(hint) for form, inner in _choices(choice).items()}
    if is_typeddict(hint):
        return {dict: hint}
    return {origin: get_args(hint)[-1]} if origin in (Mapping, Sequence, Literal) else {}


@cache
def _key_hints(owner: Any) -> dict[str, Any]:
    return {key.rstrip("_"): hint for key, hint in get_type_hints(owner).items()} if owner else {}


def quoted(text: str) -> str:
    return '"' + re.sub(r'["\\\x00-\x1f\x7f\ud800-\udfff]', lambda match: f"\\u{{{ord(match[0]):x}}}", text) + '"'


def _bracketed(opening: str, entries: list[str], closing: str) -> str:
    line = opening + ", ".join(entries) + closing
    if len(line) <= WIDTH and "\n" not in line:
        return line
    return opening + "".join(f"\n{entry}," for entry in entries).replace("\n", "\n    ") + "\n" + closing


def _struct(keys: Mapping[Any, object], owner: Any, path: list[str]) -> str:
    entries = []
    for key, value in keys.items():
        if not isinstance(key, str) or not WORD.fullmatch(key):
            raise InputError(f"`{'.'.join(path) or 'the case'}` has the key {key!r}", "use the case format's keys")
        # `from_` is `from`, which Python keeps for itself.
        name = key.rstrip("_") or key
        entries.append(f"{name}: {spell(value, _key_hints(owner).get(ALIASES.get(name, name)), [*path, name])}")
    return _bracketed("(", entries, ")")


def spell(value: object, hint: Any, path: list[str]) -> str:
    """`value` as RON, where `hint` is its type in the schema and `path` leads to it."""
    if len(path) > DEEPEST:
        raise InputError(f"`{'.'.join(path[:3])}` nests deeper than {DEEPEST}", "see that it does not hold itself")
    choices = _choices(hint)
    if isinstance(value, Kind):
        kind: Any = type(value)
        name, keys = type(value).__name__, vars(value)
        if not value._has_keys and list(keys) == ["value"]:
            return f"{name}({spell(keys['value'], _key_hints(kind)['value'], path)})"
        return name + _struct(keys, kind, path)
    if isinstance(value, Verbatim):
        return value
    if is_labelled(value) and np.ndim(value) < 2 and np.size(value) <= 10**6:
        # An attenuation has a unit of its own in the format, and a parameter may be anything.
        has_any_kind = path[:1] == ["parameters"] or path[-1:] == ["attenuation"]
        listed = entries(value)
        value = formula(f"`{'.'.join(path)}`", value, has_any_kind=has_any_kind) if listed is None else listed
    if isinstance(value, str):
        return value if Literal in choices and WORD.fullmatch(value) else quoted(value)
    if isinstance(value, os.PathLike):
        return quoted(os.fsdecode(value))
    if value is None:
        return "None"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Real):
        return str(value) if isinstance(value, Integral) else repr(float(value)).replace("nan", "NaN")
    if isinstance(value, Mapping):
        if Mapping not in choices:
            return _struct(value, choices.get(dict), path)
        named = [f"{quoted(str(k))}: {spell(v, choices[Mapping], [*path, str(k)])}" for k, v in value.items()]
        return _bracketed("{", named, "}")
    if isinstance(value, np.ndarray | np.generic) and value.ndim < 2 and value.size <= 10**6:
        plain = list(value.flat) if value.dtype.kind == "m" and value.ndim else value.tolist()
        if not isinstance(plain, np.generic):
            return spell(plain, hint, path)
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        if choices.get(dict) is PointKeys and len(value) <= 3:
            return _struct(dict(zip("xyz", value)), PointKeys, path)
        return _bracketed("[", [spell(v, choices.get(Sequence), [*path, str(i)]) for i, v in enumerate(value)], "]")
    remedy = "give a number, a string, a dictionary, a list or a kind"
    if hasattr(value, "__array__") or hasattr(value, "spacing"):
        remedy = "put it in `images`, as `Image(array, spacing)`, and use its name in formulas"
    elif isinstance(value, type) and issubclass(value, Kind):
        remedy = f"give it its arguments: `{value.__name__}(…)`"
    elif callable(value):
        remedy = 'give a formula such as "2 kPa * (1 + x / 30 mm)", or the name of an image'
    raise InputError(f"`{'.'.join(path)}` cannot be of type {type(value).__name__}", remedy)
