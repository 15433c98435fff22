"""The push of layered.py in Devito: compressible velocity-stress Kelvin-Voigt viscoelasticity on a staggered grid.

Devito gets any space order, single precision, a stretched grid that ends in a sponge, laminate averages in the cells
that an interface cuts, and a band-limited source and probes. Only its compiled time loop is timed. Each tissue layer
gets the greatest bulk modulus that the step allows and no bulk viscosity, so that the viscous skin does not set the
step. Run this file to search for its cheapest settings.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import devito
import layered
import numpy as np
from layered import DENSITIES, DEPTH, DURATION, END, FORCE, INTERFACES, MODULI, PROBES, TIMES, VISCOSITIES, WIDTHS
from reference import Floats
from scipy.interpolate import CubicSpline
from scipy.special import i0
from search import Trial, cheapest
from staggered import compiled, difference, impulses, loop_seconds, mirror, new_field, stencil, update

# The half-width, in cells, of the interpolation.
RADIUS = 4
# The points in a cell at which the tissue and the source are sampled.
SAMPLES = 64


def windowed_sinc(offsets: Floats) -> Floats:
    """Interpolation weights under a Kaiser window, which add up to 1 along the last axis."""
    weights, near = np.zeros_like(offsets), np.abs(offsets) < RADIUS
    weights[near] = np.sinc(offsets[near]) * i0(6.3 * np.sqrt(1 - (offsets[near] / RADIUS) ** 2))
    return np.asarray(weights / weights.sum(-1, keepdims=True))


class Axis:
    """Cells that grow smoothly from `spacing` to `stretch` times that, and the later the greater `power` is."""

    def __init__(self, cells: int, spacing: float, stretch: float, power: float) -> None:
        self.cells = cells
        self.indices = (np.arange(cells * SAMPLES) + 0.5) / SAMPLES
        self.sizes = spacing * stretch ** ((self.indices / cells) ** power)
        self.positions = (np.cumsum(self.sizes) - self.sizes / 2) / SAMPLES

    def points(self, on_faces: bool) -> Floats:
        return np.arange(self.cells, dtype=np.float64) + 0.5 * (not on_faces)

    def spacings(self, on_faces: bool) -> Floats:
        return np.asarray(np.interp(self.points(on_faces), self.indices, self.sizes))

    def index(self, position: float) -> float:
        return float(np.interp(position, self.positions, self.indices))

    def weights(self, indices: Floats, on_faces: bool) -> Floats:
        """A row for each index, which interpolates an even field there."""
        points = np.arange(-RADIUS, self.cells) + 0.5 * (not on_faces)
        weights = windowed_sinc(indices[:, None] - points)
        weights[:, RADIUS + on_faces : 2 * RADIUS + on_faces] += weights[:, RADIUS - 1 :: -1]
        return weights[:, RADIUS:]

    def gaussian(self, centre: float, width: float, on_faces: bool) -> Floats:
        """The band-limited source is the transpose of the interpolation."""
        near = np.flatnonzero(np.abs(self.positions - centre) < 4 * width)[2::4]
        amounts = np.exp(-(((self.positions[near] - centre) / width) ** 2)) * self.sizes[near] * 4 / SAMPLES
        return np.asarray(amounts @ self.weights(self.indices[near], on_faces) / self.spacings(on_faces))

    def mean(self, of_layers: Any, on_faces: bool) -> Floats:
        """A property of the tissue layers, averaged over the cell round each point."""
        values = np.asarray(of_layers)[np.searchsorted(INTERFACES, self.positions)]
        if on_faces:
            values = np.concatenate([values[SAMPLES // 2 - 1 :: -1], values[: -SAMPLES // 2]])
        return np.asarray(values.reshape(self.cells, SAMPLES).mean(1))


@dataclass(frozen=True)
class Setting:
    order: int
    # Whether the viscous stress takes the strain rate extrapolated to its own time, or that of half a step before.
    # The first is of second order, but costs two more fields and halves the step that viscosity allows.
    extrapolated: bool
    steps: int
    cells_x: int
    spacing_x: float
    stretch_x: float
    power_x: float
    cells_y: int
    spacing_y: float
    stretch_y: float
    power_y: float
    sponge_cells: float
    # What a pressure wave loses in the sponge's last cell, in nepers.
    sponge_loss: float

    def __str__(self) -> str:
        bulk = self.bulk_modulus(MODULI[-1], VISCOSITIES[-1], DENSITIES[-1])
        return f"ν = {0.5 - 0.5 * MODULI[-1] / bulk:.5f}, order {self.order}, {self.cells_x} × {self.cells_y} cells"

    def bulk_modulus(self, modulus: Any, viscosity: Any, density: Any) -> Any:
        """The greatest stable K = λ + μ. The grid's shortest wave needs ((K + μ) Δt² / 4 + η Δt / 2) k² ≤ ρ."""
        step = END / self.steps
        square = (2 * np.abs(stencil(self.order)).sum()) ** 2 * (self.spacing_x**-2 + self.spacing_y**-2)
        return 4 / step**2 * (0.995 * density / square - (1 + self.extrapolated) * viscosity * step / 2) - modulus

    def refined(self, factor: int) -> "Setting":
        """Cells that are smaller, and sound that is faster, by this factor. The sponge moves out with the sound."""
        x, y = self.cells_x * factor, self.cells_y * factor
        finer = replace(
            self, cells_x=x, cells_y=y, spacing_x=self.spacing_x / factor, spacing_y=self.spacing_y / factor
        )
        wider = replace(finer, stretch_x=self.stretch_x * factor, stretch_y=self.stretch_y * factor)
        return replace(wider, steps=self.steps * factor**2)


# The cheapest that `search` found for 2% at each space order.
BEST = (
    Setting(2, False, 1200, 40, 0.68, 195.0, 5.22, 16, 2.74, 11.7, 3.96, 1.24, 5.79),
    Setting(4, False, 910, 24, 1.11, 25.5, 1.98, 12, 2.6, 20.2, 1.5, 2.09, 1.73),
)
# These show that the two programs converge to the same answer.
REFINED = [Setting(4, False, 1500, 48, 0.6, 40.0, 6.0, 32, 1.5, 20.0, 6.0, 6.0, 1.0).refined(by) for by in (1, 2, 4)]


# The coefficients along each axis. A name ends in 1 for the faces, and in 0 for the centres.
ALONG_X = ("metric0", "metric1", "sponge0", "sponge1", "push")
ALONG_Y = (*ALONG_X, "mu0", "mu1", "eta0", "eta1", "bulk", "buoyancy0", "buoyancy1", "probe")


@cache
def build(order: int, extrapolated: bool, capacity: int) -> tuple[Any, dict[str, Any]]:
    """One operator serves every grid of up to `capacity` cells a side, since its loops' bounds are arguments.

    Normal stresses lie at the cells' centres, and a field is on the faces along each axis that it names once.
    Devito starts every array on a page, where they would evict each other from the cache. So the coefficients share
    an array for each axis, and each field starts a few rows later than the one before.
    """
    y, x = devito.SpaceDimension("y"), devito.SpaceDimension("x")
    grid = devito.Grid((capacity, capacity), dimensions=(y, x), dtype=np.float32)
    time, named = grid.time_dim, dict[str, Any]()

    def array(name: str, dimensions: tuple[Any, ...], *shape: int) -> Any:
        named[name] = devito.Function(name=name, dimensions=dimensions, shape=shape, space_order=0, dtype=np.float32)
        return named[name]

    def field(name: str) -> Any:
        return named.setdefault(name, new_field(name, grid, order, spare_rows=len(named)))

    pulse, line = array("pulse", (time,), capacity**2), array("line", (time, x), capacity**2, capacity)
    along_x = array("along_x", (devito.Dimension("i"), x), len(ALONG_X), capacity)
    along_y = array("along_y", (devito.Dimension("j"), y), len(ALONG_Y), capacity)

    def table(name: str, along: Any) -> Any:
        return along_x[ALONG_X.index(name), x] if along is x else along_y[ALONG_Y.index(name), y]

    def scalar(name: str) -> Any:
        return devito.types.Symbol(name=name, dtype=np.float32)

    def slope(f: Any, along: Any, on_faces: bool) -> Any:
        return table(f"metric{int(not on_faces)}", along) * difference(f, along, on_faces)

    def damped(f: Any, change: Any, x_faces: bool, y_faces: bool) -> Any:
        return table(f"sponge{int(x_faces)}", x) * table(f"sponge{int(y_faces)}", y) * (f + change)

    def kelvin_voigt(name: str, rate: Any, on_faces: bool) -> tuple[list[Any], Any]:
        """The updates of one deviatoric stress's memory, and that stress."""
        elastic, now, stress = field(f"elastic_{name}"), scalar(f"rate_{name}"), scalar(name)
        updates = [(now, rate), (elastic, damped(elastic, table(f"mu{int(on_faces)}", y) * now, on_faces, on_faces))]
        viscosity = table(f"eta{int(on_faces)}", y)
        if extrapolated:
            before = field(f"before_{name}")
            updates += [(stress, elastic + viscosity * (1.5 * now - 0.5 * before)), (before, now)]
        else:
            updates += [(stress, elastic + viscosity * now)]
        return updates, stress

    vx, vy, sxx, syy, sxy = map(field, ("vx", "vy", "sxx", "syy", "sxy"))
    push = pulse * table("push", y) * table("push", x)
    force_x, force_y = slope(sxx, x, False) + slope(sxy, y, True), slope(sxy, x, True) + slope(syy, y, False) + push
    equations = [
        update(vx, damped(vx, table("buoyancy0", y) * force_x, True, False)),
        update(vy, damped(vy, table("buoyancy1", y) * force_y, False, True)),
    ]
    equations += mirror(vx, x, True, odd=True) + mirror(vy, x, False, odd=False)
    equations += mirror(vx, y, False, odd=True) + mirror(vy, y, True, odd=True)
    # The velocity is kept only along the probes' depth.
    row, probe = devito.Constant(name="row", dtype=np.int32), ALONG_Y.index("probe")
    equations.append(devito.Eq(line, sum(along_y[probe, k] * vy[row + k, x] for k in range(2 * RADIUS))))

    exx, eyy, mean = (scalar(name) for name in ("exx", "eyy", "mean"))
    normal, deviator = kelvin_voigt("deviator", exx - eyy, False)
    shear, shear_stress = kelvin_voigt("shear", slope(vx, y, False) + slope(vy, x, False), True)
    updates = [(exx, slope(vx, x, True)), (eyy, slope(vy, y, True)), *normal, *shear, (sxy, shear_stress)]
    updates.append((mean, damped((sxx + syy) / 2, table("bulk", y) * (exx + eyy), False, False)))
    updates += [(sxx, mean + deviator), (syy, mean - deviator)]
    equations += [devito.Eq(target, value, implicit_dims=(time, y, x)) for target, value in updates]
    equations += mirror(sxx, x, False, odd=False) + mirror(sxy, x, True, odd=True)
    equations += mirror(syy, y, False, odd=False) + mirror(sxy, y, True, odd=False)
    return compiled(equations), named


def tables(setting: Setting, x: Axis, y: Axis) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The coefficients along x and along y, with the step in them."""
    step, moduli, viscosities = END / setting.steps, np.array(MODULI), np.array(VISCOSITIES)
    # Tissue layers act in parallel when stretched, and in series when sheared.
    modulus, viscosity, series = y.mean(moduli, False), y.mean(viscosities, False), 1 / y.mean(1 / moduli, True)
    density, face_density = y.mean(DENSITIES, False), y.mean(DENSITIES, True)
    bulk = setting.bulk_modulus(modulus, viscosity, np.minimum(density, face_density))
    along_x = {"push": FORCE * x.gaussian(0, WIDTHS[0], False)}
    along_y = {
        "mu0": step * modulus,
        "mu1": step * series,
        "eta0": viscosity,
        "eta1": series**2 * y.mean(viscosities / moduli**2, True),
        "bulk": step * bulk,
        "buoyancy0": step / density,
        "buoyancy1": step / face_density * (y.points(True) > 0),
        "push": y.gaussian(DEPTH, WIDTHS[1], True),
    }
    sound = math.sqrt(abs(bulk[-1]) / density[-1])
    for (values, axis), on_faces in itertools.product(((along_x, x), (along_y, y)), (False, True)):
        inside = np.maximum(0, 1 - (axis.cells - axis.points(on_faces)) / setting.sponge_cells)
        metric = values[f"metric{int(on_faces)}"] = 1 / axis.spacings(on_faces)
        values[f"sponge{int(on_faces)}"] = np.exp(-setting.sponge_loss * inside**2 * sound * step * metric)
    return along_x, along_y


def trial(setting: Setting) -> Trial:
    x = Axis(setting.cells_x, setting.spacing_x, setting.stretch_x, setting.power_x)
    y = Axis(setting.cells_y, setting.spacing_y, setting.stretch_y, setting.power_y)
    capacity = 64 * math.ceil(max(x.cells, y.cells, math.sqrt(setting.steps)) / 64)
    operator, named = build(setting.order, setting.extrapolated, capacity)
    first_row = min(max(0, int(y.index(DEPTH)) + 1 - RADIUS), y.cells - 2 * RADIUS)
    along_x, along_y = tables(setting, x, y)
    along_y["probe"] = y.weights(np.array([y.index(DEPTH)]), True)[0, first_row:]
    for function in named.values():
        function.data_with_halo[:] = 0
    for name, values, order in (("along_x", along_x, ALONG_X), ("along_y", along_y, ALONG_Y)):
        named[name].data[:] = np.array([np.pad(values[key], (0, capacity - len(values[key]))) for key in order])
    named["pulse"].data[:] = impulses(DURATION, END / setting.steps, capacity**2) * setting.steps / END
    seconds = loop_seconds(operator, row=first_row, time_M=setting.steps - 1, x_M=x.cells - 1, y_M=y.cells - 1)

    line = np.asarray(named["line"].data)[: setting.steps, : x.cells]
    work = setting.steps * x.cells * y.cells
    if not np.abs(line).max() < 1e3:
        return Trial(seconds, math.inf, setting.steps, work)
    velocities = line @ x.weights(np.array([x.index(at) for at in PROBES]), False).T
    displacements = END / setting.steps * np.cumsum(np.pad(velocities, ((1, 0), (0, 0))), axis=0)
    traces = CubicSpline(np.linspace(0, END, setting.steps + 1), displacements)(TIMES)
    return Trial(seconds, layered.error(list(traces.T)), setting.steps, work)


def search() -> None:
    """Prints the cheapest setting of each space order, with either viscous stress. Rows are whole vectors."""
    ranges: dict[str, range | tuple[float, float]] = {
        "steps": range(200, 4000, 10),
        "cells_x": range(16, 65, 8),
        "cells_y": range(12, 65),
        "spacing_x": (0.3, 1.5),
        "spacing_y": (0.7, 4.0),
        "sponge_cells": (1.0, 12.0),
        "sponge_loss": (0.1, 10.0),
    }
    ranges |= {f"stretch_{axis}": (1.0, 300.0) for axis in "xy"} | {f"power_{axis}": (1.5, 20.0) for axis in "xy"}
    for start in (replace(setting, extrapolated=choice) for setting in BEST for choice in (False, True)):
        print(*map(repr, cheapest(start, ranges, trial, trials=1000)), flush=True)


if __name__ == "__main__":
    search()
