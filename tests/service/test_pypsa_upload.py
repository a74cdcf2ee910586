"""A PyPSA network sent to the service."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from tests.support.pypsa_networks import network, write_folder


def test_a_zipped_folder_and_a_netcdf_file_are_solved(service, tmp_path):
    archive = shutil.make_archive(tmp_path / "grid", "zip", write_folder(network(), tmp_path / "grid"))
    with netCDF4.Dataset(tmp_path / "grid.nc", "w") as file:
        columns = {"buses": {"i": "a"}, "loads": {"i": "town", "bus": "a", "p_set": 320.0}}
        columns["generators"] = {"i": "dear", "bus": "a", "p_nom": 500.0, "marginal_cost": 100.0}
        for table, row in columns.items():
            file.createDimension(f"{table}_i", 1)
            for key, value in row.items():
                file.createVariable(f"{table}_{key}", type(value), f"{table}_i")[:] = np.array([value])
    for path in (Path(archive), tmp_path / "grid.nc"):
        upload = service.post(f"/v1/uploads?name={path.name}", content=path.read_bytes()).json()["name"]
        assert service.result(service.submit({"system": upload}))["cost"] == pytest.approx(100 * 320)
