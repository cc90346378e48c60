import eulerstab
import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator


def test_it_has_the_eigenpairs_of_the_spectrum():
    settings = dict(psi="cos(2y) + 0.3 cos(2x + 1)", modes=(8, 10), viscosity=0.01, beta=0.0)
    found, operator = eulerstab.spectrum(**settings), eulerstab.linearised(**settings)
    mode = operator.from_grid(found.mode(0))
    np.testing.assert_allclose(operator @ mode, found.eigenvalues[0] * mode, atol=1e-9)
    np.testing.assert_allclose(operator.to_grid(mode), found.mode(0), atol=1e-12)


def test_rmatvec_is_the_transpose():
    operator = aslinearoperator(eulerstab.linearised("cats-eyes", modes=4, filter="hou-li", drag=0.1))
    identity = np.eye(operator.shape[0])
    matrix = operator @ identity
    assert not np.allclose(matrix, matrix.T)
    np.testing.assert_allclose(operator.H @ identity, matrix.T, atol=1e-13)


def test_what_it_cannot_do_is_refused():
    with pytest.raises(TypeError, match="axial"):
        eulerstab.linearised("taylor-green", axial=1)
    operator = eulerstab.linearised("taylor-green", modes=4)
    with pytest.raises(ValueError, match="shape"):
        operator.matvec(np.ones(3))
    with pytest.raises(ValueError, match="shape"):
        operator.from_grid(np.ones((4, 4)))
