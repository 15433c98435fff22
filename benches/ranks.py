"""Runs the push on two MPI ranks of one thread, beside one process. Use an otherwise idle machine.

python benches/ranks.py [PROGRAM]

PROGRAM is a build with the feature `mpi`. By default it is built.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import product
from product import Run

ROUNDS = 3
# Shared memory and the loopback only, and a core for each rank.
MPIRUN = ("mpirun", "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo")


def launcher(program: str, ranks: int) -> tuple[str, ...]:
    if ranks == 1:
        return (program,)
    return (*MPIRUN, *["--allow-run-as-root"] * (os.geteuid() == 0), "--bind-to", "core", "-n", str(ranks), program)


def measure(program: str, frames: bool, rounds: int) -> list[Run]:
    """The fastest runs on one rank and on two. They take turns, so that a slow spell falls on both alike."""
    launchers = [launcher(program, count) for count in (1, 2)]
    turns = [
        [product.run({}, frames=frames, launcher=command, refine=4, end="1.2 ms") for command in launchers]
        for _ in range(rounds)
    ]
    return [min(runs, key=Run.per_node) for runs in zip(*turns, strict=True)]


def ranks(program: str | None = None) -> Iterator[str]:
    program = program or product.executable("elastofft", "--bin", "elastofft", "--features", "mpi")
    one, two = measure(program, False, ROUNDS)
    yield "\n| A fourth-order step at `refine=4` | One process | Two ranks | Ratio | Target |\n" + "| --- " * 5 + "|"
    yield f"| ns a node | {one.per_node():.3g} | {two.per_node():.3g} | {one.per_node() / two.per_node():.2f} | ≥ 1.6 |"
    for part in ("stiffness", "divergence", "poisson", "gradient"):
        costs = one.per_node(part), two.per_node(part)
        yield f"| Of that, {part} | {costs[0]:.3g} | {costs[1]:.3g} | {costs[0] / costs[1]:.2f} | |"
    yield f"| Of those, in messages and waiting | | {two.per_node('messages'):.3g} | | |"
    yield f"| MB that a rank sends | | {two.summary['message_bytes'] / (two.summary['steps'] + 1) / 1e6:.3g} | | |"
    # The launcher's peak is the greatest of its ranks'.
    for name, runs in (("no frames", [one, two]), ("with frames", measure(program, True, 1))):
        alone, each = (run.peak_bytes / 1e6 for run in runs)
        yield f"| Peak MB of a process, {name} | {alone:.0f} | {each:.0f} | {each / alone:.1%} | ≤ 65% |"


if __name__ == "__main__":
    for line in ranks(*(str(Path(path).resolve()) for path in sys.argv[1:2])):
        print(line, flush=True)
