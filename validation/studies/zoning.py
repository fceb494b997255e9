"""Impedance against zoning: the studies of the DSI3D report."""
import math
from dataclasses import dataclass

from harness import ETA, SCHEMES, Chart, Section, Settings, coax, run, strip, table

ROUND = ETA / (2 * math.pi) * math.log(16 / 7)
POLYGONS = {4: 44.5634, 8: 48.9808, 12: 49.3965, 16: 49.4953, 20: 49.5301, 24: 49.5455}
THIN, RECTANGULAR, BEVELED = 49.3817, 45.599, 47.793
BEVEL = {"thickness": 0.06, "bevel": 0.254}


@dataclass
class Row:
    label: str
    mesh: str
    settings: Settings
    exact: float
    published: str = ""
    x: float = 0
    sectors: int = 1


def compare(head: str, rows: list[Row], chart: Chart | None = None) -> tuple[str, dict[str, list[float]]]:
    """Returns the table, with its picture, and each scheme's errors in per cent."""
    errors: dict[str, list[float]] = {scheme: [] for scheme in SCHEMES}
    lines = []
    for row in rows:
        cells = []
        for scheme, choices in SCHEMES.items():
            outcome = run(row.mesh, {**row.settings, **choices})
            ohms = outcome.figure("probes.mid.z_vi") / row.sectors
            errors[scheme].append(100 * (ohms / row.exact - 1))
            cells.append(f"{ohms:.3f} ({errors[scheme][-1]:+.3f} %){' d' if outcome.damped else ''}")
        lines.append([row.label, f"{row.exact:.6g}", *cells, row.published])
    width = 6 if any(row.published for row in rows) else 5
    text = table([head, "exact", *SCHEMES, "the report"][:width], [line[:width] for line in lines])
    if chart:
        for (scheme, values), style in zip(errors.items(), ("s:", "^--", "o-")):
            chart.curves.append((scheme, [row.x for row in rows], [abs(value) for value in values], style))
        text += "\n" + chart.save()
    return text, errors


def round_coax() -> Section:
    radial, _ = compare("radial zones, with 64 around", [
        Row(str(n), "zoned-coax.geo", coax(radial=n, across=8), ROUND, x=n) for n in (1, 2, 4, 8)
    ], Chart("coax-radial", "radial zones", "|error| (%)"))
    around, errors = compare("zones around, with 4 radial", [
        Row(str(8 * n), "zoned-coax.geo", coax(radial=4, across=n), ROUND, x=8 * n) for n in (1, 2, 4, 8, 16)
    ], Chart("coax-around", "zones around", "|error| (%)"))
    return Section(f"""## Round coax

The coax has radii of 7 and 16 mm, is filled with air, and is meshed with hexahedra on a polar grid. It has no sharp edges,
so the edge correction has no effect. The report's own table for this study is not available.

{radial}
{around}""").need(abs(errors["`dsi`"][-1]) < 0.02, "round coax within 0.02 % at 128 zones around")


def faceted_coax() -> Section:
    published = dict(zip(POLYGONS, ("44.56", "48.98", "49.41", "49.49", "49.52", "49.54")))
    text, errors = compare("sides", [
        Row(str(n), "zoned-coax.geo", coax(sides=n, round=0, sector=1, radial=8, across=16), exact, published[n], n, n)
        for n, exact in POLYGONS.items()
    ], Chart("coax-sides", "sides", "|error| (%)"))
    return Section(f"""## Faceted coax

Both conductors are regular polygons whose corners lie on the circles of the round coax. One side of the polygon is meshed
with 8 x 16 zones, between magnetic walls. The report's values come from a frequency-domain code.

{text}""").need(max(abs(e) for e in errors["`dsi`"]) < 0.1, "coax of 4 to 24 sides within 0.1 %")


def uniform_strips() -> Section:
    def rows(exact: float, shape: dict[str, float], published: list[str]) -> list[Row]:
        return [Row(f"{6 * k} x {16 * k}", "stripline.geo", strip(ny=6 * k, nx=16 * k, **shape), exact, note, 16 * k)
                for k, note in enumerate(published, 1)]

    thin, thin_errors = compare("thin strip", rows(THIN, {}, ["", "-5.7 %", "", "-2.0 to -2.4 %"]),
                                Chart("strip-thin", "zones across", "|error| (%)"))
    beveled, errors = compare("beveled strip", rows(BEVELED, BEVEL, ["", "", "", "2.5 % off"]),
                              Chart("strip-beveled", "zones across", "|error| (%)"))
    square, _ = compare("rectangular strip", rows(RECTANGULAR, {"thickness": 0.06}, [""] * 4))
    section = Section(f"""## Striplines in uniform zones

The strip is 1.02 mm wide and 1.52 mm from each side wall. The ground planes are 1.52 mm apart, and the relative permittivity
is 2.94. The beveled and rectangular strips are 0.06 mm thick. The report does not give the width of the bevel, so it is
assumed to be 0.254 mm, which is one zone of the coarsest mesh.

{thin}
{beveled}
{square}
The rectangular strip is only one zone thick on all four meshes, so the patch on which each edge's correction is computed
is cut short by the neighbouring edge.
""")
    section.need(max(abs(e) for e in thin_errors["`dsi`"]) < 0.1, "thin strip within 0.1 % on every mesh")
    return section.need(abs(errors["`dsi`"][-1]) < 0.1, "beveled strip within 0.1 % at 24 x 64")


def graded_strips() -> Section:
    def ratio(ny: int, nx: int, factor: float, published: str) -> Row:
        return Row(f"{ny} x {nx}, ratio {factor}", "stripline.geo", strip(ny=ny, nx=nx, ratio=factor), THIN, published)

    text, _ = compare("zoning", [
        Row("fine around each edge", "stripline.geo", strip(zoning=1), THIN, "48.5"),
        Row("fine over the strip", "stripline.geo", strip(zoning=1, reach_in=0.51, reach_out=0.128), THIN, "48.2"),
        ratio(22, 32, 1.1, "47.8 to 48.2"), ratio(22, 32, 1.2, "47.8 to 48.2"),
        ratio(24, 64, 1.1, "48.7 to 49.1"), ratio(24, 64, 1.2, "48.7 to 49.1")])
    return Section(f"""## The thin strip in nonuniform and ratio zones

The two nonuniform meshes use the report's zone sizes: 0.0255 mm near the strip and 0.3 mm elsewhere. In ratio zoning, the
zones grow geometrically away from the strip's edges. The report's ratios are not available, so those below are assumed.

{text}""")


def unstructured_strips() -> Section:
    rows = []
    gains = []
    for name, layers, size in (("triangles", 12, 0.25), ("triangles", 12, 0.125), ("tetrahedra", 0, 0.35),
                               ("tetrahedra", 0, 0.25), ("tetrahedra", 0, 0.125)):
        errors = [run("free-stripline.geo", {**strip(layers=layers, size=size, length=5), "solver.edge_correction": on})
                  .figure("probes.mid.z_vi") / THIN - 1 for on in (False, True)]
        gains.append(abs(errors[0] / errors[1]))
        rows.append([f"{name}, {size} mm", *(f"{100 * error:+.3f} %" for error in errors), f"{gains[-1]:.0f}"])
    return Section(f"""## The thin strip in unstructured cells

The table gives the error in impedance without and with the edge correction, and the ratio of the two errors.

{table(["cells", "`dsi`, uncorrected", "`dsi`", "ratio"], rows)}""").need(min(gains) >= 5, "a fivefold smaller error")
