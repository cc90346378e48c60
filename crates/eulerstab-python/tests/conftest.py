"""These tests run against an installed wheel: `.ci/wheel` builds one and runs them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    return Path(sys.executable).with_name("eulerstab")


@pytest.fixture
def command(program):
    """The JSON of a command line, which is split at spaces."""
    return lambda line: json.loads(subprocess.check_output([program, *line.split(), "--json"], timeout=120))
