"""Chosen meshes and `converge`, judged by far finer runs. `run.py` has the timed sections, and this has the long searches.

python benches/meshes.py random 0 100      # the errors of chosen meshes, and converge's estimates, on these seeds
python benches/meshes.py shipped [CASE ...]    # the same for the built-in cases, with their elements left out
python benches/meshes.py search CASE TRIALS    # the cheapest mesh of a real case that meets the tolerance
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import astuple, make_dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import product
from random_cases import Study, draw
from reference import PROJECT
from rounds import header, ratio, row, turns
from search import TOLERANCE, Trial, cheapest

CURVED_TOLERANCE = 0.05
CURVED = ("brain", "breast-carcinoma", "breast-compression", "liver-lesion", "mre-inclusion", "transient")
# A run of more nodes times steps than this gets a reference that is less fine, and a coarser mesh for `converge`.
COSTLY = 5e6
# The ends of each real case's stretches along each axis, in mm.
STRETCHES = {
    "liver-abdominal-wall": ((0, 20), (0, 8), (0, 2, 17, 27, 45, 66)),
    "muscle-tilted-fibres": ((-18, 0, 18), (0, 16), (8, 20, 32)),
    "breast-carcinoma": ((0, 14, 26, 40), (0, 1.5, 8, 35)),
    "cornea-niti": ((0, 6), (-3, -0.55, 0)),
}
# The best that `search` has found: for each stretch its elements, and the ratio of the last one's length to the first's.
BEST: dict[str, tuple[float, ...]] = {
    "liver-abdominal-wall": (3, 2.8, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1),
    "muscle-tilted-fibres": (2, 0.5, 4, 1.57, 3, 1.4, 1, 1, 1, 1),
    "breast-carcinoma": (3, 0.817, 2, 0.957, 2, 1.16, 1, 1, 1, 1, 2, 0.888),
    "cornea-niti": (6, 2, 2, 0.5, 2, 1),
}


def shipped(case: str) -> Study:
    """A built-in case without its elements, whose probes are read at times that no mesh changes."""
    text = (PROJECT / f"cases/{case}.ron").read_text()
    text = re.sub(r', elements: ("[^"]*"|\d+)(, faces: \[[^]]*\])?|, step: "[^"]*steps"|, refine: 2', "", text)
    if (end := re.search(r'time: \(end: "?([^",)]*)', text)) and not re.search(r"probes: \(\s*every", text):
        text = text.replace("probes: (", f'probes: (every: "({end[1]}) / 200", ')
    return Study(case, text, case in CURVED)


def tolerance(study: Study) -> float:
    return CURVED_TOLERANCE if study.is_curved else TOLERANCE


def error(found: Any, exact: Any) -> float:
    """The greatest relative L2 error of any probe's displacement."""

    def of_probe(probe: str) -> float:
        columns = [name for name in exact.dtype.names if name.startswith(f"{probe}.u")]
        ours, theirs = (np.array([np.atleast_1d(traces[name]) for name in columns]) for traces in (found, exact))
        return float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))

    return max(of_probe(name.removesuffix(".ux")) for name in exact.dtype.names if name.endswith(".ux"))


def worst(found: product.Run, exact: product.Run) -> float:
    """That of any probe's or grid's displacement, or of any static force."""

    def displacement(arrays: dict[str, Any]) -> Any:
        return np.nan_to_num([values for name, values in arrays.items() if re.fullmatch("u[xyz](_harmonic)?", name)])

    pairs = [(displacement(found.grids[name]), displacement(arrays)) for name, arrays in exact.grids.items()]
    pairs += [(found.summary["forces"][name], force) for name, force in exact.summary.get("forces", {}).items()]
    errors = [float(np.linalg.norm(np.subtract(ours, theirs)) / np.linalg.norm(theirs)) for ours, theirs in pairs]
    return max(errors + ([] if exact.traces is None else [error(found.traces, exact.traces)]))


def refined(text: str, factor: float) -> str:
    return text.replace("domain: (", f"domain: (refine: {factor}, ")


def converged(study: Study, is_costly: bool) -> product.Run:
    """The run with a far finer mesh and step, and far deeper absorbing layers."""
    is_singular, is_3d = study.is_curved or "patch" in study.text, re.search(r"\bz: \((from|to)", study.text)
    text = refined(study.text, 1.4 if is_3d else 1.6 if is_costly else 2.5 if is_singular else 1.8)
    text = text if is_singular else text.replace("time: (", "time: (courant: 0.7, ")
    text = text.replace("walls: (", f"walls: (echo: {3e-3 if is_3d else 7e-4}, ") if "Absorbing" in text else text
    return product.run_text(text, grids=True)


def report(command: str, text: str) -> dict[str, Any]:
    """What `check` or `converge` finds, on one thread."""
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "case.ron").write_text(text)
        flags = ["--json"] if command == "check" else ["--out=."]
        arguments = [product.program(), command, "case.ron", "--threads=1", *flags]
        printed = subprocess.run(arguments, cwd=name, capture_output=True, text=True, check=True).stdout
        found: dict[str, Any] = json.loads(
            printed if command == "check" else (Path(name) / "converge.json").read_text()
        )
        return found


def size(run: product.Run) -> str:
    return " × ".join(map(str, run.summary["elements"])) + f", {run.summary['steps']:,}"


def judged(studies: list[Study]) -> Iterator[str]:
    """`converge` gets the chosen mesh and two coarser ones in turn, so that it meets large errors too."""
    yield header("Case", "Elements, steps", "Error", "`converge` at `refine`", "Its estimate over the true error")
    within, ratios = 0, []
    for number, study in enumerate(studies):
        chosen = product.run_text(study.text, grids=True)
        is_costly = chosen.node_steps > COSTLY
        exact, refine = converged(study, is_costly), 0.5 if is_costly else (1, 0.6, 0.8)[number % 3]
        own, coarser = worst(chosen, exact), refined(study.text, refine)
        true = own if refine == 1 else worst(product.run_text(coarser, grids=True), exact)
        ratios.append(report("converge", coarser)["error"] / true)
        within += own <= tolerance(study)
        yield row(
            study.name, size(chosen), f"{own:.2%}" + " (too large)" * (own > tolerance(study)), refine, ratios[-1]
        )
    close = sum(1 / 3 <= one <= 3 for one in ratios)
    yield f"\nOf {len(studies)} chosen meshes, {within} are within the tolerance. `converge` is within a factor of 3 in"
    yield f"{close}, and its estimates are {min(ratios):.2f} to {max(ratios):.2f} times the true error."


def with_mesh(case: str, setting: tuple[float, ...]) -> str:
    text, values = shipped(case).text, iter(setting)
    for axis, ends in zip("xyz", STRETCHES[case], strict=False):
        faces: list[float] = []
        for start, end in pairwise(ends):
            elements, growth = int(next(values)), next(values)
            lengths = np.cumsum(np.geomspace(1, growth, elements))
            faces += [1e-3 * float(start + (end - start) * share) for share in lengths / lengths[-1]]
        keys = f", elements: {len(faces)}, faces: {faces[:-1]})"
        text = re.sub(rf"(\b{axis}: \((from: [^,]*, )?to: [^)]*)\)", rf"\1{keys}", text, count=1)
    return text


def stored(case: str) -> Any:
    """The traces of a real case on its own far finer mesh, with a tenth of the step and deeper layers."""
    return np.genfromtxt(PROJECT / f"tests/data/real/{case}.csv", delimiter=",", names=True, deletechars="")


def search(case: str, trials: int) -> Iterator[str]:
    ranges: dict[str, range | tuple[float, float]] = {}
    for stretch in range(len(BEST[case]) // 2):
        ranges |= {f"elements_{stretch}": range(1, 13), f"growth_{stretch}": (0.15, 6.0)}

    def attempt(setting: Any) -> Trial:
        run = product.run_text(with_mesh(case, astuple(setting)))
        depths, order = run.summary["layer_depths"], run.summary["order"]
        row_length = run.summary["elements"][0] + (depths.get("x_min", 0) + depths.get("x_max", 0)) // order
        lanes = 8 if run.summary["precision"] == "single" else 4
        work = round(run.node_steps * lanes * math.ceil(row_length / lanes) / row_length)
        share = error(run.traces, stored(case)) / tolerance(shipped(case))
        return Trial(run.computing, TOLERANCE * share, run.summary["steps"], work)

    best, trial = cheapest(make_dataclass("Setting", ranges, frozen=True)(*BEST[case]), ranges, attempt, trials)
    yield f'"{case}": {astuple(best)},  # {trial.work:,} node steps, {trial.error / TOLERANCE:.2f} of the tolerance'


def mesh() -> Iterator[str]:
    """Whole runs of the real cases, with a chosen mesh and with the best one that a search has found."""
    yield header("Case", "Chosen elements, steps", "Error", "Seconds", "The best found", "Error", "Chosen over best")
    for case, setting in BEST.items():
        texts = {"chosen": shipped(case).text, "best": with_mesh(case, setting)}
        chosen, best = turns({name: partial(product.run_text, text) for name, text in texts.items()}, 7).values()
        ours, theirs = ([run.wall for run in runs] for runs in (chosen, best))
        errors = [f"{error(runs[0].traces, stored(case)):.1%}" for runs in (chosen, best)]
        yield row(f"`{case}`", size(chosen[0]), errors[0], median(ours), size(best[0]), errors[1], ratio(ours, theirs))


def converge() -> Iterator[str]:
    """The real cases, and two more in 3D, with chosen meshes."""
    yield header("Case", "Estimate", "Seconds", "Over one run")
    for case in (*BEST, "push-3d", "qiba-viscoelastic"):
        (reports,) = turns({case: partial(report, "converge", shipped(case).text)}, 3).values()
        all_runs, one = ([found[key] for found in reports] for key in ("seconds", "run_seconds"))
        yield row(f"`{case}`", f"{reports[0]['error']:.1%}", median(all_runs), ratio(all_runs, one))


def expected() -> Iterator[str]:
    """The time that `check` expects, against a whole run with frames."""
    yield header("Case", "Seconds", "Expected over measured")
    factors = {"liver-abdominal-wall": 1, "muscle-tilted-fibres": 1, "breast-carcinoma": 1.8, "cornea-niti": 1}
    factors |= {"push-3d": 4, "mre-inclusion": 1.3, "qiba-elastic": 1, "l7-4-phantom": 1, "breast-compression": 5}
    texts = {case: (PROJECT / f"cases/{case}.ron").read_text().replace(", refine: 2", "") for case in factors}
    named = {f"`{case}`, refined by {factor}": refined(texts[case], factor) for case, factor in factors.items()}
    named["`push-3d` with a movie"] = texts["push-3d"].replace("output: (", "output: (movie: true, ")
    for name, text in named.items():
        work = {
            "check": partial(lambda text: float(report("check", text)["expected_seconds"]), text),
            "run": partial(lambda text: product.run_text(text, frames=True).wall, text),
        }
        foretold, measured = turns(work, 3).values()
        yield row(name, median(measured), ratio(foretold, measured))


def main() -> None:
    match sys.argv[1:]:
        case ["random", first, last]:
            lines = judged([draw(seed) for seed in range(int(first), int(last))])
        case ["shipped", *cases]:
            texts = {path.stem: path.read_text() for path in sorted((PROJECT / "cases").glob("*.ron"))}
            lines = judged([shipped(case) for case in cases or [case for case in texts if "output:" in texts[case]]])
        case ["search", case, trials] if case in BEST:
            lines = search(case, int(trials))
        case _:
            raise SystemExit(__doc__)
    for line in lines:
        print(line, flush=True)


if __name__ == "__main__":
    main()
