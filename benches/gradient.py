"""What a gradient costs, against a run of the same case over 2,000 steps. Prints Markdown.

pip install . && python benches/gradient.py [BYTES]

`BYTES`, such as 1e9, is the gradient's `memory` in place of its default.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from rounds import header, row

import elastofft as ef

STEPS = 2000
# The elements along each axis, each 1.5 mm long, and the walls.
MESHES: dict[str, tuple[tuple[int, ...], ef.schema.WallsKeys]] = {
    "2D, open walls": ((32, 24), {"all": "Absorbing", "x_min": "Slip"}),
    "3D, mirrors": ((16, 8, 12), {"all": "Slip"}),
    "3D, a quarter with open walls": ((13, 4, 8), {"all": "Absorbing", "x_min": "Slip", "y_min": "Slip"}),
}


def push(name: str) -> ef.Case:
    """A push in a random image, which is observed on a plane."""
    elements, walls = MESHES[name]
    sides = {axis: 1.5e-3 * count for axis, count in zip("xyz", elements)}
    depth = list(sides)[-1]
    text = f"""(
        domain: ({", ".join(f"{axis}: (to: {sides[axis]}, elements: {n})" for axis, n in zip("xyz", elements))}),
        material: (shear_modulus: "mu"),
        sources: [Gaussian(
            centre: ({depth}: {sides[depth] / 2}), width: ({", ".join(f"{axis}: 2e-3" for axis in sides)}),
            force: ({depth}: 1e6), pulse: Rect(duration: "200 us"),
        )],
        time: (end: {STEPS * 25e-6}, step: 25e-6, order: 2),
        output: (grids: {{"plane": (
            x: (to: {sides["x"]}, step: "0.5 mm"), {depth}: (to: {sides[depth]}, step: "0.5 mm"),
            every: "0.5 ms", arrays: ["u{depth}"],
        )}}),
    )"""
    moduli = np.random.default_rng(0).uniform(2.9e3, 3.1e3, [3 * count + 1 for count in elements])
    return ef.Case.parse(text, {"mu": ef.Image(moduli, "0.5 mm")}).replace(walls=walls)


def half_square(result: ef.Result) -> tuple[float, ef.Result]:
    return sum(float((array**2).sum()) for array in result.grids["plane"].values()) / 2, result


@dataclass
class Cost:
    seconds: float
    megabytes: float
    """The peak of a process that has done nothing else, less what Python's modules take."""
    steps: int
    """With a gradient's repeated and adjoint ones."""
    estimate: float
    """A run's own `memory` in megabytes, which a gradient's default goes by."""


def measure(name: str, is_gradient: bool, memory: float | None) -> Cost:
    import xarray  # noqa: F401

    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6

    steps, estimate = 0, 0.0

    def count(done: int, _: int) -> None:
        nonlocal steps
        steps = done

    before, case = peak(), push(name)
    started = time.perf_counter()
    if is_gradient:
        ef.gradient(case, half_square, "mu", threads=1, progress=count, memory=memory)
    else:
        estimate = ef.run(case, threads=1, progress=count).summary["memory"] / 1e6
    return Cost(time.perf_counter() - started, peak() - before, steps, estimate)


def apart(name: str, is_gradient: bool, memory: float | None = None) -> Cost:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, name, is_gradient, memory).result()


def main() -> None:
    memory = float(sys.argv[1]) if len(sys.argv) > 1 else None
    print(
        header(
            "Case",
            "Run, s",
            "Steps over the run's",
            "Time over the run's",
            "Run's `memory`, MB",
            "Run, MB",
            "Gradient, MB",
        )
    )
    for name in MESHES:
        # With a run on either side, a drift in the machine's speed cancels.
        before, gradient, after = apart(name, False), apart(name, True, memory), apart(name, False)
        seconds = (before.seconds + after.seconds) / 2
        ratios = gradient.steps / before.steps, gradient.seconds / seconds
        print(row(name, seconds, *ratios, before.estimate, before.megabytes, gradient.megabytes), flush=True)


if __name__ == "__main__":
    main()
