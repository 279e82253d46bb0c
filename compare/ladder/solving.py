"""Solve a case by every method that applies."""

from collections.abc import Container, Iterable
from types import MappingProxyType

import fem
from analytic.errors import NotCovered
from compare.case.base import Case
from compare.case.loading import CaseSource, load
from compare.case.plausibility import doubt_input
from compare.errors import InputError
from compare.ladder.result import Result


def run(source: CaseSource, /, methods: Iterable[str] | None = None, **changes: object) -> Result:
    """Cross-check a case: a file, a bundled example's name, a dictionary or a ``Case``.

    Keyword arguments change keys of the case. Bad input raises ``InputError``.

    >>> result = run("tank-uniform", methods=["exact", "shell"])
    >>> round(result.value("shell", "M_s", station=0))
    -57836
    """
    if methods is not None:
        changes["methods"] = methods if isinstance(methods, str) else list(methods)
    return solve_by(load(source, **changes))


def solve_by(case: Case, only: Container[str] | None = None) -> Result:
    """Solve by the case's methods, or by those of them that are in ``only``."""
    solutions, skipped = {}, {}
    for method in case.ladder():
        if any(names is not None and method.name not in names for names in (case.methods, only)):
            continue
        try:
            solutions[method.name] = method.solve()
        except (NotCovered, fem.Unsupported) as reason:
            skipped[method.name] = str(reason)
        except fem.ModelError as error:
            # A unit slip is the usual reason that a model cannot be solved, so name any.
            lines = [str(error), *doubt_input(case.model)]
            raise InputError("\n".join(f"{case.origin.name}: {x}" for x in lines)) from None
    return Result(case, MappingProxyType(solutions), MappingProxyType(skipped))
