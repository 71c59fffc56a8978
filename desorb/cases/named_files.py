"""The files that a case names: tables are written into it, and a network is found and fingerprinted."""

from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from desorb.cases import paths, scenarios
from desorb.cases.case import LoadedCase
from desorb.cases.schema import SAMPLES
from desorb.cases.written import entry, key_in, regulations_in, unit_type_of
from desorb.core.errors import CaseError, KeyPath, spelling
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Written
from desorb.diagnostics.code import Code, Scope, located, quantity
from desorb.networks.inp import read_inp
from desorb.networks.sections import NODES
from desorb.properties.compounds import THMS, TTHM
from desorb.properties.names import known_name
from desorb.properties.regulations import REGULATIONS, Rule
from desorb.tables.options import TABLE_FIELDS, TableOptions
from desorb.units.network.settings import FIELDS as NETWORK

FEED_FROM_SAMPLES = Code(
    "feed_from_samples",
    "warning",
    "solutes are the {statistic} of the last four quarters in {file}; non-detects count as '{non_detects}'.",
)
PEAK_SAMPLE_OVER = Code(
    "peak_sample_over",
    "caveat",
    "The law judges each sample, and {file} has {name} up to {highest}. Use `statistic: max`.",
    clause="the law judges each sample and {file} has {name} up to {highest}, which needs `statistic: max`",
)
SAMPLES_OVERRULED = Code(
    "samples_overruled",
    "caveat",
    "Every season replaces the laboratory's {solutes:few}.",
    clause="every season replaces the laboratory's {solutes:few}",
)
SITES_ARE_NO_NODES = Code(
    "sites_are_no_nodes", "warning", "{file}: these sites are no nodes, and are not used: {sites:few}."
)
IN_FILE = Scope("in_file", "{file}: ")


def _rules_on_each_sample(case: LoadedCase) -> list[Rule]:
    laws = (REGULATIONS[name] for name in regulations_in(case.settings["units"]))
    return [rule for law in laws for rule in law.rules if not rule.averaged]


def _peaks_over(
    rules: list[Rule], water: Mapping[str, float], peak: Mapping[str, float], file: str
) -> Iterator[Diagnostic]:
    """A design for the mean can pass a law that the highest sample fails."""
    for rule in rules:
        taken = max(rule.measure(water), water.get(rule.name, 0))
        highest = max(rule.measure(peak), peak.get(rule.name, 0))
        if highest > max(rule.bound, taken * 1.001):
            yield PEAK_SAMPLE_OVER(file=file, name=rule.name, highest=quantity(highest, rule.unit))


def _with_samples(case: LoadedCase, name: str, feed: Written) -> tuple[LoadedCase, list[str]]:
    """With the solutes that the table gives."""
    from desorb.monitoring.feed import feed_water  # few cases need it

    place = ("units", name, "samples")
    try:
        written = entry(feed, "samples")
        if not isinstance(written, Mapping):
            written = {"file": written}
        asked = SAMPLES.read(written)
        path = case.folder / asked["file"]
        water, notes, caveats = feed_water(
            path,
            TableOptions.among(asked),
            asked["site"],
            asked["statistic"],
            asked["non_detects"],
            regulations_in(case.settings["units"]),
        )
        if asked["statistic"] != "max" and (rules := _rules_on_each_sample(case)):
            peak = feed_water(path, TableOptions.among(asked), asked["site"], "max", asked["non_detects"])[0]
            caveats += _peaks_over(rules, water, peak, path.name)
    except CaseError as error:
        if error.file:
            raise error from None
        raise error.under(*place) from None
    own = entry(feed, "solutes") or {}
    named = {known_name(solute) for solute in own} if isinstance(own, Mapping) else set()
    if TTHM in named or (TTHM in water and named >= set(THMS)):
        named |= {TTHM, *THMS}
    solutes = {solute: f"{level!r} ug/L" for solute, level in water.items() if solute not in named}
    kept = {key: value for key, value in feed.items() if spelling(key) not in ("samples", "solutes")}
    if isinstance(own, Mapping):
        kept["solutes"] = solutes | dict(own)
    else:
        kept["solutes"] = own  # the feed's own check says what is wrong
    if TTHM in solutes and not entry(feed, "speciation") and not entry(feed, "assumed_speciation"):
        kept["speciation"] = "bromide" if water.get("bromide") or "bromide" in named else "typical"
    case = case.changed([((key_in(case.raw, "units"), name), kept)])
    origin = FEED_FROM_SAMPLES(statistic=asked["statistic"], file=path.name, non_detects=asked["non_detects"])
    notes = [*case.notes, *(located(note, name) for note in (origin, *notes))]
    case = replace(case, inputs=(*case.inputs, path), notes=tuple(notes), caveats=(*case.caveats, *caveats))
    return case, list(solutes)


def _sampled_nodes(case: LoadedCase, place: KeyPath, written: object, solute: str, nodes: Container[str]) -> LoadedCase:
    from desorb.monitoring.feed import means_by_site

    path = case.folder / str(written)
    levels, others = means_by_site(path, solute, nodes)
    if not levels:
        raise CaseError(
            f"has no {solute} at a site that is named as a node of the network. Rename its sites.", file=str(path)
        )
    if others:
        case = replace(case, notes=(*case.notes, SITES_ARE_NO_NODES(file=path.name, sites=others)))
    case = case.changed([(place, {site: f"{level!r} ug/L" for site, level in levels.items()})])
    return replace(case, inputs=(*case.inputs, path))


def _with_network(case: LoadedCase, name: str, network: Written) -> LoadedCase:
    """Its file by a whole path, and its other tanks and its samples written out."""
    place = (key_in(case.raw, "units"), name)
    written = entry(network, "file")
    if not isinstance(written, str):
        return case  # the unit's own check says what is wrong
    path = (case.folder / written).absolute()
    encoding = entry(network, "encoding")
    if encoding is not None:
        encoding = str(encoding)
    file = read_inp(str(path), encoding)
    kept = {key: item for key, item in network.items() if spelling(key) != "othertanks"}
    named = entry(network, "tanks") or {}
    rest = entry(network, "other_tanks")
    if rest is not None and isinstance(named, Mapping):
        try:
            NETWORK["other_tanks"].read(rest)
        except CaseError as error:
            raise error.under(*place, "other_tanks") from None
        kept[key_in(network, "tanks")] = dict.fromkeys(file.ids("TANKS"), rest) | dict(named)
    case = case.changed([(place, kept | {key_in(network, "file"): str(path)})])
    formation = entry(network, "formation")
    nodes = {node for section in NODES for node in file.ids(section)}
    if isinstance(samples := entry(formation, "samples"), str):
        keys = key_in(network, "formation"), key_in(formation, "samples")
        case = _sampled_nodes(case, (*place, *keys), samples, TTHM, nodes)
    if isinstance(samples := entry(network, "chlorine_samples"), str):
        case = _sampled_nodes(case, (*place, key_in(network, "chlorine_samples")), samples, "chlorine", nodes)
    return replace(case, inputs=(*case.inputs, path), digests=(*case.digests, file.digest))


def _has_samples(unit: Written) -> bool:
    unit_type = unit_type_of(unit)
    samples = entry(unit, "chlorine_samples") or entry(entry(unit, "formation"), "samples")
    return bool(unit_type and unit_type.hosts_units and samples)


def _with_sampled_sources(case: LoadedCase) -> LoadedCase:
    """Samples go with the water of the case as written. A season or a scenario that changes a feed leaves them be."""
    units = case.settings["units"]
    sampled = [name for name, unit in units.items() if _has_samples(unit)]
    if not sampled:
        return case
    flowsheet = case.without("seasons").flowsheet()
    (spec,) = flowsheet.as_variant(flowsheet.variants()[0]).specs()
    changes: list[tuple[KeyPath, object]] = []
    for name in sampled:
        analysis = spec.settings[name]["analysis"].value
        network = units[name]
        place = (key_in(case.raw, "units"), name)
        if analysis.fit:
            keys = key_in(network, "formation"), key_in(entry(network, "formation"), "at_source")
            changes.append(((*place, *keys), f"{float(analysis.fit['at_source_ug_per_L'])!r} ug/L"))
        if analysis.chlorine_fit:
            at_sources = {
                node: f"{level!r} ug/L" for node, level in analysis.chlorine_fit["at_sources_ug_per_L"].items()
            }
            changes.append(
                ((*place, key_in(network, "chlorine_samples")), at_sources | entry(network, "chlorine_samples"))
            )
    return case.changed(changes)


def _with_periods(case: LoadedCase) -> LoadedCase:
    seasons = case.settings["seasons"]
    if seasons["periods"]:
        raise CaseError("gives both `periods` and `file`. Keep one.", ("seasons",))
    path = case.folder / seasons["file"]
    table = scenarios.table_of(path, TableOptions.among(seasons), case.settings["units"])
    periods = {}
    rows = scenarios.from_table(case, table, lambda name: spelling(name) == "days")
    for number, row in enumerate(scenarios.strict(rows), 1):
        labels = (value for key, value in row.shown.items() if spelling(key) in scenarios.LABELS)
        name = str(next(labels, None) or number)
        if name in periods:
            raise CaseError(f"the period '{name}' stands twice. Rename one.", file=str(path), line=row.line)
        periods[name] = {paths.path_of(keys): value for keys, value in row.changes}
        for days, _ in row.extras.values():
            periods[name]["days"] = days
    written = entry(case.raw, "seasons")
    kept = {key: value for key, value in written.items() if spelling(key) not in ("file", "periods", *TABLE_FIELDS)}
    case = case.changed([((key_in(case.raw, "seasons"),), kept | {"periods": periods})])
    return replace(
        case,
        inputs=(*case.inputs, path),
        notes=(*case.notes, *(IN_FILE.around(note, file=path.name) for note in table.notes)),
    )


def _overruled(case: LoadedCase, sampled: Mapping[str, str]) -> Iterator[Diagnostic]:
    """`sampled` holds each solute that a table gave, by its path."""
    with suppress(CaseError):  # a period's own mistakes are named when it is read
        if unused := [
            solute for path, solute in sampled.items() if paths.is_overruled(case.raw, paths.resolve(case.raw, path))
        ]:
            yield SAMPLES_OVERRULED(solutes=unused)


def written_in(case: LoadedCase) -> LoadedCase:
    sampled: dict[str, str] = {}
    with case.located():
        for name, unit in case.settings["units"].items():
            unit_type = unit_type_of(unit)
            if unit_type is None:
                continue
            if entry(unit, "samples") is not None and unit_type.role == "source":
                case, solutes = _with_samples(case, name, unit)
                sampled |= {f"{name}.solutes.{solute}": solute for solute in solutes}
            if unit_type.hosts_units:
                case = _with_network(case, name, unit)
        case.without("seasons").flowsheet()  # setting paths can be followed only in sound units
        case = _with_sampled_sources(case)
        if case.settings["seasons"] and case.settings["seasons"]["file"]:
            case = _with_periods(case)
        case = replace(case, caveats=(*case.caveats, *_overruled(case, sampled)))
    if measurements := case.settings["fit"]["file"]:
        case = replace(case, inputs=(*case.inputs, case.folder / measurements))
    return case
