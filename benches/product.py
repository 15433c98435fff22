"""Builds elastofft without target flags, and runs variants of its cases.

ELASTOFFT_PROGRAM names a program that is already built, to be run instead.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from reference import PROJECT, worst_error

Edits = dict[str, str]

SECOND_ORDER: Edits = {"order: 4)": "order: 2)"}
SINGLE: Edits = {"time: (": "precision: Single, time: ("}
VARYING: Edits = {'shear_modulus: "G"': 'shear_modulus: "G * (1 + 0.2 * sin(x / 5 mm + y / 7 mm + z / 9 mm))"'}
PRONY: Edits = {'shear_modulus: "G"': 'shear_modulus: "G", relaxation: [(modulus: "G / 4", time: "0.15 ms")]'}
MAPPED: Edits = {
    "order: 4,": """order: 4, map: (
        x: "x + 0.3 mm * sin(pi * x / 25 mm) * cos(y / 10 mm + z / 20 mm)",
        y: "y + 0.3 mm * sin(pi * y / 10 mm) * cos(x / 10 mm + z / 20 mm)",
        z: "z + 0.3 mm * sin(pi * z / 55 mm) * cos(x / 10 mm + y / 20 mm)"),"""
}


def mesh(x: int, y: int, z: int) -> Edits:
    return {f'"{old} * refine"': str(new) for old, new in ((16, x), (4, y), (6, z))}


@cache
def executable(name: str, *arguments: str) -> str:
    """Builds, and returns the path of the program of this name."""
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics", *arguments]
    built = subprocess.run(command, cwd=PROJECT, stdout=subprocess.PIPE, text=True, check=True).stdout
    messages = [json.loads(line) for line in built.splitlines()]
    return str(next(m["executable"] for m in messages if m.get("executable") and m["target"]["name"] == name))


def program(name: str = "elastofft") -> str:
    """The product, or `kernels`. They are built together, so that they share one build of the library."""
    if name == "elastofft" and (given := os.environ.get("ELASTOFFT_PROGRAM")):
        return located(given)
    return executable(name, "--bin", "elastofft", "--bench", "kernels")


def located(program: str) -> str:
    """The absolute path of a program, since runs start in folders of their own."""
    if found := shutil.which(program):
        return os.path.abspath(found)
    raise SystemExit(f"{program} is not a program: give the path of a built elastofft")


def number(program: str, *arguments: object) -> float:
    """The one number that a program prints, on one thread."""
    environment = os.environ | {"RAYON_NUM_THREADS": "1"}
    return float(subprocess.check_output([program, *map(str, arguments)], env=environment))


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    wall: float
    peak_bytes: int
    traces: Any
    # The arrays of each grid, if they were asked for.
    grids: dict[str, dict[str, Any]]

    @property
    def node_steps(self) -> int:
        """The absorbing layers' nodes count too. A run takes one step beyond its end."""
        return int((self.summary["nodes"] + self.summary.get("layer_nodes", 0)) * (self.summary["steps"] + 1))

    def per_node(self, part: str = "stepping") -> float:
        """Nanoseconds a node and step."""
        return float(1e9 * self.summary["seconds"][part] / self.node_steps)

    @property
    def computing(self) -> float:
        return float(self.summary["seconds"]["setup"] + self.summary["seconds"]["stepping"])

    @property
    def error(self) -> float:
        return worst_error([self.traces[f"x{at}.uz"] for at in (4, 8, 12)])


def accepts(program: str, case: str) -> bool:
    command = [program, "check", str(PROJECT / f"cases/{case}.ron")]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def run(edits: Edits, case: str = "push-3d", **options: Any) -> Run:
    """Runs a shipped case with these replacements in its text, and the options of `run_text`."""
    text = (PROJECT / f"cases/{case}.ron").read_text()
    for old, new in edits.items():
        if old not in text:
            raise ValueError(f"the case {case} no longer has {old}")
        text = text.replace(old, new)
    return run_text(text, **options)


def run_text(
    text: str,
    threads: int = 1,
    frames: bool = False,
    launcher: tuple[str, ...] = (),
    grids: bool = False,
    **values: object,
) -> Run:
    """Runs a case with these values of its parameters. `launcher` takes the place of our program."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.ron").write_text(text)
        command = [*(launcher or [program()]), "run", "case.ron", "--quiet", "--out=out"]
        command += [f"--threads={threads}"]
        command += [f"--set={name}={value}" for name, value in values.items()] + ["--no-frames"] * (not frames)
        started = time.perf_counter()
        with (folder / "log").open("w") as log:
            _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, stderr=log).pid, 0)
        wall = time.perf_counter() - started
        if status != 0:
            raise RuntimeError((folder / "log").read_text())
        probes = folder / "out/probes.csv"
        traces = np.genfromtxt(probes, delimiter=",", names=True, deletechars="") if probes.exists() else None
        arrays = {path.stem: dict(np.load(path)) for path in folder.glob("out/*.npz") if grids}
        return Run(json.loads((folder / "out/summary.json").read_text()), wall, 1024 * usage.ru_maxrss, traces, arrays)
