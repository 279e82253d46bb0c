"""Where the assumptions behind the general and practical formulae hold."""

from analytic.cylinder import Silo
from analytic.sakai1953.general_solution import period, wave_number

LEAST_RADIUS_TO_THICKNESS = 9.5  # the paper's own thickest wall has 9.6
LEAST_DECAY = 3.0  # beta l: each edge layer has fallen to 5 % at the other edge
GREATEST_SHEAR_TERM = 0.3  # 2 a^2 r^2, which (14) drops beside 1; twice that of the first example
GREATEST_PERIOD_RATIO = 0.5

NO_RANGE = (
    "Sakai's base bending has no range in which it is within 5 %: it is too large for most silos, "
    "up to many times, and too small for a squat one that is shaken fast"
)


def range_warnings(silo: Silo) -> list[str]:
    """Which of the paper's assumptions this silo breaks. Its base bending is wrong regardless."""
    slenderness, decay = silo.radius / silo.thickness, silo.decay_rate * silo.height
    shear_term, ratio = (
        2 * (silo.radius * wave_number(silo)) ** 2,
        period(silo) / silo.ground_period,
    )
    checks = {
        f"radius/thickness is {slenderness:.3g}; Sakai's thin-wall roots (12) need"
        f" {LEAST_RADIUS_TO_THICKNESS:g} or more": slenderness < LEAST_RADIUS_TO_THICKNESS,
        f"beta l is {decay:.3g}; Sakai's (21) treats the two edges separately, which needs"
        f" {LEAST_DECAY:g} or more": decay < LEAST_DECAY,
        f"2 a^2 r^2 is {shear_term:.3g}; Sakai's small roots (14) drop it, which needs"
        f" {GREATEST_SHEAR_TERM:g} or less": shear_term > GREATEST_SHEAR_TERM,
        f"the natural period is {ratio:.3g} times the ground's; the series behind Sakai's practical"
        f" formulae (38) need {GREATEST_PERIOD_RATIO:g} or less": ratio > GREATEST_PERIOD_RATIO,
    }
    return [message for message, broken in checks.items() if broken]
