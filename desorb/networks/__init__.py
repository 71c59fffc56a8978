"""EPANET files, and runs of the EPANET engine on them. It knows nothing of THMs or of Pyomo."""
