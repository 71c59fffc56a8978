"""What a result below its detection limit may count as."""

SHARE_OF_LIMIT = {"zero": 0.0, "half": 0.5, "limit": 1.0}
NON_DETECTS = tuple(SHARE_OF_LIMIT)
