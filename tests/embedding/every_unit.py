"""Each unit type, in the settings that give it other equations."""

import pyomo.environ as pyo

from desorb.assessment import Cost, Risk
from desorb.blocks.registry import UNIT_TYPES
from desorb.units import Species
from tests.helpers import TOWER

SPECIES = ["chloroform", "bromoform", "BDCM", "DBCM", "TOC", "chlorine", "bromide", "ammonia"]
TANK = {"volume": "100 m3", "stages": 2}
FORMING = {"formation": {"prior_contact_time": "24 h", "halogen_loss": "0.01 1/h"}}
AMMONIA = {"type": "ammonia_tower", "htu": "3 m", "liquid_loading": "0.8 kg/m2/s", "gas_to_liquid": 3, "height": "8 m"}
SPRAY = {"type": "spray_tank", "droplet_diameter": "400 um", "nozzle_height": "2 m", "ventilation": 50}
EVERY_UNIT = [
    TOWER,
    TOWER | {"packing": None, "off_gas": {"treatment": "carbon", "max_ground_concentration": {"TTHM": "50 ug/m3"}}},
    TOWER | {"diameter": None, "pressure_gradient": "80 Pa/m", "practice": "us", "extrapolate": False},
    TOWER | {"air_to_water": None, "air_flow": "2 m3/s", "htu": "1 m"},
    *(TOWER | {"packing": None, "mass_transfer": name} for name in ("sherwood_holloway", "shulman", "billet_schultes")),
    {"type": "diffused_basin", "air_to_water": 20, "depth": "3 m", "oxygen_kla": "0.01 1/s", **TANK, **FORMING},
    {"type": "surface_aerator", "power_density": "60 W/m3", "ventilation": 50, **TANK, **FORMING},
    SPRAY,
    SPRAY | {"recirculation": 2, "volume": "500 m3", **FORMING},
    {"type": "thm_reactor", "residence_time": "4 h", "kinetics": "galatsi"},
    {"type": "thm_reactor", "residence_time": "4 h", "model": "epa_wtp", "uv254": 0.05},
    AMMONIA | {"arrangement": "crosscurrent"},
    AMMONIA | {"pH": 11, "alkalinity": "200 mg/L", "wet_bulb": "10 degC", "cooling_htu": "3 m"},
    {"type": "carbon_bed", "removal": 0.9, "isotherms": {"chloroform": {"k": 15, "exponent": 0.47, "basis": "mg"}}},
    {"type": "tray_stripper", "trays": 3, "count": 2, "air_to_water": 50},
    {"type": "mixer"},
    {"type": "splitter", "outlets": {"one": 0.3, "other": None}},
    {"type": "dose", "chemical": "lime", "dose": "10 mg/L"},
]


def alone(entry, is_free):
    """The unit with its cost and risk in the objective. Its inlet is free, as it is behind an arc."""
    model = pyo.ConcreteModel()
    species = SPECIES[:1] if entry["type"] == "packed_column" else SPECIES  # diagnostics are slow on many
    species = Species.of(["H2S"], alkalinity=True, calcium=True) if entry["type"] == "dose" else species
    unit = model.unit = UNIT_TYPES[entry["type"]](
        species, **{key: each for key, each in entry.items() if key != "type"}
    )
    for decision in unit.decisions.values() if is_free else ():
        decision.var.unfix()
    model.cost = Cost([unit])
    model.risk = Risk(species, *([end.port for end in ends.values()] for ends in (unit.inlets, unit.outlets)))
    model.objective = pyo.Objective(expr=model.cost.annual + model.risk.after)
    return model
