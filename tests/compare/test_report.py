import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import compare
from tests.support import needs, shellproof

MARKUP = "<script>console.error('ran')</script> & <b>$x^$</b>"
GL_LIBRARIES = (
    "libOSMesa.so.8",
    "libOSMesa.so.6",
    "libOSMesa.so",
    "libEGL.so.1",
    "libEGL.so",
    "libGL.so.1",
)


def coloured_share(picture):
    """The part of a picture that is neither white, grey nor black."""
    return (np.ptp(np.asarray(picture.convert("RGB")), axis=-1) > 40).mean()


def run_python(*arguments, **environment):
    headless = {k: v for k, v in os.environ.items() if not k.endswith("DISPLAY")}
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=headless | environment,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(
    "case",
    ["seismic-fixed", "cone-roof-tapered", "ring-oval", "shell-clamped-modes", "shell-grain-silo"],
)
def test_every_kind_gets_a_report(tmp_path, case):
    assert shellproof("report", case, "--out", tmp_path).code == 0
    page = (tmp_path / "report.html").read_text()
    assert page.index('class="conclusion"') < page.index("<h2>Inputs")
    assert json.loads((tmp_path / "results.json").read_text())["values"]
    assert (tmp_path / "shell.vtu").exists()
    assert max(coloured_share(Image.open(path)) for path in tmp_path.glob("*.png")) > 0.01


@needs("chromium")
def test_the_page_in_a_browser(tmp_path):
    warnings = compare.report(compare.load("tank-uniform", title=MARKUP), tmp_path)
    assert not any("libosmesa6" in warning for warning in warnings)
    page = tmp_path / "report.html"
    # Everything but the 3-D view is hidden, so that the screenshot is of that alone.
    alone = "<style>body > :not(.screen) { display: none } figcaption { display: none }</style>"
    page.write_text(
        page.read_text().replace("</head>\n<body>\n<h1>", f"{alone}</head><body><h1>", 1)
    )
    flags = (
        "--headless --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    flags += (
        " --use-angle=swiftshader --enable-unsafe-swiftshader --enable-logging=stderr "
        "--virtual-time-budget=8000"
    )
    flags += " --window-size=900,700 --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    files = {"user-data-dir": "profile", "screenshot": "shot.png", "log-net-log": "net.json"}
    command = ["chromium", *flags.split(), *(f"--{k}={tmp_path / v}" for k, v in files.items())]
    # No name resolves, so whatever the page asked for could not leave the machine.
    command += ["--host-resolver-rules=MAP * ~NOTFOUND", page.as_uri()]
    browser = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    console = [
        line
        for line in browser.stderr.splitlines()
        if "CONSOLE" in line and "GL Driver Message" not in line
    ]
    assert console == []
    assert "<h1>&lt;script&gt;" in browser.stdout
    assert coloured_share(Image.open(tmp_path / "shot.png")) > 0.005
    events = json.loads((tmp_path / "net.json").read_text())["events"]
    # The browser's own requests have no origin; a page's come from "null" or "file://".
    assert not [e for e in events if e.get("params", {}).get("initiator") in ("null", "file://")]


@pytest.mark.skipif(sys.platform != "linux", reason="the libraries are hidden by LD_LIBRARY_PATH")
def test_without_a_gl_library_everything_else_is_written(tmp_path):
    for name in GL_LIBRARIES:
        (tmp_path / name).write_text("not a library")
    done = run_python(
        "-m", "compare", "report", "tank-uniform", "--out", tmp_path, LD_LIBRARY_PATH=str(tmp_path)
    )
    assert done.returncode == 0
    assert "libosmesa6" in done.stderr
    assert "libosmesa6" in (tmp_path / "report.html").read_text()
    assert coloured_share(Image.open(tmp_path / "deformed.png")) > 0.01
    done = run_python(
        "-c", "import compare; compare.view('tank-uniform')", LD_LIBRARY_PATH=str(tmp_path)
    )
    assert "InputError" in done.stderr


def test_view_returns_a_plotter_that_renders_with_no_display(tmp_path):
    script = (
        "import compare, sys; compare.view('silo-sakai-1953-tower', 'M_s', "
        "versus='sakai-1953-practical', cutaway=True).screenshot(sys.argv[1])"
    )
    assert run_python("-c", script, tmp_path / "view.png").returncode == 0
    assert coloured_share(Image.open(tmp_path / "view.png")) > 0.01
    assert "--out" in run_python("-m", "compare", "view", "tank-uniform").stderr


def test_a_mode_is_animated(tmp_path):
    assert (
        shellproof("view", "shell-cantilever", "--mode", "3,1", "--out", tmp_path / "a.gif").code
        == 0
    )
    with Image.open(tmp_path / "a.gif") as film:
        at_peak = coloured_share(film)
        film.seek(film.n_frames // 4)
        assert coloured_share(film) < at_peak / 2


def test_run_never_imports_the_graphics():
    script = (
        "import compare, sys; str(compare.run('tank-uniform')); "
        "print({'pyvista', 'vtkmodules', 'matplotlib'} & set(sys.modules))"
    )
    assert run_python("-c", script).stdout.strip() == "set()"
