// Map tiles under the canvas. As OpenStreetMap's tile policy asks, only those in view are fetched,
// with a Referer and through the browser's cache, and the credit is always in sight.

import { clamp, element } from "./sheet.js";

const TILE = 256;
const MOST_LEVEL = 19;
const REST = 200; // Milliseconds. A view that the map only passes through fetches nothing.

/** A polynomial from widgets/_basemap.py, at a point. */
function mapped(terms, { x, y }) {
  const sum = (side) => terms.reduce((all, t) => all + t[side] * x ** t[0] * y ** t[1], 0);
  return { x: sum(2), y: sum(3) };
}

export class Tiles {
  shown = new Map();
  failed = new Set();

  constructor(host, source) {
    this.source = source;
    this.layer = element(host, "div", "netdg-tiles");
    const credit = element(host, source.link ? "a" : "span", "netdg-credit", source.credit);
    if (source.link) Object.assign(credit, { href: source.link, target: "_blank" });
  }

  /** Move the tiles that are there at once, and fetch the others when the map has come to rest. */
  follow(sheet) {
    this.sheet = sheet;
    for (const tile of this.shown.values()) this.place(tile);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fetch(), REST);
  }

  async fetch() {
    const { shown, failed } = this;
    const wanted = this.inView();
    this.wanted = wanted;
    for (const [key, tile] of wanted) {
      if (!shown.has(key) && !failed.has(key)) shown.set(key, this.add(key, tile));
    }
    await Promise.all([...shown.values()].map((tile) => tile.settled));
    if (wanted !== this.wanted) return;
    for (const [key, { image }] of shown) {
      if (wanted.has(key) && !failed.has(key)) continue;
      image.remove();
      shown.delete(key);
    }
  }

  inView() {
    const { sheet, source } = this;
    const at = (x, y) => mapped(source.toTiles, sheet.onMap({ x, y }));
    const corners = [
      at(0, 0),
      at(sheet.width, 0),
      at(0, sheet.height),
      at(sheet.width, sheet.height),
    ];
    const across = Math.hypot(corners[1].x - corners[0].x, corners[1].y - corners[0].y);
    const z = clamp(Math.round(Math.log2(sheet.width / across / TILE)), 0, MOST_LEVEL);
    const [xs, ys] = ["x", "y"].map((side, k) =>
      corners.map((corner) => Math.floor((source.centre[k] + corner[side]) * 2 ** z)),
    );
    const tiles = new Map();
    for (let x = Math.min(...xs); x <= Math.max(...xs); x++) {
      for (let y = Math.max(0, Math.min(...ys)); y <= Math.min(2 ** z - 1, Math.max(...ys)); y++) {
        tiles.set(`${z}/${x}/${y}`, { z, x, y });
      }
    }
    return tiles;
  }

  add(key, { z, x, y }) {
    const image = element(this.layer, "img", "");
    const numbers = { z, y, x: ((x % 2 ** z) + 2 ** z) % 2 ** z }; // The earth is round.
    const src = this.source.address.replace(/\{([zxy])\}/g, (_, name) => numbers[name]);
    Object.assign(image, { alt: "", hidden: true, referrerPolicy: "origin", src });
    const settled = image.decode().then(
      () => image.removeAttribute("hidden"),
      () => this.failed.add(key),
    );
    const tile = { z, x, y, image, settled };
    this.place(tile);
    return tile;
  }

  /** The network has its own projection, so a tile may be turned and stretched a little. */
  place({ z, x, y, image }) {
    const { centre, toMap } = this.source;
    const at = (right, down) => {
      const point = { x: (x + right) / 2 ** z - centre[0], y: (y + down) / 2 ** z - centre[1] };
      return this.sheet.onScreen(mapped(toMap, point));
    };
    const corner = at(0, 0);
    const side = (end) => [(end.x - corner.x) / TILE, (end.y - corner.y) / TILE];
    image.style.transform = `matrix(${[...side(at(1, 0)), ...side(at(0, 1)), corner.x, corner.y]})`;
  }
}
