"""An SMA launch from its CAD files, against its designer's measurement. The data is not part of the project."""
from pathlib import Path

import skrf

from harness import Chart, Section, Settings, stored, table
from measured import Curve, decibels, solved

BAND = {"max": 20e9, "points": 201}
COAX_END = -3.92  # x in mm, like the next
REFERENCE_PLANE = 9.85
LAMINATES = {"sub01_prepreg": 4.3, "sub02_core": 4.6, "sub03_prepreg": 4.6, "sub04_core": 4.6, "sub05_prepreg": 4.3,
             "l02_neg": 4.3, "l03_neg": 4.6}
METALS = ["l01_gnd", "l01_rf_trace", "l02_gnd", "l03_gnd", "l04_gnd", "l05_gnd", "l06_gnd", "edge_plating", "via_fence",
          "via_trans", "solder_bot", "solder_top_pin", "conn_outer_body", "conn_inner_cond"]
PTFE = {"regions": "conn_sub", "eps_r": 2.1, "loss_tangent": 0.002}
COAX_PORT = {"name": "coax", "type": "tem", "surface": "conn_sub.xmin", "reference": 50}


def from_stl_parts(folder: Path) -> Settings:
    """The strip stops at x = 13.5, so all other parts are cut off there."""
    end = 13.5
    parts = [{"name": name, "type": "file", "file": str(folder / "stl" / f"{name}.stl"), "metal": name in METALS,
              "crop": [[-5, -9, -9], [end, 9, 9]]} for name in [*LAMINATES, "conn_sub", *METALS]]
    return {
        "frequency": BAND,
        "shapes": [{"name": "air", "type": "box", "from": [COAX_END, -7.5, -6], "to": [end, 7.5, 7]}, *parts],
        "materials": [PTFE, *({"regions": name, "eps_r": eps_r, "loss_tangent": 0.012} for name, eps_r in LAMINATES.items())],
        "surfaces": [{"name": "end", "from": [end, -7.5, -0.42], "to": [end, 7.5, 7]}],
        "boundaries": [{"surfaces": ["air.ymin", "air.ymax", "air.zmin", "air.zmax"], "type": "absorbing"}],
        "ports": [COAX_PORT, {"name": "line", "type": "tem", "surface": "end", "signal": [end, 0, 0],
                              "shift": end - REFERENCE_PLANE, "reference": 50}]}


def from_step_and_kicad(folder: Path) -> Settings:
    """The solder under the pin is in neither file. It is a block here, as in the designer's STL model."""
    end = 16
    connector = {"type": "file", "file": str(folder / "Rosenberger_32K242-40ML5.step"), "move": [6.98, 14, 0.54],
                 "crop": [[COAX_END, 0, -9], [20, 30, 9]]}
    return {
        "frequency": BAND,
        "layout": {"file": str(folder / "testboard.kicad_pcb"), "region": [[-0.65, 6.5], [end, 21.5]]},
        "shapes": [{"name": "conn_sub", **connector, "solids": ["conn_sub"]},
                   {"name": "metal", **connector, "solids": [2, 4], "metal": True},
                   {"name": "solder", "type": "box", "metal": True, "from": [7.2, 13.55, 0.04], "to": [9.1, 14.45, 0.54]}],
        "materials": [PTFE],
        "ports": [COAX_PORT, {"name": "line", "type": "tem", "layer": "F.Cu", "at": [end, 14],
                              "shift": end - REFERENCE_PLANE, "reference": 50}]}


def launch(data: Path) -> Section:
    folder = data / "sma-launch"
    network = skrf.Network(str(folder / "measured_one_launch.s2p"))
    curves = {"measured": (Curve(network.f, network.s[:, 0, 0]), Curve(network.f, network.s[:, 1, 0]))}
    for name, keys in [("STL parts", from_stl_parts(folder)), ("STEP on KiCad", from_step_and_kicad(folder))]:
        hertz, s = stored(solved("launch", keys), "frequency", "s")
        curves[name] = Curve(hertz, s[:, 0, 0]), Curve(hertz, s[:, 1, 0])
    delays = {name: s21.lag(10e9) / 360 / 10e9 * 1e12 for name, (_, s21) in curves.items()}
    reflections = {name: s11.within(0, 15e9).top() for name, (s11, _) in curves.items()}
    rows = [[name, f"{delays[name]:.1f}", f"{reflections[name]:.1f}", f"{s21.level(10e9):.2f}"]
            for name, (_, s21) in curves.items()]
    chart = Chart("measured-launch", "frequency (GHz)", "S11 of the launch (dB)", log_x=False, log_y=False)
    for name, (s11, _) in curves.items():
        shown = s11.within(0.5e9, 20e9)
        chart.curves.append((name, shown.hertz / 1e9, decibels(shown.values), "-"))
    section = Section(f"""## A measured connector on a board

This is an SMA launch on a six-layer FR-4 board, designed and measured by Ammann (toammann/Multilayer_SMA2Microstrip on GitHub,
CC0-1.0). `./dev validate measured FOLDER` builds it twice with default settings: from the designer's 22 [STL
files](shapes.md#parts-from-cad-files), and from the connector's STEP file on the KiCad board. The metal of the parts is a perfect
conductor.

{table(["", "Phase delay at 10 GHz, ps", "Worst S11 up to 15 GHz, dB", "S21 at 10 GHz, dB"], rows)}
{chart.save()}
The connectors were soldered by hand, so the nulls of S11 are not repeatable. The model's coaxial end need not be the exact plane
of the measurement. The STL model has 242,000 cells and takes four minutes of one core, and the KiCad model 353,000 and twelve.
""")
    for name in list(curves)[1:]:
        section.need(abs(delays[name] / delays["measured"] - 1) < 0.05, f"the launch from {name} has its delay within 5 %")
        section.need(reflections[name] < -18, f"the launch from {name} reflects less than -18 dB")
    return section
