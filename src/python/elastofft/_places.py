"""The places of errors, in the terms in which a case was given.

The library reads any text as if from a file `case.ron`, which whoever made the case in Python has never seen.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from ._errors import _Error

Origin = Literal["file", "text", "keys"]
"""What the user wrote."""

# A comment, a string or a word with any colon after it, a bracket or a comma.
TOKEN = re.compile(r'//.*|/\*(?s:.*?)\*/|("(?:\\.|[^"\\])*"?|\w+)(\s*:)?|[][(){},]')
# The syntax of a case from keys is ours, so these complaints mean that a value has the wrong form.
FORMS = {
    "expected a list": ("expected a list", "give a list, even of one entry"),
    "expected opening": ("expected a dictionary", 'give its keys or names, as in {"end": "5 ms"} or {"all": "Slip"}'),
    "expected identifier": ("expected a kind", 'give one such as `Sphere(…)`, or if it has no arguments, "Slip"'),
}


@contextmanager
def citing(text: str, origin: Origin) -> Iterator[None]:
    """Lets an error in a case's text name its line, or else its key."""
    try:
        yield
    except _Error as error:
        if origin == "file" or error._place is None or error._place[0] != "case.ron":
            raise
        file, line, column, head = error._place
        cause, remedy, place = error.cause, error.remedy, f"line {line}, column {column}"
        if origin == "keys":
            cause, remedy = next((new for start, new in FORMS.items() if cause.startswith(start)), (cause, remedy))
            # New values of parameters may have moved the place along its line.
            *earlier, own = text.split("\n")[:line]
            place = _path("\n".join([*earlier, own[: column - 1 - len(head)] + head]))
        excerpt = str(error).removeprefix(f"{file}:{line}:{column}: {error.cause}").removesuffix(error.remedy)
        raise type(error)(cause, remedy, f"{place}: {cause}{excerpt}{remedy}" if place else None) from None


def _path(text: str) -> str:
    """The keys and indices that lead to the end of some RON, such as `sources[0].pulse`."""
    steps: list[str | int] = []
    for token in TOKEN.finditer(text):
        if token[0] in ("(", "{", "["):
            steps.append(0 if token[0] == "[" else "")
        elif token[0] in (")", "}", "]"):
            del steps[-1:]
        elif token[0] == "," and steps:
            steps[-1] = steps[-1] + 1 if isinstance(steps[-1], int) else ""
        elif token[2] and steps:
            steps[-1] = "." + token[1].strip('"')
    return "".join(f"[{step}]" if isinstance(step, int) else step for step in steps).lstrip(".")
