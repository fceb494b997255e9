"""Hammerstad and Jensen's thin open microstrip, with Kirschning and Jansen's dispersion."""
from typing import Any

from numpy import exp, log, pi
from harness import ETA


def open_microstrip(u: float, er: float, fn: Any) -> tuple[Any, Any]:
    """The power-current impedance and the effective permittivity. u is width over height; fn is GHz times mm of height."""
    a = 1 + log((u**4 + (u / 52) ** 2) / (u**4 + 0.432)) / 49 + log(1 + (u / 18.1) ** 3) / 18.7
    static = (er + 1) / 2 + (er - 1) / 2 * (1 + 10 / u) ** (-a * 0.564 * ((er - 0.9) / (er + 3)) ** 0.053)
    z = ETA / (2 * pi) * log((6 + (2 * pi - 6) * exp(-(30.666 / u) ** 0.7528)) / u + (1 + 4 / u**2) ** 0.5) / static**0.5

    p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * fn) ** 20) * u - 0.065683 * exp(-8.7513 * u)
    p3 = 0.0363 * exp(-4.6 * u) * (1 - exp(-(fn / 38.7) ** 4.97)) * (1 + 2.751 * (1 - exp(-(er / 15.916) ** 8)))
    eps = er - (er - static) / (1 + p1 * 0.33622 * (1 - exp(-0.03442 * er)) * ((0.1844 + p3) * fn) ** 1.5763)

    r4, r5 = 0.016 + (0.0514 * er) ** 4.524, (fn / 28.843) ** 12
    r7 = 1.206 - 0.3144 * exp(-0.03891 * er**1.4) * (1 - exp(-0.267 * u**7))
    r8 = 1 + 1.275 * (1 - exp(-0.004625 * 4.766 * exp(-3.228 * u**0.641) * er**1.674 * (fn / 18.365) ** 2.745))
    r9 = 5.086 * r4 * r5 / (0.3838 + 0.386 * r4) * exp(-22.2 * u**1.92) / (1 + 1.2992 * r5) / ((er - 1) ** -6 + 10)
    r15 = 0.707 * (0.00044 * er**2.136 + 0.0184) * (fn / 12.3) ** 1.097
    r16 = 1 + 0.0503 * er**2 / ((fn / 19.47) ** -6 + 0.0962) * (1 - exp(-(u / 15) ** 6))
    r17 = r7 * (1 - 1.1241 / (1 + 0.00245 * u**2) / r16 * exp(-0.026 * fn**1.15656 - r15))
    return z * ((0.9408 * eps**r8 - 0.9603) / ((0.9408 - r9) * static**r8 - 0.9603)) ** r17, eps
