"""The linearised operator, for solvers that are not this library's."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Operator


class Linearised:
    """The operator L of dw/dt = Lw as a real matrix, which is never formed.

    `scipy.sparse.linalg.aslinearoperator` takes it. A vector holds the real and the imaginary part of
    each Fourier coefficient of the vorticity, for one of each pair j and -j. Its 2-norm is therefore that of
    L², up to a constant, and the transpose is the adjoint. `to_grid` and `from_grid` convert.
    `size` is the box, as in the keywords, and `truncation` is (K₁, K₂).
    """

    dtype = np.dtype(np.float64)

    def __init__(self, native: Operator) -> None:
        self._native = native
        k1, k2 = self.truncation = tuple(native.truncation)
        self.size = tuple(native.size)
        width = 2 * k2 + 1
        self.shape = ((2 * k1 + 1) * width - 1,) * 2
        self._grid = (2 * k2 + 2, 2 * k1 + 2)

    def __repr__(self) -> str:
        return f"<eulerstab.Linearised of shape {self.shape}, at K = {self.truncation}>"

    def matvec(self, vector: ArrayLike) -> NDArray[Any]:
        """L times a real or complex vector."""
        return self._apply(self._checked(vector), is_adjoint=False)

    def rmatvec(self, vector: ArrayLike) -> NDArray[Any]:
        """The transpose of L times a real or complex vector."""
        return self._apply(self._checked(vector), is_adjoint=True)

    def __matmul__(self, vector: ArrayLike) -> NDArray[Any]:
        return self.matvec(vector)

    def to_grid(self, vector: ArrayLike) -> NDArray[Any]:
        """The vorticity of a real or complex vector, indexed [y, x] on the grid of `Spectrum.mode`."""
        entries, (j1, j2) = self._checked(vector), self._modes()
        coefficients = np.zeros(self._grid, complex)
        coefficients[j2, j1] = entries[::2] + 1j * entries[1::2]
        coefficients[-j2, -j1] = entries[::2] - 1j * entries[1::2]
        samples = np.fft.ifft2(coefficients, norm="forward")
        return samples if np.iscomplexobj(entries) else samples.real

    def from_grid(self, vorticity: ArrayLike) -> NDArray[Any]:
        """The vector of samples indexed [y, x], without their mean and the modes beyond the truncation."""
        samples, (j1, j2) = np.asarray(vorticity), self._modes()
        least = [points - 1 for points in self._grid]
        if samples.ndim != 2 or np.less(samples.shape, least).any():
            raise ValueError(f"the vorticity has the shape {samples.shape}; it needs at least {tuple(least)}")
        coefficients = np.fft.fft2(samples, norm="forward")
        own, mirror = coefficients[j2, j1], coefficients[-j2, -j1]
        vector = np.column_stack([(own + mirror) / 2, (own - mirror) / 2j]).ravel()
        return vector if np.iscomplexobj(samples) else vector.real

    def _modes(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        k1, k2 = self.truncation
        j1, j2 = np.mgrid[: k1 + 1, -k2 : k2 + 1].reshape(2, -1)[:, k2 + 1 :]
        return j1, j2

    def _checked(self, vector: ArrayLike) -> NDArray[Any]:
        entries, length = np.asarray(vector), self.shape[1]
        if entries.shape not in [(length,), (length, 1)]:
            raise ValueError(f"the vector has the shape {entries.shape}; it needs ({length},)")
        return entries.ravel()

    def _apply(self, vector: NDArray[Any], is_adjoint: bool) -> NDArray[Any]:
        if np.iscomplexobj(vector):
            return np.asarray(self._apply(vector.real, is_adjoint) + 1j * self._apply(vector.imag, is_adjoint))
        return np.frombuffer(self._native.apply(vector.astype(float, copy=False).tobytes(), is_adjoint))
