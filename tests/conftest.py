import gc

import pytest

from desorb.blocks.registry import UNIT_TYPES
from desorb.core.plugins import load_plugins
from desorb.pricing.equipment import FACTOR_FIELDS, KINDS
from desorb.pricing.prices import PRICE_FIELDS, PRICES
from desorb.properties.stream_properties import PROPERTY_FIELDS, STREAM_PROPERTIES


def pytest_collection_finish():
    """Models are many small objects, and each collection of garbage would also walk every module that tests import."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture
def registry():
    """Forgets whatever a test registers."""
    import desorb.units  # noqa: F401

    tables = (UNIT_TYPES, KINDS, FACTOR_FIELDS, PRICES, PRICE_FIELDS, STREAM_PROPERTIES, PROPERTY_FIELDS)
    before = [dict(table) for table in tables]
    yield
    for table, entries in zip(tables, before, strict=True):
        table.clear()
        table.update(entries)
    load_plugins.cache_clear()
