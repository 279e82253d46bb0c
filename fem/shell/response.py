"""All the loaded harmonics of a model, gathered into one response."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fem.errors import ModelError
from fem.loads.concentrated import PointForce
from fem.loads.waves import Wave
from fem.model import Model, Ring, Shell
from fem.results import Estimate, Response
from fem.shell.mesh import graded_mesh
from fem.shell.problem import ring_problem
from fem.shell.series import Series
from fem.shell.statics import Answer, solve_adaptively

_MOST_SHORTFALLS = 3


def respond(model: Model, accuracy: float, harmonics: Iterable[int] | None) -> Response:
    if isinstance(model, Ring):
        answer = solve_adaptively(graded_mesh(ring_problem(model)), accuracy)
        return replace(_gather({Wave(0): answer}, []), work=None)
    if model.added_mass is not None and model.load_period is not None:
        raise ModelError("added mass acts on natural modes only; remove it, or the load_period")
    series = Series(model, accuracy)
    if harmonics is not None:
        series.add(harmonics)
    else:
        series.add(n for load in model.loads for n in load.harmonics or ())
        if any(load.harmonics is None for load in model.loads):
            series.extend()
    return _gather(series.answers, [*series.warnings, *_singularities(model)], series.truncated)


def _gather(answers: dict[Wave, Answer], warnings: list[str], truncated: bool = False) -> Response:
    passes = {wave: answers[wave].best for wave in sorted(answers)}
    shortfalls = [
        f"the accuracy was not reached at harmonic {wave.harmonic}: {answer.shortfall}"
        for wave, answer in answers.items()
        if answer.shortfall
    ]
    works = [one.work for one in passes.values()]
    tail = [one.work for wave, one in passes.items() if 2 * wave.harmonic > max(passes).harmonic]
    work = Estimate(
        math.fsum(value for value, _ in works),
        math.fsum(error for _, error in works) + truncated * abs(sum(value for value, _ in tail)),
    )
    return Response(
        {wave: answers[wave].deformation for wave in passes},
        {name: total for one in passes.values() for name, total in one.totals.items()},
        tuple(balance for one in passes.values() for balance in one.balances),
        (*warnings, *shortfalls[:_MOST_SHORTFALLS]),
        truncated,
        work,
    )


def _singularities(shell: Shell) -> Iterator[str]:
    if any(isinstance(load, PointForce) for load in shell.loads):
        yield (
            "forces and moments are infinite under a point force, so their peaks there mean "
            "nothing; the displacements hold, and so do stresses a few thicknesses away"
        )
