"""Runs elastofft beside its peers, and prints the ratios as Markdown. Use an otherwise idle machine.

pip install --group bench && python benches/run.py [SECTION ...]

`python benches/run.py against PROGRAM` times the shipped cases against another build of elastofft.
ELASTOFFT_PROGRAM names a build of ours, to be run instead of a new one. ELASTOFFT_ROUNDS sets the number of rounds.
"""

import argparse
import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from statistics import median

import layered
import meshes
import product
import static
from dct_poisson import nanoseconds_per_unknown
from product import MAPPED, PRONY, SECOND_ORDER, SINGLE, VARYING, Edits, Run
from reference import PROJECT
from rounds import header, ratio, row, turns
from search import TOLERANCE, Trial
from ultrasound import ultrasound

Numbers = dict[str, Callable[[], float]]
Runs = dict[str, Callable[[], Run]]

# The elements per axis that give each order about 1 and 8 million unknowns.
SIZES = {2: (50, 98), 3: (35, 64), 4: (25, 49), 5: (20, 39), 6: (18, 33), 7: (15, 28), 8: (13, 24)}
# An order, a prime count of elements, and a smooth count beside it.
PRIMES = ((2, 61, 60), (2, 83, 84), (3, 47, 48), (4, 31, 32), (4, 47, 48), (8, 23, 24))
REAL_CASES = ("liver-abdominal-wall", "muscle-tilted-fibres", "breast-carcinoma", "cornea-niti")
# What takes the viscosity out of a real case.
ELASTIC: dict[str, Edits] = {
    "liver-abdominal-wall": {f'"{value} Pa.s"': '"0 Pa.s"' for value in (1.96, 2, 0.9, 1)},
    "muscle-tilted-fibres": {'"0.8 Pa.s"': '"0 Pa.s"'},
}
# Open walls would give lossless tissue deeper absorbing layers, and so another mesh. The scheme stays the same too.
CLOSED: Edits = {"all: Absorbing": "all: Slip", "time: (": "time: (order: 2, "}
VISCOUS: Edits = {'shear_modulus: "G"': 'shear_modulus: "G", viscosity: "0.5 Pa.s"'}
ONLY_FFT: Edits = {"time: (": "penalty: (transform: Fft), time: ("}
FULL_STEP: Edits = {"order: 4)": "order: 4, courant: 1)"}


def kernels(*arguments: object) -> float:
    return product.number(product.program("kernels"), *arguments)


def ducc0(size: int) -> float:
    return nanoseconds_per_unknown(size, threads=1)


def walls(runs: list[Run]) -> list[float]:
    return [run.wall for run in runs]


def side_by_side(task: Callable[[], Run]) -> Run:
    """The slower of two runs at once."""
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda _: task(), range(2)), key=lambda run: run.wall)


def real() -> Iterator[str]:
    """Whole runs without frames."""
    yield header("Case", "Nodes", "In absorbing layers", "Steps", "Seconds", "ns a node and step")
    for case, runs in turns({case: partial(product.run, {}, case) for case in REAL_CASES}, 5).items():
        counts = (f"{runs[0].summary[key]:,}" for key in ("nodes", "layer_nodes", "steps"))
        yield row(f"`{case}`", *counts, median(walls(runs)), median(run.per_node() for run in runs))
    yield header("Work", "Ratio")
    for case, edits in ELASTIC.items():
        pair: Runs = {
            "viscous": partial(product.run, CLOSED, case),
            "elastic": partial(product.run, CLOSED | edits, case),
        }
        costs = ([run.per_node() for run in runs] for runs in turns(pair, 7).values())
        yield row(f"`{case}` in a closed box: a viscous step over an elastic one", ratio(*costs))
    step = partial(product.run, refine=4, end="0.8 ms")
    for name, edits in (("double", SECOND_ORDER), ("single", SECOND_ORDER | SINGLE)):
        pair = {"viscous": partial(step, edits | VISCOUS), "elastic": partial(step, edits)}
        costs = ([run.per_node() for run in runs] for runs in turns(pair, 7).values())
        yield row(f"`push-3d` at `refine=4`, in {name}: a viscous step over an elastic one", ratio(*costs))
    for case in REAL_CASES[:2]:
        run = partial(product.run, {}, case)
        work: Runs = {"one": run, "threads": partial(run, threads=2), "apart": partial(side_by_side, run)}
        one, threads, apart = map(walls, turns(work, 5).values())
        each = [seconds / 2 for seconds in apart]
        yield row(f"`{case}`: the gain of two threads", ratio(one, threads))
        yield row(f"`{case}`: that gain over the gain of two runs side by side", ratio(each, threads))
    twins: Runs = {case: partial(product.run, {}, case) for case in ("transient", "transient-axial")}
    yield row("The time of `transient` over that of `transient-axial`", ratio(*map(walls, turns(twins, 7).values())))


def against(other: str, cases: list[str]) -> Iterator[str]:
    """Whole runs without frames, of these cases or of all that the other program can run."""
    yield header("Case", "The other program, s", "Ours, s", "Speed-up")
    for case in cases or sorted(path.stem for path in (PROJECT / "cases").glob("*.ron")):
        if not product.accepts(other, case):
            yield row(f"`{case}`", "not accepted", "", "")
            continue
        run = partial(product.run, {}, case)
        theirs, ours = map(walls, turns({"theirs": partial(run, launcher=(other,)), "ours": run}, 5).values())
        yield row(f"`{case}`", median(theirs), median(ours), ratio(theirs, ours))


def lanes() -> Iterator[str]:
    yield header("Precision", "Best count along x", "ns a node", "Worst count", "Worst over best", "Median over best")
    for name, edits in (("Double", SECOND_ORDER), ("Single", SECOND_ORDER | SINGLE)):
        runs: Runs = {str(n): partial(product.run, edits | product.mesh(n, 8, 24), end="1 ms") for n in range(9, 41)}
        cost = {count: min(run.per_node() for run in tries) for count, tries in turns(runs, 3).items()}
        best, *_, worst = sorted(cost, key=lambda count: cost[count])
        yield row(name, best, cost[best], worst, cost[worst] / cost[best], median(cost.values()) / cost[best])


def solver() -> Iterator[str]:
    lobatto = product.executable("lobatto-peer", "--manifest-path", "benches/lobatto/Cargo.toml")
    yield header("Order", "Elements", "Unknowns", "HOFFT, ns each", "Over ducc0", "lobatto-fft over HOFFT")
    for order, elements in ((order, elements) for order, sizes in SIZES.items() for elements in sizes):
        work: Numbers = {"ours": partial(kernels, "hofft", order, elements), "ducc0": partial(ducc0, order * elements)}
        ours, theirs = turns(work, 5).values()
        unknowns, slower = (order * elements + 1) ** 3, product.number(lobatto, order, elements) / median(ours)
        yield row(order, f"{elements}³", f"{unknowns / 1e6:.1f} M", median(ours), ratio(ours, theirs), round(slower))


def primes() -> Iterator[str]:
    yield header("Order", "Prime count", "Smooth count", "Time per unknown, prime over smooth")
    for order, prime, smooth in PRIMES:
        work: Numbers = {str(count): partial(kernels, "hofft", order, count) for count in (prime, smooth)}
        yield row(order, prime, smooth, ratio(*turns(work, 5).values()))


def transforms() -> Iterator[str]:
    """Our passes against rustfft, and the default choice of each axis's method against the FFT on all."""
    yield header(
        "DFT length", "Our passes, ns a point", "`rustfft` on a batch, over ours", "`rustfft` alone, over ours"
    )
    for length in (32, 50, 62, 128, 196, 1024):
        work: Numbers = {method: partial(kernels, "dft", length, method) for method in ("planned", "rustfft", "alone")}
        ours, batch, alone = turns(work, 5).values()
        yield row(length, median(ours), ratio(batch, ours), ratio(alone, ours))
    yield header("`push-3d` at", "`Fastest` takes", "Its solve, ns a node", "`Fft` over `Fastest`")
    for refine, end in ((1, "12 ms"), (2, "3 ms"), (4, "0.8 ms")):
        run = partial(product.run, refine=refine, end=end)
        pair: Runs = {"fastest": partial(run, {}), "fft": partial(run, ONLY_FFT)}
        fastest, fft = turns(pair, 5).values()
        chosen, forced = ([run.per_node("poisson") for run in runs] for runs in (fastest, fft))
        methods = ", ".join(fastest[0].summary["transforms"])
        yield row(f"`refine={refine}`", methods, median(chosen), ratio(forced, chosen))


@cache
def steps() -> dict[str, list[Run]]:
    step = partial(product.run, refine=4, end="0.8 ms")
    runs: Runs = {
        "smaller": partial(product.run, SECOND_ORDER | product.mesh(32, 7, 11), end="12 ms"),
        "varying": partial(step, SECOND_ORDER | VARYING),
        "threads": partial(step, SECOND_ORDER, threads=2),
        "box": partial(step, SECOND_ORDER),
        "single": partial(step, SECOND_ORDER | SINGLE),
        "prony": partial(step, SECOND_ORDER | PRONY),
        "larger": partial(product.run, SECOND_ORDER | product.mesh(136, 35, 52), end="0.15 ms"),
        "mapped": partial(step, SECOND_ORDER | MAPPED),
    }
    return turns(runs, 11)


def step() -> Iterator[str]:
    cost = {name: [run.per_node() for run in runs] for name, runs in steps().items()}
    nodes = {name: f"{runs[0].summary['nodes'] / 1e6:.3g} M nodes" for name, runs in steps().items()}
    pair: Numbers = {
        "ours": lambda: product.run(SECOND_ORDER, refine=4, end="0.8 ms").per_node(),
        "ducc0": partial(ducc0, 128),
    }
    box, theirs = turns(pair, 7).values()
    yield header("A second-order step at `refine=4`", "ns a node", "Against", "Ratio")
    yield row("A box", median(box), "ducc0's solve of 128³, per unknown", ratio(box, theirs))
    kinds = {"single": "Single precision", "varying": "A varying modulus", "mapped": "A map", "prony": "One Prony term"}
    for key, name in kinds.items():
        yield row(name, median(cost[key]), "The box", ratio(cost[key], cost["box"]))
    speed_up = ratio(cost["box"], cost["threads"])
    yield row("Two threads", median(cost["threads"]), "One thread, as a speed-up", speed_up)
    for large, small in (("box", "smaller"), ("larger", "box")):
        yield row(nodes[large], median(cost[large]), nodes[small], ratio(cost[large], cost[small]))
    yield header("Set-up", "In its own steps")
    for key in ("varying", "mapped"):
        setups, own = ([run.per_node(part) for run in steps()[key]] for part in ("setup", "stepping"))
        count = steps()[key][0].summary["steps"] + 1
        yield row(kinds[key], ratio([count * setup for setup in setups], own))


def prestress() -> Iterator[str]:
    """Steps under a prestress against plain ones, and the static solves that come before them."""
    step, plain = partial(product.run, refine=2, end="4 ms"), 'shear_modulus: "G"'
    uniform = {plain: f'{plain}, stiffening: 2, prestress: (xx: "G / 2")'}
    askew = {plain: f'{plain}, stiffening: 2, prestress: (xx: "G / 2", yy: "G / 4", xy: "G / 8")'}
    varying = {plain: f'{plain}, stiffening: 2, prestress: (xx: "G / 2 * (1 + 0.2 * sin(y / 7 mm + z / 9 mm))")'}
    plate = 'walls: (x_max: Free, z_max: Driven(displacement: (z: "-0.5 mm"), slip: true))'
    pairs: dict[str, tuple[Edits, Edits]] = {
        "A uniform prestress": (uniform, {}),
        "The same in single precision": (uniform | SINGLE, SINGLE),
        "One that is askew to the axes": (askew, {}),
        "That in single precision": (askew | SINGLE, SINGLE),
        "A varying prestress, over a varying modulus": (varying, VARYING),
        "That too in single precision": (varying | SINGLE, VARYING | SINGLE),
        "A uniform prestress on a map": (uniform | MAPPED, MAPPED),
        "`preload`, over a varying modulus": ({"material: (": f"preload: ({plate}), material: ("}, VARYING),
    }
    yield header("A second-order step at `refine=2`", "ns a node", "Over a plain step", "More set-up, in steps")
    for name, both in pairs.items():
        work: Runs = {str(number): partial(step, SECOND_ORDER | edits) for number, edits in enumerate(both)}
        ours, theirs = turns(work, 3).values()
        cost, other = ([run.per_node() for run in runs] for runs in (ours, theirs))
        setups = [median(run.summary["seconds"]["setup"] for run in runs) for runs in (ours, theirs)]
        more = 1e9 * (setups[0] - setups[1]) / median(cost) / ours[0].summary["nodes"]
        yield row(name, median(cost), ratio(cost, other), round(more))


def limits() -> Iterator[str]:
    """Operations are counted from the general kernels at order 4, and bytes are the least that the fields need."""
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
        cost = median(run.per_node(part) for run in steps()["varying"])
        least, name = max((1e9 * operations / peak, "arithmetic"), (1e9 * size / bandwidth, "memory"))
        yield row(part, cost, round(operations), round(size), name, f"{least / cost:.0%}")


def whole() -> Iterator[str]:
    yield header("A whole run", "Measured")
    for name, edits in (("double", {}), ("single", SINGLE)):
        large = product.run(edits, threads=2, frames=True, refine=8, end="1.05 ms")
        yield row(f"Peak bytes a node at `refine=8`, with frames, in {name}", large.peak_bytes / large.summary["nodes"])
    for threads in (1, 2):
        run = partial(product.run, {}, threads=threads, refine=2)
        pair: Runs = {"with": partial(run, frames=True), "without": run}
        times = map(walls, turns(pair, 11).values())
        yield row(f"Wall time at `refine=2`, 25 frames over none, `--threads {threads}`", ratio(*times))
    flat = {'z: (to: "55 mm", elements: "6 * refine"),': "", 'z: "30 mm"': 'y: "0 mm"', ', z: "6 mm"': ""}
    flat |= {'(z: "1e6 N/m3")': '(y: "1e6 N/m3")'}
    for refine in (1, 2, 4, 8):
        run = partial(product.run, flat, refine=refine, end=f"{240 / refine**2} ms")
        two, one = turns({"two": partial(run, threads=2), "one": run}, 15).values()
        name = f"Time of {one[0].summary['nodes']:,} nodes in 2D, two threads over one"
        yield row(name, ratio(*([run.per_node() for run in runs] for runs in (two, one))))


def devito() -> Iterator[str]:
    import devito_push
    import matplotlib.pyplot as plt

    meshes = ((12, 3, 3), (16, 4, 3), (16, 4, 4), (24, 5, 5), (32, 8, 8))
    runs: Runs = {
        " × ".join(map(str, counts)): partial(product.run, FULL_STEP | SINGLE | product.mesh(*counts))
        for counts in meshes
    }
    theirs = {setting: devito_push.run(setting) for setting in devito_push.BEST}
    ours = {name: min(tries, key=lambda run: run.computing) for name, tries in turns(runs, 25).items()}
    best = min(run.computing for run in ours.values() if run.error <= TOLERANCE)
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


def tissue() -> Iterator[str]:
    """The push in layered, viscous, open tissue, against Devito."""
    import devito_layered

    work: dict[str, Callable[[], Trial]] = {f"elastofft | {s}": partial(layered.trial, s) for s in layered.BEST}
    work |= {f"Devito | {s}": partial(devito_layered.trial, s) for s in devito_layered.BEST}
    fastest = {name: min(trials) for name, trials in turns(work, 25).items()}
    reached = [t.seconds for name, t in fastest.items() if name.startswith("elastofft") and t.error <= TOLERANCE]
    if not reached:
        raise SystemExit("no setting of ours reaches 2% any more: `python benches/layered.py` finds new ones")
    yield header("Program", "Setting", "Steps", "Error", "ms", "Over our time to 2%")
    for name, trial in fastest.items():
        yield row(name, trial.steps, f"{trial.error:.2%}", 1e3 * trial.seconds, trial.seconds / min(reached))
    yield header("Devito, refined", "Steps", "Difference from our converged answer")
    for setting in devito_layered.REFINED:
        yield row(setting, setting.steps, f"{devito_layered.trial(setting).error:.2%}")


def main() -> None:
    functions = (
        real,
        tissue,
        lanes,
        solver,
        primes,
        transforms,
        step,
        prestress,
        limits,
        whole,
        ultrasound,
        devito,
        static.iterations,
        static.iteration_cost,
        meshes.mesh,
        meshes.converge,
        meshes.expected,
    )
    sections: dict[str, Callable[[], Iterator[str]]] = {section.__name__: section for section in functions}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    choices = f"any of {', '.join(sections)}, by default all; or against PROGRAM [CASE ...]"
    parser.add_argument("sections", nargs="*", help=choices)
    match parser.parse_args().sections or list(sections):
        case ["against", other, *cases]:
            tables = [against(product.located(other), cases)]
        case names if set(names) <= set(sections):
            tables = [sections[name]() for name in names]
        case names:
            parser.error(f"cannot run `{' '.join(names)}`: give {choices}")
    for line in itertools.chain(*tables):
        print(line, flush=True)


if __name__ == "__main__":
    main()
