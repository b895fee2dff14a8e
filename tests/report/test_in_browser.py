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

import netdesign
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import CASES, read_case, solve_here, solved_case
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
        browser.get((tmp_path / "page.html").as_uri())
        return lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)

    browser.get("about:blank")
    browser.get_log("performance")
    yield open_page
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert (browser.get_log("browser"), asked - {"data:,"}) == ([], {(tmp_path / "page.html").as_uri()})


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
    find("#detours tbody tr")[0].click()
    assert len(traced(find)) > 1


def test_a_comparison_and_a_page_without_a_design(visit):
    network, before = solved_case("trucks")
    grown = replace(network, demand=3 * network.demand)
    assert visit(netdesign.show(grown, solve_here(grown, iterations=4, proof=0), before=before))(".link.grew")
    network = read_case("cut-too-small")
    assert visit(netdesign.show(network, solve_here(network)))("#closed")[0].get_attribute("display") == "inline"
