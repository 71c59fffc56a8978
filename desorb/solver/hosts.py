"""The places where Pyomo's tools, IDAES and WaterTAP keep their choice of solver."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from pyomo.common import Executable
from pyomo.common.config import ConfigDict
from pyomo.opt import SolverFactory, SolverResults

# WaterTAP's models bring their own scaling. With Ipopt's on top of it, a solve stops short of a flat optimum.
# As in WaterTAP's own solver, bounds are not relaxed: 1e-8 kg/m3 is 0.01 ug/L.
# Nor are trace flows pushed off their start.
_OPTIONS = {"nlp_scaling_method": "user-scaling", "bound_relax_factor": 0.0, "bound_push": 1e-8}


def make_default(name: str, newer_name: str) -> None:
    """`newer_name` is the same solver with the interface of `ipopt_v2`."""
    if find_spec("idaes"):
        _serve_idaes(name, newer_name)
    if not Executable("ipopt").available():  # parmest and MindtPy take no other name
        SolverFactory.register("ipopt", SolverFactory.doc(name))(SolverFactory.get_class(name))


def _serve_idaes(name: str, newer_name: str) -> None:
    # Both are imported here, so that a later import finds them set and does not set them afresh.
    idaes = import_module("idaes")
    watertap: Any = None
    if find_spec("watertap_solvers"):
        watertap = import_module("watertap_solvers")
    idaes.cfg.default_solver = name
    if name not in idaes.cfg:  # both hosts take a solver's default options from here
        idaes.cfg.declare(name, ConfigDict(implicit=True)).declare("options", ConfigDict(implicit=True))
        idaes.cfg[name]["options"] = _OPTIONS
    if watertap:
        watertap._default_solver = name
    if Executable("ipopt").available():
        return
    # IDAES's initializers and some of WaterTAP's flowsheets ask by name for solvers that need the executable.
    SolverFactory.register("ipopt_v2", SolverFactory.doc(newer_name))(SolverFactory.get_class(newer_name))
    if "ipopt_v2" in idaes.cfg:
        idaes.cfg["ipopt_v2"]["options"]["linear_solver"] = "mumps"  # its MA57 comes only with that executable
    if watertap:
        # Changing the class also reaches the solvers that flowsheets made when they were imported.
        def solve(self: Any, model: object, *arguments: object, **keywords: object) -> SolverResults:
            return watertap.get_solver(name, self.options).solve(model, *arguments, **keywords)

        watertap.IpoptWaterTAP.base_solver = name
        watertap.IpoptWaterTAP.solve = solve
