"""Why a formula gives no answer."""


class NotCovered(ValueError):
    """The case is valid, but this method does not apply to it. The message says why."""
