import xml.etree.ElementTree as ET

import meshio
import numpy as np
import pytest
import pyvista as pv

import compare
from tests.support import segment, shell


def written(folder, case, name="shell", methods=("shell",)):
    result = compare.run(case, methods)
    compare.write_vtk(result, folder)
    return result, meshio.read(folder / f"{name}.vtu")


def at(mesh, angle, z):
    """The point at an angle, nearest to a height."""
    x, y, height = mesh.points.T
    on_meridian = np.flatnonzero(
        np.isclose(np.degrees(np.arctan2(y, x)), angle) & (np.hypot(x, y) > 0)
    )
    return on_meridian[np.abs(height[on_meridian] - z).argmin()]


def test_hoop_stress_in_cartesian_axes(tmp_path):
    case = shell(
        [segment("<a & 'b'>", [1, 0], [1, 4], 0.01)], [[1, 0]], {"type": "pressure", "value": 1e6}
    )
    _, mesh = written(tmp_path, case)
    for angle, expected in ((0, [0, 100, 0, 0]), (90, [100, 0, 0, 0]), (45, [50, 50, 0, -50])):
        point = at(mesh, angle, z=4)
        assert mesh.point_data["stress_outer"][point] / 1e6 == pytest.approx(
            [*expected, 0, 0], abs=1e-3
        )
        assert mesh.point_data["displacement"][point, :2] == pytest.approx(
            5e-4 * mesh.points[point, :2], abs=1e-9
        )
    assert {"unit of stress_outer: Pa", "segment 1: <a & 'b'>"} <= mesh.field_data.keys()


def test_harmonic_one_sways_along_x_and_shears_its_sides(tmp_path):
    _, mesh = written(tmp_path, "shell-cantilever")
    for angle in (0, 90, 180):
        assert mesh.point_data["displacement"][at(mesh, angle, z=10), 0] > 0
    point = at(mesh, 90, z=5)
    mean = (mesh.point_data["stress_outer"] + mesh.point_data["stress_inner"])[point] / 2
    # A beam's shear stress on its neutral axis: twice the mean.
    assert mean[5] == pytest.approx(2 * 2500 * 10 * (10 - mesh.points[point, 2]), rel=5e-3)


def test_a_cone_has_its_stress_along_its_slope(tmp_path):
    _, mesh = written(tmp_path, "shell-hung-cone")
    point = at(mesh, 0, z=1.5)  # clear of the rim's bending
    z = mesh.points[point, 2]
    along, hoop = 9810 * z * (2 - z / 3) * 2**0.5 / 0.1, 9810 * (4 - z) * z * 2**0.5 / 0.1
    mean = (mesh.point_data["stress_outer"] + mesh.point_data["stress_inner"])[point] / 2
    assert mean == pytest.approx([along / 2, hoop, along / 2, 0, 0, along / 2], abs=0.01 * hoop)


@pytest.mark.parametrize(
    ("case", "rims"), [("tank-uniform", 2), ("cone-roof-tapered", 1), ("ring-oval", 2)]
)
def test_there_is_no_seam_and_normals_point_outward(tmp_path, case, rims):
    written(tmp_path, case)
    surface = pv.read(tmp_path / "shell.vtu").extract_surface(algorithm="dataset_surface")
    edges = surface.extract_feature_edges(feature_edges=False, manifold_edges=False)
    assert len(np.unique(edges.points[:, 2].round(9))) == rims
    assert ((surface.cell_normals * surface.cell_centers().points)[:, :2].sum(axis=1) > 0).all()


@pytest.mark.parametrize(
    "case", ["tank-uniform", "ring-oval", "cone-roof-uniform", "silo-sakai-1953-tower"]
)
def test_the_solid_has_the_walls_volume_and_passes_its_own_check(tmp_path, case):
    result, _ = written(tmp_path, case, "solid", ["shell", "solid"])
    area = pv.read(tmp_path / "shell.vtu").area
    assert pv.read(tmp_path / "solid.vtu").volume == pytest.approx(
        area * result.case.thickness, rel=0.01
    )
    assert compare.check(case, tmp_path / "solid.vtu", against="solid").passed


def test_a_formula_its_discrepancy_the_modes_and_a_cycle(tmp_path):
    _, mesh = written(tmp_path, "silo-sakai-1953-tower", "sakai-1953-practical", None)
    assert mesh.point_data["M_s_minus_shell"].min() == pytest.approx(
        -(3489 - 1729) * 9.80665, rel=0.01
    )
    mode = meshio.read(tmp_path / "mode-1-1.vtu").point_data["displacement"]
    assert np.linalg.norm(mode, axis=1).max() == pytest.approx(1, rel=1e-3)
    frames = [
        tmp_path / frame.get("file")
        for frame in ET.parse(tmp_path / "vibration.pvd").iter("DataSet")
    ]
    first, half = (meshio.read(frames[k]).point_data["displacement"] for k in (0, len(frames) // 2))
    assert half == pytest.approx(-first)
