"""A distribution network, which ends a flowsheet."""
