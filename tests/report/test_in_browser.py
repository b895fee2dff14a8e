"""The page in a real browser."""

import itertools
import math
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
    "arcs.unit_cost": "Cost per pallet (EUR)",
    "demands.demand": "Pallets per week",
}


def traced(find, kind=""):
    return {int(path.get_attribute("data-arc")) for path in find(f"#trace path[class='{kind}']")}


def texts(find, selector):
    return [own.text for own in find(selector)]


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
        loads = [float(cell.text) for cell in find("#links tbody td:nth-child(2)")]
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
    widths = "['#scale path', '#lines'].map(name => document.querySelector(name).getBoundingClientRect().width)"

    def scale():
        """In one script, since the map is drawn again for the paper's size."""
        (bar, lines), km = browser.execute_script(
            f"return [{widths}, document.querySelector('#scale text').textContent]"
        )
        return bar / lines / float(km.split()[0])

    on_screen = scale()
    # A printer scales the drawing without telling the script.
    browser.execute_script("map.style.transform = 'scale(0.6)'")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert scale() == pytest.approx(on_screen, rel=0.03)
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
        assert any(own.is_displayed() for own in box.find_elements(By.XPATH, "following-sibling::p")) == is_cut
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
    assert len(find("#summary tbody tr")) == len(find("h2[id]")) > 1
    assert any("FSM10" in own.get_attribute("textContent") for own in find("dt"))
    table = find("table.sortable")[0]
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


def in_seasons():
    """In winter the direct link is full, so 30 pass through the hub B, and 28 more stay unserved."""
    arcs = [(0, 2, 5, 1, 20), (0, 1, 5, 2, 30), (1, 2, 5, 2, 30)]
    terms = {"scenario": ["summer", "winter", "winter"], "scenarios": {"summer": 0.75, "winter": 0.25}}
    terms |= {"penalty": [math.inf, math.inf, 8], "hub_cost": [0, 9, 0], "node_names": ("A", "B", "C")}
    network = network_of(arcs, [(0, 2, 10), (0, 2, 50), (0, 2, 28)], **terms)
    return netdesign.show(network, solve_here(network))


def answer(find):
    return find("#picked p")[0].text


def test_a_demand_of_another_scenario_is_not_shown_as_served(browser, visit):
    find = visit(in_seasons())
    click_on(browser, find("#unserved tbody tr")[0])
    assert answer(find).startswith("In winter: Demand: 28. Unserved: 28. Penalty: 224, or 56 with the weight 0.25.")
    Select(find("#scenario")[0]).select_by_visible_text("summer")
    assert (answer(find), find("#routes")) == ("There is no such demand in summer. It belongs to winter.", [])


def test_costs_under_scenarios_say_which_hold_the_weights(browser, visit):
    find = visit(in_seasons())
    assert "summer 0.75, winter 0.25" in find("#weights")[0].text
    assert [cell.text for cell in find("#unserved th, #unserved td")][3:] == [
        *("Penalty", "Weight", "Weighted"),
        *("A → C, winter", "28", "28", "224", "0.25", "56"),
    ]
    click_on(browser, find("#hubs tbody tr")[0])
    assert [cell.text for cell in find("#routes th, #routes td")][2:] == [
        "Cost",
        "Weighted",
        "A → B → C, in winter",
        "30",
        "120",
        "30",
    ]


@pytest.mark.parametrize(
    ("table", "words"), [("hubs", "30 passes through"), ("weakest", "Carries 30"), ("links", "Carries")]
)
def test_a_row_is_shown_in_the_state_that_its_figure_is_from(browser, visit, table, words):
    find = visit(in_seasons())
    click_on(browser, next(row for row in find(f"#{table} tbody tr") if "B" in row.text))
    assert answer(find).startswith(f"In winter: {words}")
    assert find("#showing")[0].text == "The map shows winter."


def test_the_controls_and_the_map_agree_after_a_return_to_the_page(browser, visit):
    find = visit(netdesign.show(*solved_case("survive"), stress_limit=0))
    Select(find("#state")[0]).select_by_index(1)
    browser.get("about:blank")
    browser.back()

    def agree(_):
        chosen = Select(find("#state")[0]).first_selected_option.text
        is_marked = bool(find("#crosses")[0].get_attribute("d"))
        return (find("#showing")[0].text, is_marked) == (f"The map shows {chosen}.", chosen.endswith("down"))

    WebDriverWait(browser, 5).until(agree)
    # Some browsers restore a control whatever the page asks for.
    browser.execute_script("byId('state').selectedIndex = 2; dispatchEvent(new Event('pageshow'))")
    WebDriverWait(browser, 5).until(agree)


def small_chain():
    arcs, supplies = [(0, 1, 0, 3, math.inf), (1, 2, 0, 5, math.inf)], [netdesign.Supply(0, "dry", unit_cost=2)]
    terms = {"handling_cost": [0, 4, 0], "hub_cost": [0, 100, 0], "node_names": ("Plant", "Depot", "Shop")}
    return network_of(arcs, [(0, 2, 10)], origin=[-1], product=["dry"], supplies=supplies, **terms)


def test_a_plant_a_warehouse_and_a_lane_tell_what_they_give_handle_and_cost(browser, visit):
    find, said = visit(netdesign.show(small_chain(), solve_here(small_chain()), stress_limit=0)), []
    for what in ("hub:0", "hub:1", "link:1", "hub:2"):
        browser.execute_script("pick(arguments[0])", what)
        said.append(answer(find))
    assert said == [
        "Gives 10 (10 dry). Supply: 20.",
        "10 passes through. It is open. Fixed cost: 100. Handling: 40.",
        "Carries 10 to Shop. It has no limit. Flow cost: 50.",
        "Receives 10.",
    ]


def test_the_cost_lines_of_a_design_are_those_of_its_sweep(visit):
    found = netdesign.sweep(small_chain(), factor=("demands.demand", [1, 2]), threads=1)
    find = visit(netdesign.show(found.networks["1"], found.results["1"], stress_limit=0))
    on_design = dict(zip(*(texts(find, f"#costs tbody td:nth-child({at})") for at in (1, 2)), strict=True))
    assert on_design == {"Production": "20", "Transport": "80", "Handling": "40", "Sites": "100"}
    find = visit(netdesign.Page(found.html))
    on_sweep = zip(texts(find, "#points th"), texts(find, "#points tbody tr:first-child td"), strict=True)
    assert on_design.items() <= set(on_sweep)


def test_a_failure_on_a_comparison_is_not_a_closed_link_and_leaves_other_routes_as_they_are(browser, visit):
    arcs, demands = [(0, 1, 1, 1, 9), (1, 3, 1, 1, 9), (0, 2, 1, 2, 9), (2, 3, 1, 2, 9)], [(0, 3, 4), (0, 2, 3)]
    before, network = (
        solve_here(network_of([*arcs, (0, 3, 0.5, 0, 9)], demands)),
        network_of(arcs, demands, survive="hubs"),
    )
    result = solve_here(network)
    again = [own._replace(state="failure:hub:1") for own in result.routes if own.commodity == 1 and not own.state]
    kept = [own for own in result.routes if (own.commodity, own.state) != (1, "failure:hub:1")]
    result = replace(result, design=replace(result.design, routes=(*kept, *again)))
    find = visit(netdesign.show(network, result, before=before, stress_limit=0))
    Select(find("#state")[0]).select_by_visible_text("2 down")
    browser.execute_script("pick('link:2')")
    assert [row.text for row in find("#routes tbody tr")] == ["1 → 3 → 4 (rerouted) 4 \u2013", "1 → 3 3 6"]
    colours = [find(selector)[0].value_of_css_property("stroke") for selector in ("#crosses", ".link.closed")]
    assert colours[0] != colours[1]


def test_the_period_s_control_changes_the_map_and_the_tables(visit):
    network = read_case("seasonal-stock")
    result = solve_here(network)
    find = visit(netdesign.show(network, result))
    assert len(find("#quantities rect.stock")) == 3 and len(find("#time_line td.open")) == 8
    for position, own in enumerate(result.periods):
        Select(find("#period")[0]).select_by_index(position)
        shown = {int(path.get_attribute("id")[4:]) for path in find("[id^=arc-]") if path.is_displayed()}
        assert shown >= {link.arc for link in own.links if link.load > 0} and shown <= set(own.open_arcs)
        assert [heading.text[:5] for heading in find("h2.period") if heading.is_displayed()] == [f"In {own.period}"]


def test_a_terminal_s_departure_board(visit):
    network, result = solved_case("overnight")
    find = visit(netdesign.show(network, result))
    assert len(find("#diagram path")) == len(find("#board tbody tr")) == len(result.departures)
    Select(find("#terminal")[0]).select_by_visible_text("Paris")
    shown = [row for row in find("#board tbody tr") if not row.get_attribute("hidden")]
    assert len(shown) == sum(network.arc_key(own.arc)[0] == "Paris" for own in result.departures) > 0
    time = shown[0].text.split(" Paris")[0]
    shown[0].click()
    assert f"Paris {time} →" in find("#routes")[0].text
