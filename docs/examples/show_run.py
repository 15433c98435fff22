"""Shows a run of elastofft in ParaView: its displacement on planes through the place where the motion starts.

pvbatch show_run.py output/push-3d --time 0.006 --picture wave.png
pvbatch show_run.py output/push-3d --state wave.pvsm    # then: paraview --state wave.pvsm
pvbatch show_run.py output/cornea-axial --revolve 270
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from paraview import simple

ARRAY = "displacement"
INK = [0.1, 0.1, 0.1]


class Frame(NamedTuple):
    """What the view needs to know of one time."""

    bounds: np.ndarray
    component: int
    peak: float
    peak_position: list[float]


def inspect(reader: Any, time: float) -> Frame:
    reader.UpdatePipeline(time)
    # ParaView 5.11 garbles a rectilinear grid in `servermanager.Fetch`.
    data = reader.GetClientSideObject().GetOutputDataObject(0)
    if data.GetPointData().GetArray(ARRAY) is None:
        sys.exit("error: the frames hold no displacement: add Displacement to the case's `fields`")
    sizes = np.abs(np.asarray(data.GetPointData().GetArray(ARRAY)))
    node, component = np.unravel_index(sizes.argmax(), sizes.shape)
    return Frame(np.reshape(data.GetBounds(), (3, 2)), int(component), float(sizes.max()), list(data.GetPoint(node)))


def planes(reader: Any, frame: Frame) -> list[Any]:
    """Three planes through the peak, just inside the domain where that lies on a wall."""
    margin = 1e-4 * np.ptp(frame.bounds, axis=1)
    origin = np.clip(frame.peak_position, frame.bounds[:, 0] + margin, frame.bounds[:, 1] - margin)
    cuts = []
    for axis, normal in zip("xyz", np.eye(3)):
        cut = simple.Slice(Input=reader, registrationName=f"plane across {axis}")
        cut.SliceType.Origin, cut.SliceType.Normal = origin.tolist(), normal.tolist()
        cuts.append(cut)
    return cuts


def revolved(surface: Any, angle: float) -> Any:
    """The body that the half plane of an axial run sweeps round the y axis. Its vectors are not turned."""
    return simple.RotationalExtrusion(Input=surface, RotationAxis=[0, 1, 0], Resolution=90, Angle=angle)


def colour_scale(view: Any, frame: Frame) -> Any:
    scale = simple.GetColorTransferFunction(ARRAY)
    scale.ApplyPreset("Cool to Warm", True)
    scale.VectorMode, scale.VectorComponent, scale.AutomaticRescaleRangeMode = "Component", frame.component, "Never"
    scale.RescaleTransferFunction(-frame.peak, frame.peak)
    bar = simple.GetScalarBar(scale, view)
    bar.Title, bar.ComponentTitle = f"u{'xyz'[frame.component]} (m)", ""
    bar.TitleColor = bar.LabelColor = INK
    bar.TitleFontSize = bar.LabelFontSize = 16
    bar.AutomaticLabelFormat, bar.LabelFormat, bar.RangeLabelFormat, bar.Visibility = 0, "%.1e", "%.1e", 1
    return scale


def aim(view: Any, bounds: np.ndarray, towards_eye: Sequence[float], up: Sequence[float]) -> None:
    centre = bounds.mean(axis=1)
    view.CameraFocalPoint = centre.tolist()
    view.CameraPosition = (centre + np.asarray(towards_eye)).tolist()
    view.CameraViewUp = up
    view.CameraParallelProjection = 1
    view.ResetCamera()


def show(reader: Any, time: float | None, angle: float | None) -> Any:
    """Builds the view at the frame nearest `time`, by default the middle one, and revolves it by any `angle`."""
    times = np.atleast_1d(reader.TimestepValues)
    time = float(times[len(times) // 2 if time is None else np.abs(times - time).argmin()])
    first = next((frame for frame in (inspect(reader, t) for t in times) if frame.peak > 0), None)
    if first is None:
        sys.exit("error: nothing moves in any frame")
    now = inspect(reader, time)
    is_flat = bool(np.ptp(now.bounds[2]) == 0)
    if angle and not is_flat:
        sys.exit("error: a 3D run cannot be revolved: remove --revolve")

    view = simple.GetActiveViewOrCreate("RenderView")
    view.UseColorPaletteForBackground, view.Background, view.OrientationAxesLabelColor = 0, [1, 1, 1], INK
    scale = colour_scale(view, now if now.peak > 0 else first)
    if is_flat:
        # A saved view of a flat grid itself loads with an error.
        surface = simple.ExtractSurface(Input=reader)
        parts = [revolved(surface, angle) if angle else surface]
        # From above, into the open quarter of a body.
        camera = ([1, 0.8, 0.7] if angle else [0, 0, 1]), [0, 1, 0]
    else:
        # Depth points down, and the eye is on the side of the greatest x and y.
        parts, camera = planes(reader, first), ([0.6, 1, -0.7], [0, 0, -1])
        outline = simple.Show(reader, view)
        outline.Representation, outline.AmbientColor, outline.DiffuseColor = "Outline", INK, INK
    for part in parts:
        display = simple.Show(part, view)
        display.Representation, display.ColorArrayName, display.LookupTable = "Surface", ["POINTS", ARRAY], scale
        display.Ambient, display.Diffuse = (1.0, 0.0) if is_flat and not angle else (0.75, 0.3)
    clock = simple.AnnotateTimeFilter(Input=reader, Scale=1e3, Format="t = {time:.4g} ms", registrationName="time")
    label = simple.Show(clock, view)
    label.Color, label.FontSize = INK, 18

    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = time
    aim(view, now.bounds, *camera)
    print(
        f"{len(times)} frames from {times[0]:g} s to {times[-1]:g} s; showing {time:g} s, with a peak of {now.peak:g} m"
    )
    return view


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("run", type=Path, help="a run's folder, or its frames.pvd")
    parser.add_argument("--time", type=float, help="in seconds [default: the middle frame]")
    parser.add_argument("--revolve", type=float, metavar="DEGREES", help="sweep an axial run round its axis")
    parser.add_argument("--picture", type=Path, help="[default: paraview.png in the run's folder]")
    parser.add_argument("--state", type=Path, help="also save the view, to go on with in ParaView")
    arguments = parser.parse_args()
    index = arguments.run / "frames.pvd" if arguments.run.is_dir() else arguments.run
    if not index.is_file():
        parser.error(f"there is no {index}: give the folder of a run that wrote frames")

    view = show(simple.PVDReader(FileName=str(index.resolve())), arguments.time, arguments.revolve)
    view.ViewSize = [800, 640]
    simple.SaveScreenshot(str(arguments.picture or index.with_name("paraview.png")), view)
    if arguments.state:
        simple.SaveState(str(arguments.state))


if __name__ == "__main__":
    main()
