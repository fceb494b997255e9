"""The PML, and radiation."""
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from harness import ENGINES, Chart, Section, example, run, stored, table


def echo(near: Any, far: Any) -> float:
    return float(20 * np.log10(np.abs(near - far).max() / np.abs(far).max()))


def burst(engine: str, rings: int, steps: int, layers: Any = 10) -> Any:
    """A dipole in a cube of 200 mm, seen near a wall and near a corner. Cells around the cube delay the walls' echo."""
    outcome = run("open-cube.geo", {
        "parameters": {"rings": rings}, "grid.size": 12.5, "frequency": {"min": 0.4e9, "max": 1.4e9},
        "boundaries": [{"surfaces": "outside", "type": "pml", "layers": layers}],
        "sources": [{"type": "dipole", "position": [3, 2, 1], "direction": [1, 2, 3]}],
        "probes": [{"name": "wall", "type": "point", "position": [80, 4, 7]},
                   {"name": "corner", "type": "point", "position": [78, 81, -79]}],
        "solver": {"engine": engine, "steps": steps, "time_step": 5e-12}})
    return np.array(stored(outcome,
                           *(f"excitations/1/signals/probes.{name}.e{axis}" for name in ("wall", "corner") for axis in "xyz")))


def strip_voltage(engine: str, length: float) -> Any:
    """Half of a microstrip. Its first 8 mm have the same cells at any length."""
    outcome = run("open-strip.geo", {
        "parameters": {"length": length}, "frequency.max": 15e9, "materials": [{"regions": "board", "eps_r": 4}],
        "boundaries": [{"surfaces": "open", "type": "pml"}, {"surfaces": "mirror", "type": "pmc"},
                       {"surfaces": "strip", "type": "pec"}],
        "ports": [{"surface": "in", "type": "tem"}], "grid.size": 0.4,
        "probes": [{"name": "v", "type": "voltage", "path": [[0, 0, 6], [0, 0.8, 6]]}],
        "solver": {"engine": engine, "steps": 1400, "time_step": 4e-13}})
    return stored(outcome, "excitations/1/signals/probes.v.v")[0]


def reflections() -> Section:
    rows, section = [], Section("")
    for engine, cells, bound in [("dsi", "tetrahedra", -60), ("yee", "the grid", -70)]:
        near, far = burst(engine, 0, 1700), burst(engine, 24, 1700)
        wall, corner, strip = echo(near[:3], far[:3]), echo(near[3:], far[3:]), echo(strip_voltage(engine, 8),
                                                                                     strip_voltage(engine, 60))
        late = np.abs(burst(engine, 0, 200000, [4, 6, 5, 8, 7, 3])).max(axis=0)
        tenths = [float(20 * np.log10(part.max() / late.max())) for part in np.array_split(late, 10)]
        rows.append([f"`{engine}`, {cells}", *(f"{value:.0f} dB" for value in (wall, corner, strip, tenths[4], tenths[9]))])
        section.need(max(wall, corner) < bound and strip < -50, f"{engine}'s PML reflects little").need(tenths[9] < tenths[4] + 1,
                                                                                                        "no growth")
    head = ["engine", "near a wall", "near a corner", "microstrip", "left at 100,000 steps", "at 200,000"]
    return Section(f"""## The PML

The PML has 10 layers. Each reflection is the largest difference from the same signal in a larger model, divided by the
signal's peak. In the first two columns, a dipole radiates a pulse of 0.4 to 1.4 GHz in a 200 mm cube with 12.5 mm cells, and the
larger model is an 800 mm cube. In the third, a microstrip and its substrate extend into the PML and carry a pulse from DC to
15 GHz. Its larger model is a line so long that no echo returns in time. The last two columns test late-time stability: they give
the field that remains in the cube, with between 3 and 8 PML layers on its six sides.

{table(head, rows)}""", section.failures)


def nec(cards: list[str], hertz: float, phi: float = 0) -> tuple[complex, Any]:
    """The impedance at the first wire's fed segment, and the gain in dBi for each 3 degrees of theta."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "in").write_text("\n".join(["CM", "CE", *cards, f"FR 0 1 0 0 {hertz / 1e6} 0",
                                                    f"RP 0 61 1 1000 0 {phi} 3 0", "EN", ""]))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        lines = (Path(folder) / "out").read_text().splitlines()

    def after(title: str, skip: int) -> list[str]:
        return lines[next(k for k, line in enumerate(lines) if title in line) + skip:]

    feed = after("ANTENNA INPUT PARAMETERS", 3)[0].split()
    return complex(float(feed[6]),
                   float(feed[7])), np.array([float(line.split()[4]) for line in after("RADIATION PATTERNS", 5)[:61]])


def half_wave() -> Section:
    exact = nec(["GW 1 37 0 0 -0.072 0 0 0.072 0.0003", "GE 0", "EX 0 1 19 0 1 0"], 1e9)[0]
    rows, worst = [], 0.0
    for engine in ENGINES:
        for inset in (0, 35):
            outcome = example("antennas/dipole.toml", engine, f"far_field.inset={inset}")
            far, s = outcome.figure("far_field.0"), stored(outcome, "s")[0][200, 0, 0]
            shares = [far[key] / far["accepted_power"] for key in ("radiated_power", "pattern_power")]
            worst = max(worst, abs(far["directivity"] / 1.64 - 1), *(abs(share - 1) for share in shares))
            rows.append([engine, f"{inset} mm", f"{far['directivity']:.3f}", *(f"{share:.4f}" for share in shares),
                         f"{73 * (1 + s) / (1 - s):.1f}"])
    head = ["engine", "inset", "directivity", "power through the surface", "power in the pattern", "impedance"]
    return Section(f"""## A half-wave dipole

[The dipole](../validation/antennas/dipole.toml) is evaluated at 1 GHz, with the Huygens surface either at the PML or 35 mm
inside it. Powers are relative to the power that the port accepts.
The directivity should be 1.64; nec2c gives the impedance as {exact:.1f} ohm.

{table(head, rows)}""").need(worst < 0.02, "the dipole's directivity and power are within 2 %")


def wire_disk(radius: float, height: float, wire: float, spokes: int) -> list[str]:
    """By symmetry only radial currents flow. Each spoke turns up at the centre, into a cage that is the monopole. Its girth is
    everywhere its distance from the next, which makes a grid of wires equal to a sheet."""
    ends = np.concatenate([np.geomspace(wire, 0.05, 24)[:-1], np.linspace(0.05, radius, 58)])
    cards = [f"GW 1 15 {wire} 0 0 {wire} 0 {height} {wire / spokes:.8f}"]
    cards += [f"GW 0 1 {a:.7f} 0 0 {b:.7f} 0 0 {(a + b) / (2 * spokes):.8f}" for a, b in zip(ends, ends[1:])]
    return [*cards, f"GR 1 {spokes}", "GE 0", *(f"EX 0 {k + 1} 1 0 1 0" for k in range(spokes))]


def monopole() -> Section:
    theta = np.arange(61) * 3.0
    exact = nec(wire_disk(0.62, 0.075, 0.001, 128), 1e9)[1]
    # NEC misjudges the power that enters at a bend, so the pattern is scaled by its own integral.
    exact -= 10 * np.log10(np.sum(10 ** (exact / 10) * np.sin(np.radians(theta))) * np.radians(3) / 2)
    chart = Chart("monopole", "theta, degrees", "directivity, dBi", log_x=False, log_y=False)
    chart.curves.append(("nec2c, wire grid", theta[1:-1], exact[1:-1], "k-"))
    rows, worst = [], 0.0
    for engine in ENGINES:
        angles, field = stored(example("antennas/monopole.toml", engine), "far_field/1/theta", "far_field/1/e_theta")
        ours = np.interp(theta, angles, 10 * np.log10((np.abs(field) ** 2).mean(axis=1) + 1e-9))
        miss = float(np.abs(ours - exact)[exact > exact.max() - 10].max())
        worst = max(worst, miss)
        rows.append([engine, f"{ours.max():.2f} dBi", f"{exact.max():.2f} dBi", f"{miss:.2f} dB"])
        chart.curves.append((engine, theta[1:-1], ours[1:-1], "o" if engine == "dsi" else "s"))
    return Section(f"""## A monopole on a disk

[The monopole](../validation/antennas/monopole.toml) is compared with a method-of-moments model in nec2c. There the disk consists
of 128 radial wires, a tenth of a wavelength apart at the rim. The last column covers the directions within 10 dB of the peak.

{table(["engine", "peak", "nec2c's", "largest difference"], rows)}
{chart.save()}""").need(worst < 1, "the monopole's pattern is within 1 dB")
