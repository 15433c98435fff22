"""A push in layered, viscous, open tissue, and elastofft's settings for it.

The case is cases/breast-carcinoma.ron without its lesion: a half plane under a clamped top, with a mirror through the
push. Units are mm, ms, kPa, Pa.s and g/cm3. Run this file to search for our cheapest settings.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import product
from product import Run
from reference import Floats, worst_error
from search import Trial, cheapest

# Skin, fat and gland.
INTERFACES = (1.5, 8.0)
MODULI, VISCOSITIES, DENSITIES = (30.0, 2.3, 5.0), (5.0, 1.0, 1.4), (1.11, 0.93, 1.04)
DEPTH, WIDTHS, FORCE, DURATION, END = 19.0, (0.7, 6.0), 1.0, 0.2, 14.0
# The probes' distances from the push, at its depth.
PROBES = (4.0, 12.0, 22.0)
TIMES = np.linspace(0, END, 141)


@dataclass(frozen=True)
class Setting:
    order: int
    elements_x: int
    elements_y: int
    # How many of the interfaces lie on the elements' faces, from the deepest up.
    fitted: int
    # The domain's size, beyond which the absorbing layers lie.
    width: float
    height: float
    courant: float
    echo: float
    # The last element along x over the first.
    grading: float = 1.0
    precision: str = "Single"

    def __str__(self) -> str:
        return f"order {self.order}, {self.elements_x} × {self.elements_y} elements, `echo: {self.echo}`"

    def text(self) -> str:
        def material(layer: int) -> str:
            moduli = f'shear_modulus: "{MODULI[layer]} kPa", viscosity: {VISCOSITIES[layer]}'
            return f'material: ({moduli}, density: "{DENSITIES[layer]} g/cm3")'

        def axis(size: float, elements: int, faces: list[float]) -> str:
            listed = ", ".join(f'"{face} mm"' for face in faces)
            return f'(to: "{size} mm", elements: {elements}, faces: [{listed}])'

        ends = np.cumsum(np.geomspace(1, self.grading, self.elements_x))
        x = axis(self.width, self.elements_x, list(self.width * ends[:-1] / ends[-1]) if self.grading != 1 else [])
        y = axis(self.height, self.elements_y, list(INTERFACES[::-1][: self.fitted]))
        regions = ", ".join(f'(shape: Where("y < {INTERFACES[layer]} mm"), {material(layer)})' for layer in (1, 0))
        probes = ", ".join(f'"p{index}": (x: "{at} mm", y: "{DEPTH} mm")' for index, at in enumerate(PROBES))
        return f"""(
            domain: (x: {x}, y: {y}, order: {self.order}),
            walls: (all: Absorbing, x_min: Slip, y_min: Clamped, echo: {self.echo}),
            {material(2)},
            regions: [{regions}],
            sources: [Gaussian(
                centre: (y: "{DEPTH} mm"), width: (x: "{WIDTHS[0]} mm", y: "{WIDTHS[1]} mm"),
                force: (y: "{FORCE} N/cm3"), pulse: Rect(duration: "{DURATION} ms"),
            )],
            precision: {self.precision},
            time: (end: "{END} ms", courant: {self.courant}),
            output: (probes: (every: "{TIMES[1]} ms", at: {{{probes}}})),
        )"""


CONVERGED = Setting(6, 14, 16, 2, 32.0, 42.0, 0.25, 1e-4, 3.0, "Double")
# The cheapest that `search` found for 2% at each order.
BEST = (
    Setting(3, 7, 5, 0, 23.5, 39.8, 1.0, 0.0343, 1.02),
    Setting(4, 4, 3, 1, 24.0, 37.1, 1.0, 0.0214, 1.48),
)


def run(setting: Setting) -> Run:
    return product.run_text(setting.text())


def displacements(result: Run) -> list[Floats]:
    """Along the push, in mm at `TIMES`."""
    return [1e3 * result.traces[f"p{index}.uy"] for index in range(len(PROBES))]


@cache
def converged() -> list[Floats]:
    return displacements(run(CONVERGED))


def error(traces: list[Floats]) -> float:
    return worst_error(traces, converged())


def trial(setting: Setting) -> Trial:
    result = run(setting)
    return Trial(result.computing, error(displacements(result)), result.summary["steps"], result.node_steps)


def search() -> None:
    """Prints the cheapest setting of each order."""
    ranges: dict[str, range | tuple[float, float]] = {
        "elements_x": range(2, 25),
        "elements_y": range(3, 25),
        "fitted": range(3),
        "width": (PROBES[-1], 32.0),
        "height": (20.0, 40.0),
        "courant": (0.3, 1.0),
        "echo": (0.003, 0.1),
        "grading": (1.0, 5.0),
    }
    for start in BEST:
        print(*map(repr, cheapest(start, ranges, trial, trials=200)), flush=True)


if __name__ == "__main__":
    search()
