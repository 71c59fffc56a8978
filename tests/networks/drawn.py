"""Networks for the tests, and EPANET-MSX as a second opinion on them."""

import subprocess
import sys

import numpy as np

from benchmarks.network import library
from desorb.cases.loading import EXAMPLES
from tests.helpers import ROOT

TOWN = EXAMPLES / "town.inp"
FORMATION = {"potential": "90 ug/L", "rate": "0.5 1/d", "speciation": {"chloroform": 1}}
SPRAY = {"type": "spray_tank", "optional": True}
# 10 L/s enter at a junction and pass through a tank of 1,728 m3, which holds them for two days.
ONE_TANK = """[JUNCTIONS]
Well 0 -10
Tap 0 10
[TANKS]
T 20 4.32 0 10 22.56758 0
[PIPES]
In Well T 1 200 120
Out T Tap 1 200 120
[OPTIONS]
Units LPS
"""
# The supply runs half the day, and the tank serves the other half.
HALF_DAYS = """[JUNCTIONS]
A 0 0
B 0 0
C 0 5
E 0 5
[RESERVOIRS]
R 100
[TANKS]
T 40 5 0 10 15 0
[PIPES]
p1 R A 100 300 120
p2 B C 1000 300 120
p3 C T 100 200 120
p4 C E 500 300 120
[VALVES]
v A B 300 FCV 20 0
[CONTROLS]
LINK v 0 AT CLOCKTIME 12 PM
LINK v 20 AT CLOCKTIME 12 AM
[OPTIONS]
Units LPS
[END]
"""


def town(file=TOWN, feed=None, plant=None, top=None, **network):
    """A feed, perhaps a plant, and a network. A setting of None is left out."""
    units = {"works": {"type": "feed", "flow": "55 L/s", "solutes": {"chloroform": "30 ug/L"}, **(feed or {})}}
    units |= {"plant": plant | {"from": "works"}} if plant else {}
    written = {"type": "network", "from": [*units][-1], "file": str(file), "formation": FORMATION, **network}
    return {"units": units | {"town": {key: each for key, each in written.items() if each is not None}}, **(top or {})}


def drawn(folder, text, feed=None, **settings):
    (folder / "own.inp").write_text(text)
    return town(folder / "own.inp", {"flow": "15 L/s", **(feed or {})}, **settings)


def model(name):
    return (ROOT / f"tests/data/networks/{name}.inp").read_text()


def with_lines(text, lines):
    return f"{text.replace('[END]', '')}\n{lines}\n"


def net3(**settings):
    return town(library("Net3"), feed={"flow": "0.75 m3/s"}, **{"days": 42, **settings})


def thms(result, place="nodes"):
    return {name: each["solutes_ug_per_L"]["TTHM"] for name, each in result["units"]["town"][place].items()}


_MSX = """
import sys, epanet as engine
engine.ENopen("n.inp", "n.rpt", "n.out"), engine.MSXopen("n.msx"), engine.MSXsolveH(), engine.MSXinit(0)
nodes, left = [engine.ENgetnodeindex(name)[1] for name in sys.argv[1:]], 1
while left:
    code, time, left = engine.MSXstep()
    assert not code
    if time % 3600 == 0 and left < 7 * 86400:
        print(*(engine.MSXgetqual(0, node, 1)[1] for node in nodes))
"""


def by_msx(folder, text, days, entering, rates, nodes, of_hours=np.mean):
    """Hourly means of C, with P at 90 and k at 0.5 a day. `rates` gives each tank's ks by the day."""
    (folder / "n.inp").write_text(text.replace("[END]", f"[TIMES]\nDuration {24 * days}\n[END]"))
    (folder / "n.msx").write_text(
        "[OPTIONS]\nRATE_UNITS DAY\nSOLVER EUL\nTIMESTEP 300\n[SPECIES]\nBULK C UG\nBULK P UG\n"
        "[COEFFICIENTS]\nPARAMETER KS 0\n[PIPES]\nRATE C 0.5*P\nRATE P -0.5*P\n"
        f"[TANKS]\nRATE C 0.5*P-KS*C\nRATE P -0.5*P\n[QUALITY]\nGLOBAL C {entering}\nGLOBAL P 90\n[PARAMETERS]\n"
        + "".join(f"TANK {name} KS {rate}\n" for name, rate in rates.items())
    )
    said = subprocess.run([sys.executable, "-c", _MSX, *nodes], cwd=folder, capture_output=True, text=True, check=True)
    return dict(zip(nodes, of_hours(np.loadtxt(said.stdout.splitlines()), axis=0), strict=True))
