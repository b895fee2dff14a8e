"""Whatever goes wrong in a worker or its pipes, the run goes on or says why it cannot."""

import errno
import pickle
import subprocess
import sys
import threading

import pytest

import netdesign
from netdesign.network.errors import ShortageError
from netdesign.run import idle, process
from netdesign.run.supervisor import WorkerError
from tests.helpers import CASES, ROOT, command, read_case


@pytest.fixture(autouse=True)
def _no_idle_workers():
    idle.end_all()
    yield
    idle.end_all()


class Meddling:
    """While it is pickled, it waits for the main thread to change the dictionary that holds it."""

    def __init__(self):
        self.is_being_pickled, self.has_changed = threading.Event(), threading.Event()

    def __reduce__(self):
        self.is_being_pickled.set()
        if threading.current_thread() is not threading.main_thread():
            self.has_changed.wait(10)
        return int, ()


def test_a_message_may_change_once_it_is_sent(monkeypatch):
    echo = "import pickle, sys; pickle.dump(('got', pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
    run_instead(monkeypatch, echo)
    worker, meddling = process.Worker(), Meddling()
    worker.send(message := {"first": meddling, "second": 1})
    meddling.is_being_pickled.wait(10)
    message["cached later"] = 2
    meddling.has_changed.set()
    assert worker.events.get(timeout=30)[1] == ("got", {"first": 0, "second": 1})
    worker.end()


def test_a_network_is_sent_without_what_it_has_cached():
    network = read_case("trucks")
    before = pickle.dumps(network)
    assert network.checksum and network.kinds
    assert pickle.dumps(network) == before


def run_instead(monkeypatch, script, times=10**6):
    start, left = subprocess.Popen, iter(range(times))

    def popen(line, **more):
        return start(line if next(left, None) is None else [sys.executable, "-c", script], **more)

    monkeypatch.setattr(process.subprocess, "Popen", popen)


FAULTS = {
    "raise ImportError('no such library')": "ImportError: no such library",
    "import os; os.abort()": "the signal Abort",
    "import os; os._exit(3)": "the exit code 3",
    "import os, time; os.write(1, b'cnowhere\\nthing\\n.'); time.sleep(99)": "No module named 'nowhere'",
}


@pytest.mark.parametrize("script", FAULTS)
def test_the_cause_of_a_death_is_told(script, monkeypatch):
    run_instead(monkeypatch, script)
    with pytest.raises(WorkerError, match=FAULTS[script]):
        netdesign.solve(read_case("plain"), threads=1)


def test_a_garbled_pipe_costs_only_its_worker(monkeypatch):
    run_instead(monkeypatch, list(FAULTS)[-1], times=1)
    result = netdesign.solve(read_case("plain"), threads=1)
    assert result.objective == 2458 and "nowhere" in result.notes[0]


def test_a_message_that_the_worker_cannot_read_is_reported():
    class Unreadable:
        def __reduce__(self):
            return int, ("no number",)

    worker = process.Worker()
    worker.send(Unreadable())
    assert worker.events.get(timeout=100)[1] == ("died",)
    assert "invalid literal" in worker.cause_of_death()


@pytest.mark.parametrize("script", ["raise MemoryError", "import os; os.kill(os.getpid(), 9)"])
def test_a_lack_of_memory_is_no_internal_fault(script, monkeypatch):
    run_instead(monkeypatch, script)
    with pytest.raises(ShortageError, match="no memory is left"):
        netdesign.solve(read_case("plain"), threads=1)
    done = command("solve", CASES / "plain", "--threads", 1)
    assert done.code == 1 and "no memory is left" in done.err and "internal" not in done.err


def test_a_full_temporary_folder_stops_no_solve_and_is_named_where_it_matters(monkeypatch, tmp_path):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.mkdtemp", full)
    monkeypatch.setattr("openpyxl.worksheet._writer.NamedTemporaryFile", full)
    assert netdesign.solve(read_case("plain"), threads=1).objective == 2458
    assert "no room is left for temporary files" in command("init", tmp_path / "new.xlsx").err


@pytest.mark.full
@pytest.mark.parametrize("name", ["dfn-bwin", "cost266", "ta2", "zib54"])
def test_many_short_runs(name, mirror):
    model = next(
        line for line in (ROOT / "instances/published/sndlib.csv").read_text().split() if line.startswith(name)
    )
    for seed in range(10):
        network = netdesign.read(mirror / "SNDlib" / f"{name}.txt", model=model.split(",")[1])
        result = netdesign.solve(network, time_limit=0.3, threads=2, seed=seed)
        assert result.design is not None and not any("died" in note for note in result.notes)
