"""Unit operations, each a plain Pyomo block with ports."""

from desorb.blocks.aerator import Aerator
from desorb.blocks.context import Context, Report
from desorb.blocks.dosing import CURRENT_DOSE, Dosing
from desorb.blocks.effects import Effects, Modelled, NotModelled, Unchanged
from desorb.blocks.equations import Limit
from desorb.blocks.off_gas import OFF_GAS
from desorb.blocks.registry import register
from desorb.blocks.unit import Unit
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.ranges import out_of_range
from desorb.pricing.plugins import register_consumable, register_equipment
from desorb.properties.species import Species
from desorb.properties.stream_properties import StreamProperty, register_property
from desorb.units.ammonia_tower.model import AmmoniaTower
from desorb.units.carbon_bed import CarbonBed
from desorb.units.coagulation.model import Coagulation
from desorb.units.diffused_basin import DiffusedBasin
from desorb.units.dose import Dose
from desorb.units.feed import Feed
from desorb.units.mixer import Mixer
from desorb.units.network.model import Network  # noqa: F401  (registers it; it works only in a flowsheet)
from desorb.units.packed_column.model import PackedColumn
from desorb.units.product import Product
from desorb.units.pump import Pump
from desorb.units.splitter import Splitter
from desorb.units.spray_tank import SprayTank
from desorb.units.storage_tank import StorageTank
from desorb.units.surface_aerator import SurfaceAerator
from desorb.units.thm_reactor.model import ThmReactor
from desorb.units.tray_stripper import TrayStripper

__all__ = [
    "OFF_GAS",
    "Aerator",
    "AmmoniaTower",
    "CarbonBed",
    "DiffusedBasin",
    "Code",
    "Coagulation",
    "CURRENT_DOSE",
    "Context",
    "Diagnostic",
    "Dosing",
    "Effects",
    "Limit",
    "Report",
    "Dose",
    "Modelled",
    "NotModelled",
    "Omission",
    "Unchanged",
    "out_of_range",
    "Feed",
    "Mixer",
    "PackedColumn",
    "Product",
    "Pump",
    "Species",
    "Splitter",
    "SprayTank",
    "StorageTank",
    "StreamProperty",
    "SurfaceAerator",
    "ThmReactor",
    "TrayStripper",
    "Unit",
    "register",
    "register_consumable",
    "register_equipment",
    "register_property",
]
