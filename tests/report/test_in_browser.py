"""The page in a real browser."""

import itertools
import json
import os
import shutil
from dataclasses import replace

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import netdesign
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import CASES, ROOT, network_of, read_case, solve_here, solved_case
from tests.report.test_design_page import NAMES

pytestmark = pytest.mark.full
BOXES = "return [...document.querySelectorAll('#labels text')].map(text => text.getBoundingClientRect())"
COLUMNS = {
    "arcs.module_cost": "Cost per truck",
    "arcs.module_capacity": "Pallets per truck",
    "demands.demand": "Pallets per week",
}


@pytest.fixture(scope="module")
def browser():
    binary, driver = shutil.which("chromium") or shutil.which("google-chrome"), shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = ["headless", "disable-gpu", "disable-quic", "disable-background-networking", "disable-component-update"]
    for flag in [
        *flags,
        "disable-sync",
        "no-first-run",
        "window-size=1200,1000",
        *(["no-sandbox"] * (os.geteuid() == 0)),
    ]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page and gives a finder. Afterwards the console must be empty, and nothing else asked for."""

    def open_page(page, width=1200):
        metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        page.save(tmp_path / "page.html")
        browser.get("about:blank")  # for the same address, the driver does not wait until the page has loaded
        browser.get((tmp_path / "page.html").as_uri())
        return lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)

    browser.get("about:blank")
    browser.get_log("performance")
    yield open_page
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    outside = {url for url in asked if not url.startswith("data:")}
    assert (browser.get_log("browser"), outside) == ([], {(tmp_path / "page.html").as_uri()})


def traced(find, kind=""):
    return {int(path.get_attribute("data-arc")) for path in find(f"#trace path[class='{kind}']")}


def click_on(browser, element):
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
    webdriver.ActionChains(browser, duration=0).move_to_element(element).click().perform()


def test_search_and_sorting_with_hostile_names(browser, visit):
    network = replace(read_case("plain"), node_names=NAMES)
    result = solve_here(network)
    find = visit(netdesign.show(network, result, title="</title>plan"))
    find("#search")[0].send_keys("demand <script>")
    next(button for button in find("#found button") if button.get_attribute("data-pick") == "demand:0").click()
    assert traced(find) == {arc for route in result.routes if route.commodity == 0 for arc in route.arcs}
    assert NAMES[0] in find("#picked")[0].text
    for descending in (False, True):
        find("#links th")[1].click()
        loads = [float(cell.text) for cell in find("#links td:nth-child(2)")]
        assert loads == sorted(loads, reverse=descending)
    assert browser.title == "</title>plan · netdesign"


def test_a_click_on_a_link_or_a_town_shows_what_runs_there(browser, visit):
    network, result = solved_case("trucks")
    find, link = visit(netdesign.show(network, result)), max(result.links, key=lambda link: link.load)
    click_on(browser, find(f"#arc-{link.arc}")[0])
    words = f"Carries {link.load - link.load_back:g} to {link.end} and {link.load_back:g} to {link.start}"
    assert words in find("#picked")[0].text
    assert "Modules: " in find("#picked")[0].text
    assert len(find("#routes tbody tr")) == sum(link.arc in route.arcs for route in result.routes)
    click_on(browser, find("#node-0")[0])
    assert f"{network.node_name(0)}\nSends {network.demand[network.origin == 0].sum():g}" in find("#picked")[0].text
    find("#search")[0].send_keys(Keys.ESCAPE)
    assert (find("#picked")[0].text, traced(find)) == ("", set())


def test_scenarios_backups_and_failures(visit):
    network, result = solved_case("all-rules")
    find, backup = (
        visit(netdesign.show(network, result)),
        next(route for route in result.routes if route.state and route.scenario == "winter"),
    )
    widths = [path.get_attribute("stroke-width") for path in find(".link")]
    Select(find("#scenario")[0]).select_by_visible_text("winter")
    assert widths != [path.get_attribute("stroke-width") for path in find(".link")]
    find("#search")[0].send_keys("demand " + network.commodity_label(backup.commodity), Keys.ENTER)
    assert traced(find, "standby") == set(backup.arcs)

    network, result = solved_case("survive")
    find, moved = visit(netdesign.show(network, result)), next(route for route in result.routes if route.state)
    Select(find("#state")[0]).select_by_value(down := moved.state.removeprefix("failure:"))
    find("#search")[0].send_keys("demand " + network.commodity_label(moved.commodity), Keys.ENTER)
    assert (traced(find, "standby"), find(".link.down")[0].get_attribute("id")) == (set(moved.arcs), f"arc-{down}")


def check_labels(browser, find, least):
    for _ in range(3):
        boxes = browser.execute_script(BOXES)
        for a, b in itertools.combinations(boxes, 2):
            assert min(a["right"], b["right"]) <= max(a["left"], b["left"]) or min(a["bottom"], b["bottom"]) <= max(
                a["top"], b["top"]
            )
        assert len(boxes) >= least
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
        find("#zoom-in")[0].click()
        least = 1


@pytest.mark.filterwarnings("ignore::netdesign.InputWarning")
@pytest.mark.parametrize(("width", "labels"), [(1200, 24), (390, 12)])
def test_the_labels_of_25_cities_never_collide(browser, visit, width, labels):
    network = netdesign.read(CASES / "planners-workbook.xlsx", columns=COLUMNS, values={"arcs.two_way": "yes"})
    find = visit(netdesign.show(network, solve_here(network, iterations=2)), width)
    assert find("#scale")[0].text.endswith("00 km")
    check_labels(browser, find, labels)


def test_500_nodes_and_15000_demands(browser, visit):
    network = generate(Recipe("map", 500, commodities=15_000))
    result = solve_here(network, iterations=1)
    page = netdesign.show(network, result, stress_limit=1)
    assert len(page.html.encode()) < 3e6
    for width in (390, 1200):
        find = visit(page, width)
        assert (len(find(".node")), len(find(".link"))) == (500, len(result.open_arcs))
        check_labels(browser, find, 10)
    click_on(browser, find("#detours tbody tr")[0])
    WebDriverWait(browser, 20).until(lambda _: len(traced(find)) > 1)


def test_a_comparison_and_a_page_without_a_design(visit):
    network, before = solved_case("trucks")
    grown = replace(network, demand=3 * network.demand)
    assert visit(netdesign.show(grown, solve_here(grown, iterations=4, proof=0), before=before))(".link.grew")
    network = read_case("cut-too-small")
    assert visit(netdesign.show(network, solve_here(network)))("#closed")[0].get_attribute("display") == "inline"


def shown(name, **options):
    return netdesign.show(*solved_case(name), **options)


def is_in_view(browser, element):
    top, bottom, height = browser.execute_script(
        "const box = arguments[0].getBoundingClientRect(); return [box.top, box.bottom, innerHeight]", element
    )
    return top >= -1 and bottom <= height + 1


def test_the_printed_map_keeps_its_scale_its_headings_and_its_state(browser, visit):
    find = visit(shown("survive"))
    Select(find("#state")[0]).select_by_index(1)
    widths = "return ['#scale path', '#lines'].map(name => document.querySelector(name).getBoundingClientRect().width)"
    on_screen = browser.execute_script(widths)
    # A printer scales the drawing without telling the script.
    browser.execute_script("map.style.transform = 'scale(0.6)'")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        printed = browser.execute_script(widths)
        assert printed[0] / printed[1] == pytest.approx(on_screen[0] / on_screen[1], rel=0.03)
        assert find("#showing")[0].text.endswith(" down.")
        assert find("#links th button")[0].value_of_css_property("display") == "contents"
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_the_fullest_link_is_shown_in_the_state_that_fills_it_and_the_answer_is_in_view(browser, visit):
    find = visit(shown("survive"), 390)
    row = next(row for row in find("#fullest tbody tr") if not row.get_attribute("data-pick").endswith("@-1"))
    used = row.find_elements(By.TAG_NAME, "td")[1].text
    click_on(browser, row)
    assert f"is {used} full" in find("#picked p")[0].text
    assert is_in_view(browser, find("#picked h3")[0])


@pytest.mark.parametrize("name", ["survive", "survive-hubs", "survive-risks"])
def test_what_is_down_is_marked(visit, name):
    find = visit(shown(name))
    assert not find("#crosses")[0].get_attribute("d")
    Select(find("#state")[0]).select_by_index(1)
    assert find("#crosses")[0].size["width"] >= 16


def test_a_hub_s_load_counts_its_backups(visit):
    arcs = [(0, 1, 1, 1, 9), (1, 3, 1, 1, 9), (0, 2, 1, 2, 9), (2, 3, 1, 2, 9)]
    network = network_of(arcs, [(0, 3, 7)], protection=[1], hub_capacity=[7] * 4)
    find = visit(netdesign.show(network, solve_here(network)))
    assert [cell.text for cell in find("#hubs td:nth-child(2)")] == ["7", "7"]
    network = network_of(arcs[:2], [(0, 3, 7)])
    assert "1 of 1 sites that flow passes through" in netdesign.show(network, solve_here(network)).html


def test_the_search_takes_plain_words_and_any_spelling_and_the_keys_move_the_map(browser, visit):
    network = network_of(
        [(0, 1, 1, 1, 9)], [(0, 1, 1)], node_names=["Hamburg", "Muenchen"], coordinates=[[0, 9], [4, 0]]
    )
    find = visit(netdesign.show(network, solve_here(network)))
    for query, hit in (("from Hamburg to Muenchen", "Demand: Hamburg → Muenchen"), ("München", "Site: Muenchen")):
        find("#search")[0].clear()
        find("#search")[0].send_keys(query)
        assert hit in [button.text for button in find("#found button")]
    find("#map")[0].send_keys("+")
    before = browser.execute_script("return view.y")
    find("#map")[0].send_keys(Keys.ARROW_DOWN)
    assert browser.execute_script("return view.y") > before


def test_a_long_table_tells_its_rows_and_opens(browser, visit):
    network = generate(Recipe("supply-chain", customers=40))
    find = visit(netdesign.show(network, solve_here(network, iterations=1)))
    card = find("#sourcing")[0].find_element(By.XPATH, "../..")
    assert "40 rows" in card.text
    for box in find(".card .scroll"):
        is_cut = box.get_property("scrollHeight") > box.get_property("clientHeight") + 1
        assert box.find_element(By.XPATH, "following-sibling::p").is_displayed() == is_cut
    height = card.size["height"]
    click_on(browser, card.find_element(By.CSS_SELECTOR, "button.all"))
    assert card.size["height"] > 2 * height
    click_on(browser, find("#sourcing tbody tr")[0])
    assert find("#routes td")[0].text.startswith("plant")


def test_a_demand_s_routes_name_their_scenarios_and_the_backup(browser, visit):
    network, result = solved_case("all-rules")
    find = visit(netdesign.show(network, result))
    browser.execute_script(f"pick('demand:{next(route.commodity for route in result.routes if route.state)}')")
    rows = [cell.text for cell in find("#routes td:first-child")]
    assert any("(backup)" in row for row in rows)
    assert all(any(f", in {name}" in row for name, _ in network.scenarios) for row in rows)
    assert "green and dashed" in find("#picked p")[0].text


def test_a_study_s_page_marks_the_best_and_sorts_blanks_last(browser, visit):
    find = visit(netdesign.Page((ROOT / "results/paper/report.html").read_text()))
    assert find("tr.best")
    assert "safety net" in find("details dl")[0].text
    table = find("table")[0]
    at = [cell.text for cell in table.find_elements(By.TAG_NAME, "th")].index("proved")
    for _ in range(2):
        click_on(browser, table.find_elements(By.CSS_SELECTOR, "th button")[at])
        blank = [
            not cell.get_attribute("textContent")
            for cell in table.find_elements(By.CSS_SELECTOR, f"td:nth-child({at + 1})")
        ]
        assert blank == sorted(blank)
        assert any(blank)


def test_a_sweep_s_page_has_the_curve_and_the_sites(visit):
    network = generate(Recipe("supply-chain", customers=20, warehouses=5))
    found = netdesign.sweep(replace(network, limits=()), limit=("warehouse", [1, 3, 4]), threads=1, time_limit=5)
    find = visit(netdesign.Page(found.html), 390)
    assert len(find("#curve circle.cost")) == sum(result.design is not None for result in found.results.values()) > 1
    assert len(find("#sites td.open")) == sum(len(result.hub_modules) for result in found.results.values())
