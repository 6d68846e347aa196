"""Tiles under the map, from a server on this machine."""

import io
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from lab import patch_of, place_of, until
from PIL import Image, ImageDraw
from playwright.sync_api import expect

from netdg_explore._figures import style

LONGITUDE, LATITUDE = 17.6, 59.9
TOWN = """import netdg_explore as nd, pandas as pd
x, y = %r, %r
east, north = [x - 0.02, x, x + 0.03, x + 0.01], [y, y, y - 0.02, y + 0.01]
nodes = pd.DataFrame({"id": list("abcd"), "x": east, "y": north})
roads = pd.DataFrame({"id": ["one", "2", "3"], "from": list("abb"), "to": list("bcd"), "speed": 50})
town = nd.read_tables(roads, nodes, crs="EPSG:4326", quiet=True)
e = nd.explore(town, 0.1, basemap=%r, attribution="<b id=bad>Local tiles")
e.selection.junction = "b"
e"""
# The map tones the tiles down, which would hide the spot's exact colour.
PLAIN = ".netdg-tiles { filter: none !important; opacity: 1 !important }"
SPOT = "#00ff00"


@pytest.fixture
def tiles():
    """Each tile is white, with a spot at the town's junction, by OpenStreetMap's own formula."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append((self.path, self.headers["Referer"]))
            if server.broken:
                return self.send_error(503)
            z, x, y = map(int, self.path.strip("/.png").split("/"))
            north = math.asinh(math.tan(math.radians(LATITUDE))) / math.pi
            u, v = 256 * (2**z * (LONGITUDE + 180) / 360 - x), 256 * (2**z * (1 - north) / 2 - y)
            image = Image.new("RGB", (256, 256), "white")
            ImageDraw.Draw(image).ellipse((u - 30, v - 30, u + 30, v + 30), SPOT)
            self.send_response(200)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            image.save(content := io.BytesIO(), "png")
            self.wfile.write(content.getvalue())

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.broken = [], False
    server.address = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_tiles_lie_in_their_place_and_may_fail(lab, tiles, request):
    lab.run(TOWN % (LONGITUDE, LATITUDE, tiles.address))
    page, plain = lab.page, lab.page.add_style_tag(content=PLAIN)
    request.addfinalizer(lambda: plain.evaluate("element => element.remove()"))

    def off_by():
        return abs(place_of(page, SPOT) - place_of(page, style.CHOSEN)).max()

    assert until(lambda: off_by() < 2)
    expect(page.locator(".netdg-credit")).to_have_text("<b id=bad>Local tiles")
    paths, referers = zip(*tiles.asked, strict=True)
    assert len(set(paths)) == len(paths) <= 25  # Those in view, once each.
    assert set(referers) == {page.evaluate("location.origin") + "/"}

    page.mouse.move(*place_of(page, style.CHOSEN))
    page.mouse.wheel(0, -240)
    assert until(lambda: len(tiles.asked) > len(paths))
    assert until(lambda: off_by() < 2)

    tiles.broken = True
    page.mouse.wheel(0, -240)
    assert until(lambda: len(patch_of(page, SPOT)) == 0)
    expect(page.locator(".netdg-tiles img")).to_have_count(0)
    page.mouse.move(*place_of(page, style.CHOSEN) - [60, 0])
    expect(page.locator(".netdg-tip")).to_contain_text("one")
    assert len({path for path, _ in tiles.asked}) == len(tiles.asked)  # No failure is tried again.
