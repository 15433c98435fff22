"""A search for the cheapest setting that reaches the tolerance. Both programs get the same one."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

TOLERANCE = 0.02


class Trial(NamedTuple):
    seconds: float
    error: float
    steps: int
    # Nodes or cells, times steps. Unlike the time, it does not depend on what else the machine does.
    work: int

    @property
    def cost(self) -> float:
        """An error beyond the tolerance counts as work, so that the search can cross it and come back."""
        return self.work * max(1, self.error / TOLERANCE) ** 2 if math.isfinite(self.error) else math.inf


def cheapest(
    start: Any, ranges: Mapping[str, range | tuple[float, float]], attempt: Callable[[Any], Trial], trials: int
) -> tuple[Any, Trial]:
    """Simulated annealing over the fields of a dataclass, each within its range of whole or of positive numbers."""
    draw = random.Random(0)

    def moved(value: Any, within: range | tuple[float, float], spread: float) -> Any:
        if isinstance(within, range):
            index = within.index(value) + draw.choice((-1, 1)) * max(
                1, round(abs(draw.gauss(0, spread)) * len(within) / 8)
            )
            return within[min(max(index, 0), len(within) - 1)]
        low, high = within
        return min(max(float(f"{value * (high / low) ** draw.gauss(0, spread / 2):.3g}"), low), high)

    current, tried = start, {start: attempt(start)}
    for count in range(trials):
        spread, names = draw.choice((0.05, 0.15, 0.4)), draw.sample(list(ranges), draw.randint(1, 3))
        option = replace(current, **{name: moved(getattr(current, name), ranges[name], spread) for name in names})
        if option not in tried:
            tried[option] = attempt(option)
        # Between settings of equal work, the smaller error leaves more to spend.
        new, old = (tried[setting].cost * tried[setting].error ** 0.3 for setting in (option, current))
        if new <= old * math.exp(0.02 * (1 - count / trials) * draw.expovariate(1)):
            current = option
    return min(tried.items(), key=lambda pair: (not pair[1].error <= TOLERANCE, pair[1].cost))
