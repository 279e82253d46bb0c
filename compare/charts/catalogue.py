"""Every chart by name, and the writing of one."""

import csv
import inspect
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from compare.charts import design
from compare.charts.sheets import DesignChart, ErrorMap
from compare.charts.validity import MAPS, ValidityMap
from compare.errors import InputError, suggest
from compare.files.writing import write_bytes
from compare.units.dimensions import RATIO
from compare.units.parsing import to_si

Progress = Callable[[Sequence[float]], Iterable[float]]

_DESIGN_CHARTS: Mapping[str, Callable[..., DesignChart]] = {
    "sakai-1953": design.sakai_as_drawn,
    "sakai-1953-corrected": design.sakai_corrected,
    "iijima": design.iijima_stresses,
    "shibata": design.shibata_coefficients,
    "tank-coefficients": design.tank_coefficients,
}
_MAP_PREFIX = "validity-"
_BOUNDS = {
    "poisson_ratio": (0, 0.49),
    "height_over_diameter": (0.2, 10),
    "wall_over_liquid_weight": (0.1, 20),
    "points": (3, 200),
}
_FORMATS = (".png", ".svg", ".pdf", ".csv")


def chart_names() -> dict[str, str]:
    """Each chart's name, and what it shows."""
    names = {name: inspect.getdoc(make) or "" for name, make in _DESIGN_CHARTS.items()}
    return names | {f"{_MAP_PREFIX}{n}": f"{one.subject}: the error." for n, one in MAPS.items()}


def chart(name: str, *out: str | Path, progress: Progress = iter, **settings: float | str) -> None:
    """Write a design chart or a validity map to each .png, .svg, .pdf or .csv file in ``out``.

    ``settings`` change what the chart holds fixed, such as ``poisson_ratio``.
    """
    paths, name = [Path(path) for path in out], name.lower()
    if name not in chart_names():
        raise InputError(f"there is no chart {name!r}; {suggest(name, chart_names())}")
    if not paths or any(path.suffix.lower() not in _FORMATS for path in paths):
        raise InputError(
            f"a chart needs a file to go in; give --out a name ending in {', '.join(_FORMATS)}"
        )
    make: Callable[..., DesignChart | ErrorMap] = _DESIGN_CHARTS.get(name) or partial(
        measure, MAPS[name.removeprefix(_MAP_PREFIX)], progress
    )
    sheet = make(**_checked(settings, list(inspect.signature(make).parameters)))
    for path in paths:
        kind = path.suffix.lower()[1:]
        write_bytes(path, _as_csv(sheet) if kind == "csv" else _as_picture(sheet, kind))


def measure(
    definition: ValidityMap,
    progress: Progress = iter,
    poisson_ratio: float | None = None,
    points: float = 25,
) -> ErrorMap:
    nu = definition.poisson_ratio if poisson_ratio is None else poisson_ratio
    x, y = definition.x.values(round(points)), definition.y.values(round(points))
    errors = [
        [definition.error(at, level, nu) for at in x.tolist()] for level in progress(y.tolist())
    ]
    return ErrorMap(definition, nu, x, y, np.array(errors))


def _checked(settings: Mapping[str, float | str], known: list[str]) -> dict[str, float]:
    values = {}
    for key, given in settings.items():
        if key not in known:
            remedy = suggest(key, known) if known else "leave it out"
            raise InputError(f"this chart has no setting {key!r}; {remedy}")
        values[key], (low, high) = to_si(str(given), RATIO)[0], _BOUNDS[key]
        if not low <= values[key] <= high:
            raise InputError(f"{key} is {given}; give a number from {low:g} to {high:g}")
    return values


def _as_csv(sheet: DesignChart | ErrorMap) -> bytes:
    def cell(value: float | str) -> str:
        return (
            value if isinstance(value, str) else "" if math.isnan(value) else f"{value + 0.0:.7g}"
        )

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [sheet.header, *(map(cell, row) for row in sheet.rows)]
    )
    return text.getvalue().encode()


def _as_picture(sheet: DesignChart | ErrorMap, kind: str) -> bytes:
    from compare.charts.figures import draw_design_chart, draw_map
    from compare.pictures.drawing import picture, styled

    with styled():
        return picture(
            draw_map(sheet) if isinstance(sheet, ErrorMap) else draw_design_chart(sheet), kind, 130
        )
