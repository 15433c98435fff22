"""A case: its text, and the arrays that go with it."""

from __future__ import annotations

import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import Unpack

from . import _core
from ._errors import InputError
from ._image import Image, image_parts, nrrd
from ._ron import Verbatim, spell
from ._values import Text, Value
from .schema import CaseChanges, CaseKeys


class Case:
    """A simulation, with every key and unit checked. It never changes: `set` and `replace` make new ones.

    The keywords are the keys of a case file, with dictionaries for its brackets. A kind with arguments is a class, such
    as `Sphere`, and one without is a string, such as "Slip". Values are SI numbers or formulas, such as "2 kPa".

    Raises:
        InputError: If a key or a value is refused.
    """

    def __init__(self, **keys: Unpack[CaseKeys]) -> None:
        self._core = _from_keys(keys, {})
        self._checksums = _checksums(self._core, {})

    @classmethod
    def _of(cls, core: _core.Case, earlier: Mapping[str, int] | None = None) -> Case:
        case = cls.__new__(cls)
        case._core, case._checksums = core, _checksums(core, earlier or {})
        return case

    @classmethod
    def load(cls, path: Text, images: Mapping[str, Image] | None = None) -> Case:
        """Reads a case file. Its formulas may also use these `images`."""
        return cls._of(_core.Case.load(path, _all_parts(images or {})))

    @classmethod
    def parse(cls, text: str, images: Mapping[str, Image] | None = None) -> Case:
        """Reads a case's text, whose paths start at the working directory. Its formulas may also use these `images`."""
        return cls._of(_core.Case.parse(text, _all_parts(images or {})))

    @classmethod
    def example(cls, name: str) -> Case:
        """A built-in case, such as "push-3d". The command `elastofft example` lists them."""
        return cls.parse(_core.example(name))

    @property
    def text(self) -> str:
        """The case as RON, with absolute paths. Arrays are not in it."""
        return self._core.text

    def set(self, /, **values: Value | Image | ArrayLike) -> Case:
        """This case with other parameters or images.

        A number or a string sets a parameter. An array gives an image new values, and an `Image` takes its place.
        """
        images = {name: value for name, value in values.items() if isinstance(value, Image) or _is_array(value)}
        parameters = {name: _formula(name, value) for name, value in values.items() if name not in images}
        return self._of(self._core.set(parameters, _all_parts(images)), self._checksums)

    def replace(self, **keys: Unpack[CaseChanges]) -> Case:
        """This case with other values of some top-level keys, each as a whole. `None` removes one."""
        images = {} if "images" in keys else self._core.images()
        return self._of(_from_keys(_parts(self.text) | keys, images), self._checksums)

    def save(self, path: Text) -> None:
        """Writes a file that the command runs. Each array goes beside it: `mu` of gel.ron is gel.mu.nrrd."""
        path, text = Path(path), self.text
        if images := self._core.images():
            keys, placements = _parts(text), self._core.placements()
            entries: dict[str, object] = {**_parts(keys.get("images", ""))}
            for name, (values, shape, *_) in images.items():
                file, (origin, steps, sampling) = path.with_name(f"{path.stem}.{name}.nrrd"), placements[name]
                _write(file, nrrd(values, list(shape), origin, steps))
                kept = {key: value for key, value in _parts(str(entries.get(name))).items() if key == "missing"}
                entries[name] = {"file": file.name, "sampling": sampling, **kept}
            text = spell(keys | {"images": entries}, CaseKeys, []) + "\n"
        _write(path, text.encode())

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.text, self._core.images(), self._checksums)

    def __repr__(self) -> str:
        arrays = [f"// `{name}` is an array of shape {tuple(shape)}." for name, shape in self._core.shapes().items()]
        return "\n".join([*arrays, self.text.strip()])


def core_of(case: Case) -> _core.Case:
    if not isinstance(case, Case):
        raise InputError(f"the case is of type {type(case).__name__}", "make one with `Case(…)` or `Case.load(path)`")
    return case._core


def _unpickled(text: str, images: dict[str, _core.ImageParts], checksums: Mapping[str, int]) -> Case:
    return Case._of(_core.Case.parse(text, images), checksums)


def _checksums(core: _core.Case, earlier: Mapping[str, int]) -> dict[str, int]:
    """Those of a case's files. A copy reads them again, so they must be as they were for the `earlier` case."""
    found = {str(path): zlib.crc32(Path(path).read_bytes()) for path in core.files() if Path(path).is_file()}
    for path, checksum in found.items():
        if earlier.get(path, checksum) != checksum:
            raise InputError(f"{path} has changed since the case was made", "load the case again")
    return found


def _from_keys(keys: Mapping[str, object], images: dict[str, _core.ImageParts]) -> _core.Case:
    given = {key: value for key, value in keys.items() if value is not None}
    if isinstance(entries := given.get("images"), Mapping):
        for name, entry in entries.items():
            if isinstance(entry, np.ndarray):
                raise InputError(f"`images.{name}` is a bare array", "give its spacing too: `Image(array, spacing)`")
        images = images | _all_parts({name: image for name, image in entries.items() if isinstance(image, Image)})
        given["images"] = {name: entry for name, entry in entries.items() if not isinstance(entry, Image)}
        if not given["images"]:
            del given["images"]
    text = spell(given, CaseKeys, []) + "\n"
    try:
        return _core.Case.parse(text, images)
    except InputError as error:
        # The text's syntax is ours, so the value has the wrong form.
        if not error.cause.startswith("expected opening"):
            raise
        remedy = "give a list where `[` is expected, and a dictionary, such as {'all': 'Slip'}, where `(` or `{` is"
        raise InputError(error.cause, remedy, str(error).replace(error.remedy, remedy)) from None


def _parts(text: str) -> dict[str, Verbatim]:
    """The keys of a struct or a map, whose values lose a level of indentation."""
    return {key: Verbatim(value.replace("\n    ", "\n")) for key, value in _core.parts(text)}


def _all_parts(images: Mapping[str, Any]) -> dict[str, _core.ImageParts]:
    return {str(name): image_parts(name, image) for name, image in images.items()}


def _is_array(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def _formula(name: str, value: object) -> str:
    return value if isinstance(value, str) else spell(value, None, [name])


def _write(path: Path, content: bytes) -> None:
    """A failure leaves the earlier file whole."""
    part = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        part.write_bytes(content)
        part.replace(path)
    except OSError as cause:
        part.unlink(missing_ok=True)
        raise OSError(cause.errno, cause.strerror, str(path)) from None
