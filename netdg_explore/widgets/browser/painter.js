import { clamp } from "./sheet.js";

const BOLD = 4; // The least width of a jam.
const MOST_NODES = 150;
const MOST_LABELS = 30;
const FONT = "12px system-ui, sans-serif";

/** Draws one frame of a sheet. */
export class Painter {
  written = new Map();

  constructor(context, sheet, frame, theme) {
    Object.assign(this, { context, sheet, frame, theme, look: sheet.look, shape: sheet.shape });
    this.roads = [...new Set(sheet.visible.map((piece) => this.shape.road[piece]))];
    Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle" });
  }

  paint(marked, hovered) {
    const { colours } = this.look;
    this.outline(marked.route, colours.chosen, 10);
    this.context.globalAlpha = this.look.named.length ? 0.35 : 0.7;
    this.outline([marked.road], colours.chosen, 10);
    if (hovered >= 0) this.outline([hovered], this.theme.faint, 5);
    this.context.globalAlpha = 1;
    this.traffic();
    this.arrows();
    this.nodes(marked.node);
    this.dots();
    this.signals();
    this.labels(marked);
    this.signs();
    this.scaleBar();
  }

  stroke(colour, width, trace, cap = "round") {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width, lineCap: cap });
    this.context.lineJoin = cap === "round" ? "round" : "bevel";
    this.context.beginPath();
    trace();
    this.context.stroke();
  }

  line(first, stop, goesOn = false) {
    const { x, y } = this.sheet;
    if (!goesOn) this.context.moveTo(x[first], y[first]);
    for (let k = first + 1; k < stop; k++) this.context.lineTo(x[k], y[k]);
  }

  /** A short line through a place, turned from the direction of travel. */
  bar({ x, y, angle }, turn, from, to) {
    const [dx, dy] = [Math.cos(angle + turn), Math.sin(angle + turn)];
    this.context.moveTo(x + from * dx, y + from * dy);
    this.context.lineTo(x + to * dx, y + to * dy);
  }

  disc({ x, y }, radius, colour) {
    this.context.fillStyle = colour;
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fill();
  }

  text(text, x, y, colour) {
    Object.assign(this.context, { strokeStyle: this.theme.paper, lineWidth: 4, lineJoin: "round" });
    this.context.strokeText(text, x, y);
    this.context.fillStyle = colour;
    this.context.fillText(text, x, y);
  }

  outline(roads, colour, extra) {
    for (const road of roads) {
      const width = this.sheet.widthOf(road) + extra;
      this.stroke(colour, width, () => this.line(...this.sheet.pointsOf(road)));
    }
  }

  traffic() {
    const { look, shape, sheet } = this;
    const offset = (this.frame * shape.road.length) % look.levels.length;
    const classes = look.widths.length;
    const groups = Array.from({ length: look.palette.length * classes }, () => []);
    for (const piece of sheet.visible) {
      groups[look.levels[offset + piece] * classes + look.weights[shape.road[piece]]].push(piece);
    }
    groups.forEach((pieces, group) => {
      const level = Math.floor(group / classes);
      const width = Math.max(sheet.classWidths[group % classes], level >= look.boldFrom ? BOLD : 0);
      const colour = level ? look.palette[level] : this.theme.empty;
      const trace = (piece, k) => {
        const goesOn = pieces[k - 1] === piece - 1 && shape.road[piece - 1] === shape.road[piece];
        this.line(shape.first[piece], shape.first[piece + 1], goesOn);
      };
      // Round ends take long to draw, and thin lines do without.
      this.stroke(colour, width, () => pieces.forEach(trace), width < 3 ? "butt" : "round");
    });
  }

  /** A chevron on each road that has room, or a barb on its outer side if it is two-way. */
  arrows() {
    this.stroke(this.look.colours.grey, 1.2, () => {
      for (const road of this.roads.filter((road) => this.sheet.lengthOf(road) > 50)) {
        const [tip, size] = [this.sheet.place(road, 0.55), 1.3 * (2 + this.sheet.widthOf(road))];
        this.bar(tip, 2.47, 0, size);
        if (!this.shape.twoWay[road]) this.bar(tip, -2.47, 0, size);
      }
    });
  }

  nodes(selected) {
    const { sheet, look } = this;
    const radius = 1 + sheet.classWidths[1] / 2;
    if (this.roads.length <= 4 * MOST_NODES) {
      const places = Array.from(this.shape.nodeX, (_, index) => sheet.node(index));
      const shown = places.filter((place) => sheet.shows(place));
      if (shown.length <= MOST_NODES)
        for (const at of shown) this.disc(at, radius, look.colours.grey);
    }
    if (selected >= 0) this.disc(sheet.node(selected), radius + 2, look.colours.chosen);
  }

  dots() {
    const { dots, firstDot } = this.look;
    for (let k = firstDot[this.frame]; k < firstDot[this.frame + 1]; k++) {
      this.disc(this.sheet.place(Math.floor(dots[k] / 2), dots[k] % 2), 1.6, "white");
    }
  }

  signals() {
    const { signalRoads, red, colours } = this.look;
    signalRoads.forEach((road, k) => {
      if (this.sheet.lengthOf(road) < 20) return;
      const colour = red[this.frame * signalRoads.length + k] ? colours.stop : colours.go;
      const [at, reach] = [this.sheet.placeInside(road, 1), this.sheet.widthOf(road) / 2 + 3];
      this.stroke(colour, 3, () =>
        this.bar(at, Math.PI / 2, this.shape.twoWay[road] ? 3 - reach : -reach, reach),
      );
    });
  }

  signs() {
    for (const { road, along, closed, colour, shows } of this.look.signs) {
      if (!shows.getUint8(this.frame)) continue;
      const at = { ...this.sheet.placeInside(road, along), angle: closed ? 0 : Math.PI / 2 };
      this.disc(at, 8.5, colour);
      this.stroke("white", 3, () => this.bar(at, 0, -4, 4));
    }
  }

  /** Names, the most wanted first, and none over another. */
  labels(marked) {
    const { sheet, shape, look, theme } = this;
    this.context.font = `600 ${FONT}`;
    for (const [road, text, colour] of look.named) this.label(road, text, colour, false);
    if (look.named.length) return;
    if (sheet.lengthOf(marked.road) > 30) this.label(marked.road, marked.label, theme.ink, true);
    this.context.font = FONT;
    for (const road of this.roads) {
      const fits = shape.labels[road] && sheet.lengthOf(road) > 30 + 3 * shape.labels[road].length;
      if (fits && this.written.size < MOST_LABELS)
        this.label(road, shape.labels[road], theme.faint, true);
    }
  }

  /** Write on either side of a road that has room, level or along it. */
  label(road, text, colour, along) {
    const { sheet, context, written } = this;
    const at = sheet.place(road, 0.5);
    if (written.has(text) || !sheet.shows(at)) return;
    const tilt = along ? Math.atan(Math.tan(at.angle)) : 0;
    const half = context.measureText(text).width / 2 + 3;
    const [wide, high] = [
      Math.max(8, half * Math.cos(tilt)),
      Math.max(8, half * Math.abs(Math.sin(tilt))),
    ];
    for (const side of [1, -1]) {
      const [right, down] = [-side * Math.sin(at.angle), side * Math.cos(at.angle)];
      const clearance = 8 + sheet.widthOf(road) + (along ? 0 : 3 + Math.abs(right) * half);
      const x = clamp(at.x + right * clearance, wide, sheet.width - wide);
      const y = clamp(at.y + down * clearance, high, sheet.height - high);
      const covers = (box) =>
        Math.abs(box.x - x) < box.wide + wide && Math.abs(box.y - y) < box.high + high;
      if ([...written.values()].some(covers)) continue;
      written.set(text, { x, y, wide, high });
      context.save();
      context.translate(x, y);
      context.rotate(tilt);
      this.text(text, 0, 0, colour);
      context.restore();
      return;
    }
  }

  scaleBar() {
    const { metric, unit } = this.look;
    if (!metric) return;
    this.context.font = FONT;
    const least = (45 * metric) / this.sheet.scale;
    const power = 10 ** Math.floor(Math.log10(least));
    const length = power * [1, 2, 5, 10].find((step) => step * power >= least);
    const [pixels, y] = [(length / metric) * this.sheet.scale, this.sheet.height - 8];
    this.stroke(this.theme.faint, 2, () => this.bar({ x: 8, y, angle: 0 }, 0, 0, pixels), "butt");
    const text =
      unit === "km" && length < 1
        ? `${Math.round(1000 * length)} m`
        : `${+length.toPrecision(1)} ${unit}`;
    this.text(text, 8 + pixels / 2, y - 10, this.theme.faint);
  }
}
