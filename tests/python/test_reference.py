"""The reference values of the Rust tests are those that their generators in tests/reference give."""

import re
import subprocess
import sys

import numpy as np
from conftest import PROJECT


def printed(script):
    return subprocess.check_output([sys.executable, PROJECT / "tests/reference" / script], text=True).splitlines()


def test_the_exact_push_is_its_series():
    stored = np.loadtxt(PROJECT / "tests/data/push-3d.csv", delimiter=",", skiprows=1)
    series = np.loadtxt(printed("push_series.py"), delimiter=",", skiprows=1)
    np.testing.assert_allclose(stored, series, rtol=2e-6, atol=1e-15)


def test_the_eigenvalues_are_those_in_the_tests():
    computed = [float(line.split(" = ")[1]) for line in printed("eigenvalues.py")]
    tests = (PROJECT / "tests/suite/accuracy.rs").read_text(encoding="utf-8")
    quoted = re.findall(r"eigenvalues\.py\.\n.* / ([\d.]+) ", tests)
    np.testing.assert_allclose([float(value) for value in quoted], computed, rtol=1e-9)
