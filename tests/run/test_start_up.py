"""Starting workers, keeping them, and the cache of their kernels."""

import shutil
import subprocess
import sys

import pytest

import netdesign
from netdesign.run import idle, process
from netdesign.run.settings import check_settings
from netdesign.run.supervisor import Hooks, run_stages
from tests.helpers import CASES, ROOT, read_case, solve_here, tiny_network


@pytest.fixture(autouse=True)
def _no_idle_workers():
    idle.end_all()
    yield
    idle.end_all()


def test_a_slow_start_takes_no_time_from_the_search(monkeypatch):
    start = subprocess.Popen
    monkeypatch.setattr(
        process.subprocess, "Popen", lambda line, **more: start(["sh", "-c", 'sleep 4; exec "$@"', "-", *line], **more)
    )
    result = netdesign.solve(read_case("plain"), method="capacity-scaling", time_limit=3, threads=1)
    assert {"first LP", "restricted branch-and-bound"} <= result.step_seconds.keys()


def test_the_next_solve_takes_the_same_worker(monkeypatch):
    monkeypatch.setattr("netdesign.run.supervisor.SHORT_RUN", 60)
    monkeypatch.setattr("netdesign.run.supervisor.TICK", 10)
    assert netdesign.solve(read_case("plain"), threads=1).objective == 2458
    monkeypatch.setattr(idle, "Worker", None)
    assert netdesign.solve(read_case("one-way"), threads=1).status == "infeasible"
    assert netdesign.solve(read_case("plain"), "balanced", "mip", solver="cbc", threads=1).objective == 3250


def test_a_large_caller_is_counted_once_and_keeps_its_worker():
    script = f"""if True:
        import numpy, netdesign
        from netdesign.run import idle, supervisor
        supervisor.SHORT_RUN, supervisor.TICK, data = 60, 10, numpy.ones(2**27)
        result = netdesign.solve(netdesign.read({str(CASES / "plain")!r}), threads=1)
        print(result.peak_memory_mb, len(idle._waiting))"""
    megabytes, kept = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert 1024 + 100 < float(megabytes) < 2 * 1024 and kept == "1"


def test_a_forked_child_leaves_its_parent_s_worker_alone():
    script = f"""if True:
        import multiprocessing, netdesign
        def cost(variant): return netdesign.solve(netdesign.read({str(CASES / "plain")!r}), variant).objective
        first = cost("splittable")
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(first, *pool.map(cost, ["unsplittable", "balanced"]), cost("splittable"))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=200)
    assert done.stdout == "2458.0 2645.0 3250.0 2458.0\n", done.stderr


@pytest.mark.parametrize("variant", ["splittable", "unsplittable", "balanced"])
def test_a_small_problem_is_settled_in_the_first_turn(variant):
    assert {solve_here(tiny_network(seed), variant, iterations=1).status for seed in range(20)} == {
        "optimal",
        "infeasible",
    }


@pytest.mark.parametrize(("case", "status", "cost"), [("all-rules", "optimal", 4750), ("one-way", "infeasible", None)])
def test_a_small_network_does_not_wait_for_the_kernels(case, status, cost, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("netdesign.run.supervisor.UNCOMPILED_SECONDS", 60.0)
    hooks = Hooks(on_compile=lambda: pytest.fail("it waits for the kernels"))
    result = run_stages(read_case(case), check_settings("splittable", "auto", "highs"), [0], hooks=hooks).result
    assert (result.method, result.status, result.objective) == ("auto", status, cost and pytest.approx(cost))


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    package = tmp_path / "netdesign/kernels"
    package.mkdir(parents=True)
    shutil.copy(ROOT / "src/netdesign/kernels/jit.py", package)
    (package.parent / "__init__.py").touch()
    imports = "from netdesign.kernels.jit import inner, kernel\n"
    (package / "outer.py").write_text(
        f"{imports}from netdesign.kernels.part import part\n@kernel\ndef whole(): return part()"
    )
    script = "from netdesign.kernels.outer import whole; print(whole(), len(whole.stats.cache_hits))"
    shown = []
    for value in (1, 1, 20):
        (package / "part.py").write_text(f"{imports}@inner\ndef part(): return {value}")
        shown.append(
            subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True, text=True).stdout
        )
    assert shown == ["1 0\n", "1 1\n", "20 0\n"]


def test_the_default_threads_are_the_cores_that_the_run_may_use():
    script = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); "
    script += "from netdesign.run.settings import check_settings; "
    script += "print(check_settings('splittable', 'auto', 'highs').threads)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "1\n"


def test_a_kill_while_a_kernel_is_saved_leaves_no_old_code(tmp_path):
    package = tmp_path / "netdesign/kernels"
    package.mkdir(parents=True)
    shutil.copy(ROOT / "src/netdesign/kernels/jit.py", package)
    (package.parent / "__init__.py").touch()
    kill = "import os, numba.core.caching as c; c.IndexDataCacheFile._save_data = lambda *_: os._exit(9); "
    shown = []
    for value, before in ((1, ""), (20, kill), (20, "")):
        (package / "part.py").write_text(
            f"from netdesign.kernels.jit import kernel\n@kernel\ndef part(): return {value}"
        )
        script = f"{before}from netdesign.kernels.part import part; print(part())"
        shown.append(subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True).stdout)
    assert shown == [b"1\n", b"", b"20\n"]


def test_pulp_on_apple_silicon_gets_a_warning(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    with pytest.warns(netdesign.InputWarning, match="x86 only"):
        check_settings("splittable", "mip", "pulp")
