"""HOFFT's error against the elements' size, for u − Δu = f on the unit square. It writes convergence.png."""

import matplotlib.pyplot as plt
import numpy as np

import elastofft as ef


def error(order: int, elements: int) -> float:
    solver = ef.Hofft([(0, 1, elements)] * 2, order, walls=["Dirichlet", "Neumann"])
    x, y = np.ix_(*solver.nodes)
    exact = np.sin(5 * np.pi * x) * np.cos(4 * np.pi * y)
    return float(abs(solver.solve((1 + 41 * np.pi**2) * exact, shift=1) - exact).max())


counts = [4, 8, 16, 32, 64]
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
for order in range(1, 6):
    errors = [error(order, elements) for elements in counts]
    rate = np.log2(errors[-2] / errors[-1])
    print(f"order {order}: rate {rate:.1f}")
    axes.loglog(counts, errors, "o-", label=f"order {order}, rate {rate:.1f}")
axes.set(xlabel="elements along each axis", ylabel="greatest error at the nodes")
axes.set_xticks(counts, list(map(str, counts)))
axes.minorticks_off()
axes.legend()
figure.savefig("convergence.png", dpi=90)
