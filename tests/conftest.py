import pytest

from desorb.blocks.registry import UNIT_TYPES
from desorb.core.plugins import load_plugins


@pytest.fixture
def registry():
    """Forgets the unit types that a test registers."""
    before = dict(UNIT_TYPES)
    yield
    UNIT_TYPES.clear()
    UNIT_TYPES.update(before)
    load_plugins.cache_clear()
