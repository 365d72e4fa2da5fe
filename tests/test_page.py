"""The interactive map, in a real browser with no network."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import orientree as ot
from orientree._cli import main

#: How many pixels of the drawing have a colour.
COUNT = """([r, g, b]) => [...document.querySelectorAll('canvas')].reduce((count, canvas) => {
    const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
    for (let i = 0; i < pixels.length; i += 4) count += pixels[i] === r && pixels[i + 1] === g && pixels[i + 2] === b;
    return count;
}, 0)"""
TREE, THIN = (0x0B, 0x5C, 0xAD), (0x56, 0xB4, 0xE9)
MARKUP = "</script><img src=x onerror=console.error(1)>{{script}}"


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        opened, faults = browser.new_context(offline=True).new_page(), []
        opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
        opened.on("pageerror", faults.append)
        opened.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        yield opened
        assert not faults


def hover(page, share):
    """The tooltip on the map's horizontal axis, so far from its middle to the right."""
    area = page.locator("#map").bounding_box()
    page.mouse.move(area["x"] + area["width"] * (1 + share) / 2, area["y"] + area["height"] / 2)
    return page.locator(".leaflet-tooltip").inner_text(timeout=5000)


def test_a_sweep_of_map_layers_is_drawn_and_follows_its_slider(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, layer in zip(("roads", "homes", "plant"), ot.datasets.district(3), strict=True):
        layer.to_file("town.gpkg", layer=name)
    layers = "town.gpkg --nodes town.gpkg:homes --root-at town.gpkg:plant"
    assert main(f"sweep {layers} --problem orienteering --budgets 300,9000 -o plan.html".split()) == 0
    page.goto((tmp_path / "plan.html").as_uri())
    whole = page.evaluate(COUNT, TREE)
    assert "left out" not in page.inner_text("#legend")
    page.locator("#slider").fill("0")
    assert 100 < page.evaluate(COUNT, TREE) < whole / 2
    assert page.inner_text("#budget") == "300 m"
    assert "Site left out" in page.inner_text("#legend")
    assert "Proven" in page.inner_text("#proof")


def test_details_show_on_hover_and_labels_stay_text(page, tmp_path):
    graph = ot.Graph([0, 1], [1, 2], [4, 5], labels=["a", MARKUP, "c"], coordinates=[(0, 0), (5, 0), (10, 0)])
    problem = ot.BuyAtBulk(graph, "a", {MARKUP: 3, "c": 2}, cables=[ot.Cable(1, 0, MARKUP, capacity=10)])
    ot.solve(problem).explore(MARKUP).save(tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.evaluate(COUNT, THIN) > 100
    assert page.title() == page.inner_text("h1") == MARKUP
    assert MARKUP in page.inner_text("#bill")
    assert hover(page, 0).split() == [*MARKUP.split(), "status", "reached", "demand", "3"]
    assert "flow\t2\n" in hover(page, 0.4)
    assert "flow\t5\n" in hover(page, -0.4)

    # Without coordinates there is a layout, also for a root alone.
    for budget in 0, 9:
        ot.solve(ot.Orienteering(ot.Graph([0, 1], [1, 2], [4, 5]), 0, budget, [0, 0, 1])).save(tmp_path / "plan.html")
        page.reload()
        assert (page.evaluate(COUNT, TREE) > 20) == bool(budget)
        assert budget or "source" in hover(page, 0)
