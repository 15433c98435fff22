"""The units of pint's, astropy's and unyt's quantities, and of `units` attributes. None of those packages is imported."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ._errors import InputError

BASES = ("m", "kg", "s", "rad")
# Each unit in terms of earlier ones, after its spellings. Those of the first table take prefixes.
PREFIXED = {
    "m meter metre": "m",
    "g gram": "0.001 kg",
    "s sec second": "s",
    "rad radian": "rad",
    "Hz hz hertz": "1/s",
    "N newton": "kg m/s^2",
    "Pa pa PA pascal": "N/m^2",
    "Pas": "Pa s",
    "P poise": "0.1 Pa s",
    "J joule": "N m",
    "W watt": "J/s",
    "L l liter litre": "0.001 m^3",
    "bar": "1e5 Pa",
}
PLAIN = {
    "micron": "um",
    "inch": "25.4 mm",
    "cc": "mL",
    "min minute": "60 s",
    "h hour": "60 min",
    "mmHg": "133.322387415 Pa",
    "deg degree °": f"{np.pi / 180} rad",
    "% percent": "0.01",
}
PREFIXES = {"n nano": 1e-9, "u µ μ micro": 1e-6, "m milli": 1e-3, "c centi": 0.01, "d deci": 0.1, "k K kilo": 1e3}
PREFIXES |= {"M mega": 1e6, "G giga": 1e9}
# What files say of values that have no unit to convert.
NO_UNIT = r"|1|-|n/?a|none|unknown|dimensionless|unitless|a\.?u\.?|arb.*|hu|hounsfield.*|counts?|labels?"
# The SI units that the case format knows.
NAMED = ("m", "s", "Hz", "Pa", "Pa*s", "kg/m^3", "N", "N/m^3", "m/s", "W/m^2", "rad")
# What the three packages call the base units.
FOREIGN = {"(length)": "m", "(mass)": "kg", "(time)": "s", "(angle)": "rad", "count": "1"}
TOKEN = re.compile(
    r"[\s*.·⋅]*(/|per\b)?\s*(\([^()]*\)|\d+\.?\d*(?:e[-+]?\d+)?|[^\W\d]+|[%°])(?:(?:\s*\^\s*)?([-+]?\d+))?"
)


@dataclass(frozen=True)
class Unit:
    """So many SI units, with these powers of the `BASES`."""

    name: str
    factor: float
    powers: tuple[float, ...]
    native: Any = None
    """The unit of a quantity. An attribute has none."""

    @property
    def si(self) -> str:
        """The SI unit of its kind."""
        named = (name for name in NAMED if self.is_like(name))
        return next(named, "*".join(f"{base}^{power:g}" for base, power in zip(BASES, self.powers) if power) or "1")

    @property
    def is_binding(self) -> bool:
        """xarray keeps attributes through arithmetic, so one that names an SI unit may be left from another quantity."""
        return self.native is not None or self.factor != 1

    def to_si(self, values: Any) -> Any:
        # Dividing by 1000 rounds correctly, where multiplying by 0.001 need not.
        inverse = round(1 / self.factor)
        if self.factor == 1:
            return values
        return values / inverse if inverse and 1 / inverse == self.factor else values * self.factor

    def is_like(self, other: str) -> bool:
        """Whether it measures what the `other` unit does."""
        return self.powers == _parsed(other).powers

    def require(self, label: str, other: str) -> None:
        """Refuses it if it measures something else than the `other` unit does."""
        if not self.is_like(other):
            remedy = "check the quantity" if self.native is not None else "check the array, or mend its `units`"
            raise InputError(f"{label} is in {self.name}, which cannot be converted to {other}", remedy)


def stated(label: str, text: Any) -> Unit | None:
    """From an attribute such as "kPa", "m s-1" or "micrometer"."""
    text = np.ravel(text)[0] if isinstance(text, np.ndarray) and text.size == 1 else text
    text = (text.decode(errors="replace") if isinstance(text, bytes) else str(text)).strip(" []")
    if re.fullmatch(NO_UNIT, text.lower()):
        return None
    return _checked(label, text, [(text, 1)], 1.0, None)


def split(label: str, given: Any) -> tuple[Any, Unit | None]:
    """A quantity's numbers and its unit. Anything else has no unit."""
    native: Any = getattr(given, "unit", getattr(given, "units", None))
    if hasattr(given, "to_root_units"):
        values = given.magnitude
        factor, parts = type(given)(1.0, native).to_root_units().to_tuple()
    elif hasattr(native, "decompose"):
        values, root = given.value if hasattr(given, "value") else given.data, native.decompose()
        factor, parts = getattr(root, "scale", 1), zip(getattr(root, "bases", [root]), getattr(root, "powers", [1]))
    elif hasattr(native, "base_value"):
        values, factor, parts = given.d, native.base_value, native.dimensions.as_powers_dict().items()
    elif isinstance(given, np.ndarray) and native is not None:
        return np.asarray(given), stated(label, native)
    else:
        return given, None
    return values, _checked(label, str(native), [(FOREIGN.get(str(a), str(a)), b) for a, b in parts], factor, native)


def _checked(label: str, name: str, parts: Iterable[tuple[str, Any]], factor: float, native: Any) -> Unit:
    try:
        factor, powers = _product([(_parsed(text), float(power)) for text, power in parts], factor)
    except (ValueError, ArithmeticError):
        remedy = "convert it to SI units, and give plain numbers or an array without `units`"
        raise InputError(f"{label} is in {name!r}, which is not a unit that can be converted", remedy) from None
    if powers[3] and powers[2]:
        raise InputError(
            f"{label} is in {name}, which differs from Hz by 2π", "give a frequency in Hz, or a plain number"
        )
    return Unit(name, factor, powers, native)


def _product(parts: list[tuple[Unit, float]], factor: float = 1.0) -> tuple[float, tuple[float, ...]]:
    for unit, power in parts:
        factor *= unit.factor**power
    if not 1e-100 < factor < 1e100:
        raise ValueError(factor)
    return float(f"{factor:.15g}"), tuple(sum(unit.powers[b] * power for unit, power in parts) for b in range(4))


@cache
def _parsed(text: str) -> Unit:
    rest, parts = text.replace("**", "^").translate(str.maketrans("⁻¹²³−", "-123-")).strip(), []
    while rest:
        if not (token := TOKEN.match(rest)):
            raise ValueError(text)
        parts.append((_word(token[2]), int(token[3] or 1) * (-1.0 if token[1] else 1.0)))
        rest = rest[token.end() :]
    return Unit(text, *_product(parts))


def _word(word: str) -> Unit:
    if word in BASES:
        return Unit(word, 1.0, tuple(float(base == word) for base in BASES))
    if word[0] == "(":
        return _parsed(word[1:-1])
    if word[0].isdigit():
        return Unit(word, float(word), (0.0,) * 4)
    # Whole words may have capitals and a plural.
    for spelling in [word, word.lower().removesuffix("s")][: 1 + (len(word) > 4)]:
        if spelling in _definitions():
            return _parsed(_definitions()[spelling])
    raise ValueError(word)


@cache
def _definitions() -> dict[str, str]:
    return {
        prefix + name: f"{factor} {meaning}"
        for prefixes, factor in [*PREFIXES.items(), ("", 1)]
        for prefix in prefixes.split(" ")
        for names, meaning in (PREFIXED if prefix else PREFIXED | PLAIN).items()
        for name in names.split()
    }
