// What the mouse, the fingers and the keys do on a map.

import { clamp, distance } from "./sheet.js";

const A_CLICK = 5; // The pixels that a pointer may travel, and still click.
const SHORTEST_STROKE = 16;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Pointer {
  pressed = new Map();
  pageScroll = { time: -Infinity };

  constructor(view) {
    this.view = view;
    const { canvas, signal } = view;
    const on = (name, action) => {
      const act = (event) => view.sheet && action(event, { x: event.offsetX, y: event.offsetY });
      canvas.addEventListener(name, act, { passive: false });
    };
    on("wheel", (event, point) => this.wheel(event, point));
    on("pointerdown", (event, point) => event.button || this.press(event, point));
    on("mousedown", (event) => event.shiftKey && event.stopPropagation()); // Else it selects cells.
    on("pointermove", (event, point) =>
      this.pressed.has(event.pointerId) ? this.drag(event, point) : this.hover(point),
    );
    on(
      "pointerup",
      (event, point) => this.pressed.delete(event.pointerId) && this.lift(event, point),
    );
    on("pointercancel", (event) => this.pressed.delete(event.pointerId) && this.dropStroke());
    on("pointerleave", () => this.hover(null));
    on("keydown", (event) => this.key(event));
    // The wheel turns that no map took have scrolled the page.
    const noteScroll = ({ defaultPrevented, target, clientX, clientY, timeStamp }) => {
      const outside = target === canvas ? this.pageScroll : { x: clientX, y: clientY };
      if (!defaultPrevented) this.pageScroll = { ...outside, time: timeStamp };
    };
    window.addEventListener("wheel", noteScroll, { signal, passive: true });
  }

  /** The page keeps the wheel if it was scrolling already, or if the map can go no further out. */
  wheel(event, point) {
    const { x, y, time } = this.pageScroll;
    const { zoom } = this.view.shared.camera;
    const passing =
      event.timeStamp - time < 300 || Math.hypot(event.clientX - x, event.clientY - y) < 3;
    const spent = zoom === 1 && event.deltaY >= 0 && !(event.timeStamp - this.zoomed < 300);
    if (this.view.shape.strip || (!event.ctrlKey && (passing || spent))) return;
    event.preventDefault();
    if (zoom > 1) this.zoomed = event.timeStamp;
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1); // A pinch sets ctrlKey.
    this.view.zoom(2 ** clamp(-pixels / 240, -1, 1), point);
    this.hover(null);
  }

  key(event) {
    const arrow = ARROWS[event.key];
    if (arrow) this.view.pan(60 * arrow[0], 60 * arrow[1]);
    else if (event.key === "Escape" && this.from) this.dropStroke();
    else return;
    event.preventDefault();
  }

  /** Whether a drag from a point would draw a road. Any other drag pans. */
  drawsFrom(point) {
    const { pen, sheet } = this.view;
    return pen === "down" || (pen === "at hand" && sheet.nodeAt(point) >= 0);
  }

  press({ pointerId }, point) {
    this.view.canvas.setPointerCapture(pointerId);
    this.pressed.set(pointerId, point);
    this.travelled = this.pressed.size > 1 ? Infinity : 0;
    if (this.pressed.size > 1) this.dropStroke();
    else this.from = this.drawsFrom(point) ? this.view.sheet.spotAt(point) : null;
  }

  drag({ pointerId }, point) {
    const { view, pressed, from } = this;
    const before = pressed.get(pointerId);
    const [, other] = [...pressed].find(([id]) => id !== pointerId) ?? [];
    pressed.set(pointerId, point);
    this.travelled += distance(point, before);
    if (other) view.zoom(distance(point, other) / (distance(before, other) || 1), other);
    else if (!from) view.pan(point.x - before.x, point.y - before.y);
    else if (this.travelled >= A_CLICK) view.showStroke([from, view.sheet.spotAt(point)]);
    if (this.travelled >= A_CLICK) this.hover(null);
  }

  lift(event, point) {
    const { view, from } = this;
    this.from = null;
    if (this.travelled < A_CLICK) return this.click(event, point);
    if (!from) return;
    const { sheet } = view;
    const stroke = [from, sheet.spotAt(point)];
    const length = distance(...stroke.map((spot) => sheet.onScreen(spot)));
    if (length < SHORTEST_STROKE || !sheet.shows(point)) return this.dropStroke();
    view.showStroke(stroke);
    view.model.send({ stroke });
  }

  dropStroke() {
    this.from = null;
    this.view.showStroke(null);
  }

  click({ shiftKey }, point) {
    const { view } = this;
    const road = view.sheet.roadAt(point);
    if (road < 0) return;
    view.clicked = road;
    view.model.send({ road, node: shiftKey ? -1 : view.sheet.nodeAt(point), shift: shiftKey });
  }

  hover(point) {
    const { view } = this;
    const road = point ? view.sheet.roadAt(point) : -1;
    const draws = point && this.drawsFrom(point) && (road < 0 || view.sheet.nodeAt(point) >= 0);
    if (point) view.canvas.style.cursor = draws ? "crosshair" : road < 0 ? "" : "pointer";
    view.hover(road, point);
  }
}
