"""What the Python package adds to the library's own time and memory. Prints Markdown.

pip install . && python benches/python_package.py
"""

import resource
import time
from collections.abc import Callable
from statistics import median

import numpy as np
from rounds import header, ratio, row, turns

import elastofft as ef


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def added_milliseconds(case: ef.Case) -> float:
    """The whole call, data sets included, less the summary's `total`."""
    started = time.perf_counter()
    result = ef.run(case, threads=1)
    return 1e3 * float(time.perf_counter() - started - result.summary["seconds"]["total"])


def solve_ratio(order: int, elements: int, layout: str) -> str:
    """Against the library's solve alone, in place on a load that is ready: the package's own plan, with no sources."""
    solver = ef.Hofft([(0, 1, elements)] * 3, order, "Neumann", threads=1)
    source = np.random.default_rng(0).normal(size=solver.shape)
    values, load = (source.T if layout == "Fortran" else source), np.empty(source.size)

    def bare() -> float:
        load[:] = source.ravel()
        return seconds(lambda: solver._plan.solve(1, [load], []))

    def whole() -> float:
        return seconds(lambda: solver.solve(values, 1))

    return ratio(*turns({"whole": whole, "bare": bare}, 41).values())


def peak_megabytes_after(case: ef.Case, runs: int) -> float:
    for seed in range(runs):
        ef.run(case.set(mu=np.random.default_rng(seed).uniform(2e3, 3e3, (64, 64))), threads=1)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    small = ef.Case(
        domain={"x": {"to": "6 mm", "elements": 4}, "y": {"to": "6 mm", "elements": 4}},
        images={"mu": ef.Image(np.full((64, 64), 2e3), spacing="0.1 mm")},
        material={"shear_modulus": "mu"},
        initial={"velocity": {"y": "sin(pi * x / 6 mm)"}},
        time={"end": "1 ms"},
        output={"grids": {"all": {"x": {"to": "6 mm", "step": "0.2 mm"}, "y": {"to": "6 mm", "step": "0.2 mm"}}}},
    )
    print(header("From Python", "Measured"))
    early = peak_megabytes_after(small, 50)
    print(row("Growth of the peak memory over 1,000 runs, MB", peak_megabytes_after(small, 1000) - early))
    plane: ef.schema.GridKeys = {"x": {"to": "20 mm", "step": "0.2 mm"}, "z": {"to": "50 mm", "step": "0.5 mm"}}
    push = ef.Case.example("push-3d").replace(output={"probes": {"at": {"a": (4e-3, 0, 0.03)}}, "grids": {"b": plane}})
    print(row("What `run` adds to the push, with a probe and a grid, ms", median(map(added_milliseconds, [push] * 15))))
    for order, elements in ((4, 25), (2, 50)):
        for layout in ("C", "Fortran"):
            name = f"`Hofft.solve` over the library's, {elements}³ elements of order {order}, in {layout} order"
            print(row(name, solve_ratio(order, elements, layout)))


if __name__ == "__main__":
    main()
