"""The push of cases/push-3d.ron in Devito: compressible velocity-stress elasticity on a staggered grid.

Devito gets its best case: a spacing per axis, any space order, single precision, the longest stable step, a
band-limited source and spectral interpolation at the probes. Only its compiled time loop is timed.
Units are mm, ms and kPa, in which the density is 1. Run this file to search for its cheapest settings.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import devito
import numpy as np
from reference import TIMES, Floats, worst_error
from scipy.interpolate import CubicSpline
from staggered import compiled, difference, impulses, loop_seconds, mirror, new_field, stencil, update

BOX = (25.0, 10.0, 55.0)
WIDTHS = (0.9, 1.5, 6.0)
DEPTH, FORCE, DURATION, MODULUS, END = 30.0, 1.0, 0.167, 2.0, 12.0
PROBES = (4.0, 8.0, 12.0)
SNAPSHOTS = 120
# The long x axis is the innermost, so that it is the vectorised one.
STORED_AXES = (1, 2, 0)


@cache
def source_modes(axis: int, cells: int) -> tuple[Floats, Floats]:
    """The wave numbers that the cells carry, and the Gaussian's cosine (along z, sine) coefficients."""
    numbers = np.asarray(np.pi / BOX[axis] * np.arange(cells))
    x = (np.arange(4000) + 0.5) * BOX[axis] / 4000
    wave, centre = (np.sin, DEPTH) if axis == 2 else (np.cos, 0.0)
    coefficients = 2 * (wave(np.outer(numbers, x)) * np.exp(-(((x - centre) / WIDTHS[axis]) ** 2))).mean(1)
    coefficients[0] /= 2
    return numbers, coefficients


@dataclass(frozen=True)
class Setting:
    order: int
    cells: tuple[int, int, int]
    poisson_ratio: float

    @property
    def lame(self) -> float:
        return 2 * MODULUS * self.poisson_ratio / (1 - 2 * self.poisson_ratio)

    def wave_numbers(self, axis: int) -> Floats:
        """As the stencil sees them."""
        spacing, exact = BOX[axis] / self.cells[axis], source_modes(axis, self.cells[axis])[0]
        terms = [2 * weight * np.sin(exact * (k + 0.5) * spacing) for k, weight in enumerate(stencil(self.order))]
        return np.asarray(np.sum(terms, axis=0) / spacing)

    @property
    def steps(self) -> int:
        fastest = np.sqrt((self.lame + 2 * MODULUS) * sum(self.wave_numbers(axis)[-1] ** 2 for axis in range(3)))
        return int(END * fastest / 2 / 0.995) + 1

    @property
    def work(self) -> int:
        return self.steps * int(np.prod(self.cells))

    def predicted_error(self) -> float:
        """The scheme's error, from its modes. It makes the search cheap; `run` gives the real one."""
        (kx, ax), (_, ay), (kz, az) = (source_modes(axis, self.cells[axis]) for axis in range(3))
        across = np.add.outer(self.wave_numbers(0) ** 2, self.wave_numbers(1) ** 2)[:, :, None]
        along = self.wave_numbers(2)[1:] ** 2
        weights = FORCE * np.einsum("j,k->jk", ay, (az * np.sin(kz * DEPTH))[1:]) / (across + along)
        step, times = END / self.steps, (1e3 * TIMES).astype(np.float32)[:, None, None, None]
        columns = np.zeros((len(TIMES), len(kx)))
        for share, modulus in ((across, MODULUS), (along, self.lame + 2 * MODULUS)):
            square = modulus * (across + along)
            frequency = (2 / step * np.arcsin(np.sqrt(square) * step / 2)).astype(np.float32)
            response = np.cos(frequency * np.maximum(times - DURATION, 0)) - np.cos(frequency * times)
            columns += np.einsum("tijk,ijk->ti", response, (weights * share / square).astype(np.float32))
        return worst_error([1e-3 * columns @ (ax * np.cos(kx * x)) for x in PROBES])


# The fastest that `search` found for 2%, between coarser and finer settings.
BEST = (
    Setting(8, (48, 8, 12), 0.495),
    Setting(8, (48, 8, 12), 0.499),
    Setting(6, (64, 9, 13), 0.499687),
    Setting(8, (80, 12, 16), 0.4999),
)


def build(setting: Setting, every: int) -> tuple[Any, dict[str, Any]]:
    """Normal stresses lie at the cells' centres; a field is on the faces along each axis that it names once."""
    grid = devito.Grid(tuple(setting.cells[axis] for axis in STORED_AXES), dtype=np.float32)
    dimensions = [grid.dimensions[STORED_AXES.index(axis)] for axis in range(3)]
    time, step = grid.time_dim, END / setting.steps

    def field(name: str) -> Any:
        return new_field(name, grid, setting.order)

    def slope(f: Any, axis: int, on_faces: bool) -> Any:
        """The step times the derivative."""
        return difference(f, dimensions[axis], on_faces, step * setting.cells[axis] / BOX[axis])

    def slip(f: Any, axis: int, on_faces: bool) -> list[Any]:
        return mirror(f, dimensions[axis], on_faces, odd=on_faces, far_wall=setting.cells[axis])

    velocity = [field(f"v{a}") for a in range(3)]
    stress = {(a, b): field(f"s{a}{b}") for a in range(3) for b in range(a, 3)}
    rows = [[stress[min(a, b), max(a, b)] for b in range(3)] for a in range(3)]
    force, displacement = field("force"), field("displacement")
    pulse = devito.Function(name="pulse", dimensions=(time,), shape=(setting.steps + 4 * every,), dtype=np.float32)
    sampled = devito.ConditionalDimension("sampled", parent=time, factor=every)
    saved = devito.TimeFunction(name="saved", grid=grid, time_dim=sampled, save=setting.steps // every + 4)

    equations = [devito.Eq(saved, displacement)]
    for a in range(3):
        change = sum(slope(rows[a][b], b, a != b) for b in range(3)) + (pulse * force if a == 2 else 0)
        equations.append(update(velocity[a], velocity[a] + change))
    equations.append(update(displacement, displacement + step * velocity[2]))
    equations += [equation for b in range(3) for a in range(3) for equation in slip(velocity[a], b, a == b)]
    stretch = [slope(velocity[a], a, True) for a in range(3)]
    for (a, b), s in stress.items():
        shear = MODULUS * (slope(velocity[a], b, False) + slope(velocity[b], a, False))
        equations.append(update(s, s + (setting.lame * sum(stretch) + 2 * MODULUS * stretch[a] if a == b else shear)))
    equations += [equation for b in range(3) for a in range(3) for equation in slip(rows[a][b], b, a != b)]
    fields = {f.name: f for f in [*velocity, *stress.values(), force, displacement, pulse, saved]}
    return compiled(equations), fields


def run(setting: Setting, repeats: int = 25) -> tuple[float, float]:
    """The least seconds in the time loop, and the worst probe's error."""
    every, step = max(1, setting.steps // SNAPSHOTS), END / setting.steps
    operator, fields = build(setting, every)
    modes = [source_modes(axis, setting.cells[axis]) for axis in range(3)]
    # Each mode's values where the z velocity is stored.
    x, y, z = (
        (np.sin if axis == 2 else np.cos)(np.outer((np.arange(n) + 0.5 * (axis < 2)) * BOX[axis] / n, modes[axis][0]))
        for axis, n in enumerate(setting.cells)
    )
    seconds = []
    for _ in range(repeats):
        for field in fields.values():
            field.data_with_halo[:] = 0
        fields["force"].data[:] = FORCE * np.einsum("j,k,i->jki", y @ modes[1][1], z @ modes[2][1], x @ modes[0][1])
        fields["pulse"].data[:] = impulses(DURATION, step, len(fields["pulse"].data))
        seconds.append(loop_seconds(operator, time_M=(setting.steps // every + 1) * every))

    saved = np.array(fields["saved"].data[: setting.steps // every + 2], dtype=float)
    at_y, at_z = np.linalg.pinv(y).sum(0), np.sin(modes[2][0] * DEPTH) @ np.linalg.pinv(z)
    along_x = np.einsum("tjki,j,k->ti", saved, at_y, at_z) @ np.linalg.pinv(x).T
    times = step * every * np.arange(len(saved))
    traces = [CubicSpline(times, 1e-3 * along_x @ np.cos(modes[0][0] * at))(1e3 * TIMES) for at in PROBES]
    return min(seconds), worst_error(traces)


def coarsest(setting: Setting, tolerance: float) -> Setting | None:
    """Takes cells away, where that costs the least accuracy for the work saved, until the tolerance is spent."""
    error = setting.predicted_error()
    while error <= tolerance:
        options = []
        for axis, fewer in ((axis, fewer) for axis in range(3) for fewer in (1, 2, 3)):
            x, y, z = (cells - fewer * (a == axis) for a, cells in enumerate(setting.cells))
            option = replace(setting, cells=(x, y, z))
            if min(option.cells) > option.order // 2 and (found := option.predicted_error()) <= tolerance:
                options.append(((found - error) / (setting.work - option.work), found, option))
        if not options:
            return setting
        _, error, setting = min(options, key=lambda option: option[0])
    return None


def search() -> None:
    """Prints the measured time of each space order's cheapest settings that reach 2%."""
    ratios = [0.5 - 0.5 / (sound**2 - 1) for sound in range(32, 66, 2)]
    for order in (4, 6, 8, 12):
        found = [coarsest(Setting(order, (64, 12, 18), round(ratio, 6)), 0.02) for ratio in ratios]
        for setting in sorted(filter(None, found), key=lambda setting: setting.work)[:2]:
            # A row that fills whole vectors may be faster, although it has more cells.
            for cells in sorted({setting.cells[0], -(-setting.cells[0] // 16) * 16}):
                option = replace(setting, cells=(cells, *setting.cells[1:]))
                seconds, error = run(option)
                print(f"{option}: {option.steps} steps, {1e3 * seconds:.1f} ms, error {error:.2%}", flush=True)


if __name__ == "__main__":
    search()
