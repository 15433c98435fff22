"""A push through a stiff lesion, and the stiffness that a scanner would find. It writes lesion.png."""

import matplotlib.pyplot as plt

import elastofft as ef

case = ef.Case(
    parameters={"lesion": "8 kPa"},
    domain={"x": {"to": "30 mm", "elements": 24}, "y": {"to": "30 mm", "elements": 20}},
    walls={"all": "Absorbing", "x_min": "Slip"},
    material={"shear_modulus": "2 kPa"},
    regions=[{"shape": ef.Sphere(centre=("13 mm", "15 mm"), radius="5 mm"), "material": {"shear_modulus": "lesion"}}],
    sources=[
        ef.Gaussian(centre={"y": "15 mm"}, width=("1 mm", "8 mm"), force={"y": 1e6}, pulse=ef.Rect(duration="200 us"))
    ],
    time={"end": "22 ms"},
    output={
        "grids": {
            "plane": {
                "x": {"to": "26 mm", "step": "0.25 mm"},
                "y": {"from": "4 mm", "to": "26 mm", "step": "0.25 mm"},
                "every": "0.1 ms",
                "arrays": ["uy", "vy", "shear_modulus"],
            }
        }
    },
)
plane = ef.run(case).grids["plane"].squeeze()
found = ef.analyse(plane).maps.shear_modulus
for place, x in {"before the lesion": 5e-3, "in its middle": 13e-3}.items():
    print(f"{place}: {found.sel(x=x, y=15e-3, method='nearest'):.0f} Pa")

in_mm = {"x": 1e3 * plane.x.values, "y": 1e3 * plane.y.values}
panels = {
    "velocity at 8 ms (mm/s)": (1e3 * plane.vy.sel(t=8e-3, method="nearest"), {"center": 0}),
    "true modulus (kPa)": (plane.shear_modulus / 1e3, {"vmin": 0, "vmax": 10}),
    "from the wave's speed (kPa)": (found / 1e3, {"vmin": 0, "vmax": 10}),
}
figure, axes = plt.subplots(1, 3, figsize=(11, 3), sharey=True, layout="constrained")
for ax, (title, (values, scale)) in zip(axes, panels.items()):
    values.assign_coords(in_mm).plot(ax=ax, x="x", yincrease=False, cbar_kwargs={"label": ""}, **scale)
    ax.set(title=title, xlabel="x (mm)", ylabel="depth (mm)", aspect="equal")
    ax.label_outer()
figure.savefig("lesion.png", dpi=90)
