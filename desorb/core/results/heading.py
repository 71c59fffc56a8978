"""What every result starts with."""

from typing import Annotated, Literal, NotRequired, TypedDict

from desorb.core.results.diagnostic import SINCE_0_2, WORDED, Diagnostic
from desorb.core.trees import Tree
from desorb.core.version import FORMAT, __version__

Status = Literal["solved", "optimal", "infeasible", "failed"]
NoAnswer = Literal["infeasible", "failed"]
BySolute = dict[str, float]


class Release(TypedDict):
    format: Annotated[int, "The version of the result's format"]
    version: Annotated[str, "The release that wrote it"]


class Stamp(TypedDict, total=False):
    title: Annotated[str | None, "The case's title, or else its file's name"]
    case: Annotated[Tree, "The case that made it, with any tables that it named written in"]


class Heading(Release, Stamp):
    """Every result"""

    diagnostics: Annotated[list[Diagnostic], "Every finding, as [data](diagnostics.md)", SINCE_0_2]
    message: NotRequired[Annotated[str, "Why a limit is missed or there is no answer; often empty", WORDED]]
    warnings: NotRequired[Annotated[list[str], "What to read before relying on the answer", WORDED]]


RELEASE: Release = {"format": FORMAT, "version": __version__}
