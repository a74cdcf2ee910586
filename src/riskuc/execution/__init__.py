"""Running work side by side: in local worker processes, or on a Dask cluster."""
