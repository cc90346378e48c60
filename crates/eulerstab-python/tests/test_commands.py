"""Each function gives what its command gives."""

import pickle
import subprocess
from pathlib import Path

import eulerstab
import numpy as np
import pytest
import xarray as xr
from eulerstab import _keywords, _options

# fmt: off
CALLS = {
    "spectrum taylor-green --modes 16": dict(flow="taylor-green", modes=16),
    "spectrum taylor-green --modes 12 --adjoint --count 2": dict(flow="taylor-green", modes=12, adjoint=True, count=2),
    "spectrum taylor-green --modes 8 --axial 1.5 --count 1": dict(flow="taylor-green", modes=8, axial=1.5, count=1),
    "spectrum --psi cos(y) --size 4pi,2pi --modes 4,12 --near 0.2-0.1i":
        dict(psi="cos(y)", size=(4 * np.pi, "2pi"), modes=np.array([4, 12]), near=0.2 - 0.1j),
    "spectrum --vortex exp(-r^6) --wavenumber 2": dict(vortex="exp(-r^6)", wavenumber=2),
    "spectrum --shear tanh(y) --domain -4,inf --wavenumber 0.5 --adjoint":
        dict(shear="tanh(y)", domain=(-4, np.inf), wavenumber=np.float32(0.5), adjoint=True, periodic=False),
    "growth --psi cos(y) --time 3 --norm energy --modes 8": dict(psi="cos(y)", time=3, norm="energy", modes=8),
    "evolve --u sin(y) --v 0 --time 0.5 --perturbation cos(x) --linear --modes 8":
        dict(u="sin(y)", v=0, time=0.5, perturbation="cos(x)", linear=True, modes=8, dt=None),
    "resolvent taylor-green --modes 6 --sobolev -1 --at 0.5+0.3i":
        dict(flow="taylor-green", modes=6, sobolev=-1, at=0.5 + 0.3j),
    "resolvent taylor-green --modes 4 --sobolev 0 --region 0.2,1,0,1 --points 3":
        dict(flow="taylor-green", modes=4, sobolev=0, region=(0.2, 1, 0, 1), points=3),
    "inspect --vorticity cos(x)cos(2y) --sobolev 0,2": dict(vorticity="cos(x)cos(2y)", sobolev=[0, 2]),
    "bloch kolmogorov --points 3 --modes 6": dict(flow="kolmogorov", points=3, modes=6),
    "critical --psi cos(2y) --modes 8": dict(psi="cos(2y)", modes=8),
    "sweep --psi cos(2y) --modes 6 --over viscosity=1e-3:1:3:log --over drag=0:0.1:2":
        dict(psi="cos(2y)", modes=6, over={"viscosity": (1e-3, 1, 3, "log"), "drag": (0, 0.1, 2)}),
}
# fmt: on


@pytest.mark.parametrize("line", CALLS)
def test_numbers_and_files_are_those_of_the_command(line, command):
    expected = command(f"{line} --out out")
    found = getattr(eulerstab, line.split()[0])(**CALLS[line])
    assert found.to_dict() == expected
    assert all(hasattr(found, key) for key in expected)
    written = {file.name for file in Path("out").iterdir() if file.suffix in (".npy", ".csv", ".png")}
    # With a wavenumber, the dispersion curve is only computed for a folder.
    assert set(found.files()) == {name for name in written if not name.startswith("dispersion")}
    for name in found.files():
        path = Path("out", name)
        if path.suffix == ".npy":
            np.testing.assert_array_equal(found.field(path.stem), np.load(path), strict=True)
        elif path.suffix == ".csv":
            table, saved = found.table(path.stem), np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
            assert tuple(table) == saved.dtype.names
            for column in (column for column in table if table[column].dtype.kind != "U"):
                np.testing.assert_array_equal(table[column], saved[column])


def test_a_spectrum_is_arrays_in_one_order():
    found = eulerstab.spectrum("taylor-green", modes=100)
    assert found.eigenvalues.dtype == complex
    assert abs(found.eigenvalues[0] - (0.14238 + 0.58751j)) < 0.02
    assert found.eigenvalues.shape == found.error.shape == found.status.shape == found.drift.shape
    np.testing.assert_allclose(found.mode(1), found.mode(0).conj(), atol=1e-12)
    assert found.mode(0).shape == (202, 202)
    with pytest.raises(ValueError, match="no adjoint-0"):
        found.adjoint(0)


def test_a_stable_flow_has_empty_arrays():
    found = eulerstab.spectrum(shear="y", domain=(-1, 1), wavenumber=1)
    assert found.eigenvalues.size == found.error.size == found.status.size == found.c.size == 0
    assert "stable" in repr(found)


def test_a_result_prints_plots_and_pickles(program):
    found = eulerstab.growth("taylor-green", modes=8, time=1, sobolev=0)
    line = "growth taylor-green --modes 8 --time 1 --sobolev 0 --out out"
    assert f"{found!r}\n" == subprocess.check_output([program, *line.split()], text=True)
    assert found.plot("optimal")._repr_png_() == Path("out/optimal.png").read_bytes()
    assert found.plot() == found.plot("growth")
    assert pickle.loads(pickle.dumps(found)).gain == found.gain
    with pytest.raises(AttributeError, match="gain"):
        _ = found.gian


def test_xarray_opens_the_output_and_it_is_read_back():
    settings = dict(psi="cos(y)", size=(9, 2 * np.pi), modes=8, time=0.5, linear=True)
    first = eulerstab.evolve(**settings, perturbation="cos(2 pi x/9)", out="out")
    with xr.open_dataset("out/perturbation.nc") as saved:
        xr.testing.assert_equal(saved, first.dataset("perturbation"))
        for start in (saved.vorticity, "out/perturbation.nc"):
            assert eulerstab.evolve(**settings, perturbation=start).initial_norm == pytest.approx(first.norm, 1e-12)


@pytest.mark.parametrize("name", ["spectrum", "growth", "evolve", "resolvent", "inspect", "bloch", "critical", "sweep"])
def test_every_flag_has_a_type_and_its_help(name):
    keywords = {*_keywords.known(name), "progress"}
    assert getattr(_options, name.title()).__optional_keys__ == keywords
    assert keywords <= set(getattr(eulerstab, name).__doc__.splitlines())


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "`psi`"),
        (dict(flow="taylor-green", psi="cos(y)"), "`psi` cannot be used with `flow`"),
        (dict(flow="--help"), "no flow"),
        (dict(flow=np.ones((8, 8))), "give a field as `psi`"),
        (dict(psi="cos(y"), "in the formula"),
        (dict(psi="cos(y)", modes=2.5), "`modes`"),
        (dict(psi="cos(y)", viscosity=-1), "viscosity"),
        (dict(psi="cos(y)", viscosity=np.nan), "viscosity"),
        (dict(psi="cos(y)", allow_unsteady="no"), "True or False"),
        (dict(psi="cos(y)", wavenumber=1), "`wavenumber` goes with `shear` or `vortex`"),
        (dict(shear="tanh(y)", mean_velocity=(1, 0)), "takes no `mean_velocity`"),
        (dict(psi="cos(x) + cos(2y)"), "`allow_unsteady`"),
    ],
)
def test_bad_input_is_a_value_error_that_names_keywords(keywords, words):
    with pytest.raises(ValueError, match=words) as caught:
        eulerstab.spectrum(**keywords)
    assert "Usage" not in str(caught.value)


def test_an_unknown_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="did you mean `modes`"):
        eulerstab.spectrum("taylor-green", mode=8)


def test_a_solver_that_did_not_converge_raises_with_what_it_has():
    settings = dict(flow="taylor-green", modes=16, time=3, sobolev=0)
    with pytest.raises(RuntimeError, match="did not converge") as caught:
        eulerstab.growth(**settings, max_iterations=2)
    assert 1 < caught.value.result.gain < eulerstab.growth(**settings).gain


def test_the_command_has_its_exit_status(program):
    refused = subprocess.run([program, "spectrum", "no-such-flow"], capture_output=True, text=True, check=False)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "--psi" in refused.stderr
