"""Boards and chips from their layout files, against other people's measurements. The data is not part of the project."""
import hashlib
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import skrf

from harness import C0, PROGRAM, ROOT, Chart, Outcome, Section, Settings, stored, table, toml_document

Array = Any

CHIP_STACK = [{"name": "passivation", "type": "dielectric", "thickness": 0.4, "eps_r": 6.6},
              {"name": "oxide", "type": "dielectric", "thickness": 15.73, "eps_r": 4.1},
              {"name": "epitaxy", "type": "dielectric", "thickness": 3.75, "eps_r": 11.9, "sigma": 5},
              {"name": "silicon", "type": "dielectric", "thickness": 280, "eps_r": 11.9, "sigma": 2}]


def chip_layer(name: str, gds: int, z: float, thickness: float, sigma: float) -> Settings:
    return {"name": name, "type": "via" if "Via" in name else "metal", "gds": f"{gds}/0", "inside": "oxide", "z": z,
            "thickness": thickness, "sigma": sigma}


def ports(kind: str, layer: str, *points: list[float], **keys: Any) -> list[Settings]:
    return [{"name": name, "type": kind, "layer": layer, "at": point, **keys} for name, point in zip(("in", "out"), points)]


def cases(data: Path) -> dict[str, Settings]:
    board = str(data / "antmicro-board" / "si-simulation-test-board.kicad_pcb")
    top_metal = chip_layer("TopMetal2", 134, 11.23, 3, 30.3e6)
    return {
        "step": {
            "frequency": {"max": 14e9, "points": 1401}, "layout": {"region": [[73, 10], [97, 60]]},
            "layers": [{"name": "top", "type": "metal", "file": str(data / "fr4-step" / "top_copper_redrawn.gbr")},
                       {"name": "core", "type": "dielectric", "thickness": 1.53, "eps_r": 4.76, "loss_tangent": 0.02, "at": 4e9},
                       {"name": "bottom", "type": "metal", "file": str(data / "fr4-step" / "duts_copper_signal_bot.gbr")}],
            "ports": ports("tem", "top", [85, 10], [85, 60], shift=15)},
        "ring": {
            "frequency": {"max": 5e9, "points": 2501},
            "layout": {"file": str(data / "ring" / "ring.kicad_pcb"), "region": [[105, 70.5], [165, 119.5]]},
            "layers": [{"name": "dielectric 1", "eps_r": 4.94, "at": 1.6e9}],
            "ports": ports("tem", "F.Cu", [105, 95], [165, 95], reference=50)},
        "filter": {
            "frequency": {"min": 2e9, "max": 5e9, "points": 601},
            "layout": {"file": board, "region": [[99.5, 116.5], [138.5, 135]]},
            "ports": ports("tem", "F.Cu", [99.5, 127.615], [138.5, 127.62], reference=50)},
        "stub": {
            "frequency": {"max": 6e9, "points": 601}, "layout": {"file": board, "region": [[100.8, 83], [137, 92]]},
            "ports": ports("tem", "F.Cu", [100.8, 85.99], [137, 85.99], reference=50)},
        "line": {
            "units": "um", "frequency": {"max": 60e9, "points": 121},
            "layout": {"file": str(data / "ihp-line" / "line_simple_viaport.gds")},
            "layers": [*CHIP_STACK, top_metal, chip_layer("Metal1", 8, 1.04, 0.42, 21.64e6)],
            "ports": ports("lumped", "TopMetal2", [-193, 0.5], [687, 0.5], ground="Metal1")},
        "inductor": {
            "units": "um", "frequency": {"max": 30e9, "points": 301},
            "layout": {"file": str(data / "ihp-inductor" / "L_2n0_simplified.gds"), "region": [[-330, -200], [330, 490]]},
            "layers": [*CHIP_STACK, top_metal, chip_layer("TopVia2", 133, 8.43, 2.8, 3.143e6),
                       chip_layer("TopMetal1", 126, 6.43, 2, 27.8e6)],
            "ports": ports("lumped", "TopMetal1", [-22.2, 5], to=[22.2, 5])}}


def solved(name: str, keys: Settings) -> Outcome:
    """Runs a case once for each build of the program."""
    text = toml_document({"version": 1, "units": "mm", **keys})
    key = hashlib.sha1(repr((PROGRAM.stat().st_mtime, text)).encode()).hexdigest()
    folder = ROOT / "build" / "examples" / f"measured-{name}-{key[:8]}"
    if not (folder / "summary.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "case.toml").write_text(text)
        subprocess.run([str(PROGRAM), "run", str(folder / "case.toml"), "--out", str(folder), "--quiet"],
                       stdout=subprocess.DEVNULL, check=True)
    return Outcome(folder, json.loads((folder / "summary.json").read_text()))


def decibels(values: Array) -> Array:
    return 20 * np.log10(np.abs(values))


class Curve:
    """One S-parameter against frequency."""

    def __init__(self, hertz: Array, values: Array) -> None:
        self.hertz, self.values = hertz[hertz > 0], values[hertz > 0]

    def within(self, low: float, high: float) -> "Curve":
        kept = (self.hertz >= low) & (self.hertz <= high)
        return Curve(self.hertz[kept], self.values[kept])

    def at(self, hertz: float, values: Array) -> float:
        return float(np.interp(hertz, self.hertz, values))

    def level(self, hertz: float) -> float:
        return self.at(hertz, decibels(self.values))

    def lag(self, hertz: float) -> float:
        return self.at(hertz, -np.degrees(np.unwrap(np.angle(self.values))))

    def top(self) -> float:
        return float(decibels(self.values).max())

    def band(self, depth: float = 3) -> tuple[float, float]:
        """The centre and the width, in GHz, of the band that lies within `depth` decibels of the top."""
        inside = self.hertz[decibels(self.values) > self.top() - depth] / 1e9
        return float(inside[0] + inside[-1]) / 2, float(inside[-1] - inside[0])

    def impedance(self) -> Array:
        return 50 * (1 + self.values) / (1 - self.values)

    def inductance(self) -> Array:
        return 1e9 * self.impedance().imag / (2 * np.pi * self.hertz)

    def quality(self) -> Array:
        return self.impedance().imag / self.impedance().real

    def self_resonance(self) -> float:
        return float(self.hertz[np.argmax(self.impedance().imag < 0)]) / 1e9


def measured_curves(data: Path) -> dict[str, Curve]:
    def touchstone(path: str, row: int) -> Curve:
        network = skrf.Network(str(data / path))
        return Curve(network.f, network.s[:, row, 0])

    stub = np.loadtxt(data / "antmicro-stub-long" / "measured_s11.csv", delimiter=",", skiprows=1)
    return {"step": touchstone("fr4-step/measured_step.s2p", 1), "ring": touchstone("ring/measured_with_mask.s2p", 1),
            "filter": touchstone("antmicro-filter/measured_s21.s1p", 0), "line": touchstone("ihp-line/measured.s2p", 1),
            "stub": Curve(1e6 * stub[:, 0], stub[:, 1] + 1j * stub[:, 2]),
            "inductor": touchstone("ihp-inductor/measured_x2y7_differential.s1p", 0)}


def filament_loss(hertz: float, ground_width: float) -> float:
    """S21 in dB that the resistance of the line on silicon gives, from the partial inductances of 900 filaments."""
    def filaments(x: Array, z: Array) -> Array:
        return np.array([((x0 + x1) / 2, (z0 + z1) / 2, x1 - x0, z1 - z0) for x0, x1 in zip(x, x[1:]) for z0, z1 in zip(z, z[1:])])

    def log_integral(x: Array, z: Array) -> Array:
        return x * z * (np.log(x * x + z * z) / 2 - 1.5) + x * x / 2 * np.arctan(z / x) + z * z / 2 * np.arctan(x / z)

    crowded = -np.cos(np.linspace(0, np.pi, 45)), -np.cos(np.linspace(0, np.pi, 17))
    spread = np.sinh(np.linspace(-2.5, 2.5, 101)) / np.sinh(2.5)
    strip = filaments(7.5 * crowded[0], 12.73 + 1.5 * crowded[1])
    x, z, width, height = 1e-6 * np.vstack([strip, filaments(ground_width / 2 * spread, np.linspace(1.04, 1.46, 3))]).T
    in_strip = np.arange(len(x)) < len(strip)
    dx, dz = x[:, None] - x, z[:, None] - z
    mean_log = sum(sx * sz * log_integral(dx + sx * width / 2, dz + sz * height / 2) for sx in (-1, 1) for sz in (-1, 1))
    impedance = np.diag(1 / (np.where(in_strip, 30.3e6, 21.64e6) * width * height)) + 0j
    impedance -= 4e-7j * np.pi * hertz * mean_log / (width * height)
    members = np.stack([in_strip, ~in_strip], axis=1).astype(float)
    loop = np.array([1, -1]) @ np.linalg.inv(members.T @ np.linalg.solve(impedance, members)) @ np.array([1, -1])
    return float(-20 * np.log10(1 + 880e-6 * loop.real / 100))


def measured(data: Path) -> Section:
    outcomes = {name: solved(name, keys) for name, keys in cases(data).items()}
    theirs, ours = measured_curves(data), {}
    for name, outcome in outcomes.items():
        hertz, s = stored(outcome, "frequency", "s")
        ours[name] = Curve(hertz, s[:, 0 if name in ("stub", "inductor") else 1, 0])

    peaks = [(1.3e9, 1.9e9), (2.8e9, 3.5e9), (4.3e9, 5e9)]
    figures: list[tuple[str, str, Any, float | None]] = [
        *(("step", f"Stepped line: phase lag at {f} GHz, degrees", lambda c, f=f: c.lag(f * 1e9), 0.015) for f in (4, 8, 12)),
        *(("ring", f"Ring: resonance {k + 1}, GHz", lambda c, band=band: c.within(*band).band()[0], 0.025)
          for k, band in enumerate(peaks)),
        *(("ring", f"Ring: peak {k + 1}, dB", lambda c, band=band: c.within(*band).top(), None) for k, band in enumerate(peaks)),
        ("filter", "Filter: centre, GHz", lambda c: c.within(2.5e9, 4.5e9).band()[0], 0.05),
        ("filter", "Filter: 3 dB width, GHz", lambda c: c.within(2.5e9, 4.5e9).band()[1], 0.2),
        ("filter", "Filter: peak, dB", lambda c: c.within(2.5e9, 4.5e9).top(), None),
        ("stub", "Stub: centre of the reflection, GHz", lambda c: c.within(1e9, 3e9).band(1.5)[0], None),
        ("line", "Line on silicon: phase lag at 40 GHz, degrees", lambda c: c.lag(40e9), 0.06),
        *(("line", f"Line on silicon: S21 at {f} GHz, dB", lambda c, f=f: c.level(f * 1e9), None) for f in (1, 40)),
        ("inductor", "Inductor: L at 1 GHz, nH", lambda c: c.at(1e9, c.inductance()), 0.02),
        ("inductor", "Inductor: highest Q", lambda c: c.within(3e9, 15e9).quality().max(), 0.12),
        ("inductor", "Inductor: self-resonance, GHz", lambda c: c.self_resonance(), None)]
    rows = [[label, f"{figure(ours[name]):.4g}", f"{figure(theirs[name]):.4g}"] for name, label, figure, _ in figures]

    pictures = ""
    for name, label in [("step", "S21 of the stepped line (dB)"), ("ring", "S21 of the ring (dB)"),
                        ("filter", "S21 of the filter (dB)"), ("stub", "S11 of the stub (dB)"),
                        ("line", "S21 of the line on silicon (dB)"), ("inductor", "Q of the inductor")]:
        chart = Chart(f"measured-{name}", "frequency (GHz)", label, log_x=False, log_y=False)
        for origin, curve in [("measured", theirs[name]), ("computed", ours[name])]:
            shown = curve.within(max(ours[name].hertz[0], theirs[name].hertz[0]), 2.6e9 if name == "stub" else ours[name].hertz[-1])
            chart.curves.append((origin, shown.hertz / 1e9, shown.quality() if name == "inductor" else decibels(shown.values), "-"))
        pictures += chart.save()

    passband = theirs["filter"].within(3.3e9, 3.5e9)
    delay = (passband.lag(3.5e9) - passband.lag(3.3e9)) / 360 / (passband.hertz[-1] - passband.hertz[0])
    dielectric_loss = 20 / np.log(10) * np.pi * 3.4e9 * delay * 0.02 * 0.9
    line_losses = [filament_loss(f, 220) for f in (1e9, 40e9)]
    stub_notch = C0 / (4 * 21.4e-3 * np.sqrt(3.027)) / 1e9
    section = Section(f"""## Measured boards and chips

Each structure is simulated from its [layout file](layouts.md) with default settings, and compared with a network analyser's
measurement. `./dev validate measured FOLDER` needs the folder with that data, which is not part of Barywave. The stack-ups are
the nominal ones, except that the permittivity of the stepped line comes from other lines of its board, and that of the ring from
its bare first resonance.

{table(["Quantity", "Computed", "Measured"], rows)}
{pictures}
The larger differences have these causes:

- **The filter's loss.** Its measured group delay is {delay * 1e9:.1f} ns. With the board file's loss tangent of 0.02, and nine
  tenths of the energy in the laminate, the dielectric alone would then take {dielectric_loss:.1f} dB. The real laminate must be
  better than the file says. The higher loss also rounds the pass band. The measured null at 4.5 GHz is not reproduced.
- **The loss of the line on silicon.** The GDSII file is a model with a ground 220 um wide, and not the chip's mask. For that
  cross-section, an independent solution with current filaments gives {line_losses[0]:.3f} and {line_losses[1]:.3f} dB.
- **The stub.** It is 21.4 mm long with its pad, and the nominal stack-up gives it an effective permittivity of 3.03, so it is a
  quarter wave at {stub_notch:.3f} GHz. The measurement ended in a poor load, which causes its ripple.
- **The inductor's self-resonance.** The model's oxide is flat. On the chip, part of the gap between the turns is air.
- **The ring's second peak** is 5 dB low, and the cause is not known. The measurement includes connectors that are not in the
  layout, and its calibration is imperfect.
- **The stepped line at 12 GHz** is 2.2 % short in phase, against the 1.5 % that the measurement is good for. Finer cells recover
  a third of that.

On two cores, the stepped line and the line on silicon take 12 s each, and the filter, the ring and the stub from one to three
minutes. The inductor takes about seven minutes, because its 3 um gaps need 190,000 time steps.

| Data | Designed and measured by | Source on GitHub | Licence |
| --- | --- | --- | --- |
| Stepped line | Ziad Hatab | ZiadHatab/SMA-PCB-mTRL-kit | MIT |
| Ring | The Microwave and Antenna Engineering Group of HWU | Microwave-Antenna-Engineering-Group-HWU/\
Substrate-Permittivity-Extraction-Using-Ring-Resonator | MIT |
| Filter and stub | Antmicro | antmicro/gerber2ems, antmicro/signal-integrity-test-board | Apache-2.0 |
| Line and inductor on SG13G2 | IHP, with models by Volker Muehlhaus | IHP-GmbH/IHP-Open-PDK, \
VolkerMuehlhaus/openems_ihp_sg13g2 | Apache-2.0 |
""")
    for name, label, figure, tolerance in figures:
        if tolerance is not None:
            section.need(abs(figure(ours[name]) / figure(theirs[name]) - 1) < tolerance, f"{label} is within {tolerance:.1%}")
    for hertz, expected in zip((1e9, 40e9), line_losses):
        section.need(abs(ours["line"].level(hertz) / expected - 1) < 0.05, "the line on silicon has the loss of its filaments")
    return section
