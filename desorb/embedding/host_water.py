"""The water on a port of IDAES or WaterTAP, as desorb sees it. Nothing here imports either."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import pyomo.core as pyo
from pyomo.core.base.units_container import units
from pyomo.core.base.var import VarData
from pyomo.network import Port

from desorb.blocks.equations import EquationBlock, plain
from desorb.blocks.streams import MINERAL_KEYS, StreamPort, StreamState, as_carried
from desorb.core.algebra import Value, magnitude, smooth_min
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.embedding import chemistry
from desorb.embedding.chemistry import HOST_MINERALS, MINERALS, widened
from desorb.properties.compounds import CO2, TTHM
from desorb.properties.names import known_name, suggest_compound
from desorb.properties.species import Species, minerals_for
from desorb.properties.stream_properties import STREAM_PROPERTIES

_FLOWS = ("flow_mass_phase_comp", "flow_mol_phase_comp", "flow_mass_comp")
_WATER = "H2O"


class HostWater:
    """How the components on ports like this one map to desorb's solutes."""

    def __init__(
        self, like: Port, names: Mapping[str, str], species: Species | None, molar_masses: Mapping[str, float] | None
    ) -> None:
        self.member = next((name for name in _FLOWS if name in like.vars), "")
        if not self.member:
            raise CaseError(
                f"the port '{like.name}' has none of {', '.join(_FLOWS)}. Use MCAS or the zero-order package."
            )
        indices = list(like.vars[self.member])
        if len({index[:-1] for index in indices}) > 1:
            raise CaseError(f"the port '{like.name}' has several times or phases. desorb is for steady liquid flow.")
        self.indices = {index[-1]: index for index in indices}
        self.per_flow = self._kilograms(like, molar_masses)
        spelled = {component: names.get(component, component).casefold() for component in self.indices}
        self.minerals = {component: HOST_MINERALS[name] for component, name in spelled.items() if name in HOST_MINERALS}
        self.names = self._names(names, species)
        self.species = species or Species.of(self.names.values())
        self._is_species_given = species is not None

    def take_chemistry(self, given: Settings) -> None:
        """Widen `species` for these `conditions`, and for the minerals among the host's components."""
        for component, (name, _) in self.minerals.items():
            if given[name] is not None:
                raise CaseError(f"the host's '{component}' gives this already. Remove it.", ("chemistry", name))
        if twice := sorted(given["solutes"].keys() & set(self.names.values())):
            raise CaseError(f"the host's port gives {twice[0]} already. Remove it.", ("chemistry", "solutes"))
        on_the_port = [name for name, _ in self.minerals.values()]
        if len(set(on_the_port)) < len(on_the_port):
            raise CaseError(f"two of {', '.join(self.minerals)} are the same mineral. Keep one in the package.")
        known = {*on_the_port, *(name for name in MINERALS if given[name] is not None)}
        if CO2 in self.names.values() and given["alkalinity"] is not None:
            raise CaseError("free CO2 follows from the pH and this. Remove one.", ("chemistry", "alkalinity"))
        is_declined = self._is_species_given and not self.species.minerals and given["alkalinity"] is None
        has_alkalinity = "alkalinity" in known and not is_declined and CO2 not in self.names.values()
        if self.species.minerals and not has_alkalinity:
            raise CaseError("the host's ports do not give the alkalinity. Add it.", ("chemistry",))
        minerals = minerals_for(has_alkalinity, "calcium" in known)
        properties = [name for name in STREAM_PROPERTIES if given[name] is not None]
        self.species = widened(self.species, given["solutes"], minerals, properties)
        chemistry.check(given, self.species)

    def continue_from(self, earlier: Species) -> None:
        """In place of `take_chemistry`, behind a unit that has these species."""
        own = replace(self.species, compounds=self.species.compounds | earlier.compounds)
        self.species = widened(own, earlier.names, earlier.minerals, earlier.properties)

    def carry(self, species: Species, given: Settings, from_earlier: Container[str]) -> None:
        """Take the species that a unit needs."""
        for name in species.properties:
            declared = STREAM_PROPERTIES[name]
            if given[name] is None and name not in from_earlier and not declared.implied and declared.default is None:
                raise CaseError(f"the unit needs the water's {name}. Add it to the first unit's.", ("chemistry",))
        self.species = species

    def _names(self, names: Mapping[str, str], species: Species | None) -> dict[str, str]:
        for component in (_WATER, *names):
            if component not in self.indices:
                hint = suggest_compound(component, self.indices)
                raise CaseError(f"the port has no component '{component}'. {hint}")
        own = {}
        if species:
            own = {name.casefold(): name for name in species.names}
        written = {each: names.get(each, each) for each in self.indices if each not in self.minerals}
        found = {component: known_name(name) or own.get(name.casefold()) for component, name in written.items()}
        for component, name in found.items():
            if name == TTHM or (component in names and name is None):
                raise CaseError(
                    f"desorb cannot strip '{written[component]}'. Give single compounds; add new ones to `species`."
                )
        known = {
            component: name for component, name in found.items() if name and (not species or name in species.names)
        }
        if len(set(known.values())) < len(known):
            raise CaseError(f"two of {', '.join(known)} are the same compound. Tell them apart with `names`.")
        return known

    def _kilograms(self, like: Port, molar_masses: Mapping[str, float] | None) -> dict[str, float]:
        """kg/s for one unit of each component's flow variable."""
        flows = like.vars[self.member]
        first = next(iter(flows.values()))
        molar = "mol" in self.member
        unit = first.get_units()
        scale = 1.0
        if unit is not None:
            amount = units.mol if molar else units.kg
            scale = units.convert_value(1, unit, amount / units.s)
        if not molar:
            return dict.fromkeys(self.indices, scale)
        listed = getattr(getattr(first.parent_block(), "params", None), "mw_comp", {})
        masses = {name: pyo.value(units.convert(listed[name], units.kg / units.mol)) for name in listed}
        masses.update(molar_masses or {})
        missing = [component for component in self.indices if component not in masses]
        if missing:
            raise CaseError(
                f"a molar port needs the molar mass of {', '.join(missing)}. Give `molar_masses` in kg/mol."
            )
        return {component: scale * masses[component] for component in self.indices}

    def flows(self, port: Port) -> dict[str, VarData]:
        return {component: port.vars[self.member][index] for component, index in self.indices.items()}

    def _mass(self, port: Port) -> dict[str, Value]:
        return {component: plain(var) * self.per_flow[component] for component, var in self.flows(port).items()}

    def volume_flow(self, port: Port, setting: Settings) -> Value:
        return sum(self._mass(port).values()) / setting["density"]

    def lend(self, part: EquationBlock, port: Port, end: StreamPort, earlier: StreamState | None = None) -> None:
        """Define the water at one of desorb's ends from the host's port. `part` has the `conditions`."""
        setting = part.symbols
        flow = self.volume_flow(port, setting)
        levels = {component: 1e6 * mass / magnitude(flow) for component, mass in self._mass(port).items()}
        if "temperature" in port.vars:
            temperature = plain(next(iter(port.vars["temperature"].values())))
        else:
            temperature = setting["temperature"]
        solutes = dict.fromkeys(self.species.names, 0.0)
        solutes |= {name: levels[component] for component, name in self.names.items()}
        water = StreamState(flow, temperature, setting["pressure"], setting["pH"], solutes)
        if earlier:
            water = chemistry.continued(water, earlier, set(self.names.values()), self.species)
        else:
            minerals = {name: factor * levels[component] for component, (name, factor) in self.minerals.items()}
            water = chemistry.completed(water, setting | minerals, self.species)
        for var, value in zip(end.variables, as_carried(water), strict=True):
            part.define(var, value)

    def _level(self, component: str, water: StreamState) -> Value:
        """ug/L of one of the host's components, or None if desorb does not follow it."""
        if component in self.names:
            return water.solutes[self.names[component]]
        name, factor = self.minerals.get(component, ("", 1.0))
        if name in water.minerals:
            return water.minerals[name] * MINERAL_KEYS[name][1] / factor
        return None

    def give_back(
        self, part: EquationBlock, water: StreamState, inlets: Sequence[Port], outlet: Port, share: Value = 1
    ) -> None:
        """Define the host's outlet. It takes `share` of all that desorb does not know, at the lowest inlet pressure."""
        for component, var in self.flows(outlet).items():
            if (level := self._level(component, water)) is not None:
                # Trace flows are near 1e-6 kg/s, so their equations are written in mg/s for the solver's tolerance.
                per_milligram = 1e-6 / self.per_flow[component]
                part.define(var, level * water.flow * per_milligram, 1 / per_milligram)
            else:
                part.define(var, share * sum(plain(self.flows(inlet)[component]) for inlet in inlets))
        for member in outlet.vars:
            if member == self.member:
                continue
            for index, var in outlet.vars[member].items():
                entering = [plain(inlet.vars[member][index]) for inlet in inlets]
                lowest = reduce(lambda one, other: smooth_min(one, other, 1e-3), entering)
                leaving = water.temperature if member == "temperature" else lowest
                part.define(var, leaving)
