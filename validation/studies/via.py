"""The planar engine against full fields."""
import numpy as np

from harness import Chart, Section, example, stored, table


def plated_hole() -> Section:
    runs = {engine: example("via/via.toml", engine) for engine in ("dsi", "yee", "planar")}
    runs["planar, uniform"] = example("via/via.toml", "planar", "solver.planar=uniform")
    f, full = stored(runs["dsi"], "frequency", "s")
    chart = Chart("via", "frequency, GHz", "largest distance from dsi's S", log_x=False, log_y=False)
    times = {name: (run.figure("seconds.stepping"), run.figure("seconds.stepping") + run.figure("seconds.setup"))
             for name, run in runs.items()}
    rows, misses = [], {}
    for name, run in runs.items():
        miss = misses[name] = np.abs(stored(run, "s")[0] - full).max(axis=(1, 2))
        if name != "dsi":
            chart.curves.append((name, f / 1e9, miss, "-"))
        rows.append([name, *(f"{miss[f <= top].max():.3f}" for top in (20e9, 50e9)),
                     *(f"{own:.3g} s ({theirs / own:.1f})" for own, theirs in zip(times[name], times["dsi"]))])
    good = f[np.maximum.accumulate(misses["planar"]) < 0.05].max()
    section = Section(f"""## A stripline through a plated hole

[Ma's via](../validation/via/via.toml) is solved with all three engines. The table gives the largest difference of any
complex S-parameter from that of `dsi`, and the run times, with the speed-up over `dsi` in parentheses.
The difference for `planar` stays below 0.05 up to {good / 1e9:.0f} GHz.
The `uniform` model is far off, because most of the capacitance of these narrow strips comes from fringing fields.

{table(["engine", "to 20 GHz", "to 50 GHz", "stepping", "with set-up"], rows)}
{chart.save()}""")
    section.need(good >= 20e9, "planar agrees with dsi on the via").need(misses["yee"].max() < 0.03,
                                                                         "yee agrees with dsi on the via")
    return section.need(times["dsi"][0] > 50 * times["planar"][0], "planar steps 50 times as fast as dsi")
