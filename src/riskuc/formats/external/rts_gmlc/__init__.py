"""The RTS-GMLC test system, in the folder layout that DOE/NREL/Alliance publish."""
