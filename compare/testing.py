"""The suite as pytest tests: one for each case.

>>> @each_case(kinds=["tank"])
... def test_my_solver(case):
...     assert_passes(case, solver="mysolver {case} {out}")
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pytest

from compare.suites.running import suite
from compare.suites.selection import select

__all__ = ["assert_passes", "each_case"]


def each_case(
    *paths: str | Path, names: Iterable[str] = (), kinds: Iterable[str] = ()
) -> pytest.MarkDecorator:
    """Give a test's ``case`` argument the path of each case in turn, chosen as ``suite`` does."""
    cases = select(paths, names, kinds)
    return pytest.mark.parametrize("case", cases.values(), ids=list(cases))


def assert_passes(case: str | Path, **options: Any) -> None:
    """Fail, or skip, as ``compare.suite`` would with these options."""
    __tracebackhide__ = True
    result = suite(case, **options)
    problems = [line for one in result.cases for line in (*one.failures, *one.pins.moved)]
    if problems:
        raise AssertionError("\n".join(problems))
    if not result.passed:
        pytest.skip(result.cases[0].note)
