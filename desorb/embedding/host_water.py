"""The water on a port of IDAES or WaterTAP, as desorb sees it. Nothing here imports either."""

from collections.abc import Mapping, Sequence
from functools import reduce

import pyomo.core as pyo
from pyomo.core.base.units_container import units
from pyomo.core.base.var import VarData
from pyomo.network import Port

from desorb.blocks.equations import EquationBlock, plain
from desorb.blocks.streams import StreamPort, StreamState, as_carried
from desorb.core.algebra import Value, magnitude, smooth_min
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.properties.compounds import TTHM
from desorb.properties.names import known_name, suggest_compound
from desorb.properties.species import Species
from desorb.units import Feed
from desorb.units.feed import site_pressure

_FLOWS = ("flow_mass_phase_comp", "flow_mol_phase_comp", "flow_mass_comp")
_WATER = "H2O"


def conditions(temperature: float | str | None, pressure: float | str | None, ph: float, density: float) -> Settings:
    """What a host's port may not say, checked."""
    written = {"flow": 1, "temperature": temperature, "pressure": pressure, "pH": ph}
    checked = Feed.schema.read(written, plain_is_si=True)
    given = {"temperature": checked["temperature"], "pressure": site_pressure(checked), "pH": checked["pH"]}
    return given | {"density": float(density)}


class HostWater:
    """How the components on ports like this one map to desorb's solutes."""

    def __init__(
        self, like: Port, names: Mapping[str, str], species: Species | None, molar_masses: Mapping[str, float] | None
    ) -> None:
        if species and species.minerals:
            raise CaseError("a host's ports do not give the alkalinity. Use a `Species` without it.")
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
        self.names = self._names(names, species)
        self.species = species or Species.of(self.names.values())

    def _names(self, names: Mapping[str, str], species: Species | None) -> dict[str, str]:
        for component in (_WATER, *names):
            if component not in self.indices:
                hint = suggest_compound(component, self.indices)
                raise CaseError(f"the port has no component '{component}'. {hint}")
        own = {}
        if species:
            own = {name.casefold(): name for name in species.names}
        written = {component: names.get(component, component) for component in self.indices}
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

    def lend(self, part: EquationBlock, port: Port, end: StreamPort) -> None:
        """Define the water at one of desorb's ends from the host's port. `part` has the `conditions`."""
        setting = part.symbols
        mass = self._mass(port)
        flow = self.volume_flow(port, setting)
        if "temperature" in port.vars:
            temperature = plain(next(iter(port.vars["temperature"].values())))
        else:
            temperature = setting["temperature"]
        solutes = dict.fromkeys(self.species.names, 0.0)
        for component, name in self.names.items():
            solutes[name] = 1e6 * mass[component] / magnitude(flow)
        water = StreamState(flow, temperature, setting["pressure"], setting["pH"], solutes)
        for var, value in zip(end.variables, as_carried(water), strict=True):
            part.define(var, value)

    def give_back(
        self, part: EquationBlock, water: StreamState, inlets: Sequence[Port], outlet: Port, share: Value = 1
    ) -> None:
        """Define the host's outlet. It takes `share` of all that desorb does not know, at the lowest inlet pressure."""
        for component, var in self.flows(outlet).items():
            if component in self.names:
                # Trace flows are near 1e-6 kg/s, so their equations are written in mg/s for the solver's tolerance.
                per_milligram = 1e-6 / self.per_flow[component]
                part.define(var, water.solutes[self.names[component]] * water.flow * per_milligram, 1 / per_milligram)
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
