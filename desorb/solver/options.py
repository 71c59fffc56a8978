"""The settings that Pyomo's solver interfaces take, turned into Ipopt's options."""

import logging
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pyomo.common.config import ConfigDict
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.repn.plugins.nl_writer import NLWriter

from desorb.solver.ipopt import NO_OPTIONS_FILE

log = logging.getLogger("desorb.solver")


def declared_config() -> ConfigDict:
    """The same keys as Pyomo's own Ipopt interface has, but for `executable`."""
    config = SolverConfig()
    config.declare("writer_config", NLWriter.CONFIG())
    return config


def parsed(text: str) -> dict[str, object]:
    """
    >>> parsed('tol=1e-6 output_file="my log"')
    {'tol': '1e-6', 'output_file': 'my log'}
    """
    words = shlex.shlex(text, posix=True)
    words.whitespace_split = True
    words.escape = ""  # a Windows path keeps its backslashes
    words.commenters = ""
    pairs = [word.partition("=") for word in words]
    for name, equals, _ in pairs:
        if not equals:
            raise ValueError(f"an option is written name=value, not '{name}'")
    return {name: value for name, _, value in pairs}


def _typed(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) and re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", value, re.IGNORECASE):
        if value.lstrip("+-").isdigit():
            return int(value)
        return float(value)
    if isinstance(value, Path):
        return str(value)
    return value


def _without_prefix(given: Mapping[str, object]) -> dict[str, object]:
    """`OF_name` stands for a line of an options file: it wins over `name`, and takes the place of ipopt.opt."""
    filed = {name.removeprefix("OF_"): value for name, value in given.items() if name.startswith("OF_")}
    plain = {name: value for name, value in given.items() if not name.startswith("OF_")}
    if not filed:
        return plain
    if "option_file_name" not in plain and Path("ipopt.opt").exists():
        log.warning("ipopt.opt is not read, because OF_ options are given.")
    return {**NO_OPTIONS_FILE, **plain, **filed}


@dataclass(frozen=True)
class Options:
    ipopt: dict[str, object]
    scaled: bool  # apply the `scaling_factor` suffix
    steepest: float | None  # scale rows that have no factor down to this slope, as WaterTAP's solver does
    halt: bool  # raise at an expression that cannot be evaluated

    @property
    def reads_a_file(self) -> bool:
        return Path(str(self.ipopt.get("option_file_name", "ipopt.opt"))).is_file()


def read(config: ConfigDict, given: Mapping[str, object]) -> Options:
    ipopt = _without_prefix({name: _typed(value) for name, value in given.items() if value is not None})
    ipopt.setdefault("honor_original_bounds", "yes")
    if config.time_limit is not None:
        ipopt["max_wall_time"] = max(float(config.time_limit), 1e-9)  # Ipopt refuses zero
    if (file := ipopt.get("option_file_name")) and not Path(str(file)).is_file():
        raise ValueError(f"there is no options file '{file}'")
    if (halt := ipopt.pop("halt_on_ampl_error", "no")) not in ("yes", "no"):
        raise ValueError(f"halt_on_ampl_error is yes or no, not {halt!r}")
    if config.working_dir:
        log.warning("desorb.ipopt writes no files, so working_dir has no effect.")
    if (config.threads or 1) > 1:
        log.warning("desorb.ipopt runs in one thread, so threads has no effect.")
    method = ipopt.get("nlp_scaling_method")
    scale_model = config.writer_config.scale_model
    steepest = None
    if method == "user-scaling":
        ipopt["nlp_scaling_method"] = "none"  # CasADi cannot pass factors on, so the program is scaled beforehand
        scaled = True
        if (max_gradient := ipopt.get("nlp_scaling_max_gradient")) is not None:
            steepest = float(str(max_gradient))
    elif scale_model is None:
        scaled = method is None
    else:
        scaled = scale_model
    return Options(ipopt, scaled, steepest, halt == "yes")
