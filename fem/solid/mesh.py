"""Where the elements lie: graded into corners, and by the bending length away from them."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fem.joints import Place
from fem.solid.body import Body, Cut
from meshes.curves import Array
from meshes.wall import Wall

_ONE_LAYER = (-0.5, 0.5)
# In thicknesses: the depth of the layers at a singular corner, and how far along they run.
_CORNER_LAYERS = (0.06,)
_CORNER_ZONE = 0.5
_FIRST_AT_CORNER = 1 / 32
_GREATEST_TURN = np.radians(30)


@dataclass(frozen=True)
class Piece:
    """A run of elements with the same layers, between the depths ``breaks``.

    Pieces with a common number in ``ends`` are joined there. The body's cuts come first.
    """

    segment: int
    nodes: Array
    breaks: tuple[float, ...]
    ends: tuple[int, int]

    @property
    def is_layered(self) -> bool:
        return self.breaks != _ONE_LAYER

    def split(self, marked: NDArray[np.bool_]) -> "Piece":
        return replace(self, nodes=_bisect(self.nodes, marked))


Mesh = tuple[Piece, ...]


def count_elements(mesh: Mesh) -> int:
    return sum(len(piece.nodes) - 1 for piece in mesh)


def first_mesh(body: Body, kinks: Sequence[Sequence[float]]) -> Mesh:
    """``kinks`` are the stations of each segment at which the load is not smooth."""
    numbers = itertools.count(len(body.cuts))
    return tuple(
        piece
        for segment in range(len(body.segments))
        for stops in itertools.pairwise(body.stops(segment))
        for piece in _span(body, segment, stops, kinks[segment], numbers)
    )


def _span(
    body: Body,
    segment: int,
    stops: Sequence[tuple[float, int]],
    kinks: Sequence[float],
    numbers: Iterator[int],
) -> Iterator[Piece]:
    """The pieces between two neighbouring cuts."""
    wall, strip = body.segments[segment], body.strips[segment]
    (start, first_cut), (end, last_cut) = stops
    nodes = np.array([start, end, *(abs(apex.station - apex.reach) for apex in strip.apexes)])
    nodes = np.unique(nodes[(start <= nodes) & (nodes <= end)])
    marks = np.array([*wall.curve.knots, *kinks])
    thicknesses = np.interp(marks, (0, 1), wall.end_thicknesses) / wall.curve.length
    nodes = _insert(nodes, marks, np.maximum(thicknesses / 20, 1e-6))
    layers, zones = [], []
    for (station, cut), sign in zip(stops, (1, -1), strict=True):
        place = Place(segment, station)
        layers.append(_layers(body, body.cuts[cut], place))
        first = _first_size(body, body.cuts[cut], place, layers[-1] != _ONE_LAYER)
        offsets = _offsets(wall, station, first, (end - start) / 2, body.plane)
        nodes = _insert(
            nodes, station + sign * offsets, np.minimum(offsets / 4, (end - start) / 12)
        )
        zones.append(station + sign * _CORNER_ZONE * body.thickness(place) / wall.curve.length)
    nodes = _follow_shape(wall, nodes)

    low, high = (int(np.abs(nodes - zone).argmin()) for zone in zones)
    low = max(low, 1) if layers[0] != _ONE_LAYER else 0
    high = min(high, len(nodes) - 2) if layers[1] != _ONE_LAYER else len(nodes) - 1
    if low > high:
        yield Piece(segment, nodes, tuple(sorted({*layers[0], *layers[1]})), (first_cut, last_cut))
        return
    number = {low: next(numbers), high: next(numbers), 0: first_cut, len(nodes) - 1: last_cut}
    runs = itertools.pairwise((0, low, high, len(nodes) - 1))
    for (a, b), breaks in zip(runs, (layers[0], _ONE_LAYER, layers[1]), strict=True):
        if a < b:
            yield Piece(segment, nodes[a : b + 1], breaks, (number[a], number[b]))


def _layers(body: Body, cut: Cut, place: Place) -> tuple[float, ...]:
    """Thin layers under each corner where the stress is singular, if the cut has any."""
    thickness = body.thickness(place)
    if not thickness:
        return _ONE_LAYER
    thicknesses = [body.thickness(other) for other in cut.places]
    is_step = min(thicknesses) < 0.99 * max(thicknesses)
    materials = {body.materials[other.segment] for other in cut.places}
    is_apex = cut.on_axis and abs(body.segments[place.segment].section(place.station).dz) > 0.02
    if not (cut.bears or is_step or is_apex or len(materials) > 1):
        return _ONE_LAYER
    corner = min(thicknesses) / thickness / 2 if is_step else 0.5
    depths = {0.5, corner, *(corner * (1 - 2 * layer) for layer in _CORNER_LAYERS)}
    depths |= {d for layer in _CORNER_LAYERS if (d := corner * (1 + 2 * layer)) < 0.48}
    return tuple(sorted({*depths, *(-depth for depth in depths)}))


def _first_size(body: Body, cut: Cut, place: Place, singular: bool) -> float:
    """The length of the element next to a cut."""
    thickness, length = body.thickness(place), body.segments[place.segment].curve.length
    if singular:
        return thickness * _FIRST_AT_CORNER
    if body.plane or cut.on_axis or not thickness:
        return length / (16 if thickness else 64)
    return thickness * (2 if len(cut.places) == 2 else 0.5)


def _offsets(wall: Wall, station: float, first: float, limit: float, plane: bool) -> Array:
    """Stations from a cut: growing fourfold, but no faster than edge bending dies away."""
    at, length = wall.section(station), wall.curve.length
    bending = np.inf
    if not plane and at.thickness * at.r > 1e-12 * length**2:
        bending = float(np.sqrt(at.thickness * at.r / np.maximum(abs(at.normal_r), 1e-9)))
    offsets, offset = [], first
    while offset < limit * length:
        offsets.append(offset)
        growth = 3 if offset < at.thickness else 1.5
        offset += min(growth * offset, bending + 0.4 * offset * max(1, offset / (6 * bending)))
    return np.array([*offsets, limit * length]) / length


def _insert(nodes: Array, new: Array, clearances: Array) -> Array:
    """Add those of ``new`` that leave no sliver of an element."""
    for station, clearance in zip(new, clearances, strict=True):
        if nodes[0] < station < nodes[-1] and np.abs(nodes - station).min() > clearance:
            nodes = np.sort(np.append(nodes, station))
    return nodes


def _follow_shape(wall: Wall, nodes: Array) -> Array:
    """Halve the elements that turn too far for a polynomial to follow."""
    while True:
        at = wall.section(_bisect(nodes, np.ones(len(nodes) - 1, bool)))
        tangents = at.dr + 1j * at.dz
        turns = np.abs(np.angle(tangents[1:] / tangents[:-1])).reshape(-1, 2).sum(1)
        marked = (turns > _GREATEST_TURN) & (np.diff(nodes) > 1e-6)
        if not marked.any():
            return nodes
        nodes = _bisect(nodes, marked)


def _bisect(nodes: Array, marked: NDArray[np.bool_]) -> Array:
    return np.sort(np.r_[nodes, ((nodes[:-1] + nodes[1:]) / 2)[marked]])
