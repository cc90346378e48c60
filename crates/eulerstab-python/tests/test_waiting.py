"""Progress, Ctrl-C, threads and processes."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import eulerstab
import pytest

ENDLESS = dict(flow="taylor-green", perturbation="0.1 cos(x + 2y)", modes=16, time=1e7, dt=0.02)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    # A shell starts a background job with SIGINT ignored, and children inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_ends_the_call_and_the_work():
    reported = threading.Event()

    def interrupt():
        # It can only get here if the call has released the interpreter.
        reported.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        eulerstab.evolve(**ENDLESS, out="out", checkpoint_every=1e6, progress=lambda *_: reported.set())
    # Only a run that has stopped saves a checkpoint beyond t = 0.
    with pytest.raises(ValueError, match="time"):
        eulerstab.evolve(**ENDLESS | {"time": 0.01}, out="out", resume=True)


def test_ctrl_c_ends_the_command(program):
    line = "evolve taylor-green --perturbation cos(x+2y) --time 1e7 --linear"
    with subprocess.Popen([program, *line.split()], stderr=subprocess.PIPE) as child:
        try:
            child.stderr.readline()
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == -signal.SIGINT
        finally:
            child.kill()


def test_progress_is_reported_and_can_stop_the_call():
    def enough(status, share):
        raise TimeoutError(status, share)

    with pytest.raises(TimeoutError) as caught:
        eulerstab.evolve(**ENDLESS, progress=enough)
    status, share = caught.value.args
    assert status.startswith("t = ")
    assert 0 < share < 1


def test_progress_is_shown_only_when_asked_for(capsys):
    eulerstab.evolve(**ENDLESS | {"time": 1})
    assert capsys.readouterr().err == ""
    eulerstab.evolve(**ENDLESS | {"time": 1}, progress=True)
    assert "t = " in capsys.readouterr().err


def growth_rate(threads):
    # The flags of one call would be refused in the other.
    flow = dict(shear="tanh(y)", wavenumber=0.5) if threads % 2 else dict(psi="cos(2y)", modes=8)
    return eulerstab.spectrum(**flow, threads=threads).eigenvalues[0].real


def test_calls_from_several_threads_keep_apart():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(growth_rate, [1, 2, 3, 4] * 2)) == [growth_rate(1), growth_rate(2)] * 4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_process_can_compute():
    expected = growth_rate(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(growth_rate, [2]).get(60) == expected
