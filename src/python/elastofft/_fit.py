"""The materials that make simulated waves match observed ones."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from . import _core
from ._arrays import Floats, real, thread_count, whole
from ._case import Case, core_of
from ._coverage import Coverage
from ._errors import InputError, warn
from ._gradient import choices_of, differentiate
from ._loss import Loss, Outputs
from ._misfit import Misfit, rising_cutoffs
from ._progress import Report, reporter
from ._result import Result
from ._unknowns import Unknown, Vector
from ._values import Value

T = TypeVar("T")

# The most that a level changes in a stage's first trial, and the change by which an unknown's effect is measured.
FIRST_STEP = 0.2
PROBE = 0.02
# The iterations in which each image moves only as a whole.
UNIFORM_ITERATIONS = 4
# A relative misfit under this is not worth a rougher image.
LEAST_MISFIT = 1e-6
# No motion at all has a misfit of 1.
POOR_MISFIT = 0.5


@dataclass(repr=False)
class Fit:
    """What `fit` found."""

    values: dict[str, Any]
    """By name: an array of the image's shape, or a number, in SI units."""
    cases: list[Case]
    """The cases with those values."""
    history: list[float] = field(default_factory=list)
    """Σ |computed − observed|² over Σ |observed|², at the start and after each iteration."""
    is_interrupted: bool = False

    def __repr__(self) -> str:
        misfits = f", misfit from {self.history[0]:.3g} to {self.history[-1]:.3g}" if self.history else ""
        lines = [f"Fit: {'interrupted after ' * self.is_interrupted}{len(self.history[1:])} iterations{misfits}"]
        for name, value in self.values.items():
            lines.append(f"  {name}: {value.min():g} to {value.max():g}" if np.ndim(value) else f"  {name}: {value:g}")
        return "\n".join(lines)


def fit(
    cases: Case | Sequence[Case],
    observed: Outputs | Sequence[Outputs],
    unknowns: Mapping[str, Any],
    threads: int | None = None,
    progress: bool | Report | None = None,
    *,
    iterations: int = 60,
    total_variation: float | None = None,
    smoothing: float = 0.0,
    frequencies: Value | Iterable[Value] | None = None,
    memory: float | None = None,
) -> Fit:
    """Finds the images and parameters with which the cases match the data, by L-BFGS-B. Ctrl-C returns the best so far.

    Args:
        cases: One, or one for each push or frequency. The first has the starting values.
        observed: For each case, what `least_squares` takes. NaN is skipped.
        unknowns: The lower and the upper bound of each image or parameter, by name. An image's may be arrays.
        threads: By default one a core. Cases run side by side.
        progress: As for `run`, but it counts iterations.
        iterations: The most of all stages together.
        total_variation: The weight against variation of an image, which keeps edges. It is 0.05, or 0 with `smoothing`.
        smoothing: The weight against steep slopes of an image. Try 0.005.
        frequencies: The stages before all the data count: each fits what is below one of these. By default they are
            chosen from the data.
        memory: As for `gradient`, for each case that is running.

    Raises:
        InputError: If a case has no gradient by the unknowns, or the data do not belong to its outputs.
    """
    cases = list(cases) if isinstance(cases, Sequence) else [cases]
    observed = list(observed) if isinstance(observed, Sequence) else [observed]
    for case in cases:
        core_of(case)
    if len(cases) != len(observed) or not cases:
        raise InputError(f"there are {len(cases)} cases and {len(observed)} sets of data", "give each case its own")
    if not isinstance(unknowns, Mapping) or not unknowns or not all(isinstance(name, str) for name in unknowns):
        raise InputError(f"`unknowns` cannot be {unknowns!r}", 'give their bounds, as in {"mu": ("1 kPa", "20 kPa")}')
    variation = (0.0 if smoothing else 0.05) if total_variation is None else total_variation
    weights = _not_negative("smoothing", smoothing), _not_negative("total_variation", variation)
    if isinstance(frequencies, str) or not isinstance(frequencies, Iterable | None):
        frequencies = [frequencies]
    cutoffs = None if frequencies is None else sorted(_not_negative("frequencies", one) for one in frequencies)
    iterations, threads = whole("iterations", iterations), thread_count(threads)
    sought = [Unknown.of(cases[0], name, bounds) for name, bounds in unknowns.items()]

    with reporter(progress, "iteration") as report, _Runner(len(cases), threads, memory) as runner:
        search = _Search(runner, cases, sought, weights, lambda done: report and report(done, iterations))
        try:
            search.run(observed, cutoffs, iterations)
        except KeyboardInterrupt:
            search.best.is_interrupted = True
    if not search.best.is_interrupted and (misfit := search.best.history[-1]) > POOR_MISFIT:
        remedy = "check the data's units and sign, the case's loads, and the bounds"
        warn([f"the fit ends at a misfit of {misfit:.3g}, so it explains little of the data: {remedy}"])
    return search.best


def _not_negative(key: str, value: Value) -> float:
    label = f"`{key}`"
    number = _core.quantity(label, value) if isinstance(value, str) else real(label, value)
    if not 0 <= number < np.inf or (key == "frequencies" and number == 0):
        raise InputError(f"{label} cannot be {value!r}", "give a positive number")
    return number


class _Runner(ThreadPoolExecutor):
    """Runs cases side by side. Leaving it stops them."""

    def __init__(self, cases: int, threads: int | None, memory: float | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads = cores if threads is None else threads
        workers = max(1, min(cases, threads))
        super().__init__(workers)
        self.threads, self.memory, self.has_ended = threads // workers, memory, threading.Event()

    def each(self, work: Callable[[int], T], numbers: Iterable[int]) -> list[T]:
        return list(self.map(work, numbers))

    def gradient(
        self, case: Case, loss: Loss, wrt: list[str], choices: _core.Choices
    ) -> tuple[float, dict[str, Any], Result]:
        return differentiate(case, loss, wrt, self.threads, self._look, self.memory, choices)

    def result(self, case: Case, choices: _core.Choices) -> Result:
        return self.gradient(case, lambda _: (0.0, {}), [], choices)[2]

    def _look(self, *_: int) -> None:
        if self.has_ended.is_set():
            raise CancelledError

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        self.has_ended.set()
        super().shutdown(wait, cancel_futures=cancel_futures)


@dataclass
class _Trial:
    """The outcome of one set of levels."""

    levels: list[Floats]
    objective: float
    slopes: list[Floats]
    misfit: float
    """Of all the data, whatever their frequency."""
    steps: list[float]
    """The time step of each case."""


class _LayerChanged(Exception):
    """A case has lost its matched layer. Earlier trials cannot be compared with later ones."""


class _Search:
    """The stages of a fit."""

    def __init__(
        self,
        runner: _Runner,
        cases: list[Case],
        unknowns: list[Unknown],
        weights: tuple[float, float],
        report: Callable[[int], object],
    ) -> None:
        self.runner, self.unknowns, self.weights, self.report = runner, unknowns, weights, report
        self.numbers = range(len(cases))
        self.best = Fit({}, cases)
        self._adopt([unknown.level for unknown in unknowns])
        self.choices: list[_core.Choices] = []
        self.misfits: list[Misfit] = []

    def run(self, observed: list[Outputs], cutoffs: list[float] | None, iterations: int) -> None:
        self.report(0)
        self._choose()
        results = self.runner.each(lambda n: self.runner.result(self.best.cases[n], self.choices[n]), self.numbers)
        warn(dict.fromkeys(warning for result in results for warning in result.summary["warnings"]))
        self.misfits = [Misfit(result, data) for result, data in zip(results, observed)]
        self.best.history.append(self._mean_misfit(results))
        cutoffs = rising_cutoffs(self.misfits) if cutoffs is None else cutoffs
        cutoffs = [cutoff for cutoff in cutoffs if any(misfit.sizes(cutoff) for misfit in self.misfits)]
        if len(self.unknowns) > 1:
            self._weigh(results)
        summary = results[0].summary
        del results
        if images := [unknown for unknown in self.unknowns if unknown.level.size > 1]:
            coverage = Coverage(self.best.cases[0], summary)
            for image in images:
                image.coverage = coverage.of(image.name, image.level.shape)
            self._stage(min(cutoffs, default=np.inf), min(UNIFORM_ITERATIONS, iterations // 4), is_uniform=True)
        for cutoff in cutoffs:
            self._stage(cutoff, iterations // (4 * len(cutoffs)))
        self._stage(np.inf, iterations - len(self.best.history[1:]))
        self.report(iterations)

    def _mean_misfit(self, results: Iterable[Result]) -> float:
        return float(np.mean([misfit.loss(result)[0] for misfit, result in zip(self.misfits, results)]))

    def _values(self, levels: list[Floats]) -> dict[str, Any]:
        values = {unknown.name: unknown.value_at(level) for unknown, level in zip(self.unknowns, levels)}
        return {name: value if value.ndim else float(value) for name, value in values.items()}

    def _adopt(self, levels: list[Floats]) -> None:
        values = self._values(levels)
        self.best.values, self.best.cases = values, [case.set(**values) for case in self.best.cases]
        for unknown, level in zip(self.unknowns, levels):
            unknown.level = level

    def _choose(self) -> None:
        self.choices = self.runner.each(lambda n: self._choices_of(self.best.cases[n]), self.numbers)

    def _choices_of(self, case: Case) -> _core.Choices:
        """The step for the case's own values, and a viscous layer for the least loss within the bounds."""
        choices = choices_of(case, self.runner.threads)
        for unknown in self.unknowns:
            for bound in unknown.bounds:
                # A bound that the case refuses does no harm until a trial reaches it.
                with suppress(InputError):
                    extreme = case.set(**{unknown.name: bound if bound.ndim else float(bound)})
                    if deeper := choices.deepened_for(extreme._core):
                        choices, case = deeper, extreme
        return choices

    def _choices_for(self, cases: list[Case]) -> list[_core.Choices]:
        """A matched layer is tuned to each trial. Once waves might grow in it, the stage goes on with the viscous one."""
        suited = [held.with_layer_of(case._core) for held, case in zip(self.choices, cases)]
        lost = [n for n in self.numbers if self.choices[n].is_matched and not suited[n].is_matched]
        for n in lost:
            self.choices[n] = self._choices_of(cases[n])
        if lost:
            raise _LayerChanged
        return suited

    def _weigh(self, results: list[Result]) -> None:
        """Measures how much each unknown changes the data."""
        changes = []
        for unknown in self.unknowns:
            has_room = unknown.level_of(unknown.bounds[1]) - unknown.level > PROBE
            moved = unknown.value_at(unknown.level + np.where(has_room, PROBE, -PROBE))
            values = {unknown.name: moved if moved.ndim else float(moved)}

            def change(n: int, values: dict[str, Any] = values) -> float:
                result = self.runner.result(self.best.cases[n].set(**values), self.choices[n])
                return self.misfits[n].loss(result, other=results[n])[0]

            changes.append(sum(self.runner.each(change, self.numbers)))
        for unknown, size in zip(self.unknowns, changes):
            unknown.stiffness = max(size / max(changes), 1e-4) if max(changes) > 0 else 1.0

    def _try(self, levels: list[Floats], cutoff: float) -> _Trial:
        """With an image, the objective is the misfit's logarithm plus the roughness, so it suits any level of noise."""
        values = self._values(levels)
        cases = self.runner.each(lambda n: self.best.cases[n].set(**values), self.numbers)
        choices = self._choices_for(cases)

        def of_case(n: int) -> tuple[float, dict[str, Any], float, float]:
            misfit = self.misfits[n]
            wrt = list(values) if misfit.sizes(cutoff) else []
            value, slopes, result = self.runner.gradient(
                cases[n], lambda own: misfit.loss(own, cutoff), wrt, choices[n]
            )
            return value, slopes, value if np.isinf(cutoff) else misfit.loss(result)[0], result.summary["time_step"]

        parts, all_slopes, wholes, steps = zip(*self.runner.each(of_case, self.numbers))
        objective, factor = float(np.mean(parts)), 1 / len(parts)
        if any(level.size > 1 for level in levels):
            objective, factor = np.log(objective + LEAST_MISFIT), factor / (objective + LEAST_MISFIT)
        by_levels = []
        for unknown, level in zip(self.unknowns, levels):
            slope = sum((slopes.get(unknown.name, 0) for slopes in all_slopes), np.zeros_like(level))
            cost, cost_slopes = unknown.roughness(level, *self.weights)
            objective += cost
            by_levels.append(np.asarray(factor * unknown.slope_by_level(level, slope) + cost_slopes))
        return _Trial(levels, objective, by_levels, float(np.mean(wholes)), list(steps))

    def _stage(self, cutoff: float, iterations: int, *, is_uniform: bool = False) -> None:
        last = len(self.best.history) + iterations
        if iterations and len(self.best.history) > 1:
            self._choose()
        # Stiffer tissue may need a shorter step, with which the objective jumps a little and a line search may fail.
        while len(self.best.history) < last:
            vector = Vector(self.unknowns, is_uniform=is_uniform)
            try:
                trial = self._descend(vector, cutoff, last - len(self.best.history))
            except _LayerChanged:
                continue
            if not self._keep_steps(trial):
                break

    def _keep_steps(self, trial: _Trial) -> bool:
        """Holds on to any step that a trial has shortened, and says whether there was one."""
        earlier = self.choices
        self.choices = [held.with_step(min(step, held.step)) for held, step in zip(earlier, trial.steps)]
        return any(new.step < old.step for new, old in zip(self.choices, earlier))

    def _descend(self, vector: Vector, cutoff: float, iterations: int) -> _Trial:
        """Takes iterations from the present levels, and returns the last trial."""
        from scipy.optimize import minimize

        first = trial = self._try(vector.origins, cutoff)
        self._keep_steps(first)
        # The first trial is a step of minus the slopes.
        change = vector.greatest_change(vector.slopes(first.slopes))
        if change == 0:
            return first

        def objective(point: Floats) -> tuple[float, Floats]:
            nonlocal trial
            try:
                trial = self._try(vector.levels(point), cutoff) if point.any() else first
            except InputError as error:
                cause = f"the bounds let the fit try values that a case refuses: {error.cause}"
                raise InputError(cause, f"narrow them; {error.remedy}") from None
            scale = FIRST_STEP / change
            return scale * (trial.objective - first.objective), scale * vector.slopes(trial.slopes)

        def accept(_: Floats) -> None:
            self._adopt(trial.levels)
            self._keep_steps(trial)
            self.best.history.append(trial.misfit)
            self.report(len(self.best.history) - 1)

        options = {"maxiter": iterations, "maxcor": 30, "maxls": 8, "ftol": 1e-13, "gtol": 0}
        start = np.zeros(len(vector.bounds))
        minimize(objective, start, jac=True, method="L-BFGS-B", bounds=vector.bounds, callback=accept, options=options)
        return trial
