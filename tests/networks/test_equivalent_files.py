"""Small random networks with every kind of element. Another way to write the same one changes no answer."""

import random
from dataclasses import dataclass, field

import pytest

import desorb
from tests.helpers import caveats
from tests.networks.drawn import drawn

FOOT = 0.3048
GPM = 0.0630902  # L/s


@dataclass
class Pipe:
    start: str
    end: str
    length: float
    diameter: float
    status: str = "Open"


@dataclass
class Drawing:
    """A pump fills a tank and a loop by day. Behind valves and check valves, branches lead off the loop."""

    seed: int
    in_feet: bool = False
    factors_in_a_line: int = 6
    pipes: dict = field(default_factory=dict)
    joints: list = field(default_factory=list)

    def __post_init__(self):
        draw = random.Random(self.seed)
        self.demands = {name: draw.uniform(0.5, 2) for name in ("A", "B", "C", "D", "Low", "Far", "Night")}
        self.demands["House"] = draw.uniform(1e-4, 3e-4)
        self.factors = [round(draw.uniform(0.4, 1.6), 2) for _ in range(48)]
        self.mixing = ("MIXED", "2COMP 0.4", "FIFO", "LIFO")[self.seed % 4]
        self.valve = (("PRV", 25), ("TCV", 5), ("GPV", "Loss"), ("PBV", 3), ("PSV", 5), ("FCV", 50))[self.seed % 6]
        ends = ["Out A", "A B", "B C", "C D", "D A", "C T", "B In", "Past Low", "D Far", "Far Night", "Well C"]
        for number, pair in enumerate(ends):
            self.pipes[f"p{number}"] = Pipe(*pair.split(), draw.uniform(200, 900), draw.choice([200, 250, 300]))
        self.pipes["house"] = Pipe("Far", "House", 15, 20)
        self.pipes["shut"] = Pipe("Low", "Far", 100, 150, "Closed")

    def reverse(self):
        for pipe in self.pipes.values():
            pipe.start, pipe.end = pipe.end, pipe.start

    def split(self):
        for name in ("p1", "p5", "p9"):
            pipe = self.pipes[name]
            self.joints.append(f"in_{name}")
            self.pipes[f"rest_{name}"] = Pipe(f"in_{name}", pipe.end, 0.6 * pipe.length, pipe.diameter)
            self.pipes[name] = Pipe(pipe.start, f"in_{name}", 0.4 * pipe.length, pipe.diameter)

    def add_check_valves(self):
        for name in ("p7", "p8"):
            self.pipes[name].status = "CV"

    def unwrap(self):
        self.factors_in_a_line = 48

    def convert(self):
        self.in_feet = True

    def text(self):
        metre, millimetre, litre, head = (1 / FOOT, 1 / 25.4, 1 / GPM, 1.4216) if self.in_feet else (1, 1, 1, 1)
        kind, setting = self.valve
        setting = setting if kind in ("TCV", "GPV") else setting * (litre if kind == "FCV" else head)
        lines = ["[JUNCTIONS]", *(f"{name} 0 0" for name in ("Out", "In", "Past", *self.joints)), f"Well 0 {-litre}"]
        lines += [f"{n} 0 {litre * each} {'Off' if n == 'Night' else 'Day'}" for n, each in self.demands.items()]
        lines += ["[RESERVOIRS]", "R 0", "[TANKS]", f"T {40 * metre} {4 * metre} 0 {12 * metre} {14 * metre}"]
        lines.append("[PIPES]")
        for name, pipe in self.pipes.items():
            size = f"{metre * pipe.length} {millimetre * pipe.diameter}"
            lines.append(f"{name} {pipe.start} {pipe.end} {size} 120 0 {pipe.status}")
        lines += ["[PUMPS]", "U R Out HEAD Lift", "[VALVES]", f"V In Past {150 * millimetre} {kind} {setting}"]
        lines += ["[CURVES]", "Loss 0 0", f"Loss {10 * litre} {2 * metre}"]
        lines += [f"Lift {litre * flow} {metre * lift}" for flow, lift in ((0, 50), (40, 48), (80, 40))]
        lines += ["[EMITTERS]", f"D {0.02 * litre / head**0.5}", "[MIXING]", f"T {self.mixing}", "[PATTERNS]"]
        for start in range(0, 48, self.factors_in_a_line):
            lines.append(" ".join(["Day", *map(str, self.factors[start : start + self.factors_in_a_line])]))
        lines += ["Off 1 1 1 1 0 0 0 0", "[CONTROLS]", "LINK U CLOSED AT TIME 12"]
        lines += ["[RULES]", "RULE 1", f"IF TANK T LEVEL ABOVE {11.9 * metre}", "THEN PIPE shut STATUS IS CLOSED"]
        lines += ["[REACTIONS]", "Global Bulk -0.4", "Tank T -0.2", f"Wall p0 {-0.2 * metre}", "[SOURCES]"]
        lines += ["Far FLOWPACED 0.3", "[TIMES]", "Duration 24", "Pattern Timestep 0:30", "[OPTIONS]"]
        lines += ["Quality Chlorine mg/L", "Accuracy 1e-5", f"Units {'GPM' if self.in_feet else 'LPS'}"]
        return "\n".join(lines)


def taps(folder, drawing):
    feed = {"solutes": {"chloroform": "30 ug/L", "chlorine": "1 mg/L"}}
    result = desorb.run(drawn(folder, drawing.text(), feed, days=14, quality_step="2 min"))
    assert not caveats(result) & {"negative_pressure", "water_unaccounted", "lines_not_read"}
    unit = result["units"]["town"]
    nodes = {name: unit["nodes"][name] for name in unit["judged"]}
    levels = [{name: each["solutes_ug_per_L"][key] for name, each in nodes.items()} for key in ("TTHM", "chlorine")]
    return *levels, {name: each["age_h"] for name, each in nodes.items()}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_way_of_writing_a_network_changes_its_water(tmp_path, seed):
    thms, chlorine, ages = taps(tmp_path, Drawing(seed))
    assert len(thms) == 8 and max(thms.values()) > min(thms.values()) + 10
    for change in (Drawing.reverse, Drawing.split, Drawing.add_check_valves, Drawing.unwrap, Drawing.convert):
        other = Drawing(seed)
        change(other)
        # A new node blurs a front by one step, which shows where an hourly reading falls on it.
        blur = 5 if change is Drawing.split else 1
        expected = [pytest.approx(each, abs=blur * error) for each, error in ((thms, 0.3), (chlorine, 5), (ages, 1))]
        assert list(taps(tmp_path, other)) == expected, change.__name__
