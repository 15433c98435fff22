"""Cases that run in milliseconds."""

import numpy as np

import elastofft as ef

PLANE = {"x": {"to": 2, "step": 0.25}, "y": {"to": 1, "step": 0.5}, "every": 0.25}


def standing_wave(**changes):
    """uy = sin(πx) cos(πct), with c² = G."""
    keys = {
        "parameters": {"G": 1},
        "domain": {"x": {"to": 2, "elements": 8}, "y": {"to": 1, "elements": 2}},
        "walls": {"all": "Periodic"},
        "material": {"shear_modulus": "G", "density": 1},
        "initial": {"displacement": {"y": "sin(pi * x)"}},
        "time": {"end": 1, "order": 4},
        "output": {"grids": {"plane": PLANE}, "probes": {"at": {"a": (0.5, 0.5), "b.c": {"x": 0.25}}}},
    }
    return ef.Case(**keys | changes)


def imaged(values, **placement):
    """The standing wave, with a voxel of its modulus at each point of the grid."""
    image = ef.Image(values, **{"spacing": (0.25, 0.5)} | placement)
    output = {"grids": {"plane": PLANE | {"arrays": ["uy", "shear_modulus"]}}}
    return standing_wave(images={"mu": image}, material={"shear_modulus": "mu", "density": 1}, output=output)


def modulus_of(case):
    return ef.run(case).grids["plane"].shear_modulus.values[..., 0]


RAMP = np.arange(10, 37).reshape(9, 3)
