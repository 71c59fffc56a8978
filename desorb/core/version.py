"""The release, and the format of the case files and results it writes."""

__version__ = "0.2.0"
FORMAT = 1
