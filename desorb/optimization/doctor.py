"""A small design, solved on every route and checked against its closed form."""

import math

from desorb.core.results.run import UnitKeys
from desorb.diagnostics.worded import message_of
from desorb.flowsheet import Flowsheet
from desorb.optimization.solve import solve
from desorb.solver import installed


def examine(route: str) -> tuple[str, str]:
    """`ok`, `missing` or `broken`, and the detail."""
    if fix := installed.missing(route):
        return "missing", fix
    plant = Flowsheet(compounds={"chloroform": {"henry": 0.1}})
    plant.add("well", "feed", flow=0.01, solutes={"chloroform": 100})
    plant.add("basin", "diffused_basin", source="well", mode="batch", volume=50, depth=2, stages=1)
    plant.add("tap", "product", source="basin", limits={"TTHM": 10})
    result = solve(plant, solver=route, details=False)
    exact = math.log(10) / 0.1
    basin: UnitKeys = result["units"].get("basin") or {}
    found = basin.get("air_to_water", math.nan)
    where = f" with {installed.executable()}" if route == "idaes" else ""
    if not math.isclose(found, exact, rel_tol=1e-6):
        return "broken", f"did not solve the test problem{where}. {message_of(result['diagnostics'])}"
    return "ok", f"solved the test problem{where}: air-to-water {found:.4f}, exact {exact:.4f}"
