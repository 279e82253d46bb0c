"""Why a model has no answer. Each message gives the cause and the remedy."""


class ModelError(ValueError):
    """The model is wrong or cannot be solved: a gap, a free motion, a load at resonance."""


class Unsupported(ValueError):
    """The model is valid, but this solver does not cover it."""
