"""Runs elastofft beside its peers, and prints the ratios as Markdown. Use an otherwise idle machine.

pip install -r benches/requirements.txt && python benches/run.py [SECTION ...]
"""

import argparse
import math
from collections.abc import Callable, Iterator
from functools import cache, partial

import product
from dct_poisson import nanoseconds_per_unknown
from product import MAPPED, PRONY, SECOND_ORDER, VARYING, Edits, Run
from reference import PROJECT

# The elements per axis that give each order about 1 and 8 million unknowns.
SIZES = {2: (50, 98), 3: (35, 64), 4: (25, 49), 5: (20, 39), 6: (18, 33), 7: (15, 28), 8: (13, 24)}
# An order, a prime count of elements, and a smooth count beside it.
PRIMES = ((2, 61, 60), (2, 83, 84), (3, 47, 48), (4, 31, 32), (4, 47, 48), (8, 23, 24))
FULL_STEP: Edits = {"order: 4)": "order: 4, courant: 1)"}


def kernels(*arguments: object) -> float:
    return product.number(product.program("kernels"), *arguments)


def fastest(runs: dict[str, Callable[[], Run]], rounds: int, key: Callable[[Run], float]) -> dict[str, Run]:
    """Takes turns, so that a slow spell of the machine falls on all alike."""
    results = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    return {name: min((result[name] for result in results), key=key) for name in runs}


def row(*cells: object) -> str:
    return "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"


def header(*cells: str) -> str:
    return "\n" + row(*cells) + "\n" + row(*["---"] * len(cells))


def solver() -> Iterator[str]:
    lobatto = product.executable("lobatto-peer", "--manifest-path", "benches/lobatto/Cargo.toml")
    yield header("Order", "Elements", "Unknowns", "HOFFT, ns each", "Over ducc0", "lobatto-fft over HOFFT")
    for order, elements in ((order, elements) for order, sizes in SIZES.items() for elements in sizes):
        ours, ducc = kernels("hofft", order, elements), nanoseconds_per_unknown(order * elements, 1)
        unknowns = f"{(order * elements + 1) ** 3 / 1e6:.1f} M"
        yield row(order, f"{elements}³", unknowns, ours, ours / ducc, product.number(lobatto, order, elements) / ours)


def primes() -> Iterator[str]:
    yield header("Order", "Prime count", "Smooth count", "Time per unknown, prime over smooth")
    for order, prime, smooth in PRIMES:
        yield row(order, prime, smooth, kernels("hofft", order, prime) / kernels("hofft", order, smooth))


@cache
def steps() -> dict[str, Run]:
    step = partial(product.run, refine=4, end="0.8 ms")
    runs: dict[str, Callable[[], Run]] = {
        "box": partial(step, SECOND_ORDER),
        "varying": partial(step, SECOND_ORDER | VARYING),
        "mapped": partial(step, SECOND_ORDER | MAPPED),
        "prony": partial(step, SECOND_ORDER | PRONY),
        "threads": partial(step, SECOND_ORDER, threads=2),
        "larger": partial(product.run, SECOND_ORDER | product.mesh(136, 35, 52), end="0.15 ms"),
        "smaller": partial(product.run, SECOND_ORDER | product.mesh(32, 7, 11), end="6 ms"),
    }
    return fastest(runs, 3, Run.per_node)


def step() -> Iterator[str]:
    cost = {name: run.per_node() for name, run in steps().items()}
    box, nodes = cost["box"], {name: f"{run.summary['nodes'] / 1e6:.3g} M" for name, run in steps().items()}
    yield header("A second-order step at `refine=4`", "ns a node", "Against", "Ratio", "Target")
    yield row("A box", box, "ducc0's solve of 128³, per unknown", box / nanoseconds_per_unknown(128, 1), "≤ 3")
    yield row("A varying modulus", cost["varying"], "The box", cost["varying"] / box, "≤ 1.3")
    yield row("A map", cost["mapped"], "The box", cost["mapped"] / box, "≤ 2")
    yield row("One Prony term", cost["prony"], "The box", cost["prony"] / box, "≤ 2")
    yield row("Two threads", cost["threads"], "One thread, as a speed-up", box / cost["threads"], "≥ 1.7")
    yield row(f"{nodes['box']} nodes", box, f"{nodes['smaller']} nodes", box / cost["smaller"], "≤ 1.3")
    yield row(f"{nodes['larger']} nodes", cost["larger"], f"{nodes['box']} nodes", cost["larger"] / box, "≤ 1.3")


def limits() -> Iterator[str]:
    """Operations are counted from the kernels at order 4, and bytes are the least that the fields need."""
    peak, bandwidth, pressure = kernels("peak"), kernels("bandwidth"), (3 / 4) ** 3
    yield f"\nOne core reaches {peak / 1e9:.0f} GFLOP/s and {bandwidth / 1e9:.0f} GB/s."
    yield header("Kernel", "ns a node", "Operations", "Bytes", "Nearer limit", "Share of it")
    transforms = sum(2 * (10 / 3 * math.log2(2 * elements) + 12) for elements in (64, 16, 24))
    for part, operations, size in (
        ("stiffness", (450 * 27 + 125 * 22) / 64 + 30, 72),
        ("divergence", 167 * 24 / 64, 24 + 8 * pressure),
        ("poisson", pressure * transforms, 48 * pressure),
        ("gradient", 167 * 23 / 64 + 9, 48 + 8 * pressure),
    ):
        cost = steps()["box"].per_node(part)
        least, name = max((1e9 * operations / peak, "arithmetic"), (1e9 * size / bandwidth, "memory"))
        yield row(part, cost, round(operations), round(size), name, f"{least / cost:.0%}")


def whole() -> Iterator[str]:
    yield header("A whole run", "Measured", "Target")
    large = product.run({}, threads=2, frames=True, refine=8, end="1.05 ms")
    yield row("Peak bytes a node at `refine=8`, with frames", large.peak_bytes / large.summary["nodes"], "≤ 160")
    for threads in (1, 2):
        run = partial(product.run, {}, threads=threads, refine=2)
        walls = fastest({"with": partial(run, frames=True), "without": run}, 5, lambda run: run.wall)
        ratio = walls["with"].wall / walls["without"].wall
        yield row(f"Wall time at `refine=2`, 25 frames over none, `--threads {threads}`", ratio, "≤ 1.15")
    flat = {'z: (to: "55 mm", elements: "6 * refine"),': "", 'z: "30 mm"': 'y: "0 mm"', ', z: "6 mm"': ""}
    flat |= {'(z: "1e6 N/m3")': '(y: "1e6 N/m3")'}
    for refine in (1, 2, 4, 8):
        run = partial(product.run, flat, refine=refine, end=f"{240 / refine**2} ms")
        pair = fastest({"one": run, "two": partial(run, threads=2)}, 5, Run.per_node)
        name = f"Time of {pair['one'].summary['nodes']:,} nodes in 2D, two threads over one"
        yield row(name, pair["two"].per_node() / pair["one"].per_node(), "≤ 1")


def devito() -> Iterator[str]:
    import devito_push
    import matplotlib.pyplot as plt

    meshes = ((12, 3, 3), (16, 4, 3), (16, 4, 4), (24, 5, 5), (32, 8, 8))
    runs: dict[str, Callable[[], Run]] = {
        " × ".join(map(str, counts)): partial(product.run, FULL_STEP | product.mesh(*counts)) for counts in meshes
    }
    theirs = {setting: devito_push.run(setting) for setting in devito_push.BEST}
    ours = fastest(runs, 9, lambda run: run.computing)
    best = min(run.computing for run in ours.values() if run.error <= 0.02)
    yield header("Program", "Setting", "Steps", "Error", "ms", "Over our time to 2%")
    for name, run in ours.items():
        seconds = run.computing
        yield row(
            "elastofft", f"{name} elements", run.summary["steps"], f"{run.error:.2%}", 1e3 * seconds, seconds / best
        )
    for setting, (seconds, error) in theirs.items():
        name = f"ν = {setting.poisson_ratio}, order {setting.order}, {' × '.join(map(str, setting.cells))} cells"
        yield row("Devito", name, setting.steps, f"{error:.2%}", 1e3 * seconds, seconds / best)

    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    curves = {"elastofft": [(run.computing, run.error) for run in ours.values()], "Devito": list(theirs.values())}
    for name, points in curves.items():
        axes.loglog([1e3 * seconds for seconds, _ in points], [100 * error for _, error in points], "o-", label=name)
    for setting, (seconds, error) in theirs.items():
        label = f"ν = {setting.poisson_ratio}"
        axes.annotate(label, (1e3 * seconds, 100 * error), (6, 3), textcoords="offset points", fontsize=8)
    axes.axhline(2, color="grey", linestyle=":")
    axes.set(xlabel="time on one thread (ms)", ylabel="error of the worst probe (%)", title="The push of push-3d.ron")
    axes.set_yticks([0.1, 0.2, 0.5, 1, 2, 5, 10], ["0.1", "0.2", "0.5", "1", "2", "5", "10"])
    axes.legend()
    figure.savefig(PROJECT / "output/error-against-time.png", dpi=110)


def main() -> None:
    sections = {section.__name__: section for section in (solver, primes, step, limits, whole, devito)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; by default all")
    names = parser.parse_args().sections or list(sections)
    if unknown := set(names) - set(sections):
        parser.error(f"there is no section {', '.join(unknown)}")
    for name in names:
        for line in sections[name]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
