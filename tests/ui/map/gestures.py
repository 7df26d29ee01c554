"""Edit depots and zones on the live map with Playwright's mouse.

A place is a pair of fractions of the map's width and height, from its top left corner. Each function that edits
waits for the server's answer, and returns the text of the refusal, which is empty if the edit was applied.
"""

from contextlib import contextmanager

from playwright.sync_api import expect

TIMEOUT_MS = 60_000


def depot_pixel(page, number):
    """Where the middle of a depot is on the screen. `number` is its place in the list of depots, from 1."""
    # One script finds and measures the symbol, because a redraw may replace it between two calls.
    middle = """selector => {
        const box = document.querySelector(selector)?.getBoundingClientRect();
        return box?.width && [box.x + box.width / 2, box.y + box.height / 2];
    }"""
    selector = f'.leaflet-fleet-pane path[fill="url(#dronegis-depot-{number})"]'
    return tuple(page.wait_for_function(middle, arg=selector, timeout=TIMEOUT_MS).json_value())


def pixel(page, place):
    box = page.locator(".leaflet-container").bounding_box()
    return box["x"] + place[0] * box["width"], box["y"] + place[1] * box["height"]


def choose_tool(page, name):
    tools = page.locator(".dronegis-tools")
    if tools.get_attribute("data-tool") != name:
        page.locator(f"[data-test=tool-{name}]").click()
    expect(tools).to_have_attribute("data-tool", name, timeout=TIMEOUT_MS)


def drag_depot(page, number, east_px, south_px):
    choose_tool(page, "select")
    x, y = depot_pixel(page, number)
    with answer(page):
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + east_px, y + south_px, steps=4)
        page.mouse.up()
    return refusal(page)


def add_depot(page, place):
    choose_tool(page, "add-depot")
    return _click(page, pixel(page, place))


def remove_depot(page, number):
    choose_tool(page, "remove")
    return _click(page, depot_pixel(page, number))


def draw_zone(page, corners):
    choose_tool(page, "draw-zone")
    for count, corner in enumerate(corners, 1):
        page.mouse.click(*pixel(page, corner))
        expect(page.locator("path.dronegis-corner")).to_have_count(count, timeout=TIMEOUT_MS)
    return _click(page, pixel(page, corners[0]))


def delete_zone(page, place):
    choose_tool(page, "remove")
    return _click(page, pixel(page, place))


def undo(page):
    with answer(page):
        page.locator("[data-test=tool-undo]").click()
    return refusal(page)


@contextmanager
def answer(page):
    """Wait, at the end of the block, until the server has answered the edit that the block made."""
    tools = page.locator(".dronegis-tools")
    before = int(tools.get_attribute("data-answered"))
    yield
    expect(tools).to_have_attribute("data-answered", str(before + 1), timeout=TIMEOUT_MS)


def refusal(page):
    return "".join(page.locator("[data-test=map-refusal]").all_inner_texts())


def _click(page, screen_xy):
    with answer(page):
        page.mouse.click(*screen_xy)
    return refusal(page)
