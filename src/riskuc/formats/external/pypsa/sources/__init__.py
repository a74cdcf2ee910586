"""A network as a CSV folder, a netCDF file or a live object."""
