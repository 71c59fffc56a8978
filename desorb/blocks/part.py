"""Only for units that were written against an earlier release."""

from desorb.core import released

__getattr__ = released.moved_from(__name__)
