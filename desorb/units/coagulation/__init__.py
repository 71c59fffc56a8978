"""Coagulation, written with nothing that a plug-in could not use."""
