"""Runs cases on small layouts that are written here, against closed forms."""
import math
import re
import struct

import numpy as np
import pytest
from conftest import ETA, MU0, barywave, on_both_engines, solve, write_case
from skrf import Frequency
from skrf.media import MLine


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def gerber(folder, name, *polygons):
    text = "%FSLAX46Y46*%\n%MOMM*%\n%ADD10C,0.1*%\nD10*\nG01*\n"
    for corners in polygons:
        moves = (f"X{round(x * 1e6)}Y{round(y * 1e6)}D0{1 if k else 2}*\n" for k, (x, y) in enumerate([*corners, corners[0]]))
        text += "G36*\n" + "".join(moves) + "G37*\n"
    (folder / name).write_text(text + "M02*\n")
    return name


def two_layers(folder, *top, height=0.8, eps_r=4.4):
    return [{"name": "top", "type": "metal", "file": gerber(folder, "top.gbr", *top)},
            {"name": "core", "type": "dielectric", "thickness": height, "eps_r": eps_r},
            {"name": "bottom", "type": "metal", "file": gerber(folder, "bottom.gbr", box(-50, -50, 50, 50))}]


def line_ports(*points, layer="top"):
    return [{"name": f"p{k + 1}", "type": "tem", "layer": layer, "at": list(point)} for k, point in enumerate(points)]


def microstrip(folder, *more_copper):
    return {"frequency": {"min": 1e9, "max": 4e9, "points": 7}, "layout": {"region": [[0, -9], [12, 9]]},
            "layers": two_layers(folder, box(-1, -0.75, 13, 0.75), *more_copper), "ports": line_ports((0, 0), (12, 0))}


def kicad_board(folder, *items):
    """Tracks of 1 mm on 0.5 mm of laminate, around (110, 55) as KiCad shows it."""
    (folder / "a.kicad_pcb").write_text(f"""(kicad_pcb (version 20221018)
        (layers (0 "F.Cu" signal) (31 "B.Cu" signal) (44 "Edge.Cuts" user))
        (setup (stackup (layer "F.Cu" (type "copper") (thickness 0.035))
          (layer "dielectric 1" (type "core") (thickness 0.5) (epsilon_r 4) (loss_tangent 0))
          (layer "B.Cu" (type "copper") (thickness 0.035))))
        (net 0 "") (net 1 "A") (net 2 "B") (net 3 "GND") {" ".join(items)}
        (zone (net 3) (net_name "GND") (layer "B.Cu") (filled_areas_thickness no) (fill yes)
          (polygon (pts (xy 90 40) (xy 130 40) (xy 130 70) (xy 90 70)))
          (filled_polygon (layer "B.Cu") (pts (xy 90 40) (xy 130 40) (xy 130 70) (xy 90 70))))
        (gr_rect (start 90 40) (end 130 70) (stroke (width 0.1)) (layer "Edge.Cuts")))""")
    return {"frequency": {"min": 2e8, "max": 8e9, "points": 40},
            "layout": {"file": "a.kicad_pcb", "region": [[106, 50], [114, 59]]},
            "ports": [{**port, "reference": 50} for port in line_ports((106, 55), (114, 55), layer="F.Cu")]}


def track(x0, x1, net, y=55):
    return f'(segment (start {x0} {y}) (end {x1} {y}) (width 1) (layer "F.Cu") (net {net}))'


def board_with_resistor(folder):
    pads = "".join(f'(pad "{k}" smd rect (at {x} 0) (size 1.2 1) (layers "F.Cu") (net {k} "{net}"))'
                   for k, x, net in [(1, -0.9, "A"), (2, 0.9, "B")])
    footprint = f'(footprint "R" (layer "F.Cu") (at 110 55) (fp_text reference "R1" (at 0 0) (layer "F.SilkS")) {pads})'
    return kicad_board(folder, track(100, 109.1, 1), track(110.9, 120, 2), footprint)


def refusal(folder, keys):
    return barywave("check", write_case(folder, **keys), status=2).stderr


@on_both_engines
def test_a_microstrip_from_gerber_files_has_its_impedance_and_delay(tmp_path, engine):
    result = solve(tmp_path, engine, **microstrip(tmp_path))
    line = MLine(Frequency.from_f(result.f, unit="Hz"), w=1.5e-3, h=0.8e-3, t=35e-6, ep_r=4.4, tand=0, rho=1 / 5.8e7, rough=0,
                 disp="kirschningjansen", diel="frequencyinvariant")
    assert result.summary["ports"]["p1"]["z0"] == pytest.approx(line.Z0[0].real, rel=0.015)
    assert -np.angle(result.s[:, 1, 0]) == pytest.approx(line.gamma.imag * 12e-3, rel=0.01)
    assert np.abs(result.s[:, 0, 0]).max() < 0.015
    assert result.summary["warnings"] == []


def test_a_resistor_between_two_pads_divides_the_voltage(tmp_path):
    result = solve(tmp_path, **board_with_resistor(tmp_path), lumped=[{"pad": "R1.1", "to_pad": "R1.2", "resistance": 100}])
    assert abs(result.s[0, 1, 0]) == pytest.approx(0.5, abs=0.005)
    report = (tmp_path / "case.out" / "report.html").read_text()
    assert "F.Cu" in report and "lumped.0" in report


def test_a_shape_lies_where_kicad_shows_its_coordinates(tmp_path):
    post = {"name": "post", "type": "box", "metal": True, "from": [109.7, 54.7, -0.5], "to": [110.3, 55.3, 0]}
    result = solve(tmp_path, **kicad_board(tmp_path, track(100, 120, 1)), shapes=[post])
    assert result.s[0, 0, 0].real < -0.99


def test_only_the_chosen_nets_are_kept(tmp_path):
    keys = kicad_board(tmp_path, track(100, 120, 1), track(100, 120, 2, y=56.3))
    assert "has no port" in barywave("check", write_case(tmp_path, **keys)).stdout
    keys["layout"]["nets"] = ["A", "GND"]
    assert "warning" not in barywave("check", write_case(tmp_path, **keys)).stdout


def test_a_plated_hole_has_the_inductance_of_a_post(tmp_path):
    """Between magnetic walls a apart, a post is one of a grating, and has the inductance mu0 h ln(a / (2 pi r)) / (2 pi)."""
    width, height, radius = 4e-3, 1e-3, 0.1e-3
    (tmp_path / "holes.drl").write_text("M48\nMETRIC\nT1C0.200\n%\nT1\nX6.0Y0.0\nM30\n")
    result = solve(tmp_path, frequency={"min": 1e9, "max": 4e9, "points": 4},
                   layout={"region": [[0, -2], [12, 2]], "drills": [{"file": "holes.drl"}]},
                   layers=two_layers(tmp_path, box(-50, -50, 50, 50), height=1, eps_r=2),
                   boundaries=[{"surfaces": ["outside.ymin", "outside.ymax"], "type": "pmc"},
                               {"surfaces": "outside.zmax", "type": "pmc", "padding": 1}],
                   ports=line_ports((0, 0), (12, 0)))
    reactance = 2 * np.pi * result.f * MU0 * height * math.log(width / (2 * math.pi * radius)) / (2 * math.pi)
    impedance = ETA / math.sqrt(2) * height / width
    assert np.abs(result.s[:, 1, 0]) == pytest.approx(np.abs(2j * reactance / (impedance + 2j * reactance)), rel=0.04)


def gdsii(folder, layers):
    """One cell of polygons in micrometres, by their layer."""
    def record(kind, data=b""):
        return struct.pack(">HH", 4 + len(data), kind) + data

    units = bytes.fromhex("3e4189374bc6a7f0" "3944b82fa09b5a54")  # 0.001 um, and 1e-9 m
    data = record(0x0002, struct.pack(">h", 600)) + record(0x0102, bytes(24)) + record(0x0206, b"AB") + record(0x0305, units)
    data += record(0x0502, bytes(24)) + record(0x0606, b"IC")
    for layer, polygons in layers.items():
        for corners in polygons:
            xy = b"".join(struct.pack(">ii", round(1000 * x), round(1000 * y)) for x, y in [*corners, corners[0]])
            data += record(0x0800) + record(0x0D02, struct.pack(">h", layer)) + record(0x0E02, bytes(2))
            data += record(0x1003, xy) + record(0x1100)
    (folder / "chip.gds").write_bytes(data + record(0x0700) + record(0x0400))
    return "chip.gds"


def test_a_line_on_a_chip_has_its_resistance(tmp_path):
    metal = {"type": "metal", "inside": "oxide"}
    result = solve(
        tmp_path, units="um", frequency={"max": 2e11, "points": 5},
        layout={"file": gdsii(tmp_path, {1: [box(-20, -30, 220, 30)], 2: [box(0, -5, 200, 5)]})},
        layers=[{"name": "oxide", "type": "dielectric", "thickness": 14, "eps_r": 4},
                {"name": "strip", **metal, "gds": "2/0", "z": 11, "thickness": 1, "sigma": 2e6},
                {"name": "ground", **metal, "gds": "1/0", "z": 3, "thickness": 1, "sigma": 5e7}],
        ports=[{"name": f"p{x}", "type": "lumped", "layer": "strip", "at": [x, 0], "ground": "ground"} for x in (0, 200)])
    ohms = 200 / (10 * 2) + 200 / (60 * 50)
    assert 100 / abs(result.s[0, 1, 0]) - 100 == pytest.approx(ohms, rel=0.02)


def test_a_via_between_thin_metals_has_its_resistance(tmp_path):
    metal = {"type": "metal", "inside": "oxide", "thickness": 1, "sigma": 5e7}
    polygons = {1: [box(-30, -30, 80, 30)], 2: [box(0, -4, 29, 4)], 3: [box(23, -2, 27, 2)], 4: [box(21, -4, 50, 4)]}
    result = solve(
        tmp_path, units="um", frequency={"max": 4e11, "points": 5},
        layout={"file": gdsii(tmp_path, polygons), "region": [[-15, -18], [65, 18]]},
        layers=[{"name": "oxide", "type": "dielectric", "thickness": 22, "eps_r": 4},
                {"name": "upper", **metal, "gds": "2/0", "z": 17},
                {"name": "via", **metal, "type": "via", "gds": "3/0", "z": 11, "thickness": 6, "sigma": 2e4},
                {"name": "lower", **metal, "gds": "4/0", "z": 10}, {"name": "ground", **metal, "gds": "1/0", "z": 3}],
        ports=[{"name": layer, "type": "lumped", "layer": layer, "at": [x, 0], "ground": "ground"}
               for layer, x in [("upper", 0), ("lower", 50)]])
    ohms = 6 / (16 * 0.02) + 50 / (8 * 50)
    assert 100 / abs(result.s[0, 1, 0]) - 100 == pytest.approx(ohms, rel=0.03)


@pytest.mark.parametrize("sigma, is_left_out", [(2e5, False), (5e7, True)])
def test_only_an_opaque_plane_hides_what_lies_under_it(tmp_path, sigma, is_left_out):
    metal = {"type": "metal", "inside": "oxide", "thickness": 1}
    case = write_case(
        tmp_path, units="um", frequency={"min": 1e10, "max": 2e11},
        layout={"file": gdsii(tmp_path, {1: [box(-99, -99, 99, 99)], 2: [box(0, -5, 30, 5)]}), "region": [[-20, -25], [50, 25]]},
        layers=[{"name": "oxide", "type": "dielectric", "thickness": 40, "eps_r": 4},
                {"name": "strip", **metal, "gds": "2/0", "z": 37},
                {"name": "plane", **metal, "gds": "1/0", "z": 30, "sigma": sigma}],
        ports=[{"name": "p", "type": "lumped", "layer": "strip", "at": [0, 0], "ground": "plane"}])
    assert ("below it are left out" in barywave("check", case).stderr) == is_left_out


@pytest.mark.parametrize("change, words", [
    (lambda keys, _: keys["layout"].update(region=[[0, -2], [12, 2]]), "impedance may be 10 % too high"),
    (lambda keys, _: keys.update(materials=[{"regions": "core", "loss_tangent": 0.02}]), "an eps_r of 1"),
    (lambda keys, _: keys.update(shapes=[{"name": "lid", "type": "box", "from": [0, 50, 0], "to": [2, 52, 1]}]), "far outside"),
    (lambda keys, _: keys["ports"][0].update(type="lumped", at=[2, 0], ground="bottom"), "runs on into the absorber"),
    (lambda keys, folder: keys.update(microstrip(folder, box(-1, 1.3, 13, 6.3))), "has no port")])
def test_a_doubtful_model_gives_a_warning(tmp_path, change, words):
    keys = microstrip(tmp_path)
    change(keys, tmp_path)
    assert words in barywave("check", write_case(tmp_path, **keys)).stdout


def test_the_modes_of_a_layout_s_port_include_the_solder_mask(tmp_path):
    keys = microstrip(tmp_path)
    eps_eff = []
    for thickness in (0, 0.03):
        layers = [{"name": "mask", "type": "coating", "thickness": thickness, "eps_r": 4.4}, *keys["layers"]]
        printed = barywave("modes", write_case(tmp_path, **{**keys, "layers": layers})).stdout
        eps_eff.append(float(re.search(r"p1 +[\d.]+ ohm +([\d.]+)", printed)[1]))
    assert eps_eff[0] + 0.05 < eps_eff[1] < 4.4
    assert eps_eff[0] == pytest.approx(3.29, rel=0.01)  # Hammerstad and Jensen


def test_a_port_that_misses_the_copper_is_told_what_is_nearest(tmp_path):
    keys = microstrip(tmp_path)
    keys["ports"][0]["at"] = [0, 2]
    message = refusal(tmp_path, keys)
    assert "no metal of 'top' at [0, 2]" in message and "1.25 mm away" in message and "0.75]" in message


@pytest.mark.parametrize("change, words", [
    (lambda keys: keys["layers"][1].pop("eps_r"), "'core' has no eps_r"),
    (lambda keys: keys["layers"].pop(1), "needs a metal layer and a dielectric"),
    (lambda keys: keys["ports"][0].update(at=[3, 0]), "crosses the edge of the region"),
    (lambda keys: keys["ports"][0].update(layer="Top"), "Did you mean 'top'"),
    (lambda keys: keys["ports"][0].update(type="lumped"), "give the other terminal"),
    (lambda keys: keys["ports"][0].update(type="lumped", at=[3, 0], to=[5, 0]), "no gap lies between"),
    (lambda keys: keys["layout"].update(region=[[100, 100], [110, 110]]), "holds no metal"),
    (lambda keys: keys["layout"].update(nets=["RF"]), "name no nets"),
    (lambda keys: keys.update(boundaries=[{"surfaces": "outside.zmax", "type": "pec"}]), "right on the metal of 'top'")])
def test_a_mistake_is_refused_with_its_cure(tmp_path, change, words):
    keys = microstrip(tmp_path)
    change(keys)
    assert words in refusal(tmp_path, keys)


def test_an_unknown_pad_is_refused(tmp_path):
    keys = {**board_with_resistor(tmp_path), "lumped": [{"pad": "R1.3", "to_pad": "R1.2", "resistance": 100}]}
    assert "no pad 'R1.3'" in refusal(tmp_path, keys)
