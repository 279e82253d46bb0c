"""Cross-check one case by every method that applies.

>>> import compare
>>> result = compare.run("tank-tapered")
>>> round(result.value("exact", "M_s", station=0))
-77045
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compare.case.base import Case
    from compare.case.examples import examples
    from compare.case.loading import load
    from compare.errors import InputError
    from compare.ladder.discrepancy import Discrepancy
    from compare.ladder.result import Result
    from compare.ladder.rows import Value
    from compare.ladder.solving import run
    from compare.suites.outcome import SuiteResult
    from compare.suites.running import suite

__all__ = [
    "Case",
    "Discrepancy",
    "InputError",
    "Result",
    "SuiteResult",
    "Value",
    "examples",
    "load",
    "run",
    "suite",
]

# Imported on first use, so that the command's help does not wait for NumPy.
_MODULES = {
    "Case": "case.base",
    "Discrepancy": "ladder.discrepancy",
    "InputError": "errors",
    "Result": "ladder.result",
    "Value": "ladder.rows",
    "examples": "case.examples",
    "load": "case.loading",
    "run": "ladder.solving",
    "suite": "suites.running",
    "SuiteResult": "suites.outcome",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'compare' has no attribute {name!r}")
    return getattr(importlib.import_module(f"compare.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
