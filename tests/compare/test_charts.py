import csv
from itertools import product

import numpy as np
import pytest
from PIL import Image

import compare
from analytic import iijima, sakai1954
from compare.charts.catalogue import chart_names
from compare.charts.validity import MAPS
from tests.support import shellproof


def table(tmp_path, name, **settings):
    compare.chart(name, tmp_path / "chart.csv", **settings)
    with (tmp_path / "chart.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", chart_names())
def test_every_chart_is_drawn(tmp_path, name):
    settings = ["--set", "points=4"] if name.startswith("validity") else []
    assert shellproof("chart", name, "--out", tmp_path / "chart.png", *settings).code == 0
    assert np.asarray(Image.open(tmp_path / "chart.png").convert("L")).std() > 10


def test_tank_coefficients_meet_the_tall_tank_formula(tmp_path):
    wanted = {"base": "fixed", "top_over_base_thickness": "1", "H2_over_Dt": "56", "station": "0"}
    (row,) = (r for r in table(tmp_path, "tank-coefficients") if wanted.items() <= r.items())
    beta_l = (3 * 0.96) ** 0.25 * np.sqrt(2 * 56)
    assert float(row["moment"]) == pytest.approx(-(1 - 1 / beta_l) / (2 * beta_l**2), rel=1e-6)


def test_sakais_chart_as_drawn_and_corrected(tmp_path):
    def at_the_base(name):
        return next(r for r in table(tmp_path, name) if r["thickness_over_diameter"] == "0.03")

    assert float(at_the_base("sakai-1953")["bending"]) == pytest.approx(2.1, abs=0.05)  # table 3
    assert float(at_the_base("sakai-1953-corrected")["axial"]) == pytest.approx(
        1, abs=0.02
    )  # a beam


@pytest.mark.parametrize("limit", [0.01, 0.05])
@pytest.mark.parametrize(
    ("method", "ranges"),
    [("sakai-1954", sakai1954.PRACTICAL_RANGE), ("sakai-1954-eq26", sakai1954.CRUDE_RANGE)],
)
def test_sakais_ranges_are_those_of_the_map(method, ranges, limit):
    def worst(*factors):
        return max(
            abs(MAPS[method].error(ranges[limit] * f, taper, 0.2))
            for f, taper in product(factors, (0, 0.3, 0.7, 1))
        )

    assert worst(1, 1.15, 1.5, 3) <= limit < worst(0.9)


@pytest.mark.parametrize("limit", [0.01, 0.05])
def test_iijimas_ranges_are_those_of_the_map(limit):
    def worst(*factors):
        pairs = product(factors, (10, 50, 1000))
        return max(
            abs(MAPS["iijima"].error(a, f * iijima.RANGE[limit] / 1.3027 / a**0.5, 0.2))
            for f, a in pairs
        )

    assert worst(1, 1.2, 2) <= limit < worst(0.75)


def test_the_maps_of_the_two_faulty_papers_meet_the_separate_figures():
    assert MAPS["lichtenstern"].error(75, 0.02, 0.2) == pytest.approx(149.1 / 905.8 - 1, abs=1e-3)
    assert MAPS["sakai-1953-practical"].error(2.45, 0.221, 0.12) == pytest.approx(
        3489 / 1729 - 1, abs=0.05
    )


@pytest.mark.parametrize(
    "arguments",
    [["nothing", "--out", "a.png"], ["shibata"], ["iijima", "--out", "a.png", "--set", "nu=1"]],
)
def test_a_bad_request_is_refused(arguments):
    assert shellproof("chart", *arguments).code == 2
