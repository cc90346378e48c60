import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

ROOT = Path(__file__).resolve().parents[3]


def test_the_python_of_the_book_runs(monkeypatch):
    page = "book/src/tutorial/python.md"
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(r"^```python\n(.*?)^```$", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {})  # noqa: S102


COMMANDS = "spectrum|evolve|growth|resolvent|inspect|bloch|critical|sweep"
PAGES = [ROOT / "README.md", *sorted((ROOT / "book/src").rglob("*.md"))]
# Building, installing and the examples are the business of the other scripts in .ci, and MPI has its own tests.
PRELUDE = """
set -eu
cargo() { if [[ $1 == run && $3 == -- ]]; then eulerstab "${@:4}"; elif [[ $1 == new ]]; then mkdir "$2"; fi; }
mpirun() { eulerstab "${@:4}"; }
srun() { while [[ $1 == --* ]]; do shift; done; "$@"; }
pip() { :; }; maturin() { :; }; sudo() { :; }
SLURM_CPUS_PER_TASK=2 resume=
"""


def smaller(script):
    script = re.sub(r"--modes (\d+)", lambda modes: f"--modes {min(int(modes[1]), 64)}", script)
    script = re.sub(r"(--over \S+?:\S+?):\d\d+", r"\1:3", script)
    return script.replace("--time 100", "--time 0.1").replace("--modes K", "--modes 32").replace("target/release/", "")


def shown_commands(text):
    """Shell blocks, prompts, and whole commands in the running text, in their order."""
    inline = rf"`(?:eulerstab )?((?:{COMMANDS}) (?:[a-z]|--psi |--shear |--vortex )[^`]*)`"
    shown = re.findall(rf"^```sh\n((?s:.*?))^```$|^\$ ([^\n]*)|{inline}", text, re.MULTILINE)
    return [block or prompt or f"eulerstab {words}" for block, prompt, words in shown]


def run_in_shell(commands, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = PRELUDE + smaller("\n".join(commands))
    environment = {**os.environ, "PATH": path}
    done = subprocess.run(["bash", "-xc", script], cwd=folder, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()[-2000:]


def write_inputs(folder):
    """The files that pages name, which hold cat's eyes."""
    x, y = (xr.DataArray(np.arange(32) * np.pi / 16, dims=name) for name in "xy")
    still = xr.DataArray(np.ones(21), dims="time")
    zeta = -4 * (np.cos(2 * y) + 0.3 * np.cos(2 * x))
    velocity = xr.concat(xr.broadcast(2 * np.sin(2 * y), -0.6 * np.sin(2 * x)), "component")
    coordinates = {"time": np.arange(21.0), "x": x, "y": y}
    np.save(folder / "omega.npy", zeta)
    xr.Dataset({"zeta": still * zeta}, coordinates).to_netcdf(folder / "run.nc")
    xr.Dataset({"velocity": still * velocity}, coordinates).to_netcdf(folder / "snapshots.h5", group="tasks")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if shown_commands(page.read_text("utf-8"))], ids=lambda page: page.stem
)
def test_the_commands_of_a_page_run(page, tmp_path):
    write_inputs(tmp_path)
    run_in_shell(shown_commands(page.read_text("utf-8")), tmp_path)


@pytest.mark.parametrize("command", COMMANDS.split("|"))
def test_the_examples_of_the_help_run(command, tmp_path):
    run_in_shell(
        [f"eulerstab {command} -h | sed '1,/^Examples:/d' > examples", "grep -q . examples", ". examples"], tmp_path
    )


def test_the_examples_and_benchmarks_that_pages_name_exist():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    names = [f"examples/{name}.rs" for name in re.findall(r"--example (\w+)", text)]
    assert [name for name in names + re.findall(r"benches/\w+\.py", text) if not (ROOT / name).exists()] == []
