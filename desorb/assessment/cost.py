"""Capital and annual cost of a set of units."""

from collections.abc import Iterable, Iterator, Mapping

from pyomo.core.base.units_container import units as pyomo_units

from desorb.assessment.confidence import diagnose_prices
from desorb.assessment.estimate import SHARES, SITE_WORK, Scope
from desorb.assessment.money import currency_unit
from desorb.assessment.six_tenths import SIX_TENTHS_YEAR, diagnose_six_tenths, six_tenths, six_tenths_reference
from desorb.blocks.equations import EquationBlock
from desorb.blocks.equipped import Equipment
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value, smooth_max
from desorb.core.errors import CaseError, suggest
from desorb.core.fields import Group, Number, OpenGroup, Settings, Text, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.core.trees import Tree
from desorb.diagnostics.worded import warnings_of
from desorb.pricing.equipment import CURVE_YEARS, FACTOR_FIELDS, KINDS, installed_price
from desorb.pricing.machines import banks_of
from desorb.pricing.prices import PRICE_FIELDS, PRICE_YEAR, PRICES, cost_index, packing_price

HOURS_A_YEAR = 8760
SECONDS_A_YEAR = 3600 * HOURS_A_YEAR
WHOLE_PLANT = "feeds"  # among held sizes: the flow that six_tenths picks its reference plant by
_JOULES_A_KWH = 3.6e6
_WEEKS_A_YEAR = 52

COST = Group(
    doc="How the plant is priced.",
    fields={
        "model": Word(
            doc="`six_tenths` sees only flow and number of columns.",
            words=("equipment", "six_tenths"),
            default="equipment",
        ),
        "year": Number(
            doc=f"The year of the money. Left out: {PRICE_YEAR}, or {SIX_TENTHS_YEAR} for `six_tenths`.",
            whole=True,
            least=1900,
            most=2200,
        ),
        "index": Number(doc="The plant cost index (CEPCI) of that year, if desorb lacks it."),
        "currency": Text(doc="Left out: USD, or EUR for `six_tenths`."),
        "exchange_rate": Number(doc="Units of `currency` for one USD, or for one EUR under `six_tenths`."),
        "installation_factor": Number(
            doc="Installed over purchased cost, for all bought equipment. Left out: 1.3 to 3 by kind (Silla 2003)."
        ),
        "interest": Number(
            doc="Yearly interest, as a fraction.", least=0, most=1, default=0.05, source="Huang & Shang"
        ),
        "lifetime": Number(doc="Years over which capital is repaid.", most=200, default=25, source="Huang & Shang"),
        "maintenance": Number(
            doc="Yearly upkeep, as a share of capital.", least=0, most=1, default=0.02, source="assumption"
        ),
        "labour_hours": Number(
            doc="An operator's hours a week for each pump, fan, aerator, feeder or set of carbon vessels.",
            least=0,
            most=168,
            default=1,
            source="assumption",
        ),
        "estimate": SHARES,
        "prices": OpenGroup(doc="Your own prices, in the case's currency and year.", fields=PRICE_FIELDS),
        "factors": OpenGroup(doc="Scale a price curve, to match a quote for instance.", fields=FACTOR_FIELDS),
    },
)


def _price(name: str, given: float | None, index: float) -> float | None:
    listed = PRICES[name]
    if given is not None or listed.dollars is None:
        return given
    return listed.dollars * index / cost_index()[listed.year]


def _capital_recovery_factor(interest: float, years: float) -> float:
    if interest > 1e-12:
        return interest / (1 - (1 + interest) ** -years)
    return 1 / years


def resolve(settings: Settings, total_flow: float) -> Settings:
    """Checked cost settings, with every price in the case's money."""
    if settings["model"] == "six_tenths":
        native = "EUR"
        base_year = SIX_TENTHS_YEAR
    else:
        native = "USD"
        base_year = PRICE_YEAR
    index = cost_index()
    year = round(settings["year"] or base_year)
    currency = settings["currency"] or native
    if currency.upper() == native and settings["exchange_rate"] not in (None, 1):
        raise CaseError("needs a `currency` to convert to. Add one.", ("exchange_rate",))
    if currency.upper() != native and settings["exchange_rate"] is None:
        raise CaseError(f"needs `exchange_rate`, the {currency} for one {native}. Add it.", ("currency",))
    if year not in index and not settings["index"]:
        raise CaseError(f"the cost index covers 1990 to {max(index)}. Add `index` for {year}.", ("year",))
    level = (settings["index"] or index[year]) * (settings["exchange_rate"] or 1)
    euros, reference_flow = six_tenths_reference(total_flow)
    return settings | {
        "year": year,
        "currency": currency,
        "dollar": {then: level / index[then] for then in CURVE_YEARS},
        "prices": {name: _price(name, settings["prices"].get(name), level) for name in PRICES},
        "factors": dict.fromkeys(FACTOR_FIELDS, 1.0) | settings["factors"],
        "own_prices": tuple(name for name, given in settings["prices"].items() if given is not None),
        "has_own_shares": settings["estimate"] != SHARES.absent,
        "yearly_share": _capital_recovery_factor(settings["interest"], settings["lifetime"]) + settings["maintenance"],
        "reference": (euros * level / index[SIX_TENTHS_YEAR], reference_flow),
        "total_flow": total_flow,
    }


def _sizes(item: Equipment) -> dict[str, Value]:
    """Its numbers, without the options of a packing."""
    return {key: value for key, value in item.size.items() if key not in ("options", "choice")}


def _check_priced(name: str, unit: Unit) -> None:
    for supply in unit.consumption:
        if supply not in PRICES or PRICES[supply].dollars is None:
            problem = f"'{name}' uses up '{supply}', which has no price. {suggest(supply, PRICES)}"
            raise CaseError(f"{problem} Its plug-in can add one with `register_consumable`.", ("units", name))
    for item in unit.equipment.values():
        if item.kind not in KINDS:
            problem = f"'{name}' installs '{item.kind}', which has no price. {suggest(item.kind, KINDS)}"
            raise CaseError(f"{problem} Its plug-in can add one with `register_equipment`.", ("units", name))
        scaled = KINDS[item.kind].scaled
        if scaled and not KINDS[item.kind].curve and scaled.size not in item.size:
            problem = f"'{name}' installs '{item.kind}' without the `{scaled.size}` that it is priced by."
            raise CaseError(f"{problem} Its plug-in must pass that to `install`.", ("units", name))


class Cost(EquationBlock):
    """Gives the expressions `capital`, `operating` and `annual`, and `power` in kW, as pure numbers.

    `capital_cost`, `operating_cost`, `annual_cost` and `electric_power` are the same with Pyomo's units.

    Args:
        units: The units to price, as a list or by name.
        given: Checked settings, which a flowsheet passes in place of `settings`.
        total_flow: In m3/s, for the model `six_tenths`.
        first_in_line: Site work follows the sum of these units' flows. Left out: the largest flow to a new structure.
        site_shares: For a flowsheet's search: the share of each unit's site work that is built.
        is_named: For a flowsheet: whether the numbers in `given` become variables, as those in `settings` do.
        settings: The keys of a case's `cost`, such as `prices={"electricity": 0.2}`.
    """

    totals = {"power": 100.0, "capital": 1e6, "operating": 1e5, "annual": 1e5}

    def __init__(
        self,
        units: Iterable[Unit] | Mapping[str, Unit],
        given: Settings | None = None,
        /,
        total_flow: float = 0.0,
        first_in_line: Iterable[str] = (),
        site_shares: Mapping[str, Value] | None = None,
        is_named: bool = False,
        **settings: object,
    ) -> None:
        if isinstance(units, Mapping):
            named = dict(units)
        else:
            named = {unit.name: unit for unit in units}
        is_named = is_named or given is None
        if given is None:
            given = resolve(COST.read(settings, plain_is_si=True), float(total_flow))
            if given["model"] == "six_tenths" and not total_flow:
                raise CaseError("six_tenths picks its reference plant by the flow. Add `total_flow` in m3/s.")
        super().__init__(given, is_named)
        for name, unit in named.items():
            _check_priced(name, unit)
        self.items = {
            f"{name}: {label}": item for name, unit in named.items() for label, item in unit.equipment.items()
        }
        if given["model"] == "six_tenths":
            self.scope = Scope((), {})
            installed = dict(self._six_tenths(named))
        else:
            self._add_site(named, first_in_line, site_shares or {})
            self.scope = self._scope_of(named)
            installed = dict(self._equipment())
        self.installed = self.let_each("installed_item", installed)
        self.capital_items = self.let_each("capital_item", self.with_allowances(self.installed))
        power = self.let("power", sum(watts for unit in named.values() for watts in unit.power.values()) / 1000)
        running = self._operating_items(named.values(), power)
        self.let("capital", sum(self.capital_items.values()))
        self.let("operating", sum(running.values()))
        self.let("annual", self.symbols["yearly_share"] * self.capital + self.operating)
        self.outputs |= {"installed": self.installed, "capital_items": self.capital_items}
        self.outputs |= {"operating_items": running, "power_kW": power}
        self.outputs["sizes"] = {name: _sizes(item) | {"count": item.count} for name, item in self.items.items()}
        self.name_numbers()

    @property
    def currency(self) -> Value:
        return currency_unit(self.settings["currency"], self.settings["year"])

    @property
    def capital_cost(self) -> Value:
        return self.capital * self.currency

    @property
    def operating_cost(self) -> Value:
        return self.operating * self.currency / pyomo_units.year

    @property
    def annual_cost(self) -> Value:
        return self.annual * self.currency / pyomo_units.year

    @property
    def electric_power(self) -> Value:
        return self.power * pyomo_units.kW

    def _operating_items(self, units: Iterable[Unit], power: Value) -> dict[str, Value]:
        """The yearly cost of electricity, of each consumable, and of labour."""
        prices = self.symbols["prices"]
        running = {"electricity": prices["electricity"] * power * SECONDS_A_YEAR / 3600}
        for unit in units:
            for supply, rate in unit.consumption.items():
                priced_per = _JOULES_A_KWH if supply == "fuel" else 1
                amount = rate * SECONDS_A_YEAR / priced_per
                running[supply] = running.get(supply, 0) + prices[supply] * amount
        if self.settings["model"] == "equipment":
            attended = sum(item.count for item in self.items.values() if KINDS[item.kind].is_attended)
            running["labour"] = prices["labour"] * self.symbols["labour_hours"] * _WEEKS_A_YEAR * attended
        return running

    def _add_site(self, units: Mapping[str, Unit], first_in_line: Iterable[str], shares: Mapping[str, Value]) -> None:
        """The rest of the plant is built once, for the water that passes through any new structure."""
        flows = {
            name: smooth_max(shares.get(name, 1) * sum(end.water.flow for end in unit.inlets.values()), 0, 1e-10)
            for name, unit in units.items()
            if unit.needs_site
        }
        if flows:
            treated = sum(flows.pop(name) for name in first_in_line)
            for flow in flows.values():
                treated = smooth_max(treated, flow, 1e-7)
            self.items[SITE_WORK] = Equipment("site", {"flow": self.let("treated_flow", treated)})

    def _can_change(self, setting: str) -> bool:
        """The curve of the site work has the default allowances built in."""
        return super()._can_change(setting) and (setting != "estimate" or self.settings["has_own_shares"])

    def _scope_of(self, units: Mapping[str, Unit]) -> Scope:
        """Also gives a powered unit its controls, where no site work brings them."""
        new_works = [SITE_WORK] if SITE_WORK in self.items else []
        retrofits = {}
        for name, unit in units.items():
            bought = [f"{name}: {label}" for label, item in unit.equipment.items() if not item.existing]
            if unit.needs_site:
                new_works += bought
            elif bought:
                if unit.power:
                    bought.append(f"{name}: controls")
                    self.items.setdefault(bought[-1], Equipment("controls", {}, unit.share_built))
                retrofits[name] = tuple(dict.fromkeys(bought))
        return Scope(tuple(new_works), retrofits, self.settings["has_own_shares"])

    def with_allowances(self, installed: Mapping[str, Value]) -> dict[str, Value]:
        return self.scope.with_allowances(installed, self.symbols["estimate"])

    @property
    def stocked(self) -> list[str]:
        """The items whose price goes up in steps."""
        priced = {name: item for name, item in self.items.items() if name in self.installed}
        return [
            name
            for name, item in priced.items()
            if KINDS[item.kind].stocked in item.size and banks_of(item.kind, self.settings)
        ]

    def price_at(self, name: str, sizes: Mapping[str, Value]) -> Value:
        """An item installed, with these sizes in place of its own."""
        item = self.items[name]
        held = self.symbols.get("held_sizes", {}).get(name, {})
        return item.count * installed_price(item.kind, {**_sizes(item), **sizes, **held}, self.symbols)

    def _equipment(self) -> Iterator[tuple[str, Value]]:
        for number, (name, item) in enumerate(self.items.items()):
            if item.existing:
                continue
            sizes = {}
            if item.kind == "packing":
                prices = [packing_price(self.symbols["prices"], option) for option in item.size["options"]]
                sizes["price"] = self.blend(f"packing_price_{number}", item.size["choice"], prices)
            yield name, self.price_at(name, sizes)

    def _six_tenths(self, units: Mapping[str, Unit]) -> Iterator[tuple[str, Value]]:
        for name, unit in units.items():
            if unit.equipment and ("shells" not in unit.equipment or unit.consumption):
                problem = f"six_tenths prices plain packed columns only, not '{name}'. Use `model: equipment`."
                raise CaseError(problem, ("cost", "model"))
            if unit.equipment and not unit.equipment["shells"].existing:
                duty = unit.symbols["columns"]
                built = unit.equipment["shells"].count
                held = self.symbols.get("held_sizes", {}).get(f"{name}: pumps")
                flow = held["flow"] * duty if held else unit.working_flow
                yield f"{name}: columns", built / duty * six_tenths(flow, duty, self.symbols["reference"])

    def diagnostics(self, units: Mapping[str, UnitKeys], values: Tree | None = None) -> Iterator[Diagnostic]:
        """What is priced outside its curve or by assumption. `values` are the block's outputs, as numbers."""
        if self.settings["model"] == "six_tenths":
            return diagnose_six_tenths(units, self.settings["total_flow"])
        if values is None:
            values = self.evaluated()
        return diagnose_prices(self.items, self.scope, values, self.settings)

    def warnings(self, units: Mapping[str, UnitKeys], values: Tree | None = None) -> Iterator[str]:
        """The same as sentences, for a model of your own."""
        return iter(warnings_of(self.diagnostics(units, values)))
