"""Findings as data: their codes, the verdict that follows from them, and the sentences made of them."""
