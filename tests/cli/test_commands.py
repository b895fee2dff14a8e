import csv
import os
import pty
import re
import resource
import subprocess
import sys
from dataclasses import replace

import highspy
import openpyxl
import pulp
import pyscipopt
import pytest

import netdesign
from tests.helpers import CASES, VARIANTS, command, read_case, solve_here

PLAIN = CASES / "plain"


def test_help_imports_no_heavy_library():
    code = "import sys, netdesign.cli.main as cli; cli.build_parser(); print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_infeasible_exits_with_3_and_says_why(tmp_path):
    done = command("solve", CASES / "cut-too-small", "--threads", 1, "--output", tmp_path / "result.json")
    assert done.code == 3
    assert "Lyon must receive 55" in done.err
    assert command("report", CASES / "cut-too-small", tmp_path / "result.json", "-o", tmp_path / "page.html").code == 0
    assert "Lyon must receive 55" in (tmp_path / "page.html").read_text()


def test_an_infeasible_benchmark_instance_exits_with_3(canad):
    assert command("solve", canad("r01.7"), "--threads", 1).code == 3


def test_no_design_exits_with_4(monkeypatch):
    monkeypatch.setattr("netdesign.run.supervisor.FIRST_DESIGN_GRACE", 0.0)
    done = command("solve", PLAIN, "--threads", 1, "--time-limit", 1e-9)
    assert done.code == 4
    assert "none was ruled out" in done.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--output", "no/such/folder/result.json"], "does not exist"),
        (["--output", "."], "it is a folder"),
        (["--output", PLAIN / "arcs.csv"], "an input of the command"),
        (["--method", "autp"], "Did you mean 'auto'"),
        (["--set", "dives"], "NAME=VALUE"),
        (["--time-limit", "nan"], "positive number"),
        (["--start", "missing.json"], "cannot be read"),
        (["--encoding", "klingon"], "unknown encoding"),
    ],
)
def test_bad_usage_is_refused_before_the_solve(monkeypatch, arguments, words):
    monkeypatch.setattr("netdesign.run.solve.run_stages", None)
    done = command("solve", PLAIN, *arguments)
    assert done.code == 2
    assert words in done.err


def test_a_terminal_gets_one_live_line():
    reader, terminal = pty.openpty()
    subprocess.run([sys.executable, "-m", "netdesign", "solve", PLAIN, "--threads", "1"], stderr=terminal, check=True)
    shown = os.read(reader, 10**5).decode()
    assert re.search(r"\r +[\d.]+ s  best 2,458  bound 2,458  gap 0.00%", shown)
    assert shown.count("\n") == 1


def optimum_in_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


def optimum_in_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


def optimum_in_cbc(path):
    log = subprocess.run([pulp.PULP_CBC_CMD.pulp_cbc_path, path, "solve"], capture_output=True, text=True).stdout
    return float(re.search(r"Objective value: +(\S+)", log)[1])


@pytest.mark.parametrize("optimum_of", [optimum_in_highs, optimum_in_scip, optimum_in_cbc])
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_an_exported_model_has_the_optimum_in_the_user_s_units(tmp_path, suffix, optimum_of):
    for variant, optimum in zip(VARIANTS, (2458, 2645, 3250), strict=True):
        assert command("export", PLAIN, "--variant", variant, "--output", tmp_path / f"model{suffix}").code == 0
        assert optimum_of(tmp_path / f"model{suffix}") == pytest.approx(optimum)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_cbc_solves_the_export_of_a_benchmark_instance_as_a_mip(tmp_path, canad, suffix):
    assert command("export", canad("r01.6"), "--output", tmp_path / f"model{suffix}").code == 0
    assert optimum_in_cbc(tmp_path / f"model{suffix}") == pytest.approx(147599)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_a_huge_cost_is_exported_as_it_is(tmp_path, suffix):
    netdesign.write(replace(read_case("plain"), fixed_cost=[1, 1, 1, 1, 1, 1e25]), tmp_path / "network")
    done = command("export", tmp_path / "network", "--output", tmp_path / f"model{suffix}")
    assert re.search(r"1e\+25 y_5|y_5 cost 1e\+25", (tmp_path / f"model{suffix}").read_text())
    assert "take it as infinite" in done.err


def test_an_export_that_is_cut_short_keeps_the_old_file(tmp_path):
    (tmp_path / "model.lp").write_text("old")
    done = subprocess.run(
        [sys.executable, "-m", "netdesign", "export", PLAIN, "--output", tmp_path / "model.lp"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "cannot be written" in done.stderr) == (2, True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("model.lp", "old")]


def test_names_stay_text_in_exported_sheets(tmp_path):
    network = replace(read_case("plain"), node_names=("=1+1", "@SUM(A1)", "-2"))
    netdesign.write(network, tmp_path / "network")
    netdesign.write_result(solve_here(network), tmp_path / "result.json")
    for name in ("design.xlsx", "design.csv", "design"):
        assert command("export", tmp_path / "network", tmp_path / "result.json", "--output", tmp_path / name).code == 0
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "design.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    for path in (tmp_path / "design.csv", tmp_path / "design-routes.csv", tmp_path / "design/routes.csv"):
        texts = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert "'=1+1" in texts
        assert not any(text.startswith(("=", "@", "-")) for text in texts)


def test_convert_refuses_to_lose_a_status(tmp_path):
    netdesign.write(replace(read_case("plain"), status=[1, 0, 0, 0, 0, 0]), tmp_path / "network.xlsx")
    done = command("convert", tmp_path / "network.xlsx", tmp_path / "network.dow")
    assert done.code == 2
    assert "status" in done.err
    assert not (tmp_path / "network.dow").exists()


def test_a_start_is_never_made_worse():
    network = read_case("plain")
    result = netdesign.solve(network, method="slope-scaling", threads=1, iterations=1, start=solve_here(network))
    assert (result.objective, result.found_by) == (2458, "start")


def test_an_option_that_is_given_twice_with_two_values_is_refused():
    done = command("solve", CASES / "plain", "--variant", "balanced", "--variant", "unsplittable")
    assert done.code == 2 and "--variant is given as balanced and as unsplittable" in done.err
    done = command("solve", CASES / "plain", "--set", "dives=0", "--set", "dives=1")
    assert done.code == 2 and "--set dives is given as" in done.err
    assert command("solve", CASES / "plain", "--threads", 1, "--threads", 1).code == 0


def test_verify_says_what_it_has_not_checked_and_a_closed_pipe_loses_no_page(tmp_path):
    result = tmp_path / "a.json"
    assert command("solve", CASES / "plain", "--threads", 1, "-o", result).code == 0
    assert 'Not checked: the lower bound and the word "optimal"' in command("verify", CASES / "plain", result).out
    page = ["--instance", CASES / "plain", "--output", tmp_path / "page.html", "--stress-limit", "0"]
    reading, writing = os.pipe()
    os.close(reading)
    subprocess.run(
        [sys.executable, "-u", "-m", "netdesign", "compare", result, result, *page], stdout=writing, check=True
    )
    assert (tmp_path / "page.html").exists()
