"""Cartesian displacements and stresses, turned into shell quantities."""

import numpy as np
from numpy.typing import NDArray

import fem
from compare.checking.clouds import TENSORS, Cloud
from compare.checking.locating import UPRIGHT, Located, locate, meridian_coordinates, vertical_axis
from compare.checking.mode_shapes import number_modes
from compare.checking.readings import Indices, Places, Readings, Series
from compare.checking.through_wall import is_solid, linearise, near_a_corner, near_a_support
from compare.quantities import FIELDS
from fem.model import Model
from meshes.curves import Array
from meshes.surface import Frames, component, frames
from meshes.wall import Section

# The least depth of a node on a face. A shell has none between, so rounding is given more room.
_ON_A_FACE, _ON_A_SOLID_FACE = 0.3, 0.49


def resolve(cloud: Cloud, model: Model, up: str | None) -> Readings:
    axis, notes = vertical_axis(model, cloud.points, up), list(dict.fromkeys(cloud.notes))
    if axis != (up or "z"):
        notes.append(f"took {axis} as the vertical axis, as the points fit the wall that way")
    points = cloud.points @ UPRIGHT[axis].T
    r, z, angle = meridian_coordinates(model, points)
    own = np.full(len(r), -1)
    if "segment" in cloud.fields:
        own[cloud.fields["segment"][0]] = np.nan_to_num(cloud.fields["segment"][1][:, 0]) - 1
    where = locate(model, r, z, own)
    if off := int((~where.on_wall).sum()):
        notes.append(f"ignored {off} points that are not on the wall")
    section = _sections(model, where)
    axes = _axes(model, section, angle, points, UPRIGHT[axis])
    fields = _displacements(cloud, model, axes)
    stresses = _stresses(cloud, model, where, section, axes, notes)
    resolved = frozenset({*fields, *stresses})
    scalars = {n: Series(at, x[:, 0]) for n, (at, x) in cloud.fields.items() if n in FIELDS}
    # A file's own scalars give way to its vectors and tensors, which cannot hide a wrong sign.
    forces = {name: series for name, series in scalars.items() if name not in fields} | stresses
    if forces and where.shared.any():
        notes.append(f"ignored the stresses at {where.shared.sum()} points where segments meet")
    fields = {name: _only(series, where.on_wall) for name, series in fields.items()}
    fields |= {name: _only(one, where.on_wall & ~where.shared) for name, one in forces.items()}
    summed = np.full(len(r), -1)
    places = Places(
        where.segment, where.station, angle, where.offset, summed, (), cloud.numbers, "node"
    )
    totals = number_modes(cloud.modes, axes, r, z, angle, notes)
    return Readings(places, {n: s for n, s in fields.items() if len(s.at)}, totals, notes, resolved)


def _only(series: Series, kept: NDArray[np.bool_]) -> Series:
    """A value that is not a number is always kept, so that it fails."""
    keep = kept[series.at] | ~np.isfinite(series.values)
    return Series(series.at[keep], series.values[keep])


def _sections(model: Model, where: Located) -> Section:
    rows = np.zeros((len(Section._fields), len(where.station)))
    for index, segment in enumerate(model.segments):
        own = where.segment == index
        rows[:, own] = segment.section(where.station[own])
    return Section(*rows)


def _axes(model: Model, section: Section, angle: Array, points: Array, upright: Array) -> Frames:
    """Each point's directions, in the axes of the file."""
    is_ring = isinstance(model, fem.Ring)
    mirror = np.where((points < 0) & is_ring, -1.0, 1.0)
    position, *vectors, motion = frames(section, angle, not is_ring)
    tangent, hoop, normal = (vector * mirror @ upright for vector in vectors)
    if is_ring:  # each quadrant and level has its own lines across the wall
        position = position * mirror + points * (0, 0, 1)
    return Frames(position, tangent, hoop, normal, motion * mirror[:, None] @ upright)


def _displacements(cloud: Cloud, model: Model, axes: Frames) -> dict[str, Series]:
    if "displacement" not in cloud.fields:
        return {}
    at, vectors = cloud.fields["displacement"]
    parts = np.einsum("pij,pj->ip", axes.motion[at], vectors)
    names = ("u_r", "u_theta") if isinstance(model, fem.Ring) else ("u_r", "u_theta", "u_z")
    return {name: Series(at, values) for name, values in zip(names, parts, strict=False)}


def _stresses(
    cloud: Cloud, model: Model, where: Located, section: Section, axes: Frames, notes: list[str]
) -> dict[str, Series]:
    directions = {"s": (axes.tangent, axes.tangent)}
    if isinstance(model, fem.Shell):
        directions |= {"theta": (axes.hoop, axes.hoop), "stheta": (axes.tangent, axes.hoop)}
    found: dict[str, Series] = {}
    for tensor in (name for name in TENSORS if name in cloud.fields):
        at, six = cloud.fields[tensor]
        parts = {name: component(six, a[at], b[at]) for name, (a, b) in directions.items()}
        if tensor == "stress":
            found |= _by_depth(model, at, parts, where, section, axes, notes)
        else:
            face = tensor.removeprefix("stress_")
            found |= {f"sigma_{name}_{face}": Series(at, x) for name, x in parts.items()}
    return found


def _by_depth(
    model: Model,
    at: Indices,
    parts: dict[str, Array],
    where: Located,
    section: Section,
    axes: Frames,
    notes: list[str],
) -> dict[str, Series]:
    """One tensor at each point, which belongs to whichever depth the point is at."""
    depth = where.offset / np.maximum(where.thickness, 1e-300)
    judged = where.on_wall[at] & (where.thickness[at] > 0)
    if np.median(np.abs(depth[at])) < 0.1:
        notes.append(
            "took the stress as that of the mid-surface; "
            "if it is a face's, --map it to stress_outer or stress_inner"
        )
        return {f"N_{name}": Series(at, x * where.thickness[at]) for name, x in parts.items()}
    solid = is_solid(depth[at][judged])
    if solid:
        parts = linearise(parts, at, depth, section, axes, isinstance(model, fem.Shell))
        notes.append("made the stresses linear through the wall, wherever nodes line up across it")
    corner, held = near_a_corner(model, where), near_a_support(model, where, 0.0 if solid else 0.3)
    if solid:
        corner |= held
    elif (held[at] & judged).any():
        notes.append(
            "ignored the hoop stress beside a support, where expanded shells cannot contract"
        )
    if ignored := int((corner[at] & judged).sum()):
        notes.append(
            f"ignored the stresses at {ignored} points in the corner of a support, "
            "a junction or an apex"
        )
    found = {}
    for face, side in (("outer", 1), ("inner", -1)):
        kept = side * depth > (_ON_A_SOLID_FACE if solid else _ON_A_FACE)
        kept &= (where.thickness > 0) & ~corner
        for name, values in parts.items():
            own = kept & ~held if name == "theta" else kept
            found[f"sigma_{name}_{face}"] = _only(Series(at, values), own)
    return found
