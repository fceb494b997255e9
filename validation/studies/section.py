"""An independent answer for printed lines: finite differences on half of the cross-section, in micrometres."""
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from harness import ETA


def capacitance(y: Any, z: Any, eps: Any, signal: Any, ground: Any) -> float:
    """Of both halves, over eps0. `eps` is by layer; the masks are by node."""
    def stiffness(weights: Any) -> Any:
        difference = sparse.diags([-1, 1], [0, 1], (len(weights), len(weights) + 1))
        return difference.T @ sparse.diags(weights) @ difference

    def mass(weights: Any) -> Any:
        return sparse.diags(np.convolve(weights, [0.5, 0.5]))

    dy, dz = np.diff(y), np.diff(z)
    k = (sparse.kron(stiffness(1 / dy), mass(eps * dz)) + sparse.kron(mass(dy), stiffness(eps / dz))).tocsr()
    free, v = ~(signal | ground).ravel(), signal.ravel().astype(float)
    v[free] = spsolve(k[free][:, free], -(k @ v)[free])
    return float(2 * v @ (k @ v))


def printed_line(width: float, slot: float, height: float, thickness: float, eps_r: float, side: float,
                 top: float) -> tuple[float, float]:
    """A strip on a substrate in a box: its impedance, and its attenuation per metre and ohm of surface resistance.

    With a slot it is coplanar and the box is perfect; without, the floor is lossy too. The loss is by Wheeler's rule: the
    change of inductance as the lossy surfaces recede.
    """
    n = 96
    spacing = 0.5 + 0.5 * np.tanh(np.linspace(-5, 5, n + 1)[:-1]) / np.tanh(5)

    def lines(marks: list[float]) -> Any:
        return np.append(np.concatenate([a + (b - a) * spacing for a, b in zip(marks, marks[1:])]), marks[-1])

    def solve(eps: float, recede: float) -> float:
        y = lines([0, width / 2 - recede, width / 2 + (slot or height) + recede, side])
        z = lines([0 if slot else -recede, height + recede, *([height + thickness - recede] if thickness else []), top])
        i, j = np.indices((len(y), len(z)))
        level = (j >= n) & (j <= (2 * n if thickness else n))
        ground = (j == 0) | (j == len(z) - 1) | (i == len(y) - 1) | (level & (i >= 2 * n) & (slot > 0))
        return capacitance(y, z, np.where(np.arange(len(z) - 1) < n, eps, 1), level & (i <= n), ground)

    empty = solve(1, 0)
    impedance = ETA / (empty * solve(eps_r, 0)) ** 0.5
    step = 1e-3 * thickness
    return impedance, (1 / solve(1, step) - 1 / empty) / (step * 1e-6) / (2 * impedance) if thickness else 0
