"""What a unit does to each property of the water. A property that it does not declare is not modelled.

A property is a solute, `temperature`, `pH`, `alkalinity`, `calcium`, or a stream property of a plug-in.
"""

from dataclasses import dataclass

from desorb.core.results.diagnostic import Diagnostic

PH = "pH"
TEMPERATURE = "temperature"
MINERALS = ("alkalinity", "calcium")


@dataclass(frozen=True)
class Modelled:
    """The unit computes it, from its own inlet value and from these other properties.

    Args:
        from_inlet: Those that it takes as they enter.
        at_outlet: Those that it takes as they leave.
    """

    from_inlet: tuple[str, ...] = ()
    at_outlet: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unchanged:
    """The real unit leaves it as it is.

    Args:
        reason: Why, in a few words.
    """

    reason: str


class NotModelled:
    """The real unit may change it, and the model does not.

    Args:
        why: The reason, in words or as findings.
    """

    def __init__(self, *why: str | Diagnostic) -> None:
        self.reasons = [each for each in why if isinstance(each, str)]
        self.findings = [each for each in why if not isinstance(each, str)]


Effect = Modelled | Unchanged | NotModelled
Effects = dict[str, Effect]


def add_omission(effects: Effects, name: str, finding: Diagnostic) -> None:
    """Mark a property as not modelled, and keep the findings that it already has."""
    known = effects.get(name)
    earlier = known.findings if isinstance(known, NotModelled) else []
    effects[name] = NotModelled(*earlier, finding)


def omissions(effects: Effects) -> list[Diagnostic]:
    """Each finding once, though it may stand for several properties."""
    found: dict[int, Diagnostic] = {}
    for effect in effects.values():
        if isinstance(effect, NotModelled):
            found |= {id(finding): finding for finding in effect.findings}
    return list(found.values())
