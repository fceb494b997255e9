"""What a run found, in SI units."""
import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import skrf

Reals = NDArray[np.float64]
Phasors = NDArray[np.complex128]


@dataclass(frozen=True)
class Signal:
    times: Reals
    values: Reals
    spectrum: Phasors  # over the pulse's, at the results' frequencies
    unit: str


@dataclass(frozen=True)
class Pattern:
    """By theta and phi, in degrees. The squared magnitudes add up to the directivity."""
    theta: Reals
    phi: Reals
    e_theta: Phasors
    e_phi: Phasors


@dataclass(frozen=True)
class SweepPoint:
    values: dict[str, Any]
    figures: dict[str, float]
    warnings: list[str]
    error: str | None = None  # why the run failed; it then has no figures


class Results:
    def __init__(self, raw: dict[str, Any]) -> None:
        self.summary: dict[str, Any] = json.loads(raw["summary"])
        self.frequencies: Reals = raw["frequencies"]
        ports, points = len(raw["references"]), len(self.frequencies)
        self.s: Phasors = np.array(raw["s"], dtype=complex).T.reshape(points, ports, ports)
        self.references: Reals = np.array(raw["references"]).T.reshape(points, ports)
        self.signals: list[dict[str, Signal]] = [
            {name: Signal(start + step * np.arange(len(values)), values, spectrum, unit)
             for name, (start, step, values, spectrum, unit) in excitation.items()} for excitation in raw["signals"]]
        self.patterns: list[Pattern] = [Pattern(theta, phi, *(part.reshape(len(theta), -1) for part in field))
                                        for theta, phi, *field in raw["patterns"]]

    def __getitem__(self, key: str) -> Any:
        """What summary.json has under a dotted key, such as "probes.mid.z_vi"."""
        value: Any = self.summary
        for part in key.split("."):
            value = value[int(part)] if isinstance(value, list) else value[part]
        return value

    def network(self) -> "skrf.Network":
        import skrf
        if not self.s.size:
            raise ValueError("the case has no ports, and so no S-parameters")
        return skrf.Network(frequency=skrf.Frequency.from_f(self.frequencies, unit="hz"), s=self.s, z0=self.references)
