"""One of desorb's units in a host's flowsheet, built for the water that reaches it. Nothing here imports IDAES."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyomo.core as pyo

from desorb.blocks.context import Context, Report, Resolved, Upstream
from desorb.blocks.effects import PH, Modelled
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Written
from desorb.diagnostics.code import Code
from desorb.embedding.chemistry import widened
from desorb.embedding.host_water import HostWater
from desorb.properties.chlorination import CONTACT_TIME, history_for
from desorb.properties.compounds import CO2
from desorb.properties.names import known_name
from desorb.properties.species import Species

CHEMISTRY_NOT_CARRIED = Code(
    "chemistry_not_carried",
    "warning",
    "'{earlier}' changes the water's {changed:and}, which the host's ports do not carry. Give this unit "
    "`chemistry_from`.",
)
PH_HELD_UPSTREAM = Code(
    "ph_held_upstream",
    "warning",
    "it depends on the pH, which '{earlier}' would raise by stripping CO2. Give that unit the `alkalinity` in its "
    "`chemistry`, and this one `chemistry_from`.",
)
NOT_ON_THE_HOSTS_PORT = Code(
    "not_on_the_hosts_port",
    "warning",
    "it adds {solutes:and} to the water, and the host has no such component. Only `chemistry_from` carries that on.",
)
_PH_APART = 0.02
_NOTICED = 1e-3  # of a level, and in ug/L


@dataclass(frozen=True)
class Hosted:
    """`treated` is what has been done to the water that leaves it."""

    unit: Unit
    species: Species
    treated: Upstream

    @property
    def leaving(self) -> StreamState:
        """A splitter's outlets are all alike."""
        return next(iter(self.unit.outlets.values())).water


def _done_before(host: HostWater, given: Settings, earlier: Sequence[Hosted]) -> Upstream:
    if not earlier:
        return Upstream(given[CONTACT_TIME] is not None, "TOC" in host.species.names, given["coagulated"])
    is_chlorinated = any(each.treated.is_chlorinated for each in earlier)
    return Upstream(is_chlorinated, "TOC" in host.species.names, all(each.treated.is_coagulated for each in earlier))


def host_unit(
    make: type[Unit], written: Written, host: HostWater, given: Settings, earlier: Sequence[Hosted]
) -> Hosted:
    """As a flowsheet would build it. `given` are the `conditions`, which `earlier` units replace."""
    settings = make.read_alone(dict(written))
    if earlier:
        if len({(each.species.minerals, each.species.properties) for each in earlier}) > 1:
            raise CaseError("these units carry different chemistry. Give each the same keys.", ("chemistry_from",))
        for each in earlier:
            host.continue_from(each.species)
    else:
        host.take_chemistry(given)
    before = _done_before(host, given, earlier)
    settings = make.downstream_of(settings, before)

    brought = [known_name(name) or name for name in make.brings(settings)]
    species = widened(host.species, brought, host.species.minerals, make.carries(settings))
    is_chlorinated = before.is_chlorinated or make.chlorinates(settings)
    if is_chlorinated or make.forms_thms(settings):
        species = widened(species, (), species.minerals, history_for(species.names))
    host.carry(species, given, [name for each in earlier for name in each.species.properties])

    checked = make.resolve(settings, Context(species))
    unit = make(Resolved(species.names, checked, minerals=species.minerals, properties=species.properties))
    unit.initialize()
    is_coagulated = before.is_coagulated or bool(make.coagulates(settings))
    return Hosted(unit, species, Upstream(is_chlorinated, before.has_organic_carbon, is_coagulated))


def _differs(one: object, other: object) -> bool:
    return abs(pyo.value(one) - pyo.value(other)) > _NOTICED * (1 + abs(pyo.value(one)))


def _depends_on_ph(unit: Unit, report: Report) -> bool:
    effects = unit.declared_effects(report).values()
    return any(isinstance(each, Modelled) and PH in (*each.from_inlet, *each.at_outlet) for each in effects)


def lost_on_the_way(name: str, earlier: Hosted, here: Hosted, host: HostWater, report: Report) -> Iterator[Diagnostic]:
    """What left the `earlier` unit of this name, and does not arrive."""
    left = earlier.leaving
    arriving = next(iter(here.unit.inlets.values())).water
    changed = [PH] if abs(pyo.value(left.ph - arriving.ph)) > _PH_APART else []
    for key, level in left.solutes.items():
        if key != CO2 and key not in host.names.values() and _differs(level, arriving.solutes.get(key, 0)):
            changed.append(key)
    for key in left.properties.keys() & arriving.properties.keys():
        if _differs(left.properties[key], arriving.properties[key]):
            changed.append(key)
    if changed and len(here.unit.inlets) == 1:
        yield CHEMISTRY_NOT_CARRIED(earlier=name, changed=sorted(changed))
    is_aerated = earlier.unit.removes and earlier.unit.opens_to_air
    if is_aerated and not left.minerals and _depends_on_ph(here.unit, report):
        yield PH_HELD_UPSTREAM(earlier=name)


def not_returned(here: Hosted, host: HostWater) -> Iterator[Diagnostic]:
    if len(here.unit.inlets) > 1:
        return
    entering = next(iter(here.unit.inlets.values())).water.solutes
    off_the_port = [name for name in entering if name != CO2 and name not in host.names.values()]
    if added := [name for name in off_the_port if pyo.value(here.leaving.solutes[name] - entering[name]) > _NOTICED]:
        yield NOT_ON_THE_HOSTS_PORT(solutes=added)
