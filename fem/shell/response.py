"""All the loaded harmonics of a model, gathered into one response."""

from collections.abc import Iterable

from fem.loads.waves import Wave
from fem.model import Model, Ring
from fem.results import Response
from fem.shell.mesh import graded_mesh
from fem.shell.problem import ring_problem, shell_problem
from fem.shell.statics import solve_adaptively


def respond(model: Model, accuracy: float, harmonics: Iterable[int] | None) -> Response:
    if isinstance(model, Ring):
        problems = [ring_problem(model)]
    else:
        named = harmonics or {n for x in model.loads for n in x.harmonics or range(33)}
        loadings = (model.loading(Wave(n, s)) for n in sorted(named) for s in {False, n > 0})
        problems = [
            shell_problem(model, loading, model.load_period)
            for loading in loadings
            if not loading.is_empty(model.segments)
        ]
    answers = {p.loading.wave: solve_adaptively(graded_mesh(p), accuracy) for p in problems}
    return Response(
        {wave: answer.deformation for wave, answer in answers.items()},
        {k: v for answer in answers.values() for k, v in answer.best.totals.items()},
        tuple(b for answer in answers.values() for b in answer.best.balances),
        tuple(a.shortfall for a in answers.values() if a.shortfall),
    )
