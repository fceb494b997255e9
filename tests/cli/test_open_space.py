"""Absorbers against larger domains, and radiation against closed forms."""
import h5py
import numpy as np
import pytest
import vtk
from conftest import C0, ETA, barywave, on_both_engines, shape, solve, write_case

SIDES = [f"air.{axis}{end}" for axis in "xyz" for end in ("min", "max")]


def dipole(direction=(0, 0, 1), position=(0, 0, 0), **more):
    return {"type": "dipole", "position": list(position), "direction": list(direction), **more}


def room(low=(-90, -90, -90), walls=(), closed=(), **keys):
    return {"shapes": [shape("air", "box", list(low), [90, 90, 90])], "mesh": {"size": 16}, "grid": {"size": 10},
            "frequency": {"min": 0.6e9, "max": 1.4e9}, "sources": [dipole()], "far_field": {"frequencies": [1e9]},
            "boundaries": [{"surfaces": [side for side in SIDES if side not in closed], "type": "pml", "layers": 6}, *walls],
            **keys}


def stored(folder, *paths):
    with h5py.File(folder / "case.out" / "results.h5") as file:
        return [file[path][()] for path in paths]


@on_both_engines
def test_a_short_dipole_has_its_pattern_and_its_power(tmp_path, engine):
    r = solve(tmp_path, engine, **room(output={"cuts": [{"axis": "z", "at": 0, "frequencies": [1e9]}]}))
    far = r.summary["far_field"][0]
    assert r.summary["warnings"] == [] and far["polarisation"] == "linear"
    assert far["directivity"] == pytest.approx(1.5, rel=0.01)
    k = 2 * np.pi * 1e9 / C0
    assert [far["radiated_power"], far["pattern_power"]] == pytest.approx([ETA * k * k / (12 * np.pi)] * 2, rel=0.04)
    theta, e_theta, centres, e = stored(tmp_path, "far_field/1/theta", "far_field/1/e_theta", "cuts/1/centres", "cuts/1/values")
    assert np.abs(np.abs(e_theta) - np.sqrt(1.5) * np.sin(np.radians(theta))[:, None]).max() < 0.04
    assert np.angle(e_theta.sum()) == pytest.approx(np.pi / 2, abs=0.03)
    distance = 1e-9 + np.linalg.norm(centres, axis=1)
    kr = k * distance
    exact = -1j * ETA * k / (4 * np.pi * distance) * (1 + 1 / (1j * kr) - 1 / kr**2) * np.exp(-1j * kr)
    assert np.abs(e[:, 2] / exact - 1)[distance > 0.07].mean() < 0.06
    reader = vtk.vtkXMLPolyDataReader()
    reader.SetFileName(str(tmp_path / "case.out" / "pattern-1.vtp"))
    reader.Update()
    assert reader.GetOutput().GetPointData().GetArray("directivity").GetRange()[1] == pytest.approx(1.5, rel=0.01)


@on_both_engines
@pytest.mark.parametrize("kind, direction, symmetry, directivity", [
    ("pec", (0, 0, 1), [], 3), ("pec", (0, 0, 1), ["air.zmin"], 1.5), ("pmc", (1, 0, 0), [], 1.5)])
def test_walls_make_images(tmp_path, engine, kind, direction, symmetry, directivity):
    r = solve(tmp_path, engine,
              **room((-90, -90, 0), [{"surfaces": "air.zmin", "type": kind}], ["air.zmin"], sources=[dipole(direction)],
                     far_field={"frequencies": [1e9], "symmetry": symmetry}))
    assert r.summary["far_field"][0]["directivity"] == pytest.approx(directivity, rel=0.025)
    assert r.summary["warnings"] == []


def test_crossed_dipoles_a_quarter_wave_apart_turn_the_field(tmp_path):
    # Along +z the wave from the lower one, along y, is a quarter period late: right-handed. Along -z it is too.
    solve(tmp_path, "yee", **room(sources=[dipole((1, 0, 0), (0, 0, 37.5)), dipole((0, 1, 0), (0, 0, -37.5))]))
    e_theta, e_phi = stored(tmp_path, "far_field/1/e_theta", "far_field/1/e_phi")
    assert e_phi[0, 0] / e_theta[0, 0] == pytest.approx(-1j, abs=0.03)


@on_both_engines
def test_a_thin_monopole_has_its_impedance_and_radiates_what_it_takes(tmp_path, engine):
    # nec2c gives 41.5 + 24.0j ohm for a quarter wave of this radius over perfect ground.
    r = solve(tmp_path, engine, frequency={"min": 0.8e9, "max": 1.2e9, "points": 5}, mesh={"size": 20},
              wires=[{"from": [0, 0, 0], "to": [0, 0, 74.95], "radius": 0.15, "gap": "feed", "gap_to": 2}],
              boundaries=[{"surfaces": [side.replace("air", "outside") for side in SIDES if side != "air.zmin"], "type": "pml",
                           "layers": 6}],
              ports=[{"surface": "feed", "type": "lumped", "direction": [0, 0, 1]}], far_field={"frequencies": [1e9]},
              solver={"settle": 1e-3})
    assert abs(50 * (1 + r.s[2, 0, 0]) / (1 - r.s[2, 0, 0]) - (41.5 + 24.0j)) < 6
    far = r.summary["far_field"][0]
    assert far["efficiency"] == pytest.approx(1, abs=0.005)
    assert far["gain"] == pytest.approx(3.29, rel=0.02)


def guide(wall, **keys):
    """A TE10 wave meets the wall at 41 degrees at the middle frequency."""
    return {"shapes": [shape("air", "box", [0, 0, 0], [40, 22.86, 3])], "mesh": {"size": 0.8}, "grid": {"size": 0.5},
            "frequency": {"min": 9e9, "max": 11e9, "points": 3}, "boundaries": [{"surfaces": "air.xmax", **wall}],
            "ports": [{"surface": "air.xmin", "type": "waveguide"}], **keys}


@pytest.mark.parametrize("engine, order", [("dsi", 1), ("yee", 1), ("yee", 2)])
def test_murs_wall_reflects_as_its_order_says(tmp_path, engine, order):
    r = solve(tmp_path, engine, **guide({"type": "mur", "order": order}))
    cosine = np.sqrt(1 - (C0 / 0.04572 / r.f) ** 2)
    assert np.abs(r.s[:, 0, 0]) == pytest.approx(((1 - cosine) / (1 + cosine)) ** order, abs=0.003)


@on_both_engines
def test_a_pml_absorbs_a_guided_wave(tmp_path, engine):
    assert np.abs(solve(tmp_path, engine, **guide({"type": "pml"})).s).max() < 0.003


def test_the_engines_have_one_pml_on_bricks(tmp_path):
    (tmp_path / "cube.geo").write_text("""Point(1) = {0, 0, 0};
        a[] = Extrude {80, 0, 0} { Point{1}; Layers{8}; };
        b[] = Extrude {0, 70, 0} { Line{a[1]}; Layers{7}; Recombine; };
        Extrude {0, 0, 60} { Surface{b[1]}; Layers{6}; Recombine; }
        Physical Volume("air") = Volume{:};
        Physical Surface("outside") = Surface{:};
        """)
    signals = []
    for engine in ("dsi", "yee"):
        solve(tmp_path, engine, mesh={"file": "cube.geo"}, frequency={"max": 1.5e9}, sources=[dipole((1, 2, 3), (33, 31, 22))],
              boundaries=[{"surfaces": "outside", "type": "pml", "layers": [2, 3, 4, 5, 6, 7]}],
              probes=[{"name": "p", "type": "point", "position": [71, 8, 53]}],
              solver={"time_step": 1.8e-11, "steps": 400, "precision": "double"})
        signals += stored(tmp_path, "excitations/1/signals/probes.p.ex")
    assert np.abs(signals[0] - signals[1]).max() < 1e-9 * np.abs(signals[0]).max()


@pytest.mark.parametrize("change, words", [
    ({"boundaries": []}, "the model is closed"),
    ({"sources": [dipole(position=(0, 0, 100))]}, "outside the mesh"),
    ({"far_field": {"frequencies": [1e9], "inset": 89}}, "far_field.inset"),
    ({"far_field": {"frequencies": [2e9]}}, "not in the band"),
    ({"boundaries": [{"surfaces": SIDES[:4], "type": "pml"}]}, "images without end"),
    ({"boundaries": [{"surfaces": SIDES, "type": "mur", "order": 2}]}, "first order"),
])
def test_what_cannot_be_open_space_is_refused(tmp_path, change, words):
    assert words in barywave("run", write_case(tmp_path, **room(**{"mesh": {"size": 30}, **change})), status=2).stderr
