"""What a gradient costs, against a run of the same case over 2,000 steps. Prints Markdown.

pip install . && python benches/gradient.py
"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

import numpy as np
from rounds import header, ratio, row, turns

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


def measure(name: str, is_gradient: bool, memory: float | None = None) -> tuple[float, float]:
    """The seconds, and the peak megabytes of a process that has done nothing else, less those of Python's modules."""
    import xarray  # noqa: F401

    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    before, case = peak(), push(name)
    started = time.perf_counter()
    if is_gradient:
        ef.gradient(case, half_square, "mu", threads=1, memory=memory)
    else:
        ef.run(case, threads=1)
    return time.perf_counter() - started, peak() - before


def apart(name: str, is_gradient: bool, memory: float | None = None) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, name, is_gradient, memory).result()


def main() -> None:
    print(header("Case", "Run, s", "Run, MB", "`memory`", "Gradient over run", "Gradient, MB"))
    for name in MESHES:
        budgets = {"Default": None, "1 GB": 1e9}
        work = {label: partial(apart, name, True, memory) for label, memory in budgets.items()}
        found = turns({"run": partial(apart, name, False), **work}, 3)
        times, sizes = ({label: [one[part] for one in all] for label, all in found.items()} for part in (0, 1))
        for label in budgets:
            run = median(times["run"]), median(sizes["run"])
            print(row(name, *run, label, ratio(times[label], times["run"]), median(sizes[label])), flush=True)


if __name__ == "__main__":
    main()
