"""Random printed lines with default settings, against the independent 2-D solver of section.py."""
import math
import random
from dataclasses import dataclass

from harness import Section, Settings, run, table
from section import printed_line

KINDS = ["microstrip", "stripline", "coplanar"]
LINES = 100
TOLERANCE = 0.01


@dataclass
class Line:
    """A strip in a metal box. Lengths are in micrometres, and `side` is half of the box's width."""
    kind: str
    width: float
    slot: float
    height: float
    thickness: float
    eps_r: float
    side: float
    top: float
    length: float
    frequency: float
    is_sheet: bool  # whether thick metal is drawn flat, with its thickness in a `sheet` boundary

    def case(self) -> Settings:
        def conductor(name: str, low: float, high: float) -> Settings:
            drawn = 0 if self.is_sheet else self.thickness
            return {"name": name, "type": "box" if drawn else "rectangle", "metal": True,
                    "from": [0, low, self.height], "to": [self.length, high, self.height + drawn]}

        def dielectric(name: str, top: float) -> Settings:
            return {"name": name, "type": "box", "from": [0, -self.side, 0], "to": [self.length, self.side, top]}

        shapes = [dielectric("air", self.top), dielectric("board", self.height),
                  conductor("strip", -self.width / 2, self.width / 2)]
        if self.slot:
            edge = self.width / 2 + self.slot
            shapes += [conductor("ground", edge, self.side), conductor("ground", -self.side, -edge)]
        filled = ["air", "board"] if self.kind == "stripline" else ["board"]
        copper = {"surfaces": ["strip", "ground"] if self.slot else "strip", "type": "sheet", "sigma": 5.8e7,
                  "thickness": self.thickness, "side": "up"}
        # The port's 2-D mode is known before the first step.
        return {"units": "um", "shapes": shapes, "materials": [{"regions": filled, "eps_r": self.eps_r}],
                "frequency.max": self.frequency, "solver.steps": 1, "boundaries": [copper] if self.is_sheet else [],
                "ports": [{"name": "in", "surface": "air.xmin", "type": "tem"}]}

    def exact(self) -> tuple[float, float]:
        """The impedance and the effective permittivity."""
        def impedance(eps_r: float) -> float:
            return printed_line(self.width, self.slot, self.height, self.thickness, eps_r, self.side, self.top)[0]

        in_air = impedance(1)
        filled = in_air / math.sqrt(self.eps_r) if self.kind == "stripline" else impedance(self.eps_r)
        return filled, (in_air / filled) ** 2


def random_line(kind: str, as_sheet: bool, generator: random.Random) -> Line:
    def log_uniform(low: float, high: float) -> float:
        return low * math.pow(high / low, generator.random())

    height = log_uniform(100, 1600)
    width = height * log_uniform(0.3, 4)
    slot = log_uniform(20, 500) if kind == "coplanar" else 0
    thickness = generator.choice([0, 0, 18, 35])
    eps_r = log_uniform(2, 10)
    top = height * (log_uniform(2, 3) if kind == "stripline" else log_uniform(4, 10))
    side = width / 2 + slot + height * log_uniform(3, 8)
    # The band ends before the box guides a higher mode.
    first_higher_mode = 3e14 / (2 * max(2 * side, top) * math.sqrt(eps_r))
    frequency = log_uniform(1e8, min(6e10, first_higher_mode))
    return Line(kind, width, slot, height, thickness, eps_r, side, top, log_uniform(5e3, 1e5), frequency,
                as_sheet and thickness > 0)


def random_lines() -> Section:
    generator = random.Random(1)
    errors: dict[str, list[tuple[float, float]]] = {}
    for k in range(LINES):
        line = random_line(KINDS[k % len(KINDS)], k % 2 == 0, generator)
        port = run(None, line.case()).figure("ports.in")
        impedance, eps_eff = line.exact()
        thick_metal = "thick sheet" if line.is_sheet else "thick solid"
        family = f"{line.kind}, {thick_metal if line.thickness else 'thin'}"
        errors.setdefault(family, []).append((port["z0"] / impedance - 1, port["eps_eff"] / eps_eff - 1))
    rows = [[family, str(len(pairs)), *(f"{max(column, key=abs):+.2%}".replace("%", " %") for column in zip(*pairs))]
            for family, pairs in sorted(errors.items())]
    worst = max(abs(error) for pairs in errors.values() for pair in pairs for error in pair)
    return Section(f"""## Random printed lines with default settings

{LINES} lines in metal boxes are drawn from a seeded generator. Substrates are 0.1 to 1.6 mm high with a permittivity of 2 to 10,
strips are 0.3 to 4 times as wide, and coplanar slots are 20 to 500 um wide. Thick metal is a solid or a sheet of 18 or 35 um.
Lines are 5 to 100 mm long, and the band ends between 0.1 GHz and the lower of 60 GHz and the box's first higher mode.
The port's static impedance and effective permittivity on the default mesh are compared with a separate finite-difference
solver on a strongly graded grid.

{table(["Line", "Count", "Worst error in impedance", "Worst error in effective permittivity"], rows)}""").need(
        worst < TOLERANCE, "every random line is within 1 %")
