"""desorb's units inside an IDAES or WaterTAP flowsheet. Nothing here imports either."""

from collections.abc import Mapping
from typing import TextIO

import pyomo.core as pyo
from pyomo.core.base.units_container import units
from pyomo.network import Port

from desorb.blocks.equations import EquationBlock
from desorb.blocks.starting import start
from desorb.blocks.streams import add_port
from desorb.core import trees
from desorb.core.trees import Written
from desorb.embedding.chemistry import conditions
from desorb.embedding.host_water import HostWater
from desorb.properties.species import Species


class IdaesAdapter(EquationBlock):
    """Stands in the host flowsheet as one unit, and lends its water to desorb's.

    host unit -> `inlet` | `to_desorb` -> desorb's units -> `from_desorb` | `outlet` -> host unit

    `inlet` and `outlet` have the members of the port `like`. Components that desorb does not know go
    straight from one to the other. The flow is the total mass flow over `density`, as in MCAS and the
    zero-order package, and desorb's units must return all the water that they are lent.

    Args:
        like: A port of the host, of steady MCAS or of the zero-order package.
        names: desorb's names for the host's components, where its catalogue does not know them.
        species: Compounds of your own, from `Species.of`. The adapter's `species` is what desorb's units then take.
        molar_masses: In kg/mol. Left out: those of the host's property package.
        density: In kg/m3.
        temperature: For a port that has none; 20 degC by default.
        pressure: Of the air, and never of the pipe; 1 atm by default.
        pH: Of the water that enters.
        chemistry: A feed's `alkalinity`, `calcium`, `tds`, `uv254`, further `solutes` and the like.
    """

    def __init__(
        self,
        like: Port,
        *,
        names: Mapping[str, str] | None = None,
        species: Species | None = None,
        molar_masses: Mapping[str, float] | None = None,
        density: float = 1000.0,
        temperature: float | str | None = None,
        pressure: float | str | None = None,
        pH: float = 7.5,
        chemistry: Written | None = None,
    ) -> None:
        super().__init__(conditions(temperature, pressure, pH, density, chemistry))
        host = HostWater(like, names or {}, species, molar_masses)
        host.take_chemistry(self.settings)
        self.names = host.names
        self.species = host.species
        for port in ("inlet", "outlet"):
            self._mirror(port, like)
        self.let("flow", host.volume_flow(self.inlet, self.symbols))
        carried = self.species.names, True, self.species.minerals, self.species.properties
        self._lent = add_port(self, "to_desorb", *carried)
        self._returned = add_port(self, "from_desorb", *carried)
        host.lend(self, self.inlet, self._lent)
        host.give_back(self, self._returned.water, [self.inlet], self.outlet)

    def _mirror(self, name: str, like: Port) -> None:
        port = Port()
        self.add_component(name, port)
        for member, source in like.vars.items():
            values = {index: pyo.value(source[index], exception=False) or 0.0 for index in source}
            var = pyo.Var(list(values), initialize=values, units=units.get_units(next(iter(source.values()))))
            self.add_component(f"{name}_{member}", var)
            port.add(var, member, rule=Port.Equality)

    def initialize(self, **solver_options: object) -> None:
        """Pass on the present values at `inlet` and `from_desorb`. It needs none of IDAES's options for a solver."""
        start(self)

    def report(self, time_point: float = 0, dof: bool = False, ostream: TextIO | None = None, prefix: str = "") -> None:
        """Print the water that is lent and that comes back. The arguments are those of IDAES's units."""
        lent = trees.dotted(self._lent.water.outputs())
        returned = trees.dotted(self._returned.water.outputs())
        print(f"{prefix}{self.name:<48}{'to_desorb':>14}{'from_desorb':>14}", file=ostream)
        for key in lent:
            print(f"{prefix}{key:<48}{pyo.value(lent[key]):>14.5g}{pyo.value(returned[key]):>14.5g}", file=ostream)
