"""Writes the sample arrays in this folder with NumPy, independently of the code under test."""

import zipfile

import numpy as np

x, y = np.meshgrid(np.arange(6) * 2 * np.pi / 6, np.arange(5) * 2 * np.pi / 5)
psi = np.cos(x + 0.3) * np.sin(y) + 0.5 * np.sin(2 * x)

np.save("float64.npy", psi)
np.save("float32.npy", psi.astype("<f4"))
np.save("fortran.npy", np.asfortranarray(psi))
np.save("big-endian.npy", psi.astype(">f8"))
np.save("extra-axes.npy", psi[None, :, None, :])
np.save("int16.npy", np.rint(1000 * psi).astype(">i2"))
np.save("nearly-real.npy", np.fft.ifft2(np.fft.fft2(psi)).astype("<c8"))
np.save("complex.npy", psi + 0.5j)
np.savez("stored.npz", psi)
np.savez_compressed("compressed.npz", psi=psi)
np.savez("two.npz", psi=psi, x=x[0])
np.savetxt("savetxt.txt", psi, header="stream function")
np.save("float16.npy", psi.astype("<f2"))
np.save("long-double.npy", psi.astype(np.longdouble))
np.save("series.npy", np.asfortranarray([0 * psi, psi, 2 * psi]))
np.save("time-last.npy", np.dstack([0 * psi, psi]))
np.savez("fields.npz", psi=psi.T[::-1], twice=2 * psi.T, x=2 * x[0, ::-1], y=y[:, 0], time=1.0, title="run")
np.savez("mesh.npz", psi=psi.T, X=2 * x.T, Y=y.T)
with open("twice.npy", "wb") as file:
    np.save(file, 0 * psi)
    np.save(file, psi)
with zipfile.ZipFile("bzip2.npz", "w", zipfile.ZIP_BZIP2) as archive:
    archive.write("float64.npy")
np.savez("profile.npz", u=[0.125, 1, 0.5, -0.375], y=[-1.5, 0, 0.25, 2], time=1.0)
