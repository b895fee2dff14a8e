"""The deadline, signals and lost workers, with real processes."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

import netdesign
from netdesign.run import idle
from netdesign.run.settings import check_settings
from netdesign.run.supervisor import run_stages
from netdesign.solvers import SOLVERS
from netdesign.study.instances.generator import Recipe, generate, write_generated
from tests.helpers import CASES, read_case, solve_here

HARD = Recipe("random", 25, 300, 150)


@pytest.fixture(autouse=True)
def _no_idle_workers():
    idle.end_all()


def workers():
    return [child for child in psutil.Process().children() if "netdesign.run.worker" in child.cmdline()]


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("waited in vain")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    "solver", ["cbc", *(pytest.param(name, marks=pytest.mark.full) for name in SOLVERS if name != "cbc")]
)
def test_the_deadline_holds_inside_a_root_lp(solver):
    network = generate(HARD)
    result = netdesign.solve(network, method="mip", solver=solver, time_limit=3, threads=1)
    assert netdesign.verify(network, result).ok
    assert result.seconds < 3 * 1.1 + 5
    assert workers() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_best_design_and_no_process(tmp_path, number):
    network, output = write_generated(Recipe("random", 20, 200, 60), tmp_path / "hard.dow"), tmp_path / "result.json"
    arguments = ["solve", tmp_path / "hard.dow", "--method", "mip", "--solver", "pulp", "--output", output]
    run = psutil.Popen([sys.executable, "-m", "netdesign", *arguments], stdout=subprocess.DEVNULL)
    wait_for(lambda: output.exists() and len(run.children(recursive=True)) == 2)  # the worker and its CBC
    children = run.children(recursive=True)
    run.send_signal(number)
    assert run.wait(20) == (-9 if number == signal.SIGKILL else 130)
    wait_for(lambda: all(map(is_gone, children)))
    assert netdesign.verify(network, netdesign.read_result(output)).ok


@pytest.mark.parametrize(
    ("method", "later_step"),
    [("auto", "annealing"), pytest.param("capacity-scaling", "restricted branch-and-bound", marks=pytest.mark.full)],
)
def test_a_dead_worker_costs_only_its_step(method, later_step):
    killed = []

    def on_progress(result):
        if result.design and not killed:
            killed.append(workers()[0].pid)
            workers()[0].kill()
        elif result.notes and later_step in result.step_seconds and workers() and workers()[0].pid != killed[0]:
            raise KeyboardInterrupt

    result = netdesign.solve(generate(HARD), method=method, threads=1, time_limit=20, on_progress=on_progress)
    assert "a worker died" in result.notes[0]
    assert later_step in result.step_seconds
    assert result.status == "feasible"


def test_iterations_make_a_run_repeatable():
    network = generate(Recipe("random", 15, 100, 40, "tight"))
    result = netdesign.solve(network, iterations=25, threads=1)
    assert result.design == solve_here(network, iterations=25, seconds=600).design
    assert result.time_limit is None
    assert result.found_by != "first design"


def test_stages_run_apart_give_what_solve_gives():
    network = generate(Recipe("random", 10, 50, 20, "tight"))
    settings = check_settings("splittable", "capacity-scaling", "highs", iterations=3, threads=1)
    checkpoint = None
    for stage in range(3):
        checkpoint = run_stages(network, settings, [stage], checkpoint)
    whole = run_stages(network, settings, range(3)).result
    assert (checkpoint.result.objective, checkpoint.result.open_arcs) == (
        pytest.approx(whole.objective),
        whole.open_arcs,
    )
    assert checkpoint.result.step_seconds.keys() == whole.step_seconds.keys()


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import netdesign\nprint(netdesign.solve(netdesign.read({str(CASES / 'plain')!r}), threads=2).objective)"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout == "2458.0\n"


@pytest.mark.parametrize(
    "options", [{"time_limit": 0}, {"threads": 0}, {"seed": -1}, {"solver": "x"}, {"variant": "x"}]
)
def test_bad_settings(options):
    with pytest.raises(netdesign.InputError):
        netdesign.solve(read_case("plain"), **options)
