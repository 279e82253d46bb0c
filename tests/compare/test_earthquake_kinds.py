"""The silo and the seismic tank through the whole ladder, as a user meets them."""

import numpy as np
import pytest

import compare
from tests.support import shellproof

STATIONS = np.unique(np.r_[np.linspace(0, 1, 41), np.geomspace(1e-4, 0.1, 30)])
FIELDS = ("u_r", "u_theta", "u_z", "N_s", "N_theta", "N_stheta", "M_s", "M_theta", "Q_s")
NO_SOLID = {
    "silo": "sakai-1953-practical,sakai-1953-equations,exact,shell",
    "tank": "iijima,iijima-equations,exact,shell",
}


def random_wall(rng):
    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    radius = between(1, 30)
    return {
        "radius": radius,
        "thickness": radius / between(10, 5000),
        "height": radius * between(0.2, 30),
        "poisson_ratio": rng.uniform(0, 0.45),
    }


def assert_shell_meets_exact(result):
    exact, shell = (result.sample(method, STATIONS).values for method in ("exact", "shell"))
    for name in FIELDS:
        assert shell[name] == pytest.approx(exact[name], abs=1e-6 * np.abs(exact[name]).max()), name
    for name in ("base_shear", "overturning_moment"):
        assert result.value("shell", name) == pytest.approx(result.value("exact", name), rel=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_shell_meets_exact_on_a_random_silo(seed):
    rng = np.random.default_rng(seed)
    changes = random_wall(rng) | {"ground_period": 10 ** rng.uniform(-1, 1)}
    result = compare.run("silo-sakai-1953-tower", ["exact", "shell"], **changes)
    assert_shell_meets_exact(result)
    period = result.value("exact", "period")
    assert result.value("shell", "period") == pytest.approx(period, rel=1e-6)


@pytest.mark.parametrize("pressure", ["housner", "potential"])
@pytest.mark.parametrize("seed", range(12))
def test_shell_meets_exact_on_a_random_tank(seed, pressure):
    changes = random_wall(np.random.default_rng(100 + seed))
    changes |= {"base": ("fixed", "hinged", "sliding")[seed % 3], "pressure_model": pressure}
    assert_shell_meets_exact(compare.run("seismic-fixed", ["exact", "shell"], **changes))


@pytest.mark.parametrize(("example", "excess"), [("tower", "2.01 times"), ("silo", "21.6 times")])
def test_one_command_shows_sakais_error_and_its_cause(example, excess):
    run = shellproof("run", f"silo-sakai-1953-{example}", "--methods", NO_SOLID["silo"])
    conclusion = " ".join(run.out.split("\n\n")[0].split())
    assert run.code == 0
    assert excess in conclusion
    assert "slope at the clamped base" in conclusion


def test_resonance_is_warned_of_when_near_and_refused_when_met():
    period = compare.run("silo-sakai-1953-tower", ["exact"]).value("exact", "period")

    def shaken_at(ground_period):
        setting = f"ground_period={ground_period!r}"
        return shellproof("run", "silo-sakai-1953-tower", "--set", setting, "--methods", "shell")

    near, met = shaken_at(1.05 * period), shaken_at(period)
    assert (near.code, met.code) == (0, 2)
    assert "resonan" in near.err
    assert "resonan" in met.err


@pytest.mark.parametrize("example", ["seismic-fixed", "seismic-hinged"])
def test_the_conclusion_gives_the_cost_of_housners_parabola(example):
    housner = compare.run(example, NO_SOLID["tank"])
    potential = compare.run(example, NO_SOLID["tank"], pressure_model="potential")
    before, after = (r.value("shell", "overturning_moment") for r in (housner, potential))
    assert f"raises the overturning moment by {100 * (after / before - 1):.1f} %" in (
        housner.conclusion()
    )
    assert "the cause is Housner's parabola" in potential.conclusion()


def test_a_run_gives_the_peaks_of_iijimas_four_stresses():
    result = compare.run("seismic-hinged", ["iijima"])
    fields = result.sample("iijima", np.linspace(0, 1, 5001)).values
    unit = 0.2 * 9810 * 20 * 0.2  # k gamma l t
    factors = {"g1": ("M_s", -6 / 0.2), "t1": ("N_s", 1), "n1": ("Q_s", -1), "s1": ("N_stheta", -1)}
    for name, (quantity, factor) in factors.items():
        peak = max(fields[quantity], key=abs)
        assert result.value("iijima", name) == pytest.approx(factor * peak / unit, rel=1e-4)
