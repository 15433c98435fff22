"""Runs the push on two MPI ranks of one thread, beside one process. Use an otherwise idle machine.

python benches/ranks.py [PROGRAM]

PROGRAM is a build with the feature `mpi`. By default it is built.
"""

import os
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import product
from product import Run
from rounds import header, ratio, row, turns

ROUNDS = 15
# Shared memory and the loopback only, and a core for each rank.
MPIRUN = ("mpirun", "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo")


def launcher(program: str, ranks: int) -> tuple[str, ...]:
    if ranks == 1:
        return (program,)
    return (*MPIRUN, *["--allow-run-as-root"] * (os.geteuid() == 0), "--bind-to", "core", "-n", str(ranks), program)


def measure(program: str, frames: bool, rounds: int) -> list[list[Run]]:
    """The runs on one rank, and those on two."""
    run = partial(product.run, {}, frames=frames, refine=4, end="1.2 ms")
    return list(
        turns({str(count): partial(run, launcher=launcher(program, count)) for count in (1, 2)}, rounds).values()
    )


def ranks(program: str | None = None) -> Iterator[str]:
    program = program or product.executable("elastofft", "--bin", "elastofft", "--features", "mpi")
    one, two = measure(program, False, ROUNDS)
    yield header("A fourth-order step", "One process", "Two ranks", "Ratio")
    for part in ("stepping", "stiffness", "divergence", "poisson", "gradient"):
        alone, shared = ([run.per_node(part) for run in runs] for runs in (one, two))
        name = "ns a node" if part == "stepping" else f"Of that, {part}"
        yield row(name, median(alone), median(shared), ratio(alone, shared))
    yield row("Of those, in messages and waiting", "", median(run.per_node("messages") for run in two), "")
    yield row("MB that a rank sends", "", two[0].summary["message_bytes"] / (two[0].summary["steps"] + 1) / 1e6, "")
    # The launcher's peak is the greatest of its ranks'.
    for name, pair in (("no frames", [one, two]), ("with frames", measure(program, True, 1))):
        whole, each = (max(run.peak_bytes for run in runs) / 1e6 for runs in pair)
        yield row(f"Peak MB of a process, {name}", round(whole), round(each), f"{each / whole:.1%}")


if __name__ == "__main__":
    for line in ranks(*(str(Path(path).resolve()) for path in sys.argv[1:2])):
        print(line, flush=True)
