"""A scene in pyvista. Without a GL library, making a plotter can crash the whole process."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from compare.pictures.scenes import Panel, Scene, at_phase, view_axes

_BANDS = 15
_FRAMES = 24
_INK = "#1a1a1a"


def build_plotter(
    scene: Scene, off_screen: bool | None = None, labelled: bool = True
) -> pv.Plotter:
    count = len(scene.panels)
    size = [1000, 800] if count == 1 else [600 * count, 680]
    plotter = pv.Plotter(shape=(1, count), off_screen=off_screen, window_size=size, border=False)
    plotter.set_background("white")
    for index, panel in enumerate(scene.panels):
        plotter.subplot(0, index)
        _add_panel(plotter, scene, panel, index, labelled)
        _aim(plotter, scene, size[0] / count / size[1])
    if count > 1:
        plotter.link_views()
    return plotter


def _add_panel(plotter: Any, scene: Scene, panel: Panel, index: int, labelled: bool) -> None:
    faces = [np.insert(block, 0, block.shape[1], axis=1).ravel() for block in scene.cells]
    surface = pv.PolyData(scene.points + panel.motion, np.concatenate(faces))
    surface.point_data[panel.label] = panel.values
    bar = {"position_x": 0.14, "position_y": 0.03, "width": 0.72, "height": 0.05, "n_labels": 3}
    bar |= {"title_font_size": 22, "label_font_size": 20}
    plotter.add_mesh(
        surface,
        name="shell",
        scalars=panel.label,
        cmap=panel.colours,
        clim=panel.limits,
        n_colors=_BANDS,
        smooth_shading=True,
        ambient=0.55,
        diffuse=0.48,
        show_scalar_bar=labelled,
        # pyvista shows one bar for each title, so each panel's is made different.
        scalar_bar_args={"title": " " * (index + 1), "color": _INK, "fmt": "%.4g", **bar},
    )
    lines = pv.merge([pv.lines_from_points(line) for line in scene.outline])
    plotter.add_mesh(lines, name="outline", color="#333333", line_width=1.2, lighting=False)
    if labelled:
        caption = scene.caption if index == len(scene.panels) // 2 else ""
        key = f"{panel.label}: {panel.extremes}"
        for text, height, size in ((panel.title, 0.95, 13), (caption, 0.91, 10), (key, 0.1, 11)):
            actor = plotter.add_text(
                text, (0.5, height), size, _INK, viewport=True, name=f"at {height}"
            )
            actor.prop.justification_horizontal = "center"


def _aim(plotter: Any, scene: Scene, aspect: float) -> None:
    """A parallel view that fits the shape between the heading and the colour scale."""
    axes = view_axes(scene)
    motion = scene.panels[0].motion
    seen = np.vstack([scene.points + motion, scene.points - motion]) @ axes.T
    width, height, depth = np.ptp(seen, axis=0)
    half = max(height / 0.72, width / 0.92 / aspect) / 2
    centre = ((seen.min(axis=0) + seen.max(axis=0)) / 2 - (0, 0.04 * half, 0)) @ axes
    plotter.enable_parallel_projection()
    plotter.camera_position = [centre + 3 * max(width, height, depth) * axes[2], centre, (0, 0, 1)]
    plotter.camera.parallel_scale = half
    plotter.reset_camera_clipping_range()


def save(scene: Scene, path: Path) -> None:
    """A picture, an animated .gif of one cycle, or an .html page that can be turned."""
    plotter = build_plotter(scene, off_screen=True, labelled=path.suffix != ".html")
    try:
        if path.suffix == ".html":
            plotter.disable_parallel_projection()
            plotter.reset_camera()
            plotter.trame.export_html(path)
            # The viewer prints a debugging line to the browser's console.
            path.write_bytes(
                re.sub(rb"console\.log\(Object\.keys\(\w+\)\),", b"", path.read_bytes())
            )
        elif path.suffix == ".gif":
            _animate(plotter, scene, path)
        else:
            plotter.screenshot(path)
    finally:
        plotter.close()


def _animate(plotter: Any, scene: Scene, path: Path) -> None:
    from PIL import Image

    frames = []
    for factor in np.cos(2 * np.pi * np.arange(_FRAMES // 2 + 1) / _FRAMES):
        for renderer, panel in zip(plotter.renderers, at_phase(scene, factor).panels, strict=True):
            surface = renderer.actors["shell"].mapper.dataset
            surface.points[:] = scene.points + panel.motion
            surface.point_data[panel.label][:] = panel.values
        plotter.render()
        frames.append(Image.fromarray(plotter.screenshot()).quantize(128, dither=Image.Dither.NONE))
    frames[0].save(
        path, save_all=True, append_images=frames[1:] + frames[-2:0:-1], duration=60, loop=0
    )
