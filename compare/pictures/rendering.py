"""Render in a child process, since VTK crashes outright on a machine with no GL library."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from compare.pictures.scenes import Scene

NO_GL = (
    "no OpenGL library works on this machine, so the 3-D pictures are plain drawings; "
    "on Debian or Ubuntu, install the packages libosmesa6 and libx11-6"
)
SOFTWARE_GL = {"VTK_DEFAULT_OPENGL_WINDOW": "vtkOSOpenGLRenderWindow"}
_PATIENCE = 300


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def render(scenes: Mapping[str, Scene]) -> dict[str, bytes]:
    """The contents of each named file that could be made. The name's suffix sets its format."""
    made: dict[str, bytes] = {}
    with tempfile.TemporaryDirectory(prefix="shellproof-") as folder:
        for extra in ({}, SOFTWARE_GL):
            left = [name for name in scenes if name not in made]
            if left:
                jobs = [(Path(folder, name), scenes[name]) for name in left]
                saved = run_child(jobs, extra)
                made |= {path.name: path.read_bytes() for path, _ in jobs[:saved]}
    return made


def run_child(jobs: list[tuple[Path, Scene]], environment: Mapping[str, str]) -> int:
    """How many scenes were saved before the child ended, however it did."""
    # -P keeps the user's folder off the path, where a file could hide one of our packages.
    command = [sys.executable, "-P", "-m", "compare.pictures.render_child"]
    search = os.pathsep.join(
        filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    )
    try:
        done = subprocess.run(
            command,
            input=pickle.dumps(jobs),
            capture_output=True,
            env={**os.environ, **environment, "PYTHONPATH": search},
            timeout=_PATIENCE,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired):
        return 0
    return done.stdout.splitlines().count(b"saved")
