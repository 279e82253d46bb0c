"""The shell solver's entry points. SciPy and scikit-fem are loaded only when one is called."""

from collections.abc import Iterable

from fem.errors import ModelError
from fem.model import Model
from fem.results import Response


def _check_accuracy(accuracy: float) -> None:
    if not 0 < accuracy < 1:
        raise ModelError(f"accuracy is {accuracy:g}; give a fraction above 0 and below 1, as 1e-6")


def solve(
    model: Model, accuracy: float = 1e-6, *, harmonics: Iterable[int] | None = None
) -> Response:
    """Solve a shell or a ring under its loads, to ``accuracy`` of each field's peak.

    ``harmonics`` replaces the automatic choice; those that carry no load are left out.

    >>> from fem import FIXED, Line, Material, Pressure, Segment, Shell, Support
    >>> plate = Segment("plate", Line((0, 0), (1, 0)), 0.01)
    >>> disc = Shell([plate], Material(200e9, 0.3), [Support((1, 0), FIXED)], [Pressure(8e3)])
    >>> round(float(solve(disc).harmonic(0, "plate", 1).values["M_s"]), 3)  # -p a^2 / 8
    -1000.0
    """
    from fem.shell.response import respond

    _check_accuracy(accuracy)
    return respond(model, accuracy, harmonics)
