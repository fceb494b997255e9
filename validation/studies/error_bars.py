"""Whether the error bars of `converge` hold exact answers."""
import math
import statistics

from harness import C0, ETA, Section, Settings, coax, run, strip, table
from zoning import BEVEL, BEVELED, POLYGONS, RECTANGULAR, ROUND, THIN

PLAIN = {"solver.edge_correction": False}


def eccentric(offset: float) -> float:
    return ETA / (2 * math.pi) * math.acosh((7**2 + 16**2 - offset**2) / (2 * 7 * 16))


def cavity(exact: float, **parameters: float) -> tuple[Settings, float]:
    return {"parameters": parameters, "frequency": {"min": 0.9 * exact, "max": 1.05 * exact}, "resonances": {}}, exact


def studies() -> list[tuple[str, str, Settings, float]]:
    short = {"length": 30, "layers": 4}
    brief = {"length": 2, "layers": 4}
    tm010, te111, box = 2.404825558 * C0 / (2 * math.pi * 0.06), 2.89570e9, C0 / 2 * math.hypot(1 / 0.1, 1 / 0.08)
    return [
        ("round coax, 4 mm triangles", "coax.geo", coax(size=4, **short), ROUND),
        ("round coax, 2.5 mm triangles", "coax.geo", coax(size=2.5, **short), ROUND),
        ("round coax, tetrahedra", "coax.geo", coax(size=5, length=50, layers=0), ROUND),
        ("round coax, 2 x 16 zones", "zoned-coax.geo", coax(radial=2, across=2, **short), ROUND),
        ("round coax, 4 x 24 zones", "zoned-coax.geo", coax(radial=4, across=3, **short), ROUND),
        ("coax, 3 mm off centre", "coax.geo", coax(size=3, offset=3, **short), eccentric(3)),
        ("coax, 6 mm off centre", "coax.geo", coax(size=2.5, offset=6, **short), eccentric(6)),
        ("4 sides, triangles", "coax.geo", coax(size=2.5, sides=4, **short), POLYGONS[4]),
        ("8 sides, triangles", "coax.geo", coax(size=2.5, sides=8, **short), POLYGONS[8]),
        ("8 sides, uncorrected", "coax.geo", {**coax(size=2.5, sides=8, **short), **PLAIN}, POLYGONS[8]),
        ("12 sides, zones", "zoned-coax.geo", coax(sides=12, round=0, across=3, **short), POLYGONS[12]),
        ("thin strip, 6 x 16", "stripline.geo", strip(ny=6, nx=16, **brief), THIN),
        ("thin strip, 6 x 16, uncorrected", "stripline.geo", {**strip(ny=6, nx=16, **brief), **PLAIN}, THIN),
        ("thin strip, triangles", "free-stripline.geo", strip(size=0.25, **brief), THIN),
        ("thin strip, triangles, uncorrected", "free-stripline.geo", {**strip(size=0.25, **brief), **PLAIN}, THIN),
        ("beveled strip, triangles", "free-stripline.geo", strip(size=0.25, **BEVEL, **brief), BEVELED),
        ("beveled strip, 6 x 16, uncorrected", "stripline.geo", {**strip(ny=6, nx=16, **BEVEL, **brief), **PLAIN}, BEVELED),
        ("rectangular strip, 12 x 32", "stripline.geo", strip(thickness=0.06, **brief), RECTANGULAR),
        ("cylinder, TM010, 15 mm", "cylinder.geo", *cavity(tm010, size=15, height=30)),
        ("cylinder, TM010, 10 mm", "cylinder.geo", *cavity(tm010, size=10, height=30)),
        ("cylinder, TE111, 12 mm", "cylinder.geo", *cavity(te111, size=12)),
        ("box, 20 mm tetrahedra", "box.geo", *cavity(box, size=20)),
        ("box, 14 mm tetrahedra", "box.geo", *cavity(box, size=14)),
        ("box, rough hexahedra", "box.geo", *cavity(box, size=40, rough=1)),
    ]


def error_bars() -> Section:
    rows = []
    ratios = []
    for name, mesh, settings, exact in studies():
        key = "resonances.0.frequency" if "resonances" in settings else "probes.mid.z_vi"
        estimate = run(mesh, settings, ("converge",)).figure("convergence." + key)
        ratios.append(estimate["error"] / abs(estimate["value"] - exact))
        order = "none" if estimate["order"] is None else f"{estimate['order']:.2f}"
        rows.append([name, f"{100 * (estimate['values'][-1] / exact - 1):+.4f} %", order + ("" if estimate["asymptotic"] else " n"),
                     f"{100 * (estimate['value'] / exact - 1):+.4f} %", f"{100 * estimate['error'] / exact:.4f} %",
                     "yes" if ratios[-1] >= 1 else "**no**"])
    held, median = sum(ratio >= 1 for ratio in ratios), statistics.median(ratios)
    head = ["study", "finest level's error", "order", "extrapolated error", "error bar", "holds"]
    section = Section(f"""## Error bars

Each study runs `barywave converge` with the default three levels.
The error bar contains the exact answer in {held} of {len(rows)} studies.
The median error bar is {median:.1f} times the true error of the extrapolated value. An "n" marks a study that the
program reported as not yet in the asymptotic range.

{table(head, rows)}""")
    return section.need(held >= 0.95 * len(rows), "19 of 20 bars hold").need(median < 10, "the median bar is tight")
