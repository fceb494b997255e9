"""Lossy sheets and printed lines."""
import math

import numpy as np

from harness import ENGINES, ETA, MU0, Chart, Section, Settings, run, stored, table
from microstrip import open_microstrip
from section import printed_line


def box(name: str, low: list[float], high: list[float]) -> Settings:
    return {"name": name, "type": "rectangle" if any(a == b for a, b in zip(low, high)) else "box", "from": low, "to": high}


PORTS = [{"name": "in", "surface": "air.xmin", "type": "tem"}, {"name": "out", "surface": "air.xmax", "type": "tem"}]


def sheets() -> Section:
    chart, rows, worst = Chart("sheet", "frequency, GHz", "surface resistance, ohm"), [], 0.0
    for name, sigma, thickness in [("2 um of gold", 41e6, 2e-6), ("35 um of copper", 58e6, 35e-6), ("1 mm of steel", 1.4e6, 1e-3)]:
        rows.append([name])
        for engine in ENGINES:
            f, s = stored(run(None, {
                "shapes": [box("air", [0, 0, 0], [2, 0.5, 0.5]), box("film", [1, 0, 0], [1, 0.5, 0.5])],
                "mesh.size": 0.1, "frequency": {"min": 2e9, "max": 20e9, "points": 91},
                "excitation.frequency": 11e9, "ports": PORTS,
                "solver": {"engine": engine, "precision": "double", "settle": 1e-7},
                "boundaries": [{"surfaces": ["air.ymin", "air.ymax"], "type": "pmc"},
                               {"surfaces": "film", "type": "sheet", "sigma": sigma, "thickness": 1e3 * thickness}],
            }), "frequency", "s")
            measured = ETA / 4 * (1 - np.abs(s[:, 0, 0]) ** 2 - np.abs(s[:, 1, 0]) ** 2)
            gamma = np.sqrt(2j * np.pi * f * MU0 * sigma)
            exact = (gamma / sigma / np.tanh(gamma * thickness)).real
            error = float(np.abs(measured / exact - 1).max())
            worst = max(worst, error)
            rows[-1].append(f"{100 * error:.2f} %")
        chart.curves += [(name + ", exact", f / 1e9, abs(exact), "-"), ("from S", f[::9] / 1e9, abs(measured[::9]), "o")]
    return Section(f"""## Conducting sheets

A sheet is placed across a parallel-plate line, and its surface resistance is computed from the power that it absorbs. The table
gives the largest error from 2 to 20 GHz, relative to the [exact slab](circuits.md#conducting-sheets).

{table(["sheet", *ENGINES], rows)}
{chart.save()}""").need(worst < 0.01, "sheets are within 1 %")


def board(width: float, slot: float, height: float, eps_r: float, side: float, top: float, length: float) -> Settings:
    """Half of a line, beside a magnetic wall; so its impedance is twice the whole one's. In millimetres."""
    shapes = [box("air", [0, 0, 0], [length, side, top]), box("board", [0, 0, 0], [length, side, height]),
              box("metal", [0, 0, height], [length, width / 2, height])]
    if slot:
        shapes.append(box("metal", [0, width / 2 + slot, height], [length, side, height]))
    return {"shapes": shapes, "materials": [{"regions": "board", "eps_r": eps_r}],
            "ports": [{**port, "signal": [x, 0, height]} for port, x in zip(PORTS, (0, length))]}


def gold_lines() -> Section:
    rows, errors = [], []
    for name, width, slot, published in [("microstrip", 225, 0, 53.2), ("coplanar", 125, 50, 48.6)]:
        thin = printed_line(width, slot, 250, 0, 9.8, 1500, 2000)[0]
        thick, loss = printed_line(width, slot, 250, 5, 9.8, 1500, 2000)
        loss *= math.sqrt(math.pi * 10e9 * MU0 / 41e6)
        gold = {"surfaces": ["metal"] if slot else ["metal", "board.zmin"], "type": "sheet", "sigma": 41e6, "thickness": 0.005}
        for engine in ENGINES:
            nepers = []
            for length in (0.5, 1.5):
                outcome = run(None, {**board(width / 1e3, slot / 1e3, 0.25, 9.8, 1.5, 2, length), "solver.engine": engine,
                                     "frequency": {"min": 4e9, "max": 16e9, "points": 13},
                                     "boundaries": [{"surfaces": "air.ymin", "type": "pmc"}, gold]})
                s = stored(outcome, "s")[0][6]
                nepers.append(-math.log(abs(s[0, 0]) ** 2 + abs(s[1, 0]) ** 2) / 2)
            alpha, z = (nepers[1] - nepers[0]) / 1e-3, outcome.figure("ports.in.z0") / 2
            errors.append((abs(z / thick - 1), abs(alpha / loss - 1)))
            rows.append([name, engine, f"{z:.2f}", f"{thin:.2f}", f"{thick:.2f}", f"{published}", f"{8.686 * alpha:.1f}",
                         f"{8.686 * loss:.1f}", f"{100 * (alpha / loss - 1):+.1f} %"])
    head = ["line", "engine", "impedance", "2-D, thin", "2-D, 5 um", "Lauer and Wolff", "dB/m", "Wheeler, dB/m", "error"]
    return Section(f"""## Gold lines on alumina

These are Lauer and Wolff's lines: 5 um of gold (41 MS/m) on a 250 um substrate, whose relative permittivity is taken as 9.8.
Here they are enclosed in a box 3 mm wide and 2 mm high, and use the default mesh. The microstrip is 225 um wide. The coplanar
line is 125 um wide, with 50 um slots.

The impedance is that of the port's mode. Its two 2-D references are finite-difference solutions on graded grids: one for metal
of zero thickness, and one for the true 5 um. The attenuation comes from the difference between lines 0.5 and 1.5 mm
long, which cancels the loss at the ports. Its reference is Wheeler's incremental inductance rule on the thick cross-section,
which includes current crowding at the edges. That rule is quasi-static and needs metal several skin depths thick, so the
comparison is made at 10 GHz.

{table(head, rows)}""").need(max(e[0] for e in errors) < 0.02, "gold lines' impedances are within 2 %").need(
        max(e[1] for e in errors) < 0.05, "gold lines' attenuations are within 5 %")


def microstrip() -> Section:
    chart = Chart("microstrip", "frequency, GHz", "effective permittivity", log_x=False, log_y=False)
    rows, worst = [], 0.0
    for engine in ENGINES:
        outcome = run(None, {**board(0.6, 0, 0.635, 9.8, 6, 6, 16), "solver.engine": engine, "mesh.size": 0.5,
                             "probes": [{"name": "mid", "type": "line", "port": "in", "distance": 8}],
                             "frequency": {"max": 12e9, "points": 13},
                             "boundaries": [{"surfaces": "air.ymin", "type": "pmc"}, {"surfaces": "metal", "type": "pec"}]})
        f, eps, z = (values[2:].real for values in stored(outcome, "frequency", "lines/mid/eps_eff", "lines/mid/z_pi"))
        exact_z, exact_eps = open_microstrip(0.6 / 0.635, 9.8, f * 0.635e-9)
        errors = [float(max(ratio - 1, key=abs)) for ratio in (z / 2 / exact_z, eps / exact_eps)]
        worst = max(worst, *(abs(error) for error in errors))
        rows.append([engine, *(f"{100 * error:+.2f} %" for error in errors)])
        chart.curves.append((engine, f / 1e9, eps, "o" if engine == "dsi" else "s"))
    chart.curves.append(("Kirschning and Jansen", f / 1e9, exact_eps, "-"))
    return Section(f"""## Microstrip dispersion

The strip is 0.6 mm wide, on a 0.635 mm substrate with a relative permittivity of 9.8, in a box 12 mm wide and 6 mm high. The
table gives a line probe's largest errors from 2 to 12 GHz, relative to Kirschning and Jansen's formulas for an open line.

{table(["engine", "Zpi", "effective permittivity"], rows)}
{chart.save()}""").need(worst < 0.015, "microstrip is within 1.5 %")
