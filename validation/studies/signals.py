"""The graded absorber, and the offset between voltage and current."""
import math

import h5py
import numpy as np
from harness import C0, ETA, SCHEMES, Chart, Section, run, strip, table


def absorber() -> Section:
    layer = 0.127e-3
    chart = Chart("absorber", "conductivity of the last layer (S/m)", "reflection", log_x=False)
    rows = []
    worst = 0.0
    for layers, sigmas in ((20, (2, 4, 7, 12, 18.6, 25, 40)), (40, (1, 2, 4, 7, 9.3, 12, 20))):
        formula = [math.exp(-2 * ETA / math.sqrt(2.94) * sigma * layers * layer / 3) for sigma in sigmas]
        measured: dict[str, list[float]] = {scheme: [] for scheme in SCHEMES}
        for sigma in sigmas:
            case = strip(nx=16, ny=6, length=1.27, layers=10)
            case["boundaries"].append({"surfaces": "out", "type": "graded", "layers": layers, "sigma": sigma})
            for scheme, choices in SCHEMES.items():
                outcome = run("stripline.geo", {**case, "probes": [], "solver.settle": 1e-6, **choices})
                with h5py.File(outcome.folder / "results.h5") as file:
                    measured[scheme].append(float(np.abs(file["s"][:201, 0, 0]).max()))
        for k, sigma in enumerate(sigmas):
            rows.append([str(layers), str(sigma), f"{formula[k]:.3g}", *(f"{m[k]:.3g}" for m in measured.values())])
            worst = max(worst, abs(measured["`dsi`"][k] / formula[k] - 1) if formula[k] > 0.98e-3 else 0)
        chart.curves.append((f"formula, {layers} layers", sigmas, [max(r, 1e-5) for r in formula], ":"))
        chart.curves.append((f"dsi, {layers} layers", sigmas, measured["`dsi`"], "o"))
    return Section(f"""## The graded absorber

The absorber terminates the thin stripline, which has 6 x 16 zones and layers of 0.127 mm. The reflection is the largest |S11|
up to 7.5 GHz, including that of the port itself. The theoretical reflection is `exp(-2 eta (integral of sigma))`.
The result of `dsi` is within {100 * worst:.1f} % of it down to 1e-3.
The report reached a reflection of 1e-3, and mostly used a conductivity of 7 S/m.

{table(["layers", "S/m", "formula", *SCHEMES], rows)}
{chart.save()}""").need(worst < 0.1, "the absorber follows its formula down to 1e-3")


def half_cell() -> Section:
    width, delay, layer, distance = 150e-12, 600e-12, 2e-3, 0.1
    ring = [[12 * math.cos(k * math.pi / 4), 12 * math.sin(k * math.pi / 4), 101] for k in range(8)]
    case = {
        "parameters": {"length": 400, "layers": 200, "radial": 4, "across": 2}, "frequency.max": 2e9,
        "excitation": {"width": width, "delay": delay}, "ports": [{"surface": "in", "type": "tem"}],
        "probes": [{"name": "mid", "type": "line", "port": "in", "distance": 100},
                   {"name": "path", "type": "voltage", "path": [[7, 0, 100], [16, 0, 100]]},
                   {"name": "loop", "type": "current", "path": ring}]}
    offsets = np.linspace(-1.4, 1.4, 57)
    shift = layer / (2 * C0 * width)
    expected = 100 * (np.exp(shift * (shift - 2 * offsets)) - 1)
    chart = Chart("half-cell", "time from the peak, in pulse widths", "change of V / I (%)", log_x=False, log_y=False)
    chart.curves.append(("ignored: closed form", list(offsets), list(expected), "k:"))
    rows = [["closed form", f"{expected[8]:+.2f} %", f"{expected[48]:+.2f} %", "0"]]
    for scheme, choices in SCHEMES.items():
        outcome = run("zoned-coax.geo", {**case, **choices})
        times = delay + distance * math.sqrt(outcome.figure("probes.mid.eps_eff")) / C0 + width * offsets
        with h5py.File(outcome.folder / "results.h5") as file:
            def at(name: str) -> np.ndarray:  # type: ignore[type-arg]
                signal = file[f"excitations/1/signals/probes.{name}"]
                clock = signal.attrs["start"] + signal.attrs["step"] * np.arange(len(signal))
                return np.asarray(np.exp(np.interp(times, clock, np.log(np.abs(signal[:]) + 1e-30))))

            ohms = outcome.figure("probes.mid.z_vi")
            ignored, corrected = (100 * (at(f"{v}.v") / at(f"{i}.i") / ohms - 1) for v, i in (("path", "loop"), ("mid", "mid")))
        rows.append([scheme, f"{ignored[8]:+.2f} %", f"{ignored[48]:+.2f} %", f"{np.abs(corrected).max():.3f} %"])
    chart.curves.append(("ignored: dsi", list(offsets), list(ignored), "-"))
    chart.curves.append(("corrected: dsi", list(offsets), list(corrected), "-"))
    head = ["", "ignored, a width before the peak", "ignored, a width after", "line probe, at worst"]
    return Section(f"""## The half-cell shift

The coax has 4 x 16 zones and 2 mm layers, and the pulse is 150 ps wide. On a staggered mesh, a voltage path and a current
loop lie half a layer apart. If this offset is ignored, V / I drifts as the pulse passes. A line probe corrects for it.
The table gives the deviation of V / I from the run's `z_vi`.

{table(head, rows)}
{chart.save()}""").need(float(np.abs(corrected).max()) < 0.05, "a line probe's V / I is flat to 0.05 %")
