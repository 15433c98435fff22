"""Shear waves in soft, incompressible tissue, and the fast elliptic solvers behind them.

Make a `Case`, and `run` it to get its probes and grids as xarray data sets:

>>> import elastofft as ef
>>> result = ef.run(ef.Case.example("push-3d").set(G="5 kPa"))
>>> trace = result.probes.uz.sel(probe="x4")

`Hofft`, `ZlotnikA`, `ZlotnikB`, `Helmholtz`, `Embedded` and `Fourier` are the papers' methods on NumPy arrays.
"""

from . import _core, schema
from ._analysis import Analysis, analyse
from ._boxes import Fourier, Helmholtz, Hofft, ZlotnikA, ZlotnikB
from ._case import Case
from ._cells import FourierCells
from ._embedded import Embedded, EmbeddedSolution
from ._errors import CaseWarning, InputError, RunError
from ._folder import load
from ._image import Image
from ._result import Result
from ._run import check, run
from ._simulation import Simulation
from .schema import *

__version__ = _core.VERSION
__all__ = [
    "Analysis",
    "Case",
    "CaseWarning",
    "Embedded",
    "EmbeddedSolution",
    "Fourier",
    "FourierCells",
    "Helmholtz",
    "Hofft",
    "Image",
    "InputError",
    "Result",
    "RunError",
    "Simulation",
    "ZlotnikA",
    "ZlotnikB",
    "analyse",
    "check",
    "load",
    "run",
]
__all__ += schema.__all__
