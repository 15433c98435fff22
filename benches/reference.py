"""The exact incompressible traces of cases/push-3d.ron."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

PROJECT = Path(__file__).resolve().parents[1]
TIMES, *TRACES = np.loadtxt(PROJECT / "tests/data/push-3d.csv", delimiter=",", skiprows=1).T


def worst_error(traces: list[Floats], references: list[Floats] = TRACES) -> float:
    """The greatest relative L2 error of any probe. By default they are the three probes' uz, in metres at `TIMES`."""
    pairs = zip(traces, references, strict=True)
    return max(float(np.linalg.norm(found - exact) / np.linalg.norm(exact)) for found, exact in pairs)
