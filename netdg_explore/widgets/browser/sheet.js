// Where the roads lie on the screen. Sizes are in pixels, as in _figures/still_map.py.

const COVERED = 0.11; // Roads are thinned so that they cover at most this share of the map.
const REACH = 12;
const MARGIN = 20;
const MOST_NODES = 150;

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

export function element(parent, tag, className, text = "") {
  const child = Object.assign(document.createElement(tag), { className, textContent: text });
  parent.append(child);
  return child;
}

/** The roads as they lie on the screen, for one camera and one size of canvas. */
export class Sheet {
  constructor(shape, look, camera, width, height) {
    Object.assign(this, { shape, look, width, height });
    const room = shape.strip ? this.#stretch(shape.strip) : this.#fit(camera);
    this.classWidths = look.widths.map((weight) =>
      Math.max(1, weight * Math.min(room, look.widest)),
    );
    this.x = new Float32Array(shape.x.length);
    this.y = new Float32Array(shape.x.length);
    this.visible = [];
    if (!shape.blank) for (let piece = 0; piece < shape.road.length; piece++) this.#project(piece);
    this.roads = new Set(this.visible.map((piece) => shape.road[piece]));
    this.nodes = this.#nodesToShow();
  }

  /** Place a map under the camera. It gives the width that there is room for on each road. */
  #fit(camera) {
    const { shape, width, height } = this;
    const fit = Math.min((width - 2 * MARGIN) / shape.wide, (height - 2 * MARGIN) / shape.high);
    this.scale = this.scaleY = fit * camera.zoom;
    this.left = width / 2 - camera.x * this.scale;
    this.top = height / 2 + camera.y * this.scale;
    return (COVERED * width * height * camera.zoom ** 0.7) / (shape.length * fit);
  }

  /** A strip fills the canvas, between the margins of the plot below it. Names go on top. */
  #stretch({ left, right }) {
    const { shape, width, height } = this;
    this.scale = (width - left - right) / shape.wide;
    this.scaleY = (height - 2 * MARGIN) / shape.high;
    [this.left, this.top] = [(width + left - right) / 2, height / 2 + MARGIN / 3];
    return Infinity;
  }

  #project(piece) {
    const { shape, x, y } = this;
    const road = shape.road[piece];
    const aside = shape.twoWay[road] * (this.widthOf(road) / 2 + 0.5); // Each side keeps right.
    let beyond = 15; // A bit for each edge that all points lie beyond.
    for (let k = shape.first[piece]; k < shape.first[piece + 1]; k++) {
      x[k] = this.left + shape.x[k] * this.scale + aside * Math.sin(shape.heading[k]);
      y[k] = this.top - shape.y[k] * this.scaleY + aside * Math.cos(shape.heading[k]);
      beyond &=
        (x[k] < -9) |
        ((y[k] < -9) << 1) |
        ((x[k] > this.width + 9) << 2) |
        ((y[k] > this.height + 9) << 3);
    }
    if (!beyond) this.visible.push(piece);
  }

  /** The junctions and loose ends in view, unless they are too many to tell apart. */
  #nodesToShow() {
    if (!this.roads.size || this.roads.size > 4 * MOST_NODES) return [];
    const nodes = [...this.shape.nodeX.keys()].filter((index) => this.shows(this.node(index)));
    return nodes.length <= MOST_NODES ? nodes : [];
  }

  /** The streets with room for their names, main ones first, and their roads in view. */
  get streets() {
    const length = (road) => this.lengthOf(road) / (1 + this.shape.twoWay[road]);
    const room = (roads) => roads.reduce((sum, road) => sum + length(road), 0);
    this.knownStreets ??= this.shape.streets
      .map(([text, roads]) => [text, roads.filter((road) => this.roads.has(road))])
      .filter(([text, roads]) => room(roads) > 40 + 6 * text.length);
    return this.knownStreets;
  }

  onScreen({ x, y }) {
    return { x: this.left + x * this.scale, y: this.top - y * this.scaleY };
  }

  onMap({ x, y }) {
    return { x: (x - this.left) / this.scale, y: (this.top - y) / this.scaleY };
  }

  widthOf(road) {
    return this.classWidths[this.look.weights[road]];
  }

  lengthOf(road) {
    return this.shape.extent[road] * this.scale;
  }

  pointsOf(road) {
    const { first, firstPiece } = this.shape;
    return [first[firstPiece[road]], first[firstPiece[road + 1]]];
  }

  /** The point at a fraction of a road, and the direction of travel there. */
  place(road, along) {
    const { x, y, shape } = this;
    const [first, stop] = this.pointsOf(road);
    let k = first + 1;
    while (k < stop - 1 && shape.along[k] < along) k++;
    const part = (along - shape.along[k - 1]) / (shape.along[k] - shape.along[k - 1] || 1);
    const [dx, dy] = [x[k] - x[k - 1], y[k] - y[k - 1]];
    return { x: x[k - 1] + part * dx, y: y[k - 1] + part * dy, angle: Math.atan2(dy, dx) };
  }

  /** A mark at a road's very end would hide the junction, and not tell which road it is on. */
  placeInside(road, along) {
    const margin = Math.min(0.5, 16 / this.lengthOf(road));
    return this.place(road, clamp(along, margin, 1 - margin));
  }

  node(index) {
    return this.onScreen({ x: this.shape.nodeX[index], y: this.shape.nodeY[index] });
  }

  shows({ x, y }) {
    return x > 0 && y > 0 && x < this.width && y < this.height;
  }

  /** The road at a point, or -1. */
  roadAt(point) {
    const { x, y, shape } = this;
    let [best, least] = [-1, REACH];
    for (const piece of this.visible) {
      for (let k = shape.first[piece] + 1; k < shape.first[piece + 1]; k++) {
        const [dx, dy] = [x[k] - x[k - 1], y[k] - y[k - 1]];
        const [px, py] = [point.x - x[k - 1], point.y - y[k - 1]];
        const part = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const away = Math.hypot(px - part * dx, py - part * dy);
        if (away < least) [best, least] = [shape.road[piece], away];
      }
    }
    return best;
  }

  /** The junction or loose end at a point, or -1. A short road keeps its middle for itself. */
  nodeAt(point) {
    const road = this.roadAt(point);
    let [best, least] = [-1, Math.min(REACH, road < 0 ? REACH : this.lengthOf(road) / 4)];
    for (const index of this.nodes) {
      const away = distance(this.node(index), point);
      if (away < least) [best, least] = [index, away];
    }
    return best;
  }

  /** An end for a stroke, in the map's coordinates. It snaps to a node, or else may be on a road. */
  spotAt(point) {
    const node = this.nodeAt(point);
    if (node < 0) return { ...this.onMap(point), node, road: this.roadAt(point) };
    return { ...this.onMap(this.node(node)), node, road: -1 };
  }
}
