import pytest

from netdesign.study.planning.plan import Study
from netdesign.study.tables import page
from netdesign.study.tables.files import _latex
from tests.helpers import ROOT


@pytest.mark.parametrize(("every", "seconds"), [(1, 2616), (2, float("nan"))])
def test_a_published_mean_is_drawn_and_has_the_paper_s_time_only_on_its_whole_set(
    every, seconds, tmp_path, monkeypatch
):
    drawn, draw = [], page.comparison_files
    monkeypatch.setattr(page, "comparison_files", lambda comparison: drawn.append(comparison) or draw(comparison))
    one = {"variant": "balanced", "instances": ["paper-C"], "every": every, "methods": ["mip"], "published": ["CLB9"]}
    page.write_page(Study({"name": "test", "experiments": {"one": one}}, ROOT), {}, tmp_path)
    assert drawn[0].published["CLB9"][0] == pytest.approx(seconds, nan_ok=True)
    assert ">CLB9 (published)<" in (tmp_path / "figures/one.svg").read_text()


def test_latex_shows_any_name_as_it_is():
    assert _latex("[a] <b> c|d") == r"{}[a] \textless{}b\textgreater{} c\textbar{}d"
