"""Writes the sample containers in this folder with the libraries that users have.

pip install xarray netCDF4 h5py scipy hdf5storage
"""

import h5py
import hdf5storage
import numpy as np
import scipy.io
import xarray as xr

# The field of the other samples, on a box of 4π × 2π.
x, y = np.arange(6) * 4 * np.pi / 6, np.arange(5) * 2 * np.pi / 5
psi = np.cos(x / 2 + 0.3) * np.sin(y[:, None]) + 0.5 * np.sin(x)
series = np.array([0 * psi, psi, 2 * psi])

run = xr.Dataset({"psi": (("time", "y", "x"), series)}, {"time": [0.0, 1, 2], "y": y, "x": x})
run["energy"] = ("time", [0.0, 1, 4])
run["mean"] = (("time", "y"), series[:, :, 0])
packing = {"dtype": "int16", "scale_factor": 1e-4, "add_offset": 0.1, "_FillValue": -32767}
run.to_netcdf("classic.nc", format="NETCDF3_CLASSIC", unlimited_dims="time", encoding={"psi": packing})
shuffled = run.transpose("x", "time", "y").isel(y=slice(None, None, -1))
chunks = {"zlib": True, "shuffle": True, "fletcher32": True, "chunksizes": (4, 2, 3)}
shuffled.to_netcdf("grouped.nc", group="output/fields", unlimited_dims="time", encoding={"psi": chunks})
run.psi.where(run.x < 10).to_netcdf("masked.nc", format="NETCDF3_64BIT", encoding={"psi": {"_FillValue": -9.0}})

# Oceananigans has staggered names and a flat direction.
ocean = xr.Dataset({"ψ": (("time", "z_aac", "y_aca", "x_faa"), series[:, None].astype("f4"))}, {"y_aca": y, "x_faa": x})
ocean.to_netcdf("ocean.nc", engine="netcdf4")

# Dedalus labels its axes, and stores a vector with one more.
with h5py.File("tasks.h5", "w", libver="latest") as file:
    vector = np.stack([series, -series], axis=1).transpose(0, 1, 3, 2)
    task = file.create_dataset("tasks/velocity", data=vector, maxshape=(None, 2, 6, 5), chunks=(1, 2, 6, 5))
    for axis, label, name, points in [
        (0, "t", "sim_time", [0, 1, 2]),
        (2, "x", "x_hash_1", x),
        (3, "z", "z_hash_2", y),
    ]:
        scale = file.create_dataset(f"scales/{name}", data=points)
        scale.make_scale(name)
        task.dims[axis].label = label
        task.dims[axis].attach_scale(scale)

with h5py.File("plain.h5", "w") as file:
    file.update({"psi": psi.T.astype(">c16"), "grid/x": x, "grid/y": y, "title": "run"})
    file["loop"] = file["/"]
    file.create_dataset("lzf", data=np.zeros((64, 64)), compression="lzf")

with h5py.File("virtual.h5", "w") as file:
    layout = h5py.VirtualLayout((6, 5), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "psi", (6, 5))
    file.create_virtual_dataset("virtual", layout)

X, Y = np.meshgrid(x, y)
stack = np.moveaxis(series, 0, 2)
scipy.io.savemat("v6.mat", {"title": "run", "psi": psi + 0j, "X": X, "Y": Y, "nu": 0.1})
scipy.io.savemat("v7.mat", {"run": {"nu": 0.1, "psi": stack.astype("f4"), "x": x, "y": y}}, do_compression=True)
hdf5storage.savemat("v73.mat", {"title": "run", "psi": stack, "x": x, "y": y}, store_python_metadata=False)
