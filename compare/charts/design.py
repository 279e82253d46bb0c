"""The papers' design charts, and coefficient tables for tanks."""

import math
from collections.abc import Callable, Mapping
from itertools import product
from typing import Literal

import numpy as np

from analytic import cylinder, iijima, ring, sakai1953, shibata, tank
from compare.charts.sheets import Curves, DesignChart
from meshes.curves import Array

_THICKNESS_RATIOS = (0.005, 0.01, 0.02, 0.03, 0.05)
_BETA_X = np.linspace(0, 4, 41)
# 2 pi sqrt(E density) for the paper's concrete, in kgf s/cm^3.
_PAPER_ORDINATE = 4.505
_SAKAI_STRESSES = {
    "bending": "1. Bending stress",
    "axial": "2. Axial stress",
    "radial_shear": "3. Radial shear stress",
    "tangential_shear": "4. Tangential shear stress",
}
_BASES: tuple[Literal["fixed", "hinged"], ...] = ("fixed", "hinged")
# The values of H^2 / (D t) in the usual tables for concrete tanks.
_TANK_SHAPES = (0.4, 0.8, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24, 32, 40, 48, 56)


def _family(
    title: str,
    axes: tuple[str, str, Array],
    family: tuple[str, str, tuple[float, ...]],
    plots: Mapping[str, tuple[str, str]],
    values_for: Callable[[float], Mapping[str, Array]],
    scales: tuple[str, str] = ("linear", "linear"),
) -> DesignChart:
    """A plot for each quantity, and a curve on it for each member of the family."""
    (x_name, x_label, x), (member_name, member_label, members) = axes, family
    found = {member: values_for(member) for member in members}
    drawn = [
        Curves(
            *words, x, {f"{member_label} = {m:g}": own[name] for m, own in found.items()}, scales
        )
        for name, words in plots.items()
    ]
    rows = [
        [member, float(at), *(float(own[name][k]) for name in plots)]
        for member, own in found.items()
        for k, at in enumerate(x)
    ]
    return DesignChart(title, x_label, drawn, [member_name, x_name, *plots], rows)


def _sakai_family(
    title: str, labels: list[str], values_for: Callable[[float], Mapping[str, Array]]
) -> DesignChart:
    plots = {
        name: (words, label)
        for (name, words), label in zip(_SAKAI_STRESSES.items(), labels, strict=True)
    }
    family = "thickness_over_diameter", "t/d", _THICKNESS_RATIOS
    return _family(title, ("beta_x", "β x, up from the base", _BETA_X), family, plots, values_for)


def sakai_as_drawn(poisson_ratio: float = 0.12) -> DesignChart:
    """Sakai's four 1953 charts of the edge layer, as he drew them. They carry his error."""
    functions = (
        sakai1953.bending_chart,
        sakai1953.axial_chart,
        sakai1953.radial_shear_chart,
        sakai1953.tangential_shear_chart,
    )

    def values_for(ratio: float) -> dict[str, Array]:
        pairs = zip(_SAKAI_STRESSES, functions, strict=True)
        return {
            name: _PAPER_ORDINATE * chart(ratio, _BETA_X, poisson_ratio) for name, chart in pairs
        }

    title = "Sakai (1953), equation (57), as drawn: the edge layer, in his signs. Not for design."
    return _sakai_family(title, ["stress T / (A c (1 + L)) [kgf s/cm³]"] * 4, values_for)


def sakai_corrected(poisson_ratio: float = 0.12, height_over_diameter: float = 1.25) -> DesignChart:
    """The same four stresses by exact shell theory, whole, for slow shaking."""
    height = 2 * height_over_diameter

    def values_for(ratio: float) -> dict[str, Array]:
        silo = cylinder.Silo(
            1, height, 2 * ratio, 30e9, poisson_ratio, 2400, 1, 10 * height**2 + 10
        )
        stations, t = _BETA_X / silo.decay_rate / height, silo.thickness
        fields = cylinder.exact(silo).profile(np.minimum(stations, 1))
        unit = np.where(
            stations <= 1, silo.density * silo.angular_frequency**2 * height * t, np.nan
        )
        stresses = (
            -6 * fields["M_s"] / t / height,
            -fields["N_s"] / height,
            fields["Q_s"],
            -fields["N_stheta"],
        )
        return {name: stress / unit for name, stress in zip(_SAKAI_STRESSES, stresses, strict=True)}

    title = (
        f"Sakai's stresses by shell theory, in his signs, for l/d = {height_over_diameter:g}.\n"
        "f is the density times the ground's acceleration, and a the radius."
    )
    return _sakai_family(title, ["stress / (f l²/a)"] * 2 + ["stress / (f l)"] * 2, values_for)


def iijima_stresses(
    poisson_ratio: float = 0.2, wall_over_liquid_weight: float = 2.4
) -> DesignChart:
    """The peaks of g1, t1, n1 and s1, which Iijima proposed to chart."""
    heights = np.linspace(0.25, 2, 15)
    words = {"g1": "bending", "t1": "axial", "n1": "radial shear", "s1": "tangential shear"}

    def values_for(thinness: float) -> dict[str, Array]:
        density, weight = 1000 * wall_over_liquid_weight, 9806.65
        tanks = [
            cylinder.SeismicTank(1, h, 1 / thinness, 30e9, poisson_ratio, density, weight, 1)
            for h in heights
        ]
        peaks = [iijima.peak_stresses(one) for one in tanks]
        in_range = np.array([one.decay_rate * one.height >= iijima.LEAST_DECAY for one in tanks])
        return {n: np.where(in_range, [abs(peak[n]) for peak in peaks], np.nan) for n in words}

    return _family(
        "Iijima's closed form for a full tank with a fixed base, where it is in range",
        ("height_over_radius", "height / radius", heights),
        ("radius_over_thickness", "a/t", (20, 50, 100, 200, 500)),
        {n: (f"{n}, peak {kind} stress", "stress / (k \u03b3 l)") for n, kind in words.items()},
        values_for,
        ("linear", "log"),
    )


def shibata_coefficients() -> DesignChart:
    """Shibata's moment coefficients for an ellipse and an oval, and the exact ellipse's."""
    ratios = np.linspace(1, 2.5, 31)
    rings = (ring.Ring(ratio, 1, 1e-3, 30e9, 1) for ratio in ratios)
    columns = {
        "ellipse": np.array([shibata.major_coefficient(ratios), shibata.minor_coefficient(ratios)]),
        "exact ellipse": np.array([ring.exact(one)([0, 1])["M_s"] for one in rings]).T,
        "oval": np.array([shibata.oval_coefficients(ratio) for ratio in ratios]).T,
    }
    plots = [
        Curves(
            f"{name}, at the end of the {axis} axis",
            "M / (q b²)",
            ratios,
            {n: x[k] for n, x in columns.items()},
        )
        for k, (name, axis) in enumerate((("Ka", "major"), ("Kb", "minor")))
    ]
    header = ["axis_ratio", *(f"{k}_{n.replace(' ', '_')}" for n in columns for k in ("Ka", "Kb"))]
    rows = np.vstack([ratios, *columns.values()]).T.tolist()
    return DesignChart("Shibata's ring under uniform pressure", "a / b", plots, header, rows)


def tank_coefficients(poisson_ratio: float = 0.2) -> DesignChart:
    """Hoop force, moment and shear of a full tank against H^2/(D t), with tapered walls."""
    stations, rows = np.linspace(0, 1, 201), list[list[float | str]]()
    peaks: dict[tuple[str, str], dict[str, list[float]]] = {}
    for base, top, shape in product(_BASES, (1, 0.75, 0.5, 0.25), _TANK_SHAPES):
        height = math.sqrt(shape * 2 * 0.01)
        fields = tank.exact(
            tank.Tank(
                radius=1,
                height=height,
                thickness=0.01,
                thickness_top=0.01 * top,
                youngs_modulus=30e9,
                poisson_ratio=poisson_ratio,
                unit_weight=1,
                base=base,
            )
        )(stations)
        table = np.array(
            [fields["N_theta"] / height, fields["M_s"] / height**3, fields["Q_s"] / height**2]
        )
        rows += [[base, top, shape, *row] for row in np.vstack([stations, table]).T[::20].tolist()]
        for name, values in zip(_TANK_PLOTS, np.abs(table).max(axis=1), strict=True):
            peaks.setdefault((name, base), {}).setdefault(
                f"top / base thickness = {top:g}", []
            ).append(values)
    plots = [
        Curves(
            f"Peak {name}, {base} base",
            label,
            np.array(_TANK_SHAPES),
            {n: np.array(x) for n, x in peaks[name, base].items()},
            ("log", scale),
        )
        for name, (label, scale) in _TANK_PLOTS.items()
        for base in _BASES
    ]
    header = [
        "base",
        "top_over_base_thickness",
        "H2_over_Dt",
        "station",
        "hoop_force",
        "moment",
        "shear",
    ]
    return DesignChart(
        "A full tank, by the exact solution", "H² / (D t), with t at the base", plots, header, rows
    )


_TANK_PLOTS = {
    "hoop force": ("N_theta / (w H R)", "linear"),
    "moment": ("M_s / (w H³)", "log"),
    "shear": ("Q_s / (w H²)", "log"),
}
