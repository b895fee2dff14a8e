"""The pages of a whole study, in a real browser."""

import base64
import io
import re
from dataclasses import replace

import pypdf
import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import netdesign
from tests.helpers import network_of, solve_here, solved_case, study_workbook
from tests.report.test_in_browser import click_on, is_in_view, texts, traced

pytestmark = [pytest.mark.full, pytest.mark.filterwarnings("ignore::netdesign.InputWarning")]
OPEN = {"DC Hamburg", "DC Berlin", "DC München", "DC Köln", "DC Stuttgart"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return replace(netdesign.read(study_workbook(tmp_path_factory.mktemp("study"))), currency="EUR", unit="pallets")


@pytest.fixture(scope="module")
def page(study):
    return netdesign.show(study, solve_here(study), stress_limit=0)


def mark(find, study, name):
    return find(f"#node-{study.node_names.index(name)}")[0]


def test_the_top_says_what_to_open_what_it_costs_and_what_it_saves(browser, visit, page):
    top = visit(page)("#headline")[0]
    sites, rest = top.text.removeprefix("Open ").split(": ")
    assert set(re.split(", | and ", sites)) == OPEN and is_in_view(browser, top)
    assert rest == "that costs 1,501,575 EUR, and saves 222,534 EUR (12.9%) against today's network."


def test_the_map_tells_the_kinds_of_site_apart_and_how_full_each_is_and_whom_it_serves(visit, study, page):
    find = visit(page, 390)
    kinds = [mark(find, study, name) for name in ("Plant Ulm", "DC Köln", "DC Göttingen", "Kiel")]
    assert (
        len({(re.sub(r"[^A-Za-z]", "", own.get_attribute("d")), own.value_of_css_property("fill")) for own in kinds})
        == 4
    )
    colours = [mark(find, study, name).value_of_css_property("fill") for name in ("Kiel", "Bremen", "Dresden")]
    assert colours[0] == colours[1] != colours[2]
    assert {name.partition(" (")[0] for name in texts(find, "#labels text")[:5]} == OPEN
    assert "DC München (40%)" in texts(find, "#labels text")
    tight = replace(study, hub_capacity=study.hub_capacity * 0.68)
    find = visit(netdesign.show(tight, solve_here(tight, iterations=3), stress_limit=0))
    assert len({own.value_of_css_property("fill") for own in find(".node[data-role=open]")}) > 1


def test_the_closed_candidates_are_counted_and_listed(visit, page):
    find = visit(page)
    assert "5 of 12 open." in texts(find, ".card p")
    rows = texts(find, "#hubs_opened tbody tr")
    assert sum(row.endswith("closed") for row in rows) == 7 and "DC Würzburg closed" in rows


@pytest.mark.parametrize("width", [390, 1200])
@pytest.mark.parametrize(
    ("name", "partner"),
    [("Kiel", "DC Hamburg 490"), ("DC Köln", "Plant Ulm 1,389"), ("Plant Bielefeld", "DC Köln 3,972")],
)
def test_a_click_shows_the_totals_by_product_and_partner_in_view(browser, visit, study, page, name, partner, width):
    find = visit(page, width)
    click_on(browser, mark(find, study, name))
    rows = texts(find, ".totals tbody tr")
    assert partner in rows and any(row.startswith("dry ") for row in rows)
    assert is_in_view(browser, find("#picked h3")[0]) and is_in_view(browser, find(".totals table")[0])


def test_the_cost_table_adds_up_in_the_same_decimals_and_the_users_units(visit, page):
    find = visit(page)
    lines = texts(find, "#costs tbody td:first-child")
    assert lines == ["Production", "Transport, plant to DC", "Transport, DC to customer", "Handling", "Sites"]
    for column in (2, 3, 4):
        *costs, total = (int(own.replace(",", "")) for own in texts(find, f"#costs td:nth-child({column})"))
        assert sum(costs) == pytest.approx(total, abs=3)
    assert find("#account p")[0].text.startswith("In EUR.") and "Holds, pallets" in texts(find, "#hubs_opened th")


@pytest.mark.parametrize("landscape", [False, True])
def test_the_first_printed_page_is_the_summary_and_the_customers_are_grouped(browser, visit, page, landscape):
    visit(page)
    paper = {"landscape": landscape, "paperWidth": 8.27, "paperHeight": 11.69}
    pages = pypdf.PdfReader(
        io.BytesIO(base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", paper)["data"]))
    ).pages
    first, *others = (" ".join(own.extract_text().split()) for own in pages)
    assert all(words in first for words in ("saves 222,534", "DC Köln (60%)", "Production", "Total cost"))
    assert "The sites" not in first and any("The sites" in own and "DC Würzburg closed" in own for own in others)
    assert "DC Köln serves 4, with 5,361 pallets" in " ".join(others)
    assert len(others) <= 3 and all(len(own) > 300 for own in others[:-1])
    points = []
    pages[0].extract_text(
        visitor_text=lambda text, cm, tm, _, size: text.strip() and points.append(size * abs(cm[0] * tm[0]))
    )
    assert min(points) >= 8


def test_a_phone_keeps_the_first_column_and_whole_axis_labels(browser, visit, study, page):
    edges = "const box = arguments[0].getBoundingClientRect(); return [box.left, box.right]"
    sweep = netdesign.Page(netdesign.sweep(study, exactly=("DC", [4, 5]), threads=1).html)
    for own, table, chart in ((page, "#hubs_opened", "#history"), (sweep, "#points", "#curve")):
        find = visit(own, 340)
        before = browser.execute_script(edges, find(f"{table} td")[0])
        assert browser.execute_script(
            "const box = arguments[0].parentElement; box.scrollLeft = 200; return box.scrollLeft", find(table)[0]
        )
        assert browser.execute_script(edges, find(f"{table} td")[0]) == pytest.approx(before, abs=1)
        left, right = browser.execute_script(edges, find(chart)[0])
        labels = [browser.execute_script(edges, label) for label in find(f"{chart} text")]
        assert labels and all(left <= start and end <= right for start, end in labels)
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 340


def test_a_failure_shows_the_old_route_beside_the_new_and_names_its_town(visit):
    arcs = [(0, 1, 1, 1, 9), (1, 3, 1, 1, 9), (0, 2, 1, 2, 9), (2, 3, 1, 2, 9)]
    network = network_of(arcs, [(0, 3, 4)], survive="hubs", node_names=("Lille", "Paris", "Reims", "Lyon"))
    find = visit(netdesign.show(network, solve_here(network), stress_limit=0))
    Select(find("#state")[0]).select_by_visible_text("Paris down")
    assert (traced(find, "before"), traced(find, "standby")) == ({0, 1}, {2, 3})
    assert "Paris (down)" in texts(find, "#labels text") and "the old route" in find("#failure-key")[0].text


def test_unserved_demand_is_on_the_map_and_a_page_leaves_out_what_its_network_lacks(visit, page):
    find = visit(netdesign.show(*solved_case("optional-demand"), stress_limit=0))
    assert find("#lacking")[0].size["width"] and find("#lacking-key") and find("#unserved")
    find = visit(page)
    assert not find("#lacking-key, #failure-key, #unserved, #links, #detours, #fullest")
    assert len(find(".card:not(.paper)")) == len(find(".card table"))


def test_the_search_takes_the_arrow_keys_and_closes(browser, visit, page):
    find = visit(page)
    find("#search")[0].send_keys("site DC")
    second = find("#found button")[1].text
    find("#search")[0].send_keys(Keys.ARROW_DOWN)
    for key in (Keys.ARROW_DOWN, Keys.ENTER):
        browser.switch_to.active_element.send_keys(key)
    assert f"Site: {find('#picked h3')[0].text}" == second and not find("#found button")
    find("#search")[0].click()
    assert find("#found button")
    click_on(browser, find("#headline")[0])
    assert not find("#found button")
