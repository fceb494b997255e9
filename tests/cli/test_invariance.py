"""Seeded random models. Their results do not depend on where a model lies, on its units or on the order of its parts.

Each model is a coaxial line or a waveguide with obstacles in it. A changed model is meshed again, so its results agree only as
well as two meshes do. A mesh whose nodes are moved keeps its cells, and its results agree to round-off.
"""
import random
import subprocess
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from conftest import solve

METRES = {"mm": 1e-3, "m": 1, "mil": 2.54e-5, "um": 1e-6}
# The largest difference in S between two meshes with about 15 cells in a wavelength, and between runs on one mesh.
REMESHED, ROUND_OFF = 0.03, 1e-3


@dataclass(frozen=True)
class Placement:
    """How a model that is drawn in millimetres is written into its case."""
    matrix: np.ndarray = field(default_factory=lambda: np.eye(3))
    offset: tuple = (0, 0, 0)
    units: str = "mm"
    scale: float = 1
    reverse_shapes: bool = False
    reverse_ports: bool = False

    def length(self, value):
        return value * self.scale * 1e-3 / METRES[self.units]

    def point(self, value):
        return list(self.length(self.matrix @ np.array(value, float) + self.offset))


def random_rotation(rng):
    q, _ = np.linalg.qr([[rng.gauss(0, 1) for _ in range(3)] for _ in range(3)])
    return q * np.sign(np.linalg.det(q))


def placements(rng, engine, any_angle):
    quarter_turns = np.roll(np.diag([1, -1, -1]), rng.choice([1, 2]), axis=0)
    return {"moved": Placement(offset=tuple(rng.uniform(-200, 200) for _ in range(3))),
            "turned": Placement(random_rotation(rng) if engine == "dsi" and any_angle else quarter_turns),
            "mirrored": Placement(np.diag(np.roll([-1, 1, 1], rng.randrange(3)))),
            "other units": Placement(units=rng.choice(["m", "mil", "um"])),
            "scaled": Placement(scale=rng.choice([0.01, 30])),
            "reordered": Placement(reverse_shapes=True, reverse_ports=True)}


def shapes_case(seed, kind, at):
    rng = random.Random(seed)

    def between(name, kind, low, high, **lengths):
        return {"name": name, "type": kind, "from": at.point(low), "to": at.point(high),
                **{key: at.length(value) for key, value in lengths.items()}}

    length = rng.uniform(14, 16)
    if kind == "tem":
        outer, band = rng.uniform(4.5, 5), (0, 6e9)
        line = between("air", "tube", [0, 0, 0], [0, 0, length], inner_radius=2, radius=outer)
        parts = [between("bead", "tube", [0, 0, 3], [0, 0, rng.uniform(5, 7)], inner_radius=2, radius=outer),
                 {**between("step", "cylinder", [0, 0, 9], [0, 0, rng.uniform(11, 12)], radius=2.8), "metal": True}]
        on_port, size = (3.5, 0.3), 1.6
    else:
        band = (9e9, 11e9)
        line = between("air", "box", [0, 0, 0], [22, 8, length])
        x = rng.uniform(3, 5)
        parts = [between("bead", "box", [rng.uniform(8, 12), 0, 3], [16, 5, 7]),
                 {**between("step", "cylinder", [x, 0, 11], [x, 8, 11], radius=1.2), "metal": True}]
        on_port, size = (9, 3), 1.6
    return {"units": at.units, "shapes": [line, *(parts[::-1] if at.reverse_shapes else parts)],
            "mesh": {"size": at.length(size), "cells_in_circle": 16, "cells_in_gap": 1}, "grid": {"size": at.length(0.7)},
            "surfaces": [{"name": name, "at": at.point([*on_port, z])} for name, z in (("p", 0), ("q", length))],
            **common_keys(rng, kind, band, at)}


def common_keys(rng, kind, band, at):
    ports = [{"surface": name, "type": kind} for name in "pq"]
    return {"ports": ports[::-1] if at.reverse_ports else ports,
            "materials": [{"regions": "bead", "eps_r": rng.uniform(1.5, 2.2), "sigma": rng.uniform(0, 0.2) / at.scale}],
            "frequency": {"min": band[0] / at.scale, "max": band[1] / at.scale, "points": 7}}


def s_matrix(folder, engine, keys, at):
    s = solve(folder, engine, **keys).s
    return s[:, ::-1, ::-1] if at.reverse_ports else s


@pytest.mark.parametrize("engine, kind, seed",
                         [("dsi", "tem", 1), ("dsi", "waveguide", 2), ("yee", "tem", 3), ("yee", "waveguide", 4)])
def test_shapes(tmp_path, engine, kind, seed):
    original = s_matrix(tmp_path, engine, shapes_case(seed, kind, Placement()), Placement())
    assert np.abs(original[-1, 0, 0]) > 2 * REMESHED, "the obstacles must matter"
    for name, at in placements(random.Random(seed), engine, any_angle=kind == "tem").items():
        assert np.abs(s_matrix(tmp_path, engine, shapes_case(seed, kind, at), at) - original).max() < REMESHED, name


def write_moved_mesh(source, target, at):
    head, rest = source.read_text().split("$Nodes\n")
    nodes, tail = rest.split("$EndNodes")
    count, *lines = nodes.splitlines()
    moved = [" ".join([line.split()[0], *map(repr, at.point(line.split()[1:]))]) for line in lines]
    target.write_text(head + "$Nodes\n" + "\n".join([count, *moved]) + "\n$EndNodes" + tail)


@pytest.mark.parametrize("seed", [5, 6])
def test_a_mesh_of_tetrahedra(tmp_path, seed):
    rng = random.Random(seed)
    (tmp_path / "guide.geo").write_text(f"""SetFactory("OpenCASCADE");
        Box(1) = {{0, 0, 0, 22, 8, 14}}; Box(2) = {{{rng.uniform(2, 9)}, 0, 4, 9, {rng.uniform(3, 6)}, 5}};
        BooleanFragments{{ Volume{{1, 2}}; Delete; }}{{}}
        Physical Volume("bead") = 2; Physical Volume("air") = 3; Mesh.MeshSizeMax = 3;\n""")
    subprocess.run(["gmsh", "-3", "guide.geo", "-format", "msh22"], cwd=tmp_path, check=True, capture_output=True)

    def s_of(at):
        write_moved_mesh(tmp_path / "guide.msh", tmp_path / "moved.msh", at)
        keys = {"units": at.units, "mesh": {"file": "moved.msh"}, "solver": {"local_stepping": False},
                "surfaces": [{"name": name, "at": at.point([9, 3, z])} for name, z in (("p", 0), ("q", 14))],
                **common_keys(random.Random(seed), "waveguide", (9e9, 11e9), at)}
        return s_matrix(tmp_path, "dsi", keys, at)

    original = s_of(Placement())
    changes = placements(rng, "dsi", any_angle=True)
    changes["all at once"] = replace(changes["turned"], offset=(5, -70, 30), units="mil", scale=4, reverse_ports=True)
    for name, at in changes.items():
        assert np.abs(s_of(at) - original).max() < ROUND_OFF, name
