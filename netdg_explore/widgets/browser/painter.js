import { clamp } from "./sheet.js";

const BOLD = 4; // The least width of a jam.
const ROOM_FOR_A_LABEL = 22_000; // Square pixels.
const MOST_STREETS_TRIED = 60;
const ROOM_ABOVE = 12; // Roads of a strip that are thinner than this lie too close for names between.
const FONT = "12px system-ui, sans-serif";
const SMALL_FONT = "11px system-ui, sans-serif";

/** Draws one frame of a sheet. */
export class Painter {
  written = new Map();

  constructor(context, sheet, frame, theme) {
    Object.assign(this, { context, sheet, frame, theme, look: sheet.look, shape: sheet.shape });
    Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle" });
  }

  paint(marked, hovered, stroke) {
    if (this.shape.strip) this.strip(marked, hovered);
    else if (!this.shape.blank) this.network(marked, hovered);
    if (stroke) this.newRoad(stroke);
    this.scaleBar();
  }

  network(marked, hovered) {
    const { colours } = this.look;
    this.outline(marked.route, colours.chosen, 10);
    this.context.globalAlpha = this.look.named.length ? 0.35 : 0.7;
    this.outline(marked.extent, colours.chosen, 10);
    if (hovered >= 0) this.outline([hovered], this.theme.faint, 5);
    this.context.globalAlpha = 1;
    this.traffic();
    this.arrows();
    this.nodes(marked.node);
    for (const [, at] of this.vehicles()) this.disc(at, 1.6, "white");
    this.signals();
    this.labels(marked);
    this.signs();
  }

  /** A junction's roads, which are wide enough for vehicles and have their names at one end. */
  strip(marked, hovered) {
    const { context, sheet, look } = this;
    context.globalAlpha = 0.5;
    this.outline(marked.extent, look.colours.chosen, 6);
    if (hovered >= 0) this.outline([hovered], this.theme.faint, 5);
    context.globalAlpha = 1;
    this.traffic();
    for (const [road, at] of this.vehicles()) {
      const width = 0.36 * sheet.widthOf(road);
      this.stroke("white", width, () => this.bar(at, 0, -width / 2, width / 2));
    }
    this.signals();
    this.signs();
    context.font = `600 ${SMALL_FONT}`;
    for (const [road, text, colour] of look.named) {
      const [start, end] = [sheet.place(road, 0), sheet.place(road, 1)];
      const comesIn = this.shape.junctions && start.x < sheet.node(0).x - 0.5;
      const { x, y } = comesIn ? start : end;
      context.textAlign = comesIn ? "left" : "right";
      const [name, reach] = [`${text} →`, sheet.widthOf(road) / 2];
      if (look.widest < ROOM_ABOVE) {
        const length = context.measureText(name).width + reach + 3;
        context.fillStyle = this.theme.paper;
        context.fillRect(comesIn ? x - reach : x + reach - length, y - 6, length, 12);
      }
      this.text(name, x, look.widest < ROOM_ABOVE ? y : y - reach - 7, colour);
    }
  }

  /** The road that is being drawn. An end that joins the network is filled. */
  newRoad(spots) {
    const { context, theme } = this;
    const ends = spots.map((spot) => this.sheet.onScreen(spot));
    context.setLineDash([7, 7]);
    this.stroke(theme.ink, 3, () => ends.map(({ x, y }) => context.lineTo(x, y)));
    context.setLineDash([]);
    spots.forEach(({ node, road }, k) => {
      this.disc(ends[k], 7, theme.ink);
      this.disc(ends[k], 5, node >= 0 || road >= 0 ? this.look.colours.chosen : theme.paper);
    });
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
    // In one stroke, so that a see-through colour is no darker where two roads meet.
    const width = Math.max(0, ...roads.map((road) => this.sheet.widthOf(road))) + extra;
    this.stroke(colour, width, () => roads.map((road) => this.line(...this.sheet.pointsOf(road))));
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
      for (const road of this.sheet.roads) {
        if (this.sheet.lengthOf(road) <= 50) continue;
        const [tip, size] = [this.sheet.place(road, 0.55), 1.3 * (2 + this.sheet.widthOf(road))];
        this.bar(tip, 2.47, 0, size);
        if (!this.shape.twoWay[road]) this.bar(tip, -2.47, 0, size);
      }
    });
  }

  nodes(selected) {
    const { sheet, look } = this;
    const radius = 1 + sheet.classWidths[1] / 2;
    for (const index of sheet.nodes) {
      this.disc(sheet.node(index), radius, look.colours.grey);
      const isLoose = index >= this.shape.junctions;
      if (isLoose) this.disc(sheet.node(index), 0.55 * radius, this.theme.paper);
    }
    if (selected >= 0) this.disc(sheet.node(selected), radius + 2, look.colours.chosen);
  }

  /** The road and the place of each dot. */
  *vehicles() {
    const { dots, firstDot } = this.look;
    for (let k = firstDot[this.frame]; k < firstDot[this.frame + 1]; k++) {
      const road = Math.floor(dots[k] / 2);
      yield [road, this.sheet.place(road, dots[k] % 2)];
    }
  }

  signals() {
    const { signalRoads, red, colours } = this.look;
    signalRoads.forEach((road, k) => {
      if (this.sheet.lengthOf(road) < 20) return;
      const colour = red[this.frame * signalRoads.length + k] ? colours.stop : colours.go;
      const [at, reach] = [this.sheet.placeInside(road, 1), this.sheet.widthOf(road) / 2 + 3];
      const trace = () =>
        this.bar(at, Math.PI / 2, this.shape.twoWay[road] ? 3 - reach : -reach, reach);
      if (this.shape.strip) this.stroke(this.theme.paper, 7, trace); // A jam is red too.
      this.stroke(colour, 3, trace);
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
    const { sheet, look, theme } = this;
    this.context.font = `600 ${FONT}`;
    for (const [road, text, colour] of look.named) this.label(road, text, colour, false);
    if (look.named.length) return;
    if (sheet.lengthOf(marked.road) > 30) this.label(marked.road, marked.label, theme.ink, true);
    this.context.font = SMALL_FONT;
    for (const [text, roads] of sheet.streets.slice(0, MOST_STREETS_TRIED)) {
      if (this.written.size * ROOM_FOR_A_LABEL > sheet.width * sheet.height) break;
      for (const road of roads.slice(0, 4)) this.label(road, text, theme.ink, true);
    }
  }

  /** Write on either side of a road that has room, level or along it. */
  label(road, text, colour, along) {
    const { sheet, context, written } = this;
    const at = sheet.place(road, 0.5);
    if (written.has(text) || !sheet.shows(at)) return;
    const [start, end] = [sheet.place(road, 0.25), sheet.place(road, 0.75)];
    const tilt = along ? Math.atan((end.y - start.y) / (end.x - start.x || 1e-9)) : 0;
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
