"""The cases that the page starts from, and what is still theirs in a user's case."""

from collections.abc import Iterator
from pathlib import Path

from desorb.cases import linking, yaml_file
from desorb.cases.editing import Change
from desorb.cases.loading import EXAMPLES, examples
from desorb.cases.written import entry, key_in
from desorb.core.trees import Written
from desorb.web.workspaces import Workspace

QUESTIONS = {
    "size_a_tower": ("Size a tower", "The cheapest packed tower that meets a limit."),
    "rate_my_tower": ("Rate my tower", "What a tower that stands already removes."),
    "compare_technologies": ("Compare technologies", "A tower, trays, a spray or bubbles, each at its best."),
    "aerate_my_network": ("Aerate my network's tanks", "From an EPANET model: treat at the plant, in tanks, or both."),
}


def text_of(name: str) -> str | None:
    """A question's or an example's."""
    if name in QUESTIONS:
        return (Path(__file__).with_name("questions") / f"{name}.yaml").read_text(encoding="utf-8")
    return examples().get(name)


def placeholders(file: str, feed: str) -> Written:
    """The solutes with which a feed started, if the case began as a question or an example."""
    text = text_of(file.removesuffix(".yaml"))
    if not text:
        return {}
    units = linking.units_of(yaml_file.parse(text)[0])
    return entry(units.get(feed), "solutes") or {}


def _is_the_examples(space: Workspace, file: object) -> bool:
    known = (each.read_bytes() for each in EXAMPLES.glob("*.inp"))
    return file in space.files and (space.folder / str(file)).read_bytes() in known


def with_its_files(space: Workspace, text: str) -> str:
    """Add the network that a start names, under another name if the user has a file called that."""
    named = [each for each in EXAMPLES.glob("*.inp") if each.name in text]
    for network in named:
        is_taken = network.name in space.files and not _is_the_examples(space, network.name)
        name = f"example_{network.name}" if is_taken else network.name
        if name not in space.files:
            space.upload(name, network.read_bytes())
        text = text.replace(network.name, name)
    return text


def _networks(raw: Written) -> Iterator[tuple[tuple[str, str], Written]]:
    return linking.units_where(raw, lambda each: each.hosts_units)


def with_own_network(space: Workspace, raw: Written, added: str) -> Iterator[Change]:
    """A network that has no file of the user's takes the one that was just added."""
    for place, unit in _networks(raw):
        file = entry(unit, "file")
        if added.lower().endswith(".inp") and (file not in space.files or _is_the_examples(space, file)):
            yield (*place, key_in(unit, "file")), added


def caution(space: Workspace, raw: Written, file: str) -> str:
    files = (entry(unit, "file") for _, unit in _networks(raw))
    if file.removesuffix(".yaml") in QUESTIONS and any(_is_the_examples(space, each) for each in files):
        return "This is still the example's network. Add your own EPANET file under Files."
    return ""
