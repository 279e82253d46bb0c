"""Files stored in format 1 must open in every version. The values in them are regression pins."""

import json
from pathlib import Path

import pytest

import compare

STORED = Path(__file__).parent / "data" / "format-1"


def test_cases_and_pins():
    outcome = compare.suite(STORED, pins=STORED / "pins.json")
    assert outcome.passed, outcome.summary()
    assert all(case["pins"]["count"] for case in outcome.to_dict()["cases"])


def test_results_as_json_keep_their_keys_and_their_case_runs_again():
    stored = json.loads((STORED / "results.json").read_text("utf-8"))
    today = compare.run(stored["case"]).to_dict()
    assert stored.keys() <= today.keys()
    for name in ("values", "discrepancies", "equilibrium", "convergence"):
        assert stored[name][0].keys() <= today[name][0].keys()
    values = [[row["value"] for row in result["values"]] for result in (stored, today)]
    assert values[1] == pytest.approx(values[0], rel=1e-5, abs=1e-3)


def test_results_as_csv():
    assert compare.check(STORED / "tank-tapered.toml", STORED / "results.csv", "0.001%").passed
