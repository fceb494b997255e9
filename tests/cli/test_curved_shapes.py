"""Cones, sweeps, solids of revolution and strips with slanted sides, against closed forms."""
import math

import numpy as np
import pytest
from conftest import C0, ETA, barywave, shape, solve, write_case
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

ODD_AXIS = np.array([1, 2, 3]) / math.sqrt(14)
CORNER = [[-6, 0, 0], [0, 0, 0], [0, 6, 0]]


def sweep(points, name="air", **keys):
    return {"name": name, "type": "sweep", "points": points, "radius": 1, **keys}


def strip(points, kind="trace", **keys):
    return {"name": "air", "type": kind, "points": points, "metal": False, **keys}


def revolution(profile):
    return shape("air", "revolution", [0, 0, 0], [0, 0, 1], profile=profile)


def two_port(shapes, ends, angle=0, axis=ODD_AXIS):
    """The keys of a line with a port on the face through each end, turned as a whole."""
    turn = Rotation.from_rotvec(math.radians(angle) * np.array(axis))
    return {"shapes": [{**one, "angle": angle, "axis": list(axis)} for one in shapes],
            "surfaces": [{"name": name, "at": list(turn.apply(end))} for name, end in zip(("in", "out"), ends)],
            "ports": [{"surface": name, "type": "tem"} for name in ("in", "out")]}


def meshed_volume(folder, shapes, **mesh):
    case = write_case(folder, shapes=shapes, mesh=mesh, frequency={"max": 1e9}, resonances={}, solver={"steps": 20},
                      output={"snapshot_interval": "1 ps"})
    barywave("run", case)
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(min((folder / "case.out").rglob("*.vtu"))))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume")).sum()


@pytest.mark.parametrize("angle, axis, units, top", [(0, [0, 0, 1], "mm", 15e9), (90, [0, 0, 1], "mm", 15e9),
                                                     (37, ODD_AXIS, "um", 15e12)])
def test_a_beveled_stripline_gets_prisms_and_its_impedance(tmp_path, angle, axis, units, top):
    shapes = [shape("fill", "box", [0, -2.03, -0.76], [6, 2.03, 0.76]),
              {"name": "strip", "type": "trace", "points": [[0, 0, -0.03], [2, 0, -0.03], [6, 0, -0.03]], "width": 1.02,
               "thickness": 0.06, "bevel": 0.254}]
    r = solve(tmp_path, units=units, frequency={"max": top}, materials=[{"regions": "fill", "eps_r": 2.94}],
              **two_port(shapes, [[0, 1, 0], [6, 1, 0]], angle, axis))
    assert r.summary["ports"]["in"]["z0"] == pytest.approx(47.793, rel=0.004)  # from 2-D finite elements
    assert abs(r.s[:, 0, 0]).max() < 10 ** (-45 / 20) and r.summary["warnings"] == []
    assert "prisms" in barywave("check", tmp_path / "case.toml").stdout


def test_a_gently_bent_coax_has_the_delay_of_its_centre_line(tmp_path):
    path = [[-9, 0, 0], [0, 0, 0], [0, 9, 0]]
    r = solve(tmp_path, frequency={"max": 15e9}, mesh={"cells_in_circle": 20},
              **two_port([sweep(path, inner_radius=0.5, bend_radius=8)], [path[0], path[-1]], 37))
    delay = -np.unwrap(np.angle(r.s[:, 1, 0]))[-1] / (2 * math.pi * r.f[-1])
    assert delay == pytest.approx((2 + 4 * math.pi) * 1e-3 / C0, rel=0.006)
    assert abs(r.s[:, 0, 0]).max() < 10 ** (-35 / 20)


def test_a_conical_line_between_two_coaxes_has_its_impedance(tmp_path):
    """Cones about one apex are a uniform line. Up to a quarter of a wavelength, it reflects by its mismatch to the ports."""
    length = 10
    shapes = [shape("air", "cone", [0, 0, 0], [length, 0, 0], radius=2, end_radius=3),
              shape("air", "cylinder", [-2, 0, 0], [0, 0, 0], radius=2),
              shape("air", "cylinder", [length, 0, 0], [length + 2, 0, 0], radius=3),
              shape("pin", "revolution", [0, 0, 0], [1, 0, 0], metal=True,
                    profile=[[-2, 0], [-2, 1], [0, 1], [length, 1.5], [length + 2, 1.5], [length + 2, 0]])]
    r = solve(tmp_path, frequency={"max": C0 / (4e-3 * length)}, **two_port(shapes, [[-2, 0, 0], [length + 2, 0, 0]]))
    exact = ETA / (2 * math.pi) * math.log(math.tan(math.atan(0.1) / 2) / math.tan(math.atan(0.05) / 2))
    assert r.summary["ports"]["in"]["z0"] == pytest.approx(exact, rel=0.01) and abs(r.s[:, 0, 0]).max() < 0.01


def test_a_cavity_of_revolution(tmp_path):
    exact = 2.404826 * C0 / (2 * math.pi * 0.01)
    r = solve(tmp_path, shapes=[revolution([[0, 0], [0, 4], [0, 10], [5, 10], [5, 0]])], resonances={},
              frequency={"min": 0.9 * exact, "max": 1.05 * exact})
    assert r.summary["resonances"][0]["frequency"] == pytest.approx(exact, rel=0.006)


@pytest.mark.parametrize("solid, volume, tolerance", [
    (shape("air", "cone", [0, 0, 0], [0, 0, 3], radius=0, end_radius=2), 4 * math.pi, 0.02),
    (shape("air", "cone", [0, 0, 0], [0, 0, 3], radius=2, end_radius=2), 12 * math.pi, 0.01),
    (revolution([[0, 0], [2, 2], [-2, 2]]), 32 * math.pi / 3, 0.01),
    (sweep([[-3, 0, 0], [0, 0, 0], [0, 3, 0]]), 6 * math.pi, 0.01),
    (strip(CORNER, width=2, thickness=1, bevel=0.5), 12 * 1.5, 1e-5),
    (strip(CORNER, width=2, thickness=1, etch_angle=-45), 12 * 3, 1e-5),
    (strip([[0, 0, 0], [0, 4, 0], [4, 4, 0], [4, 0, 0]], "polygon", thickness=1, etch_angle=45), 28 / 3, 1e-5),
])
def test_volumes_of_turned_copies(tmp_path, solid, volume, tolerance):
    copies = {**solid, "angle": 37, "axis": [1, 2, 3], "move": [1, 2, 3], "count": 2, "step": [0, 0, 9]}
    assert meshed_volume(tmp_path, [copies], size=2) == pytest.approx(2 * volume, rel=tolerance)


def test_a_twisted_sweep_is_cut_out_of_another(tmp_path):
    path = [[-3, 0, 0], [0, 0, 0], [0, 5, 0], [0, 5, 3]]
    shapes = [sweep(path, bend_radius=2), sweep(path, "hole", bend_radius=2, radius=0.5, subtract_from="air")]
    assert meshed_volume(tmp_path, shapes, cells_in_circle=16) == pytest.approx(0.75 * math.pi * (3 + 2 * math.pi), rel=0.03)


@pytest.mark.parametrize("bad, words", [
    (shape("air", "cone", [0, 0, 0], [0, 0, 1], radius=0), "end_radius must be above zero"),
    (sweep(CORNER, bend_radius=0.9), "must be above its radius"),
    (sweep(CORNER, bend_radius=7), "too large for the segment from point 1 to point 2. Lower it to under 6"),
    (sweep([[0, 0, 0], [5, 0, 0], [5, 0, 0]]), "point 3 repeats"),
    (sweep([[0, 0, 0], [5, 0, 0], [2, 0, 0]]), "turns back at point 2"),
    (sweep([[0, 0, 0], [5, 0, 0], [5, 1.5, 0], [0, 1.5, 0]]), "too short for its corners"),
    (sweep([[0, 0, 0], [9, 0, 0], [9, 9, 0], [4, 9, 0], [4, -9, 3]], bend_radius=2), "runs into itself"),
    (sweep([[0, 0, 0], [9, 0, 0], [9, 9, 0], [4, 9, 0], [4, 0.9, 0]]), "runs into itself"),
    (revolution([[0, -1], [1, 1], [0, 1]]), "negative radius"),
    (revolution([[0, 1], [1, 2], [1, 1], [0, 2]]), "crosses"),
    (revolution([[0, 1], [1, 1]]), "at least 3 corners"),
    (strip(CORNER, width=1, thickness=0.1, bevel=0.1, etch_angle=10), "both"),
    (strip(CORNER, width=1, bevel=0.1), "needs a thickness"),
    (strip(CORNER, width=1, thickness=0.1, bevel=0.5), "half its width"),
    (strip(CORNER, width=1, thickness=0.5, etch_angle=45), "meet below its top"),
    (strip(CORNER, "polygon", thickness=3, etch_angle=45), "meet below its top"),
])
def test_bad_dimensions_are_refused(tmp_path, bad, words):
    assert words in barywave("check", write_case(tmp_path, shapes=[bad], frequency={"max": 1e9}, resonances={}), status=2).stderr
