"""Finds the width that makes a shielded stripline 50 ohm."""
from scipy.optimize import brentq

import barywave

line = barywave.build(
    units="mm",
    parameters={"w": 1.0},
    frequency={"max": "10 GHz"},
    mesh={"size": 0.15},
    shapes=[{"name": "fill", "type": "box", "from": [0, -2.03, -0.76], "to": [2, 2.03, 0.76]},
            {"name": "strip", "type": "trace", "points": [[0, 0, 0], [2, 0, 0]], "width": "w"}],
    materials=[{"regions": "fill", "eps_r": 2.94}],
    ports=[{"name": "in", "surface": "fill.xmin", "type": "tem"}],
    probes=[{"name": "mid", "type": "line", "port": "in", "distance": 1}])


def excess(width: float) -> float:
    ohms = float(barywave.run(line.with_values({"parameters.w": width}))["probes.mid.z_vi"])
    print(f"{width:.4f} mm: {ohms:.3f} ohm")
    return ohms - 50


print(f"50 ohm at {brentq(excess, 0.7, 1.3, xtol=2e-3):.3f} mm")
