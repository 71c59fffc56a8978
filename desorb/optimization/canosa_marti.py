"""The design procedure of Canosa & Marti 2018, beside what its column really does to each THM."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace

from desorb.core.design import Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.run import LumpedColumn, RunResult, no_design
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.optimization import codes
from desorb.optimization.solve import solve
from desorb.properties import hydraulics
from desorb.properties.compounds import THMS, TTHM
from desorb.properties.contactors import transfer_units_needed
from desorb.properties.fluids import ATMOSPHERE, GAS_CONSTANT, air_at, water_at
from desorb.properties.mass_transfer import Bed, Solute, onda, onda_wetted_area
from desorb.properties.names import known_name
from desorb.properties.packings import Packing
from desorb.properties.species import COMPOUND
from desorb.units.feed import Feed
from desorb.units.packed_column.model import PackedColumn
from desorb.units.product import Product

STRIPPING_FACTOR = 0.9
FLOODING = 0.7
WIDEST = 3.0
# atm m3/mol; the values that reproduce the lumped constants of their Table 4.
HENRY = dict(zip(THMS, (3.67e-3, 2.12e-3, 7.83e-4, 5.35e-4), strict=True))
_COVERED = (Feed, PackedColumn, Product)
_DECIDED = ("air_to_water", "diameter", "height", "pressure_gradient", "flooding", "liquid_loading")


def gas_transfer_height(molar_flow: float, section: float, coefficient: float, atmospheres: float) -> float:
    """HOG in m (their Eq. 7), from mol/s of air, m2, and a KG in mol/m3/s/atm."""
    return molar_flow / section / (coefficient * atmospheres)


def _with_their_henry(flowsheet: Flowsheet) -> Flowsheet:
    changes = {known_name(name) or name: change for name, change in flowsheet.settings["compounds"].items()}
    for name, henry in HENRY.items():
        change = changes.get(name, COMPOUND.absent)
        changes[name] = change | {"henry": change["henry"] or (henry * ATMOSPHERE, "Pa m3/mol")}
    other = copy(flowsheet)
    other.settings = flowsheet.settings | {"compounds": changes}
    return other


def _is_given(setting: object) -> bool:
    if isinstance(setting, Freedom):
        return not setting.is_open or setting.low_given or setting.high_given
    return bool(setting)


def roles(flowsheet: Flowsheet) -> tuple[str, str, str]:
    """The names of the feed, the column and the product."""
    by_type = {node.unit_type: name for name, node in flowsheet.nodes.items()}
    if flowsheet.periods or len(flowsheet.nodes) != len(_COVERED) or by_type.keys() != set(_COVERED):
        raise CaseError(
            "covers one feed, one packed_column and one product, with no seasons. Remove the rest.", ("procedure",)
        )
    column = flowsheet.nodes[by_type[PackedColumn]]
    for key in (*_DECIDED, "mass_transfer", "htu", "kla", "pilot", "inlet_air", "optional"):
        if _is_given(column.settings[key]):
            raise CaseError(
                "too many settings are fixed: the procedure sets this itself. Remove it.", (*column.path, key)
            )
    return by_type[Feed], by_type[PackedColumn], by_type[Product]


def _lumped(spec: FlowsheetSpec, feed: Settings) -> Solute:
    """One solute with the molar mean of each property (their Eq. A1)."""
    compounds = spec.species.compounds
    temperature = feed["temperature"]
    moles = {name: feed["solutes"][name] / compounds[name].molar_mass for name in THMS if name in compounds}

    def mean(values: Mapping[str, float]) -> float:
        return sum(moles[name] * values[name] for name in moles) / sum(moles.values())

    return Solute(
        mean({name: compounds[name].henry(temperature) for name in moles}),
        mean({name: compounds[name].liquid_diffusivity(temperature) for name in moles}),
        mean({name: compounds[name].gas_diffusivity(temperature, feed["pressure"]) for name in moles}),
    )


def _size(feed: Settings, column: Settings, packing: Packing, lumped: Solute, gas_units: float) -> LumpedColumn:
    temperature = feed["temperature"]
    pressure = feed["pressure"]
    ratio = STRIPPING_FACTOR / lumped.henry
    water = water_at(temperature)
    air = air_at(temperature, pressure)
    gas_loading = FLOODING * hydraulics.flooding_gas_loading(ratio, packing.packing_factor, water, air)
    section = feed["flow"] * ratio * air.density / gas_loading
    columns = round(column["columns"].fixed or math.ceil(section / (math.pi / 4 * WIDEST**2)))
    bed = Bed(packing, water, air, feed["flow"] * water.density / section, gas_loading)
    molar_volume = GAS_CONSTANT * temperature / ATMOSPHERE  # m3 atm/mol
    coefficient = column["kla_factor"] * onda(bed, lumped, onda_wetted_area(bed)) / (lumped.henry * molar_volume)
    atmospheres = pressure / ATMOSPHERE
    hog = gas_transfer_height(feed["flow"] * ratio * atmospheres / molar_volume, section, coefficient, atmospheres)
    return {
        "packing": packing.name,
        "lumped_henry_atm_m3_per_mol": lumped.henry * molar_volume,
        "stripping_factor": STRIPPING_FACTOR,
        "air_to_water": ratio,
        "columns": columns,
        "diameter_m": math.sqrt(section / columns / (math.pi / 4)),
        "hog_m": hog,
        "nog": gas_units,
        "height_m": hog * gas_units * column["height_safety_factor"],
        "packed_volume_m3": section * hog * gas_units,
    }


def _sizes(column: LumpedColumn) -> dict[str, float]:
    """The settings that the procedure decides."""
    return {
        "air_to_water": column["air_to_water"],
        "columns": column["columns"],
        "diameter": column["diameter_m"],
        "height": column["height_m"],
    }


def _as_written(packing: Packing, entries: Iterable[object]) -> object:
    """The case's own description of a packing, or else its name in the catalogue."""
    for entry in entries:
        if (
            isinstance(entry, dict)
            and entry["size"] == packing.size
            and entry["specific_area"] == packing.specific_area
        ):
            return entry
    return packing.name


def design(flowsheet: Flowsheet, objective: str, solver: str, details: bool) -> RunResult:
    feed_name, name, tap = roles(flowsheet)
    node = flowsheet.nodes[name]
    node = replace(node, settings=node.settings | {"kla_factor": node.settings["kla_factor"] or 1.0})
    flowsheet = _with_their_henry(flowsheet).edited(lambda nodes: nodes | {name: node})
    (spec,) = flowsheet.specs()
    feed = spec.settings[feed_name]
    column = spec.settings[name]
    entering = sum(feed["solutes"].get(each, 0) for each in THMS)
    targets = [rule.bound for rule in spec.settings[tap]["ceilings"] if rule.name.startswith(TTHM)]
    target = min(targets, default=math.inf) * (1 - spec.settings[tap]["safety_margin"])
    if target >= entering:
        raise CaseError("needs a TTHM limit below the feed's. Set one on the product.", ("procedure",))
    gas_units = transfer_units_needed(STRIPPING_FACTOR, target / entering) / STRIPPING_FACTOR
    if math.isinf(gas_units):
        result: RunResult = no_design("infeasible", codes.PROCEDURE_OUT_OF_REACH(left_ug_per_L=entering / 10))
        result.update({"minimize": objective, "solver": solver})
        return result
    lumped = _lumped(spec, feed)
    # The paper does not say how it picks a packing; here the least packed volume wins.
    sized = [(_size(feed, column, packing, lumped, gas_units), packing) for packing in column["packings"]]
    answer, packing = min(
        sized, key=lambda pair: (pair[0]["diameter_m"] < 12 * pair[1].size, pair[0]["packed_volume_m3"])
    )
    fixed = {key: Freedom(fixed=float(value)) for key, value in _sizes(answer).items()}
    entry = _as_written(packing, node.settings["packing"] or ())
    built = replace(node, settings=node.settings | fixed | {"packing": (entry,)})
    result = solve(flowsheet.edited(lambda nodes: nodes | {name: built}), objective, solver, details)
    if result["status"] == "solved" or result["status"] == "optimal":
        reached = result["units"][tap]["outlet"]["solutes_ug_per_L"][TTHM]
        # The paper takes every THM to fall by the same share.
        people = result["risk"]["population"]
        claimed_lives = people and people * result["risk"]["before"] * (1 - target / entering)
        result["procedure"] = {
            "name": "canosa_marti",
            **answer,
            "claimed_TTHM_ug_per_L": target,
            "TTHM_ug_per_L": reached,
            "claimed_lives_saved": claimed_lives,
        }
        if reached > target * (1 + 1e-6):
            result["diagnostics"].insert(0, codes.PROCEDURE_MISSES(claimed_ug_per_L=target, reached_ug_per_L=reached))
    return result
