"""The steady response of a cylinder to a surface load of one harmonic."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest

import numpy as np

from analytic._inputs import require_choice, require_not_negative
from analytic.cylinder.cases import Cylinder
from analytic.cylinder.roots import BoundaryProblem, Forcing
from analytic.cylinder.sway import profile_of, refuse_resonance
from analytic.cylinder.theory import EDGE_MOTIONS, HELD, Theory, inertia_of, on_state, sanders
from analytic.errors import NotCovered
from analytic.fields import Array, Fields, Profile

_LONGEST = 300  # radii; rounding grows as the fourth power of the length


def harmonic_response(
    cylinder: Cylinder,
    harmonic: int,
    *,
    radial: Sequence[float] = (0,),
    tangential: Sequence[float] = (0,),
    axial: Sequence[float] = (0,),
    frequency: float = 0,
    base: str = "fixed",
    top: str = "free",
) -> Profile:
    """Solve the Sanders-Koiter equations at any harmonic, statically or at a frequency in Hz.

    Each load is a force per unit area, given as the coefficients of a polynomial in the station,
    constant first. An edge is fixed, hinged, sliding (u_r and rotation free), diaphragm (u_z and
    rotation free) or free. The mass is that of the mid-surface, without rotary inertia.

    A free-standing pipe under internal pressure carries it as hoop force p a:

    >>> pipe = Cylinder(2, 10, 0.01, 200e9, 0.3, 7800)
    >>> harmonic_response(pipe, 0, radial=[1000], base="sliding")([0.5])["N_theta"].round(6)
    array([2000.])
    """
    require_supported(harmonic, base, top)
    require_not_negative(frequency=frequency)
    load = np.array(list(zip_longest(axial, tangential, radial, fillvalue=0)), dtype=float)
    if not (load.size and np.isfinite(load).all()):
        raise ValueError("a load is empty or not finite; give its polynomial's coefficients in Pa")
    theory = sanders(cylinder, harmonic)
    return respond(cylinder, theory, Forcing(load), 2 * math.pi * frequency, base, top)


def respond(
    wall: Cylinder, theory: Theory, load: Forcing, angular_frequency: float, base: str, top: str
) -> Profile:
    """Solve any theory under an axial, tangential and outward load in Pa."""
    inertia = inertia_of(wall, angular_frequency)
    to_forcing = theory.load_matrix * wall.height / wall.membrane_stiffness
    states = boundary_problem(wall, theory, inertia, base, top).solve(load.through(to_forcing))
    if inertia:
        motion = np.abs(states(np.linspace(0, 1, 8)) @ on_state(EDGE_MOTIONS[:3]).T).max()
        own_inertia = inertia * motion * wall.membrane_stiffness / wall.radius
        period = 2 * math.pi / angular_frequency
        refuse_resonance(period, own_inertia, np.abs(load.polynomial).max())
    return profile_from_states(wall, theory.resultants, states)


def profile_from_states(
    wall: Cylinder, resultant_forms: Mapping[str, Array], states: Callable[[Array], Array]
) -> Profile:
    """Fields in SI, from the dimensionless state at each station."""
    force, radius = wall.membrane_stiffness, wall.radius
    forms = dict(zip(("u_z", "u_theta", "u_r"), EDGE_MOTIONS[:3] * radius, strict=True))
    forms["rotation"] = EDGE_MOTIONS[3]
    for name, form in resultant_forms.items():
        forms[name] = form * (force * radius if name.startswith("M") else force)
    rows = on_state(np.array(list(forms.values())))

    def resultants(stations: Array) -> Fields:
        return dict(zip(forms, rows @ states(stations).T, strict=True))

    return profile_of(wall, resultants)


def boundary_problem(
    wall: Cylinder, theory: Theory, inertia: float, base: str, top: str
) -> BoundaryProblem:
    """The unloaded wall, with the station as coordinate."""
    if wall.height > _LONGEST * wall.radius:
        raise NotCovered(
            f"height/radius is {wall.height / wall.radius:.4g}, and above {_LONGEST} rounding"
            " spoils the shell's roots; so slender a tube is a beam"
        )
    matrix = theory.system(inertia) * wall.height / wall.radius
    return BoundaryProblem(matrix, theory.conditions(base), theory.conditions(top))


def require_supported(harmonic: int, base: str, top: str) -> None:
    """Refuse a bad harmonic or edge, and a cylinder that can move as a rigid body."""
    if not isinstance(harmonic, int | np.integer) or harmonic < 0:
        raise ValueError(f"harmonic is {harmonic!r}; give a whole number, 0 or more")
    require_choice("base", base, list(HELD))
    require_choice("top", top, list(HELD))
    held_axially = HELD[base][0] or HELD[top][0]
    if not (held_axially or harmonic > 1 or (harmonic == 1 and base == top == "diaphragm")):
        raise ValueError(
            f"a {base} base and a {top} top let the cylinder move as a rigid body at harmonic"
            f" {harmonic}; make one edge fixed, hinged or sliding"
        )
