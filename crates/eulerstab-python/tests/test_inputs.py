"""Arrays and functions are read as files and formulas are."""

import math
from pathlib import Path

import eulerstab
import numpy as np
import pytest
import xarray as xr

SIZE = (4 * np.pi, 2 * np.pi)
X, Y = np.arange(24) * SIZE[0] / 24, np.arange(16) * SIZE[1] / 16


def psi(x, y):
    return 0.5 * np.cos(x) + np.cos(y + 1)


SAMPLES = psi(*np.meshgrid(X, Y))
LABELLED = xr.DataArray(SAMPLES, coords={"y": Y, "x": X})


def leading(**keywords):
    return eulerstab.spectrum(modes=12, **keywords).eigenvalues[0].real


@pytest.fixture(scope="module")
def expected():
    return leading(psi="0.5 cos(x) + cos(y + 1)", size=SIZE)


@pytest.mark.parametrize(
    ("field", "tolerance"),
    [
        (SAMPLES, 1e-10),
        (np.asfortranarray(SAMPLES), 1e-10),
        (np.repeat(SAMPLES, 2, axis=1)[:, ::2], 1e-10),
        (SAMPLES.tolist(), 1e-10),
        *((SAMPLES.astype(kind), 1e-10) for kind in (">f8", np.longdouble, complex)),
        (SAMPLES.astype(np.float32), 1e-6),
        (SAMPLES.astype(np.float16), 1e-3),
        (psi, 1e-10),
        (lambda x, y: 0.5 * math.cos(x) + math.cos(y + 1), 1e-10),
    ],
)
def test_any_layout_type_or_function(field, tolerance, expected):
    assert leading(psi=field, size=SIZE) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("field", [LABELLED, LABELLED.T, LABELLED[::-1], LABELLED.expand_dims(z=[0.0])])
def test_coordinates_give_the_box_and_the_order(field, expected):
    found = eulerstab.spectrum(psi=field, modes=12)
    assert found.inputs["size"] == pytest.approx(SIZE)
    assert found.eigenvalues[0].real == pytest.approx(expected, rel=1e-10)


def test_a_snapshot_is_chosen_from_a_series(expected):
    series = xr.concat([LABELLED, 2 * LABELLED], "time").transpose("x", "time", "y")
    assert leading(psi=series, snapshot=-1) == pytest.approx(2 * expected, rel=1e-10)
    with pytest.raises(ValueError, match="2 snapshots"):
        leading(psi=series)


def test_paths_velocities_and_axes(expected):
    with open("x", "wb") as file:
        np.save(file, SAMPLES)
    x, y = np.meshgrid(X, Y)
    for flow in (
        dict(psi=Path("x")),
        dict(psi=SAMPLES.T, axes="xy"),
        dict(vorticity=-SAMPLES),
        dict(u=np.sin(y + 1), v=-0.5 * np.sin(x)),
        dict(u=lambda _, y: np.sin(y + 1), v=-0.5 * np.sin(x)),
    ):
        assert leading(**flow, size=SIZE) == pytest.approx(expected, rel=1e-10)


def test_ghost_cells_are_dropped_with_a_warning_at_the_caller(expected):
    with pytest.warns(eulerstab.Note, match="ghost") as notes:
        assert leading(psi=np.pad(SAMPLES, 2, mode="wrap"), size=SIZE) == pytest.approx(expected, rel=1e-10)
    assert notes[0].filename == __file__


@pytest.mark.parametrize(
    ("field", "words"),
    [
        (SAMPLES[:, :17], "not periodic"),
        (lambda x, y: np.cos(0.3 * x), "periodic"),
        (np.where(SAMPLES > 1, np.nan, SAMPLES), "finite"),
        (np.ma.masked_greater(SAMPLES, 1), "masked"),
        (SAMPLES * 1j, "real"),
        (lambda x, y: np.exp(1j * x), "one real number"),
        (X, "shape"),
        (np.zeros((0, 4)), "shape"),
        ([[1, 2], [3]], "no array"),
        ({"psi": 1}, "array of numbers"),
        (LABELLED.assign_coords(x=X**2), "uneven"),
        (LABELLED.assign_coords(x=2 * X), "`size`"),
    ],
)
def test_bad_fields_are_refused(field, words):
    with pytest.raises(ValueError, match=words):
        leading(psi=field, size=SIZE)


@pytest.mark.parametrize("axial", [None, 1.0])
def test_an_optimum_goes_back_in_as_a_perturbation(axial):
    settings = dict(flow="taylor-green", modes=6, time=1, norm="energy", axial=axial)
    best = eulerstab.growth(**settings)
    end = eulerstab.evolve(**settings, perturbation=best.field("optimal"), linear=True)
    assert (end.norm / end.initial_norm) ** 2 == pytest.approx(best.gain, rel=1e-6)


def test_a_profile_is_a_function_or_samples():
    y = np.linspace(-4, 4, 401)
    settings = dict(domain=(-4, 4), wavenumber=0.5)
    expected = eulerstab.spectrum(shear="tanh(y)", **settings).c
    for shear in (np.tanh, (y, np.tanh(y)), np.c_[y, np.tanh(y)], xr.DataArray(np.tanh(y), coords={"y": y})):
        assert eulerstab.spectrum(shear=shear, **settings).c == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("keyword", ["psi", "shear"])
@pytest.mark.parametrize("error", [KeyError("mine"), ValueError("--mine"), SystemExit(3)])
def test_an_exception_in_a_function_comes_back_as_itself(keyword, error):
    def faulty(*point):
        if point[-1] > 1:
            raise error
        return np.cos(point[-1])

    with pytest.raises(type(error)) as caught:
        eulerstab.spectrum(**{keyword: faulty})
    assert caught.value is error
