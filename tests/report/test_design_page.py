import os
import shutil
from dataclasses import replace

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from netdesign import InputError
from netdesign.report.design_page import design_page
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import read_case, solve_here

NAMES = ("<script>document.title='run'</script>", '"><img src=x onerror="document.title=1">', "Lyon & co")


@pytest.fixture(scope="module")
def page():
    network = replace(read_case("plain"), node_names=NAMES)
    return design_page(network, solve_here(network), "</title>plan")


def test_names_are_escaped_and_nothing_is_fetched(page):
    assert (page.count("<script>"), page.count("</title>plan"), page.count("<img")) == (1, 0, 0)
    assert "Lyon &amp; co" in page
    assert "http://" not in page and "https://" not in page


def test_a_design_of_another_network_is_refused():
    with pytest.raises(InputError, match="not a design of this network"):
        design_page(read_case("thirds"), solve_here(read_case("plain")), "")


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
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


def visit(browser, tmp_path, page):
    (tmp_path / "page.html").write_text(page)
    browser.get((tmp_path / "page.html").as_uri())
    return lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)


@pytest.mark.full
def test_selecting_and_sorting_in_a_browser(browser, tmp_path, page):
    find = visit(browser, tmp_path, page)
    Select(find("#demand")[0]).select_by_value("0")
    expected = {arc for route in solve_here(read_case("plain")).routes if route.commodity == 0 for arc in route.arcs}
    assert {link.get_attribute("id") for link in find(".link.picked")} == {f"arc-{arc}" for arc in expected}
    assert NAMES[0] in find("#picked")[0].text
    for descending in (False, True):
        find("#links th")[2].click()
        loads = [float(cell.text) for cell in find("#links td:nth-child(3)")]
        assert loads == sorted(loads, reverse=descending)
    assert browser.title == "</title>plan · netdesign"
    assert browser.get_log("browser") == []


@pytest.mark.full
def test_500_nodes_in_a_browser(browser, tmp_path):
    network = generate(Recipe("large"))
    result = solve_here(network, iterations=1)
    find = visit(browser, tmp_path, design_page(network, result, "large"))
    assert (len(find(".node")), len(find(".link"))) == (500, len(result.open_arcs))
    find("#routes tbody tr")[0].click()
    assert len(find(".link.picked")) >= len(result.routes[0].arcs)
    find("#zoom-in")[0].click()
    assert browser.execute_script("return document.getElementById('map').viewBox.baseVal.width") == 500
    assert browser.get_log("browser") == []
