"""A result's messages as people read them: in the report's units, and in an engineer's words."""

import re
from decimal import ROUND_DOWN, ROUND_UP, Context

from desorb.core.dimensions import unit_suffix
from desorb.core.measures import Measure
from desorb.core.numerals import significant
from desorb.properties.regulations import REGULATIONS
from desorb.report.display import Display

# A unit that messages use, with the unit of a result key and the scale and offset that lead to it.
_WRITTEN = {
    **{unit: Measure(unit) for unit in ("kg/m2/s", "Pa/m", "m3/s", "m2/m3", "W/m3", "kg/s", "m/s", "m3", "m2")},
    **{unit: Measure(unit) for unit in ("Pa", "kW", "kg", "W", "m", "s", "Bq/L")},
    "m3/h": Measure("m3/s", 1 / 3600),
    "kPa": Measure("Pa", 1e3),
    "MPa": Measure("Pa", 1e6),
    "mm": Measure("m", 1e-3),
    "degC": Measure("K", 1, 273.15),
}
_AWKWARD_IN_SI = ("m3/s", "W", "s")  # tables give these in m³/h, kW and h
# Where one unit serves several quantities: a name for each, and the words that show it is meant.
_SUBJECTS = {
    "m3/s": {"flow": r"recirculation|(?:the |\.)flow", "air": r"air[_ ]flow|ventilation"},
    "m3/h": {"flow": r"\bflow", "air": r"breathing"},
    "kg/m2/s": {"liquid": r"liquid[_ ]loading", "gas": r"gas[_ ]loading"},
    "m": {"length": r"height|depth|diameter|width|swing", "droplet": r"droplet[_ ]diameter"},
    "m3": {"volume": r"volume", "bed": r"packing|contactor"},
    "mm": {"size": r"packing"},
    "m/s": {"value": r"wind|air[_ ]loading", "water_loading": r"water[_ ]loading"},
    "Pa": {"fan": r"pressure"},
}
_NUMBER = r"-?\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[+-]?\d+)?"
_UNIT = "|".join(sorted(_WRITTEN, key=len, reverse=True))
_QUANTITY = re.compile(rf"(?<![\w.'-])(?:(?P<start>{_NUMBER}) to )?(?P<number>{_NUMBER}) (?P<unit>{_UNIT})(?![\w/])")
_PILOT_LOADING = re.compile(rf"kg/m2/s, the pilot at up to {_NUMBER}")
_PRICE = re.compile(rf"(?P<amount>{_NUMBER})(?P<before> .*?[Pp]er )(?P<unit>kg|m3/s|m3|kW)\b(?P<after>.*)")
_IN_WORDS = {"kg": "kilogram", "m3/s": "cubic metre a second", "m3": "cubic metre", "kW": "kilowatt"}
_LEGAL = {f"{rule.name} ({name})": rule.bound for name, each in REGULATIONS.items() for rule in each.rules}
_LEGAL_NAME = "|".join(map(re.escape, _LEGAL))
_LEGAL_LIMIT = re.compile(rf"(?<=: )(?P<name>(?:{_LEGAL_NAME})(?:, annual average)?)(?= at most (?P<limit>{_NUMBER}))")
_ITEM_NAMES = {"blowers": "fans", "shells": "vessels"}
_ITEM = re.compile(rf"(?<=: )(?<!cost: )(?:{'|'.join(_ITEM_NAMES)})(?=:|$)")
_SYMBOLS = re.compile(r"\b(?:ug(?=/)|m[23]|degC)\b")
_TYPESET = {"ug": "µg", "m2": "m²", "m3": "m³", "degC": "°C"}


def _number(text: str) -> float:
    return float(text.replace(",", ""))


def _measure(unit: str, before: str, after: str, display: Display) -> Measure:
    """How to show a quantity, judged by the subject that was named last. The first subject is the usual one."""
    subjects = _SUBJECTS.get(unit, {})
    mentions = [
        (found.end(), -found.start(), name) for name in subjects for found in re.finditer(subjects[name], before)
    ]
    subject = max(mentions)[-1] if mentions else next(iter(subjects), "value")
    return display.measure(("air" if after.startswith(" of air") else subject) + unit_suffix(_WRITTEN[unit].unit))


def _converted(found: re.Match[str], about: str, display: Display) -> str:
    unit = found["unit"]
    before = found.string[: found.start()]
    after = found.string[found.end() :]
    is_packing_name = unit == "mm" and not before.endswith((" is ", "(to "))
    if is_packing_name or (display.system == "SI" and unit not in _AWKWARD_IN_SI):
        return found[0]
    measure = _measure(unit, f"{about} {before}", after, display)
    values = [measure.of(_WRITTEN[unit].of(_number(text))) for text in found.group("start", "number") if text]
    if after.startswith(" would work") and (earlier := list(_QUANTITY.finditer(before))):
        # Rounded away from the setting that failed, so that the figure quoted still works.
        away = ROUND_UP if _number(found["number"]) > _number(earlier[-1]["number"]) else ROUND_DOWN
        values = [float(Context(prec=3, rounding=away).create_decimal(repr(value))) for value in values]
    return f"{' to '.join(map(significant, values))} {measure.unit}"


def limit_name(name: str, limit: float) -> str:
    """A limit named after a regulation says so if a safety margin has been taken off it."""
    rule, averaged, _ = name.partition(", annual average")
    has_margin = rule in _LEGAL and limit < 0.999 * _LEGAL[rule]
    return f"{rule.removesuffix(')')} limit less your margin){averaged}" if has_margin else name


def item_name(text: str) -> str:
    """A column's items as an engineer calls them. A basin's `blower` is a blower indeed."""
    return _ITEM.sub(lambda found: _ITEM_NAMES[found[0]], text)


def prose(text: str, display: Display, about: str = "") -> str:
    """`about` names the setting that a bare value belongs to."""
    if text.startswith("Bad input"):
        return text  # it quotes what the user wrote, and how to write it
    text = _LEGAL_LIMIT.sub(lambda found: limit_name(found["name"], _number(found["limit"])), item_name(text))
    text = _PILOT_LOADING.sub(r"\g<0> kg/m2/s", text)
    text = _QUANTITY.sub(lambda found: _converted(found, about, display), text)
    return _SYMBOLS.sub(lambda found: _TYPESET[found[0]], text)


def assumed_value(setting: str, value: str, display: Display) -> str:
    """As `prose`. A price per SI unit is converted too, beside the figure that a case file takes."""
    price = _PRICE.fullmatch(value) if setting.startswith("cost.prices.") and display.system == "US" else None
    if price:
        measure = _measure(price["unit"], setting, price["after"], display)
        amount = significant(_number(price["amount"]) / measure.scale)
        as_setting = f"In a case file it is {price['amount']}, per {_IN_WORDS[price['unit']]}."
        value = f"{amount}{price['before']}{measure.unit}{price['after']} {as_setting}"
    return prose(value, display, setting)
