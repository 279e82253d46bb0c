"""The text of a CalculiX input file."""

from collections.abc import Iterable, Sequence

import numpy as np

import fem
from compare.files.writing import one_line
from meshes.curves import Array

Entry = float | int | str
_ENTRIES_PER_LINE = 16


class Deck:
    """Nodes and elements are given from 0 and written from 1."""

    def __init__(self, title: str, points: Array) -> None:
        self._points = list(points)
        self._shell_nodes = len(points)
        self._elements = 0
        self._lines: list[str] = []
        self._title = one_line(title).encode("ascii", "replace").decode()[:100]
        self._materials: dict[fem.Material, str] = {}

    def card(self, keyword: str, rows: Iterable[Sequence[Entry]] = ()) -> None:
        self._lines.append(f"*{keyword}")
        for row in rows:
            # CalculiX reads 20 characters of a number and silently drops the rest.
            cells = [f"{cell:.12e}" if isinstance(cell, float) else str(cell) for cell in row]
            for start in range(0, len(cells), _ENTRIES_PER_LINE):
                self._lines.append(",".join(cells[start : start + _ENTRIES_PER_LINE]))

    def elements(self, kind: str, name: str, nodes: Iterable[Iterable[int]]) -> None:
        rows = [[self._elements + k, *(n + 1 for n in row)] for k, row in enumerate(nodes, 1)]
        self._elements += len(rows)
        self.card(f"ELEMENT,TYPE={kind},ELSET={name}", rows)

    def material(self, material: fem.Material) -> str:
        """The material's name, after defining it if it is new."""
        if material not in self._materials:
            self._materials[material] = name = f"M{len(self._materials) + 1}"
            self.card(f"MATERIAL,NAME={name}")
            self.card("ELASTIC", [(float(material.youngs_modulus), float(material.poisson_ratio))])
            if material.density:
                self.card("DENSITY", [(float(material.density),)])
            if material.thermal_expansion:
                self.card("EXPANSION", [(float(material.thermal_expansion),)])
        return self._materials[material]

    def hold(self, nodes: Iterable[int], freedoms: Iterable[int]) -> None:
        freedoms = sorted(freedoms)
        self.card("BOUNDARY", [(node + 1, k, k) for node in nodes for k in freedoms])

    def equation(self, terms: Iterable[tuple[int, int, float]]) -> None:
        """A sum of (node, freedom, factor) that is zero. Its largest term is eliminated."""
        kept = sorted((term for term in terms if abs(term[2]) > 1e-12), key=lambda t: -abs(t[2]))
        self.card("EQUATION", [(len(kept),), *((n + 1, k, float(x)) for n, k, x in kept)])

    def springs(self, nodes: Iterable[int], directions: Array, rates: Array) -> None:
        """Springs to the ground, each anchored at a new node well away from the shell."""
        reach = 4 * np.abs(self._points[: self._shell_nodes]).max()
        for rate, members in _by_rate(rates).items():
            pairs = []
            for node, direction in zip(np.array(nodes)[members], directions[members], strict=True):
                pairs.append((int(node), len(self._points)))
                self._points.append(self._points[node] + reach * direction)
            self._spring_set("SPRINGA", pairs, "", rate)
            self.hold([ground for _, ground in pairs], (1, 2, 3))

    def springs_every_way(self, rates: Array) -> None:
        """One rate for each node, along x, y and z alike."""
        for rate, nodes in _by_rate(rates).items():
            for freedom in (1, 2, 3):
                self._spring_set("SPRING1", [(node,) for node in nodes], freedom, rate)

    def _spring_set(
        self, kind: str, nodes: Iterable[Iterable[int]], way: Entry, rate: float
    ) -> None:
        name = f"K{self._elements}"
        self.elements(kind, name, nodes)
        self.card(f"SPRING,ELSET={name}", [(way,), (rate,)])

    def static_step(self, forces: Array, temperatures: Sequence[Sequence[float]] = ()) -> None:
        """``forces`` has a row for each node, and ``temperatures`` too if there are any."""
        if len(temperatures):
            self.card("INITIAL CONDITIONS,TYPE=TEMPERATURE", [("NALL", 0.0)])
        self.card("STEP")
        self.card("STATIC")
        loaded = np.argwhere(np.abs(forces) > 1e-13 * np.abs(forces).max())
        if len(loaded):
            self.card("CLOAD", [(n + 1, k + 1, float(forces[n, k])) for n, k in loaded.tolist()])
        if len(temperatures):
            self.card("TEMPERATURE", [(n, *map(float, t)) for n, t in enumerate(temperatures, 1)])
        self.card("NODE FILE", [("U",)])
        self.card("EL FILE", [("S",)])
        self.card("END STEP")

    def frequency_step(self, count: int) -> None:
        self.card("STEP")
        self.card("FREQUENCY", [(count,)])
        self.card("NODE FILE", [("U",)])
        self.card("EL FILE")
        self.card("END STEP")

    def text(self) -> str:
        size = np.abs(self._points).max()
        points = np.where(np.abs(self._points) > 1e-14 * size, self._points, 0.0)
        nodes = [f"{k},{x:.12e},{y:.12e},{z:.12e}" for k, (x, y, z) in enumerate(points, 1)]
        head = [f"** {self._title}", "** Written by shellproof. Units: N, m, kg, s."]
        return "\n".join([*head, "*NODE,NSET=NALL", *nodes, *self._lines, ""])


def _by_rate(rates: Array) -> dict[float, list[int]]:
    members: dict[float, list[int]] = {}
    for index in np.flatnonzero(rates).tolist():
        members.setdefault(float(f"{rates[index]:.8e}"), []).append(index)
    return members
