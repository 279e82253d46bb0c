"""What acts at the joints: supports, the axis, stiffeners and line loads. All is per radian."""

import numpy as np

from fem.parts import FIXED
from fem.shell.kinematics import rigid_motions
from fem.shell.problem import Problem
from fem.shell.stiffener import ring_beam

# The freedoms that vanish on the axis. At harmonic 1 a pole moves sideways, u_theta = -u_r.
_STILL_ON_AXIS = {0: (True, True, False, True), 1: (False, False, True, False)}


class Circles:
    """Arrays shaped (joint, freedom, ...), the freedoms being u_r, u_theta, u_z and rotation."""

    def __init__(self, problem: Problem) -> None:
        joints = problem.joints
        shape = len(joints.all), len(FIXED)
        r, z = joints.points.T
        self.rigid = rigid_motions(problem.harmonic, r, z - problem.datum).swapaxes(1, 2)
        self.supported = np.zeros(shape, bool)
        self.springs = np.zeros(shape)
        self.on_axis = np.zeros(shape, bool)
        self.sideways_poles: list[int] = []
        self.stiffness = np.zeros((*shape, len(FIXED)))
        self.load = np.zeros(shape)
        self.mass = np.zeros_like(self.stiffness)
        self._add_supports(problem)
        self._add_axis(problem)
        self._add_stiffeners(problem)
        for at, force in problem.loading.line_forces.items():
            self.load[joints.index(at)] += force

    def _add_supports(self, problem: Problem) -> None:
        for support in problem.supports:
            joint = problem.joints.index(support.at)
            for freedom in support.fix:
                self.supported[joint, FIXED.index(freedom)] = True
            for freedom, rate in support.springs.items():
                self.springs[joint, FIXED.index(freedom)] += rate * support.at[0]
        self.stiffness += self.springs[..., None] * np.eye(len(FIXED))

    def _add_axis(self, problem: Problem) -> None:
        for index, joint in enumerate(problem.joints.all):
            if not joint.on_axis:
                continue
            self.on_axis[index] = _STILL_ON_AXIS.get(problem.harmonic, True)
            if not problem.thickness_at(joint):
                # An apex of no thickness turns at no cost in energy.
                self.on_axis[index, 3] = False
            if problem.harmonic == 1:
                self.sideways_poles.append(index)
                self.supported[index, :2] = self.supported[index, :2].any()

    def _add_stiffeners(self, problem: Problem) -> None:
        loading = problem.loading
        for stiffener, material in problem.stiffeners:
            joint = problem.joints.index(stiffener.at)
            walls = [problem.segments[place.segment] for place in problem.joints.all[joint].places]
            beam = ring_beam(stiffener, material, problem.harmonic)
            mass = beam.mass * beam.centroid.T @ beam.centroid
            self.mass[joint] += mass
            self.stiffness[joint] += beam.stiffness - problem.frequency**2 * mass
            acceleration = np.mean([loading.acceleration(wall) for wall in walls], axis=0)
            warming = np.mean([loading.temperature(wall)[0] for wall in walls])
            self.load[joint] += beam.mass * acceleration @ beam.centroid + warming * beam.heating
