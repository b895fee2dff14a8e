from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign.report.drawing import draw
from tests.helpers import CASES, command, read_case, solve_here, solved_case

NAMES = ("<script>document.title='run'</script>", '"><img src=x onerror="document.title=1">', "Lyon & co")


def test_names_are_escaped_and_nothing_is_fetched():
    network = replace(read_case("plain"), node_names=NAMES)
    page = netdesign.show(network, solve_here(network), title="</title>plan").html
    assert (page.count("<script"), page.count("</script"), page.count("</title>plan"), page.count("<img")) == (
        2,
        2,
        0,
        0,
    )
    assert "Lyon &amp; co" in page
    assert "http://" not in page and "https://" not in page


def test_a_design_of_another_network_is_refused():
    with pytest.raises(netdesign.InputError, match="not a design of this network"):
        netdesign.show(read_case("thirds"), solve_here(read_case("plain")))


def test_the_business_comes_before_the_solver():
    page = netdesign.show(*solved_case("all-rules")).html
    titles = [
        "Total cost",
        "Fixed cost,",
        "Flow cost,",
        "What to open",
        "What is unserved",
        "The fullest",
        "The longest",
        "The weakest",
    ]
    places = [page.index(f">{title}") for title in [*titles, "How it was solved"]]
    assert places == sorted(places)
    assert "Made with Natural Earth" in page


def is_on_land(drawing, node):
    """By the even-odd rule."""
    crossings, (x, y) = 0, drawing.points[node]
    for ring in drawing.land[1:-1].split("ZM"):
        start = np.array(ring.split(), float).reshape(-1, 2)
        end = np.roll(start, 1, axis=0)
        start, end = (part[(start[:, 1] > y) != (end[:, 1] > y)] for part in (start, end))
        crossings += (start[:, 0] + (y - start[:, 1]) * (end[:, 0] - start[:, 0]) / (end[:, 1] - start[:, 1]) > x).sum()
    return crossings % 2 == 1


@pytest.mark.parametrize(
    "places", [[(2.35, 48.86), (12.5, 42), (-5, 46)], [(178, -17.8), (-172.45, -13.62), (-176, -16)]]
)
def test_two_towns_are_on_land_and_a_ship_at_sea_also_across_the_antimeridian(places):
    drawing = draw(replace(read_case("plain"), coordinates=places, geographic=True), [])
    assert [is_on_land(drawing, node) for node in range(3)] == [True, True, False]
    assert drawing.points[0, 0] < drawing.points[1, 0]
    assert drawing.degrees < 0.03


def test_compare_draws_what_opened_closed_and_grew(tmp_path):
    network, before = solved_case("trucks")
    gone = np.arange(network.arc_count) == before.open_arcs[0]
    frames = netdesign.to_frames(replace(network, demand=2 * network.demand))
    edited = netdesign.from_frames(**frames | {"arcs": frames["arcs"][~gone]})
    after = solve_here(edited, iterations=4, proof=0)
    netdesign.write(edited, tmp_path / "edited")
    for name, result in (("a.json", before), ("b.json", after)):
        netdesign.write_result(result, tmp_path / name)
    files = [tmp_path / "a.json", tmp_path / "b.json", "--output", tmp_path / "page.html"]
    assert command("compare", *files, "--instance", tmp_path / "edited").code == 0
    page = (tmp_path / "page.html").read_text()
    assert all(
        words in page
        for words in (
            f'"{edited.arc_count}":"closed"',
            "<td>grew: ",
            f"which is {after.objective - before.objective:,.0f} (",
        )
    )
    assert command("compare", *files).code == command("compare", *files, "--instance", CASES / "plain").code == 2
