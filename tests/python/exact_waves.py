"""Exact motions of uniform tissue, as data for `analyse`."""

import numpy as np
import scipy.special

DENSITY = 1000


def ball(modulus, frequency, *, radius=0.06, spacing=(3e-3, 3e-3, 3e-3), noise=0.0, seed=0):
    """The amplitudes [x, y, z, component] in a ball whose surface turns to and fro, and its mask.

    They are j1(kr) / j1(kR) times a rotation about an oblique axis, and a gradient without divergence that stands for a
    pressure's. `noise` is the standard deviation of each real and imaginary part, over the greatest amplitude.
    """
    axes = [(np.arange(-int(radius / h) - 2, int(radius / h) + 2 + a) + 0.3) * h for a, h in enumerate(spacing)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), -1)
    r, k = np.linalg.norm(points, axis=-1, keepdims=True), 2 * np.pi * frequency * np.sqrt(DENSITY / modulus)
    profile = scipy.special.spherical_jn(1, k * r) / scipy.special.spherical_jn(1, k * radius)
    waves = 1e-5 * (profile * np.cross([2 / 3, 1 / 3, 2 / 3], points / r) + 0.3 * points * [1, 1, -2] / radius)
    mask, random = r[..., 0] < radius, np.random.default_rng(seed)
    scale = noise * np.linalg.norm(waves[mask], axis=-1).max()
    return waves + scale * (random.normal(size=waves.shape) + 1j * random.normal(size=waves.shape)), mask


def piston_spectrum(modulus, radius, omegas, depths):
    """The displacement [frequency, depth] on the axis of a disc that presses on an incompressible half space.

    It is the wave-number integral of Miller and Pursey's problem. The `omegas` need a negative imaginary part.
    """
    xi = np.arange(0.5, 1500)[:, None]
    k2 = DENSITY * omegas[:, None, None] ** 2 / modulus
    beta = np.sqrt(xi**2 - k2)
    waves = (2 * xi**2 - k2) * np.exp(-xi * depths) - 2 * xi**2 * np.exp(-beta * depths)
    rayleigh = (2 * xi**2 - k2) ** 2 - 4 * xi**3 * beta
    return radius / modulus * (scipy.special.j1(xi * radius) * xi * waves / rayleigh).sum(1)


def piston(modulus, radius, frequency, depths):
    """The times, and the displacement [t, depth] after one cycle of pressure."""
    t, decay = np.arange(256) * 5e-4, 50
    pressure = np.sin(2 * np.pi * frequency * t) * (t < 1 / frequency)
    omegas = 2 * np.pi * np.fft.rfftfreq(len(t), t[1])[:48] - 1j * decay
    load = np.fft.rfft(pressure * np.exp(-decay * t))[:48, None] * np.hanning(97)[48:96, None]
    motion = np.fft.irfft(load * piston_spectrum(modulus, radius, omegas, depths), len(t), 0)
    return t[:160], (motion * np.exp(decay * t)[:, None])[:160]
