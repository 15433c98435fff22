"""The places of errors, in the terms in which a case was given.

The library reads any text as if from a file `case.ron`, which whoever made the case in Python has never seen.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from ._errors import _Error

Origin = Literal["file", "text", "keys"]
"""What the user wrote."""

# The syntax of a case from keys is ours, so errors with these tags mean that a value has the wrong form.
FORMS = {
    "list": ("expected a list", "give a list, even of one entry"),
    "keys": ("expected a dictionary", 'give its keys or names, as in {"end": "5 ms"} or {"all": "Slip"}'),
    "kind": ("expected a kind", 'give one such as `Sphere(…)`, or if it has no arguments, "Slip"'),
}


@contextmanager
def citing(origin: Origin) -> Iterator[None]:
    """Lets an error in a case's text name its line, or else its key."""
    try:
        yield
    except _Error as error:
        if origin == "file" or error._place is None or error._place[0] != "case.ron":
            raise
        _, line, column, key, excerpt = error._place
        cause, remedy, place = error.cause, error.remedy, f"line {line}, column {column}"
        if origin == "keys":
            (cause, remedy), place = FORMS.get(error._tag or "", (cause, remedy)), key or ""
        raise type(error)(cause, remedy, f"{place}: {cause}\n{excerpt}\n  help: {remedy}" if place else None) from None
