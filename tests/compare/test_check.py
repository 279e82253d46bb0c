"""Tables and meshes from "another program", which is our own closed form with planted mistakes."""

import meshio
import numpy as np
import openpyxl
import pytest

import compare
from tests.support import shellproof

STATIONS = np.linspace(0, 1, 21)
NAMES = ("u_r", "M_s", "Q_s", "N_s", "N_theta")


def columns(case="tank-tapered", method="exact", **changes):
    values = compare.run(case, [method], **changes).sample(method, STATIONS).values
    return {"station": STATIONS, **{name: np.array(values[name]) for name in NAMES}}


def write(path, table, separator=","):
    rows = zip(*table.values(), strict=True)
    path.write_text("\n".join(separator.join(map(str, row)) for row in [table, *rows]) + "\n")
    return path


@pytest.fixture
def check(tmp_path):
    return lambda table, *flags, case="tank-tapered": shellproof(
        "check", case, write(tmp_path / "theirs.csv", table), *flags
    )


@pytest.mark.parametrize("case", ["tank-tapered", "silo-sakai-1953-tower", "cone-roof-uniform"])
def test_right_results_with_noise_pass(check, case):
    noise = np.random.default_rng(1).uniform(-0.005, 0.005, len(STATIONS))
    table = {
        n: x if n == "station" else x + noise * np.abs(x).max() for n, x in columns(case).items()
    }
    outcome = check(table, "--json", case=case)
    assert outcome.code == 0
    assert [one["quantity"] for one in outcome.json["quantities"]] == [
        "u_r",
        "N_s",
        "N_theta",
        "M_s",
        "Q_s",
    ]
    assert check(table, "--tolerance", "0.1%", case=case).code == 1


def coarse(table):
    nodes = np.linspace(0, 1, 5)
    return table | {"M_s": np.interp(STATIONS, nodes, np.interp(nodes, STATIONS, table["M_s"]))}


MISTAKES = {
    "sign": lambda t: t | {"M_s": -t["M_s"]},
    "unit": lambda t: t | {"M_s": t["M_s"] / 1000, "u_r": t["u_r"] * 1000},
    "swap": lambda t: t | {"N_s": t["N_theta"], "N_theta": t["N_s"]},
    "wedge": lambda t: t | {"Q_s": t["Q_s"] * 2 * np.pi * 10 / 180},
    "ring": lambda t: t | {"Q_s": t["Q_s"] * 2 * np.pi * 10},
    "support": lambda t: columns(base="hinged"),
    "taper": lambda t: columns(thickness=0.3, thickness_top=0.3),
    "solid": lambda t: columns(method="solid"),
    "mesh": coarse,
    "factor": lambda t: t | {"N_theta": t["N_theta"] * 1.35},
    "nan": lambda t: t | {"M_s": np.where(STATIONS == 0.5, np.nan, t["M_s"])},
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_planted_mistake_fails_and_is_named(check, cause):
    outcome = check(MISTAKES[cause](columns()), "--json")
    assert outcome.code == 1
    assert {one["cause"] for one in outcome.json["quantities"] if not one["passed"]} == {cause}


def test_the_text_gives_the_worst_point_and_the_size_needed(check):
    text = " ".join(check(coarse(columns()) | {"remark": STATIONS}).out.split())
    assert "no longer than 0.38 m" in text
    assert "wall 0.100 (line 4)" in text
    assert "ignored the column 'remark'" in text


def test_their_names_units_and_axis_are_mapped(check):
    ours = columns()
    table = {
        "Y (mm)": STATIONS * 8000,
        "SM1": ours["M_s"] / 1e3,
        "N_THETA [kN/m]": ours["N_theta"] / 1e3,
    }
    assert check(table, "--up", "y", "--map", "SM1=M_s", "--unit", "SM1=kNm/m").code == 0
    assert check(table, "--up", "y", "--map", "SM1=M_s").code == 1
    assert "SM2" in check(table, "--up", "y", "--map", "SM2=M_s").err


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"station": [], "M_s": []}, "no value"),
        ({"station": [0], "M_s": [""]}, "no value"),
        ({"a": [1], "b": [2]}, "no column of results"),
        ({"M_s": [1]}, "no position"),
        ({"z": [4000], "M_s": [1]}, "[mm]"),
        ({"station": [2], "M_s": [1]}, "from 0 to 1"),
        ({"station": [0], "M_s": ["lots"]}, "line 2"),
        ({"station": [0], "M_s": ['"1,250"']}, "1,250"),
        ({"station": [0], "M_s [m]": [1]}, "M_s"),
        ({"station": [0], "M_s": [1], "Ms": [2]}, "two columns"),
    ],
)
def test_a_table_with_nothing_to_trust_is_refused(check, table, words):
    outcome = check(table)
    assert outcome.code == 2
    assert words in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "shift_jis"])
@pytest.mark.parametrize(
    "text",
    [
        "Tank 7\r\n\r\nZ;m_s\r\nm;kNm/m\r\n0,0;-77,05\r\n\r\n1,6;9,608\r\n",
        "z\tM_s\n0\t-7.705D+04\n1.6\t9.608D+03\n",
        "  z   M_s\n  0   -77050\n  1.6   9608\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    title = {"cp1252": "Behälter\n", "shift_jis": "水槽の結果\n"}.get(encoding, "")
    (tmp_path / "t.csv").write_bytes((title + text).encode(encoding))
    verdict = compare.check("tank-tapered", tmp_path / "t.csv", "0.1%")
    assert verdict.passed
    assert verdict.findings[0].count == 2


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Results"], ["z", "M_s [kN*m/m]"], [0, -77.05]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert compare.check("tank-tapered", tmp_path / "t.xlsx", 1e-3).passed


@pytest.mark.parametrize(
    "case", ["shell-water-tower", "silo-sakai-1953-tower", "ring-oval", "shell-steel-tank-in-wind"]
)
def test_our_own_outputs_pass(tmp_path, case):
    result = compare.run(case, ["shell"])
    (tmp_path / "t.csv").write_text(result.to_csv())
    compare.write_vtk(result, tmp_path)
    for name in ("t.csv", "shell.vtu"):
        assert compare.check(case, tmp_path / name, 1e-4).passed


def test_angles_segments_and_totals(check):
    result = compare.run("shell-water-tower", ["shell"])
    value = result.value("shell", "N_s", segment="shaft", station=0.5, angle=120)
    table = {"segment": ["shaft"], "z": [10], "angle": [120], "N_s": [value], "period": [0.3889]}
    assert check(table, case="shell-water-tower").code == 0
    assert check(table | {"angle": [60]}, case="shell-water-tower").code == 1
    assert check(table | {"period": [0.42]}, case="shell-water-tower").code == 1


def test_a_mesh_in_millimetres_with_y_up(tmp_path):
    case = "silo-sakai-1953-tower"
    compare.write_vtk(compare.run(case, ["shell"]), tmp_path)
    ours = meshio.read(tmp_path / "shell.vtu")
    points, moved = (
        x[:, [0, 2, 1]] * (1e3, 1e3, -1e3) for x in (ours.points, ours.point_data["displacement"])
    )
    stress = ours.point_data["stress_outer"][:, [0, 2, 1, 5, 4, 3]] * (1, 1, 1, 1, -1, -1) / 1e6
    meshio.write(tmp_path / "t.vtk", meshio.Mesh(points, ours.cells, {"U": moved, "S_top": stress}))
    assert "--unit length=mm" in shellproof("check", case, tmp_path / "t.vtk").err
    options = {"names": {"S_top": "stress_outer"}, "units": {"length": "mm", "stress": "MPa"}}
    verdict = compare.check(case, tmp_path / "t.vtk", 1e-5, **options)
    assert verdict.passed
    assert len(verdict.findings) == 6
    options["names"] = {"S_top": "stress_inner"}
    assert "faces" in {
        one.cause for one in compare.check(case, tmp_path / "t.vtk", **options).findings
    }


def test_the_report_draws_their_points_and_never_replaces_them(check, tmp_path):
    assert check(MISTAKES["sign"](columns()), "--report", tmp_path / "check.html").code == 1
    page = (tmp_path / "check.html").read_text()
    assert "the sign is reversed" in page
    assert page.count("<img") == 5
    assert "overwritten" in check(columns(), "--report", tmp_path / "theirs.csv").err
