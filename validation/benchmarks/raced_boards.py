"""The printed boards that `./dev benchmark boards` gives to both Barywave and openEMS. Lengths are in mm and frequencies in Hz.

All metal is perfect and infinitely thin, the ground plane is at z = 0, and the substrate reaches the open side walls. Every port
is a lumped 50 ohm port between the ground plane and the metal, so that both programs solve the same problem.
"""
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

POINTS = 2001


@dataclass(frozen=True)
class Rectangle:
    """A rectangle of metal at the height z. As a port, it has no extent in x or y, and reaches from the ground plane to z."""
    x: tuple[float, float]
    y: tuple[float, float]
    z: float


@dataclass(frozen=True)
class Via:
    """A via on the z axis. It joins the two sides of a board that has a substrate on each side of the ground plane."""
    radius: float
    pad_radius: float
    antipad_radius: float


@dataclass(frozen=True)
class Board:
    x: tuple[float, float]
    y: tuple[float, float]
    height: float  # of the substrate
    eps_r: float
    air: float  # between the substrate and the open wall above it
    band: tuple[float, float]
    metal: list[Rectangle]
    ports: list[Rectangle]
    figure_name: str
    figure: Callable[[Any, Any], float]  # from the frequencies and the first column of S, of the shape (ports, frequencies)
    reference: float | None = None  # the figure according to an independent program
    via: Via | None = None

    def frequencies(self) -> Any:
        return np.linspace(*self.band, POINTS)

    def bottom(self) -> float:
        """The level of the substrate's lower face."""
        return -self.height if self.via else 0.0


def null_in_gigahertz(row: int, low: float, high: float) -> Callable[[Any, Any], float]:
    """Finds the least |S| of one row within a range, and refines it by a parabola through three values of |S|^2."""
    def figure(frequencies: Any, column: Any) -> float:
        power = np.abs(column[row]) ** 2
        least = int(np.where((frequencies > low) & (frequencies < high), power, np.inf).argmin())
        before, middle, after = power[least - 1:least + 2]
        shift = (before - after) / (2 * (before - 2 * middle + after))
        return float(frequencies[least] + shift * (frequencies[1] - frequencies[0])) / 1e9
    return figure


def phase_delay_in_picoseconds(frequencies: Any, column: Any) -> float:
    """The phase delay of S21 in the middle of the band. It must be less than a period."""
    middle = len(frequencies) // 2
    turns = -np.angle(column[1, middle]) / (2 * np.pi) % 1
    return float(1e12 * turns / frequencies[middle])


BOARDS = {
    # Sheen's filter, as in validation/boards/lowpass.toml. The reference is from the finite-element program Palace.
    "lowpass": Board(
        x=(-16, 16), y=(-14, 14), height=0.794, eps_r=2.2, air=6, band=(0.1e9, 10e9),
        metal=[Rectangle((-10.16, 10.16), (-1.27, 1.27), 0.794), Rectangle((-4.51, -2.097), (-10, -1.27), 0.794),
               Rectangle((2.097, 4.51), (1.27, 10), 0.794)],
        ports=[Rectangle((-4.51, -2.097), (-10, -10), 0.794), Rectangle((2.097, 4.51), (10, 10), 0.794)],
        figure_name="first zero of S21 in GHz", figure=null_in_gigahertz(1, 6.5e9, 7.5e9), reference=7.03),
    "notch": Board(
        x=(-13, 13), y=(-4, 16), height=0.254, eps_r=3.66, air=3, band=(0.1e9, 7e9),
        metal=[Rectangle((-10, 10), (-0.3, 0.3), 0.254), Rectangle((-0.3, 0.3), (0.3, 12.3), 0.254)],
        ports=[Rectangle((-10, -10), (-0.3, 0.3), 0.254), Rectangle((10, 10), (-0.3, 0.3), 0.254)],
        figure_name="zero of S21 in GHz", figure=null_in_gigahertz(1, 3e9, 4.5e9)),
    "via": Board(
        x=(-8, 8), y=(-4, 4), height=0.508, eps_r=3.66, air=3, band=(0.1e9, 10e9),
        metal=[Rectangle((-5, 0), (-0.55, 0.55), 0.508), Rectangle((0, 5), (-0.55, 0.55), -0.508)],
        ports=[Rectangle((-5, -5), (-0.55, 0.55), 0.508), Rectangle((5, 5), (-0.55, 0.55), -0.508)],
        figure_name="phase delay at 5.05 GHz in ps", figure=phase_delay_in_picoseconds,
        via=Via(radius=0.2, pad_radius=0.55, antipad_radius=0.8)),
    "patch": Board(
        x=(-15, 15), y=(-17, 17), height=0.794, eps_r=2.2, air=10, band=(6e9, 9e9),
        metal=[Rectangle((-6.225, 6.225), (-8, 8), 0.794)],
        ports=[Rectangle((-2.5, -2.5), (-0.5, 0.5), 0.794)],
        figure_name="least |S11| in GHz", figure=null_in_gigahertz(0, 7e9, 8.5e9)),
}


def barywave_case(board: Board) -> str:
    """The case file, without its version and units. It sets no option of the mesh, the PML's layers or the solver."""
    def between(name: str, kind: str, x: tuple[float, float], y: tuple[float, float], z: tuple[float, float]) -> str:
        return f'name = "{name}", type = "{kind}", from = [{x[0]}, {y[0]}, {z[0]}], to = [{x[1]}, {y[1]}, {z[1]}]'

    shapes = [between("board", "box", board.x, board.y, (board.bottom(), board.height))]
    shapes += [between("metal", "rectangle", part.x, part.y, (part.z, part.z)) + ", metal = true" for part in board.metal]
    open_ends = ["outside.zmax"]
    if board.via:
        open_ends.append("outside.zmin")
        shapes.append(between("ground", "rectangle", board.x, board.y, (0, 0)) + ", metal = true")
        shapes.append(f'type = "disk", subtract_from = "ground", center = [0, 0, 0], radius = {board.via.antipad_radius}')
        for z in (board.bottom(), board.height):
            shapes.append(f'name = "metal", type = "disk", metal = true, center = [0, 0, {z}], radius = {board.via.pad_radius}')
        shapes.append(between("via", "via", (0, 0), (0, 0), (board.bottom(), board.height)) + f", radius = {board.via.radius}")
    ports = []
    for number, port in enumerate(board.ports, 1):
        shapes.append(between(f"port{number}", "rectangle", port.x, port.y, (0, port.z)))
        ports.append(f'surface = "port{number}", type = "lumped", direction = [0, 0, {np.sign(port.z)}]')
    sides = [f"outside.{axis}{end}" for axis in "xy" for end in ("min", "max")]
    return f"""frequency = {{min = {board.band[0]}, max = {board.band[1]}, points = {POINTS}}}
        shapes = [{", ".join("{" + shape + "}" for shape in shapes)}]
        ports = [{", ".join("{" + port + "}" for port in ports)}]
        materials = [{{regions = "board", eps_r = {board.eps_r}}}]
        boundaries = [{{surfaces = {sides}, type = "pml", padding = 0}},
                      {{surfaces = {open_ends}, type = "pml", padding = {board.air}}}]
        """
