"""Countercurrent packed columns in parallel."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from desorb.blocks import sulfide
from desorb.blocks.aerator import Aerator
from desorb.blocks.air_levels import by_mass
from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.context import IF_NEEDED, AddedSettings, Assumed, Context, Report, one_of
from desorb.blocks.equations import Limit
from desorb.blocks.machines import AS_A_FAN
from desorb.blocks.ph_profile import Transfer
from desorb.blocks.registry import register
from desorb.blocks.restrictions import Restriction
from desorb.blocks.streams import StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, log, magnitude
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import amount
from desorb.properties import hydraulics
from desorb.properties.compounds import AMMONIA, CO2
from desorb.properties.contactors import countercurrent
from desorb.properties.fluids import air_at, water_at
from desorb.properties.mass_transfer import MODELS, ONDA_LARGEST_PACKING, Bed, Solute
from desorb.properties.packings import Packing
from desorb.units.packed_column import checks, datasheet, pilot, practice
from desorb.units.packed_column.settings import (
    END_SPACE,
    FIELDS,
    HYDRAULIC,
    SHELL_TO_PACKING,
    ColumnSettings,
    check_existing,
    hydraulic_specs,
    kla_factor,
    loading_ranges,
    not_clogging,
    shell_height,
    shell_room,
    transfer_model,
    usable_packings,
    within_range,
)

_SHAPING = ("packing", "columns", "air_to_water", "air_flow", "diameter", *HYDRAULIC)
# The bounds of variables, in SI units. They lie far outside any real column, and only keep a solver's trials finite.
_WATER = {"density": (800.0, 1100.0), "viscosity": (1e-4, 1e-2), "surface_tension": (0.04, 0.1)}
_AIR_DENSITY = (0.05, 50.0)
_SECTION = (1e-7, 1e10)
_LOADING = (1e-15, 1e10)
_AREA = (1e-6, 1e6)
_KLA = (1e-25, 1e6)
_TRANSFER_UNITS = (1e-20, 1e12)


@register
class PackedColumn(Aerator):
    """Countercurrent packed columns in parallel."""

    kind = "packed_column"
    governing_equations = (
        "S = H air_to_water;  N = height KLa / liquid velocity",
        "(C_out - C*) / (C_in - C*) = (S - 1) / (S exp(N (S - 1) / S) - 1)",
        "KLa = kla_factor x the correlation of `mass_transfer`",
        "pressure_gradient and flooding follow Eckert's chart",
    )
    extrapolates = True
    summary = (
        "{columns} {standing}packed column{s}{spares} of {diameter_m} diameter{overall} with {height_m} of {packing} "
        "packing, at an air-to-water ratio of {air_to_water}"
    )
    report_names = AS_A_FAN
    first_asked = ("packing", "columns", "air_to_water", "diameter", "height", "existing")
    first_alternative = "tower"
    fields = FIELDS
    resolved = AddedSettings[ColumnSettings]()

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        model = transfer_model(settings)
        usable, lacking = usable_packings(settings, model, context)
        one_of(settings, "air_to_water", "air_flow")
        check_existing(settings, usable)
        runs, measured_htu = pilot.analyse(settings["pilot"] or (), context.species)
        inlet_air = context.species.named(settings["inlet_air"], "inlet_air")
        if absent := sorted(inlet_air.keys() - context.species.compounds.keys()):
            problem = f"{absent[0]} is no volatile solute of this water. Add it to a feed, if at 0."
            raise CaseError(problem, ("inlet_air",))
        checked = super().resolve(settings | shell_room(settings), context)
        usable = within_range(settings, model, usable)
        if context.is_fouling:
            usable = not_clogging(settings, usable)
        added = ColumnSettings(
            compounds=checked["compounds"],
            dilution=checked["dilution"],
            packings=usable,
            is_fouling=context.is_fouling,
            loading_ranges=loading_ranges(settings, model, runs),
            lacking=lacking,
            hydraulic_specs=hydraulic_specs(settings),
            pilot_runs=runs,
            pilot_htu=measured_htu,
        )
        settled = {
            "mass_transfer": model,
            "kla_factor": kla_factor(settings),
            "packing": None,
            "inlet_air": by_mass(inlet_air, context, "inlet_air"),
        }
        return {**checked, **settled, **added}

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        air = largest(periods, "air_flow", dim.FLOW)
        yield AsBuiltSetting("air_to_water", "air_flow", air)
        for fixed, decided in hydraulic_specs(settings).items():
            if decided == "diameter":
                yield AsBuiltSetting(fixed, "diameter", largest(periods, "diameter", dim.LENGTH))
            else:
                yield AsBuiltSetting(fixed, "air_flow", air)

    @classmethod
    def restrictions(cls, settings: Settings) -> Iterator[Restriction]:
        yield from super().restrictions(settings)
        if settings["packing"]:
            yield Restriction("packing", "is restricted", None, lambda result: result["packing"])
        if settings["practice"]:
            yield Restriction("practice", "sets limits", None, lambda _: "none", "leaving it out")

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str]:
        return "kla_factor", kla_factor(settings), ""

    @classmethod
    def height_range(cls, settings: Settings) -> tuple[float, float]:
        low, high = settings["height"].reach
        return shell_height(low, settings), shell_height(high, settings)

    def overall_height(self) -> Value:
        return shell_height(self.symbols["height"], self.symbols)

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        ratio = symbols["air_to_water"]
        section = self.let_positive("section", symbols["columns"] * math.pi / 4 * symbols["diameter"] ** 2, _SECTION)
        air_flow = self.air_supply(flow)
        bed = self._bed(water, flow, air_flow, section)
        flooding = self._hydraulics(bed)
        self._keep_in_range(bed)

        henry = self.henry_constants(water)
        kla_at = self._kla(bed, water, henry)
        kla = self.let_each_positive("kla_by_solute", {name: kla_at(name, each) for name, each in henry.items()}, _KLA)
        htu = {name: flow / section / kla[name] for name in kla}
        counted = symbols["height"] / symbols["height_safety_factor"]
        ntu = self.let_each_positive(
            "ntu", {name: counted * section * kla[name] / flow for name in kla}, _TRANSFER_UNITS
        )
        factor = self.let_each("stripping_factor", {name: henry[name] * ratio for name in kla})
        remaining = {name: countercurrent(factor[name], ntu[name]) for name in kla}
        course = self.countercurrent_ph_profile(water, lambda name, each: counted * section * kla_at(name, each) / flow)
        self.strip(water, remaining, air_flow, self._inlet_air(henry), course=course)
        for name, units in course.transfer_units.items() if course else ():
            ntu[name] = units
            htu[name] = counted / units
            kla[name] = flow / section / htu[name]

        self.outputs["gas_loading_kg_per_m2_per_s"] = bed.gas_loading
        self._equip(water, bed, air_flow, section)
        self.outputs |= {"stripping_factor": factor, "kla_per_s": kla, "htu_m": htu, "ntu": ntu}
        self._start_size(bed, section, flooding)
        self._start_air(water, henry)

    def _bed(self, water: StreamState, flow: Value, air_flow: Value, section: Value) -> Bed:
        liquid = water_at(water.temperature)
        air = air_at(water.temperature, water.pressure)
        held = {name: self.let_positive(f"water_{name}", getattr(liquid, name), ends) for name, ends in _WATER.items()}
        liquid = replace(liquid, **self.let_each("water_property", held))
        air = replace(air, density=self.let_positive("air_density", air.density, _AIR_DENSITY))
        loadings = {"liquid": flow * liquid.density / section, "gas": air_flow * air.density / section}
        return Bed(self._packing(), liquid, air, *self.let_each_positive("loading", loadings, _LOADING).values())

    def _inlet_air(self, henry: dict[str, Value]) -> dict[str, tuple[Value, Value]]:
        return {name: (level, level / 1000 / henry[name]) for name, level in self.symbols["inlet_air"].items()}

    def _packing(self) -> Packing:
        options = self.symbols["packings"]
        if len(options) == 1:
            return options[0]
        choice = self.choose("packing", [option.name for option in options])
        self.outputs["packing"] = sum(index * weight for index, weight in enumerate(choice.weights))
        model = MODELS.get(self.settings["mass_transfer"], MODELS["onda"])
        blended = {
            name: self.blend(f"packing_{name}", choice, [getattr(option, name) for option in options])
            for name in ("size", "specific_area", "packing_factor", "critical_tension", "onda_gas", *model.needs)
        }
        return replace(options[0], **blended)

    def _hydraulics(self, bed: Bed) -> Value:
        """Tie the loading, flooding and pressure gradient to the bed, and give the share of flooding.

        Each of the three follows from the size, unless the case fixes it and so decides the size.
        """
        symbols = self.symbols
        factor = bed.packing.packing_factor
        ratio = symbols["air_to_water"]
        flooding = bed.gas_loading / hydraulics.flooding_gas_loading(ratio, factor, bed.water, bed.air)
        abscissa = hydraulics.flow_parameter(ratio, bed.water, bed.air)
        ordinate = hydraulics.capacity(bed.gas_loading, factor, bed.water, bed.air)
        residuals = {
            "liquid_loading": log(symbols["liquid_loading"]) - log(bed.liquid_loading),
            "flooding": log(symbols["flooding"]) - log(magnitude(flooding)),
            "pressure_gradient": hydraulics.eckert_log_capacity(symbols["pressure_gradient"], abscissa) - log(ordinate),
        }
        outcomes = [self.resolved["hydraulic_specs"].get(name, name) for name in residuals]
        causes = [name for name in _SHAPING if name not in outcomes]
        for outcome, residual in zip(outcomes, residuals.values(), strict=True):
            self.solve_for(self.derive(outcome, causes), residual, start=1.0)

        sizes_across = symbols["diameter"] / bed.packing.size
        least = symbols["least_diameter_ratio"]
        by_hydraulics = "diameter" in outcomes
        behind = self.variables_behind(*(causes if by_hydraulics else ("diameter", "packing")))
        self.require(
            Limit("diameter over packing size", sizes_across, least, False, "engineering", "", by_hydraulics), behind
        )
        return flooding

    def _keep_in_range(self, bed: Bed) -> None:
        """Limits from the correlation's range, where the settings that decide a loading are free, and from practice."""
        symbols = self.symbols
        model = MODELS.get(self.settings["mass_transfer"])
        size = ("columns", "diameter")
        air = ("air_to_water", "air_flow")
        deciding: dict[str, tuple[str, ...]] = {"liquid": size, "gas": size + air}
        if self.resolved["hydraulic_specs"]:
            deciding = dict.fromkeys(deciding, _SHAPING)
        for phase, ends in symbols["loading_ranges"].items():
            name = f"{phase} loading ({model.title if model else 'pilot'})"
            loading = bed.liquid_loading if phase == "liquid" else bed.gas_loading
            for bound, is_max in zip(ends, (False, True), strict=True):
                if bound is not None and (behind := self.variables_behind(*deciding[phase])):
                    self.require(Limit(name, loading, bound, is_max, "range", "kg/m2/s", True), behind)
        if (
            self.settings["extrapolate"] == IF_NEEDED
            and self.settings["mass_transfer"] == "onda"
            and "packing" in self.choices
        ):
            self.require(Limit("packing size (Onda)", bed.packing.size, ONDA_LARGEST_PACKING, True, "range", "m"))
        if self.settings["practice"]:
            for rule in practice.us_rules(bed.liquid_loading, bed.water.density, symbols["air_to_water"]):
                self.require(rule)

    def _kla(self, bed: Bed, water: StreamState, henry: dict[str, Value]) -> Transfer:
        """KLa, for a solute with a given Henry constant."""
        symbols = self.symbols
        model = MODELS.get(self.settings["mass_transfer"], MODELS["onda"])
        area = self.outputs["wetted_area_m2_per_m3"] = self.let_positive("wetted_area", model.area(bed), _AREA)
        speed = bed.liquid_loading / bed.water.density
        measured = {name: speed / htu for name, htu in symbols["pilot_htu"].items()}

        def correlated(name: str, constant: Value) -> Value:
            compound = symbols["compounds"][name]
            temperature = water.temperature
            in_water = compound.liquid_diffusivity(temperature)
            in_air = compound.gas_diffusivity(temperature, water.pressure)
            return model.kla(bed, Solute(constant, in_water, in_air), area)

        def unscaled(name: str, constant: Value) -> Value:
            if name in measured:
                return measured[name]
            for first in measured:  # a solute that the pilot did not measure keeps Onda's ratio to one that it did
                return correlated(name, constant) * measured[first] / correlated(first, henry[first])
            if self.settings["mass_transfer"] == "measured":
                return speed / symbols["htu"] if self.settings["htu"] else symbols["kla"]
            return correlated(name, constant)

        return lambda name, constant: symbols["kla_factor"] * unscaled(name, constant)

    def _equip(self, water: StreamState, bed: Bed, air_flow: Value, section: Value) -> None:
        symbols = self.symbols
        columns = symbols["columns"]
        diameter = symbols["diameter"]
        height = symbols["height"]
        drop = symbols["pressure_gradient"] * height + symbols["fittings_loss"] * (air_flow / section) ** 2
        drawn = self.drive_air("blower", hydraulics.blower_power(air_flow, water.pressure, drop, 1), columns)
        overall = self.overall_height()
        volume = section * height
        head = overall if self.settings["extra_head"] is None else height + symbols["extra_head"]
        built = columns + symbols["standby"]
        self.stands_already = self.settings["existing"]
        self.install("shells", "shell", built, diameter=diameter, height=overall)
        self.install("internals", "internals", built, diameter=diameter)
        options = {"options": symbols["packings"], "choice": self.choices.get("packing")}
        self.install("packing", "packing", built, volume=volume / columns, **options)
        self.install("blowers", "column_fan", built, air_flow=air_flow / columns, pressure=drop, power=drawn / columns)
        if not self.resolved["hydraulic_specs"]:
            reachable = 50 * self.working_flow / columns
            sizing = ("air_to_water", "air_flow", "diameter")
            self.keep_buyable("air flow of a fan", air_flow / columns, symbols["smallest_fan"], reachable, *sizing)
        self.install_pump("pumps", self.working_flow, head, bed.water.density, columns, symbols["standby"])
        self.needs_site = not self.stands_already
        self.outputs |= {"pressure_drop_Pa": drop, "packed_volume_m3": volume, "extra_head_m": head - height}

    def _start_size(self, bed: Bed, section: Value, flooding: Value) -> None:
        """Columns of 2.7 m that run at half of flooding."""
        roomy = section * flooding / 0.5
        self.start_at("columns", roomy / (math.pi / 4 * 2.7**2))
        self.start_at("diameter", (roomy / self.symbols["columns"] / (math.pi / 4)) ** 0.5)
        self.start_at("height", 6.0)
        self.start_at("liquid_loading", bed.liquid_loading)
        self.start_at("flooding", flooding)
        self.start_at("pressure_gradient", 400 * flooding**2)

    def _start_air(self, water: StreamState, henry: dict[str, Value]) -> None:
        """Enough air for a stripping factor of 3 (Huang & Shang), weighted toward the stubborn solutes."""
        weights = {name: water.solutes[name] ** 2 + 1e-12 for name in henry if name not in (AMMONIA, CO2)}
        if "air_to_water" in self.resolved["hydraulic_specs"].values():
            self.start_at("air_to_water", 30.0)
        elif weights:
            ratio = 3 * sum(weights[name] / henry[name] for name in weights) / sum(weights.values())
            self.start_at("air_to_water", 5 + 1 / (1 / ratio + 1 / 200))  # kept between 5 and 205

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        sulfide.as_one_stripping_factor(report, lambda name, factor: countercurrent(factor, report["ntu"][name]))
        packing = self.resolved["packings"][round(report["packing"] or 0)]
        report["packing"] = packing.name
        report |= datasheet.packing_facts(packing) | datasheet.mechanical(report)
        report |= {"extrapolate": report["extrapolate"] is True, "us_practice": practice.checked(report)}
        if self.resolved["pilot_runs"]:
            report["pilot"] = [dict(run) for run in self.resolved["pilot_runs"]]
        if details:
            report["profile"] = datasheet.profiles(report)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        yield from checks.diagnose(report, self.settings)
        if not self.settings["practice"]:
            yield from practice.diagnose(report, has_pilot=bool(self.resolved["pilot_runs"]))
        if self.resolved["pilot_runs"]:
            yield from pilot.diagnose(self.resolved["pilot_runs"], report)

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        yield from super().extra_assumptions(report)
        if report["mass_transfer"] == "onda" and report["kla_factor"] == 0.75:
            yield "kla_factor", "0.75", "Lenzo et al. 1990"
        if report["shell_to_packing"] == SHELL_TO_PACKING:
            yield "shell_to_packing", f"{SHELL_TO_PACKING}", "assumption"
        if report["end_space_m"] == END_SPACE:
            yield "end_space", amount(END_SPACE, "m"), "assumption"
        yield "packing", report["packing"], report["packing_source"]
