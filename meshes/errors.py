"""Why a shape cannot be built."""


class GeometryError(ValueError):
    """A curve or wall that makes no shape. The message gives the remedy."""
