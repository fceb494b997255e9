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
class PortMode:
    """A wave port's mode with loss, at the results' frequencies. The values are NaN at DC."""
    gamma: Phasors  # the attenuation in Np/m, plus j times the phase constant in rad/m
    z0: Phasors


@dataclass(frozen=True)
class TdrProfile:
    """The impedance against the time of the echo."""
    times: Reals
    impedance: Reals


@dataclass(frozen=True)
class SweepPoint:
    values: dict[str, Any]
    figures: dict[str, float]
    warnings: list[str]
    error: str | None = None  # why the run failed; it then has no figures


def _network_arrays(raw: dict[str, Any], points: int) -> tuple[Phasors, Reals]:
    """The S-parameters, indexed [frequency, out, in], and the reference impedances, indexed [frequency, port]."""
    ports = len(raw["references"])
    return np.array(raw["s"], dtype=complex).T.reshape(points, ports, ports), np.array(raw["references"]).T.reshape(points, ports)


def _tdr_profiles(raw: dict[str, Any]) -> dict[str, TdrProfile]:
    return {name: TdrProfile(start + step * np.arange(len(values)), values) for name, (start, step, values) in raw.items()}


class Results:
    def __init__(self, raw: dict[str, Any]) -> None:
        self.summary: dict[str, Any] = json.loads(raw["summary"])
        self.frequencies: Reals = raw["frequencies"]
        self.s, self.references = _network_arrays(raw, len(self.frequencies))
        self.mixed_mode_s, self.mixed_mode_references = _network_arrays(raw["mixed_mode"], len(self.frequencies))
        self.mixed_mode_ports: list[tuple[str, str]] = raw["mixed_mode"]["ports"]
        self.port_modes: dict[str, PortMode] = {name: PortMode(*spectra) for name, spectra in raw["port_modes"].items()}
        self.tdr: dict[str, TdrProfile] = _tdr_profiles(raw["tdr"])
        self.differential_tdr: dict[str, TdrProfile] = _tdr_profiles(raw["differential_tdr"])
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
        if not self.s.size:
            raise ValueError("the case has no ports, and so no S-parameters")
        return self._network_of(self.s, self.references)

    def mixed_mode_network(self) -> "skrf.Network":
        """The mixed-mode S-parameters. The ports are those of `mixed_mode_ports`."""
        if not self.mixed_mode_s.size:
            raise ValueError("the case has no [[pairs]], and so no mixed-mode S-parameters")
        return self._network_of(self.mixed_mode_s, self.mixed_mode_references)

    def _network_of(self, s: Phasors, references: Reals) -> "skrf.Network":
        import skrf
        return skrf.Network(frequency=skrf.Frequency.from_f(self.frequencies, unit="hz"), s=s, z0=references)
