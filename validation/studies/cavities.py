"""Cylindrical cavities on the grid and on the mesh: Yu and Mittra's table."""
import math
import statistics

from harness import C0, Chart, Section, Settings, run, table

J0_ZERO, J1_SLOPE_ZERO = 2.404825558, 1.841183781
TREATMENTS: dict[str, Settings] = {
    "staircase": {"solver.engine": "yee", "grid.conformal": "staircase"},
    "cut lengths": {"solver.engine": "yee", "grid.conformal": "length"},
    "cut areas": {"solver.engine": "yee"},
    "`dsi`": {},
}


def exact(mode: str, radius: float, height: float) -> float:
    root = J1_SLOPE_ZERO if mode == "TE111" else J0_ZERO
    return 1e3 * C0 / (2 * math.pi) * math.hypot(root / radius, math.pi / height)


def errors(radius: float, height: float, size: float, treatment: Settings) -> list[float]:
    """Of TE111 and TM011, in per cent. Each is the resonance nearest to the exact one."""
    wanted = [exact(mode, radius, height) for mode in ("TE111", "TM011")]
    case = {"parameters": {"radius": radius, "height": height, "size": size}, "resonances": {},
            "frequency": {"min": 0.93 * wanted[0], "max": 1.06 * wanted[1]},
            "grid.size": size, "grid.cells_per_wavelength": 5, **treatment}
    found = [mode["frequency"] for mode in run("cylinder.geo", case).figure("resonances")]
    return [100 * min((f / target - 1 for f in found), key=abs) for target in wanted]


def cylinders() -> Section:
    published = {(100, 100): (0.23, 0.48), (100, 80): (0.43, 0.23), (100, 60): (0.42, 0.33), (60, 60): (0.86, 0.48)}
    rows = []
    worst = 0.0
    for (radius, height), theirs in published.items():
        measured = {name: errors(radius, height, 5, treatment) for name, treatment in TREATMENTS.items()}
        worst = max(worst, *(abs(error) for error in measured["cut areas"]))
        for k, mode in enumerate(("TE111", "TM011")):
            rows.append([f"{radius} x {height}", mode, f"{exact(mode, radius, height) / 1e9:.5f}",
                         *(f"{values[k]:+.2f} %" for values in measured.values()), f"{theirs[k]} %"])
    return Section(f"""## Cylindrical cavities in 5 mm cells

These are the cavities in Yu and Mittra's table. The columns "staircase", "cut lengths" and "cut areas" are `yee` with
`grid.conformal` set to `staircase`, `length` and the default `area`. The wall has 5 mm facets for both engines. Each error is
that of the computed resonance nearest to the exact one, which favours the staircase where another mode lies close by.

The last column is the magnitude of the error that the paper reports for its scheme, which corresponds to "cut lengths". Those
errors do not follow from the paper's equation (9): [a separate solution of it](grid.md#materials-and-walls) agrees with Barywave.

{table(["radius x height, mm", "mode", "exact, GHz", *TREATMENTS, "published"], rows)}""").need(
        worst < 0.3, "cut areas within 0.3 %")


def orders() -> Section:
    sizes = [10, 7.5, 5, 3.75, 2.5, 1.875]
    chart = Chart("cavity-orders", "cell size (mm)", "|error| of TM011 (%)")
    rows = []
    slopes = {}
    for (name, treatment), style in zip(TREATMENTS.items(), ("s:", "^--", "o-", "d-.")):
        measured = [errors(60, 60, size, treatment) for size in sizes]
        chart.curves.append((name, sizes, [abs(pair[1]) for pair in measured], style))
        for k, mode in enumerate(("TE111", "TM011")):
            x, y = [math.log(size) for size in sizes], [math.log(abs(pair[k])) for pair in measured]
            slopes[name, mode] = statistics.linear_regression(x, y).slope
            rows.append([name, mode, *(f"{pair[k]:+.3f}" for pair in measured), f"{slopes[name, mode]:.2f}"])
    long_run = run("cylinder.geo", {
        "frequency": {"min": 2.5e9, "max": 3.3e9}, "grid.size": 5, "solver": {"engine": "yee", "steps": 400000},
        "sources": [{"type": "dipole", "position": [11, 23, 17], "direction": [1, 1, 1]}]})
    drift = long_run.figure("energy.drift")
    section = Section(f"""## Their order of convergence

The table gives the frequency errors of the 60 x 60 mm cavity in percent, against the cell size. The order is the slope of a
straight line fitted on log-log axes.
With cut areas, 5 mm cells and single precision, the energy changes by {drift:.0e} in 400,000 steps.

{table(["", "mode", *(f"{size} mm" for size in sizes), "order"], rows)}
{chart.save()}""")
    section.need(all(slopes["cut areas", mode] > 1.7 for mode in ("TE111", "TM011")), "cut areas converge at second order")
    return section.need(drift < 1e-3, "no growth in 400,000 steps")
