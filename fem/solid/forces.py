"""The loads of one harmonic as forces on the unknowns."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.loads.loading import Loading
from fem.loads.surface import SurfaceLoad, Weight
from fem.solid.body import Body
from fem.solid.kinematics import thermal_strain
from fem.solid.patch import Patch
from fem.solid.spaces import gauss
from fem.solid.system import System
from meshes.curves import Array
from meshes.section import Strip
from meshes.wall import FACE_DEPTH, Face


@dataclass(frozen=True)
class Forces:
    body: Body
    loading: Loading

    @cached_property
    def kinks(self) -> list[list[float]]:
        """By segment, the stations at which the load on either face is not smooth."""
        return [self._kinks(strip) for strip in self.body.strips]

    def _kinks(self, strip: Strip) -> list[float]:
        stations: set[float] = set()
        for load in self.loading.loads:
            if isinstance(load, SurfaceLoad) and load.acts_on(strip.wall):
                stations.update(load.kink_stations())
                depth = FACE_DEPTH[load.face(strip.wall)]
                stations.update(strip.crossings(depth, np.array(load.kink_levels())).tolist())
        return sorted(station for station in stations if 0 < station < 1)

    def free_strain(self, patch: Patch) -> Array:
        """The strain that the temperature would cause with no stress."""
        return thermal_strain(
            patch.material, self.loading.temperature(patch.wall), patch.depth.points
        )

    def on_elements(self, patch: Patch) -> Array:
        """Everything but the temperature and the ring loads."""
        forces = self._on_face(patch, "inner") + self._on_face(patch, "outer")
        acceleration = self.loading.acceleration(patch.wall)[patch.components]
        if acceleration.any():
            uniform = np.zeros(patch.shape)
            uniform[:, :2, : len(acceleration)] = acceleration
            forces += patch.material.density * patch.volume_forces(uniform)
        return forces

    def on_circles(self, system: System) -> Array:
        """Ring loads, spread evenly through the wall."""
        forces = np.zeros(system.size)
        points = np.array([cut.at for cut in self.body.cuts])
        for at, line_force in self.loading.line_forces.items():
            cut = int(np.hypot(*(points - at).T).argmin())
            forces[system.at_junction[cut]] += line_force @ system.junctions[cut].freedoms()
        return forces

    def _on_face(self, patch: Patch, face: Face) -> Array:
        line, depth = patch.line, np.array([FACE_DEPTH[face]])
        # Panels end at the kinks, so the load is integrated exactly wherever the nodes are.
        kinks = np.clip(self.kinks[patch.piece.segment], line.nodes[0], line.nodes[-1])
        panels = np.union1d(line.nodes, kinks)
        panels = panels[np.r_[True, np.diff(panels) > 1e-13]]
        places, weights = gauss(line.order + 2)
        sizes = np.diff(panels)[:, None]
        stations = (panels[:-1, None] + sizes * places).ravel()
        density = self._per_station(patch, face, stations) * (sizes * weights).reshape(-1, 1)
        forces = np.zeros(patch.shape)
        if density.any():
            element, values, _ = line.at(stations)
            along = np.zeros((*patch.shape[:2], density.shape[1]))
            np.add.at(along, element, values[..., None] * density[:, None])
            through = patch.depth.at(depth)[0][0]
            forces = (along[:, :, None] * through[:, None]).reshape(patch.shape)
        return forces

    def _per_station(self, patch: Patch, face: Face, stations: Array) -> Array:
        """The force on a face per radian and unit station."""
        depth = FACE_DEPTH[face]
        at = patch.strip.points(stations, np.array([depth]))
        foot, feet = at.foot, np.clip(at.stations, 0, 1)
        weights = replace(
            self.loading, loads=[x for x in self.loading.loads if isinstance(x, Weight)]
        )
        total = np.array(self.loading.traction(patch.wall, foot, feet, face))
        dead = np.array(weights.traction(patch.wall, foot, feet, face))
        # A tapered wall's face leans, and everything but a weight leans with it.
        lean = depth * patch.strip.taper / (1 + depth * foot.thickness * foot.curvature)
        along, normal = total - dead
        along, normal = (along - lean * normal, normal + lean * along) + np.hypot(1, lean) * dead
        radial, axial = (
            along * foot.dr + normal * foot.normal_r,
            along * foot.dz + normal * foot.normal_z,
        )
        area = patch.radius(at.r) * at.area / foot.thickness * patch.wall.curve.length
        return np.stack([radial, 0 * radial, axial], -1)[:, patch.components] * area[:, None]
