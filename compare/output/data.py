"""JSON and CSV, always in SI."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

import fem
from compare.case.base import FORMAT
from compare.files.writing import spreadsheet_text
from compare.ladder.result import Result
from compare.ladder.rows import Value, phase_of


def as_json(data: object) -> str:
    return json.dumps(data, allow_nan=False) + "\n"


def result_dict(result: Result) -> dict[str, Any]:
    responses = {name: s.response for name, s in result.solutions.items() if s.response}
    return {
        "format": FORMAT,
        "case": result.case.to_dict(),
        "conclusion": result.conclusion(),
        "values": [row.to_dict() for row in result.values],
        "discrepancies": [discrepancy.to_dict() for discrepancy in result.discrepancies],
        "equilibrium": [
            {"method": method, **balance._asdict()}
            for method, response in responses.items()
            for balance in response.equilibrium
        ],
        "convergence": [
            {"method": method, **_wave_keys(wave), **refinement._asdict()}
            for method, response in responses.items()
            for wave, deformation in response.waves.items()
            for refinement in deformation.refinements
        ],
        "skipped": [{"method": name, "reason": why} for name, why in result.skipped.items()],
        "warnings": list(result.warnings),
    }


def _wave_keys(wave: fem.Wave) -> dict[str, object]:
    return {"harmonic": wave.harmonic} | ({"phase": phase_of(wave)} if wave.sine else {})


def values_csv(values: Iterable[Value]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Value._fields)
    writer.writerows(
        row._replace(segment=spreadsheet_text(row.segment)) if row.segment else row
        for row in values
    )
    return text.getvalue()
