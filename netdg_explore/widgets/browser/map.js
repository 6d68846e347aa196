// The map. The kernel sends every frame at once, so panning, zooming and playing need it no more.

import { Painter } from "./painter.js";
import { Pointer } from "./pointer.js";
import { clamp, element, Sheet } from "./sheet.js";
import { listen, widget } from "./state.js";
import { Tiles } from "./tiles.js";

const MOST_ZOOM = 4000;

/** A typed copy of a buffer from the kernel, which need not be aligned. */
function array(Type, { buffer, byteOffset, byteLength }) {
  return new Type(buffer.slice(byteOffset, byteOffset + byteLength));
}

function readShape(sent) {
  const shape = { ...sent, twoWay: array(Uint8Array, sent.twoWay) };
  for (const name of ["x", "y", "heading", "along", "extent", "nodeX", "nodeY"]) {
    shape[name] = array(Float32Array, sent[name]);
  }
  for (const name of ["first", "road", "firstPiece"]) shape[name] = array(Uint32Array, sent[name]);
  return shape;
}

function readLook(sent) {
  const look = { ...sent, dots: array(Float32Array, sent.dots) };
  for (const name of ["levels", "weights", "red"]) look[name] = array(Uint8Array, sent[name]);
  for (const name of ["firstDot", "signalRoads"]) look[name] = array(Uint32Array, sent[name]);
  return look;
}

/** One map on the page: its elements and its camera. */
class MapView {
  hovered = -1;

  constructor(model, host, signal) {
    Object.assign(this, { model, host, signal });
    host.classList.add("netdg-canvas");
    this.canvas = element(host, "canvas", "");
    Object.assign(this.canvas, { tabIndex: 0, ariaLabel: "The map. The arrow keys move it." });
    this.title = element(host, "div", "netdg-map-title");
    this.tip = element(host, "div", "netdg-tip");
    this.tip.hidden = true;
    const buttons = element(host, "div", "netdg-map-buttons");
    this.drawButton = Object.assign(element(buttons, "button", "", "draw"), {
      title: "Let every drag draw a road. A drag from a junction always does.",
      onclick: () => this.setPen(this.pen === "down" ? "at hand" : "down"),
    });
    const centre = () => ({ x: this.sheet.width / 2, y: this.sheet.height / 2 });
    for (const [text, title, action] of [
      ["+", "Zoom in", () => this.zoom(2, centre())],
      ["−", "Zoom out", () => this.zoom(0.5, centre())],
      ["fit", "Show the whole network", () => this.move({ x: 0, y: 0, zoom: 1 })],
    ]) {
      Object.assign(element(buttons, "button", "", text), { title, onclick: action });
    }
    this.followKernel();
    if (this.shape.strip) {
      buttons.remove();
      Object.assign(this.canvas, { tabIndex: -1, ariaLabel: "The junction's roads" });
    }
    this.followPage();
    new Pointer(this);
  }

  setPen(pen) {
    this.pen = pen;
    Object.assign(this.drawButton, { hidden: !pen, ariaPressed: pen === "down" });
    this.redraw();
  }

  /** It stays until the kernel has made a road of it, or refused it. */
  showStroke(stroke) {
    this.stroke = stroke;
    this.redraw(false);
  }

  listen(model, name, action) {
    listen(model, `change:${name}`, action, this.signal);
  }

  followKernel() {
    const { model } = this;
    const read = () => {
      if (model.get("shape") !== this.sentShape) {
        [this.shape, this.stroke, this.hovered] = [readShape(model.get("shape")), null, -1];
      }
      [this.sentShape, this.look] = [model.get("shape"), readLook(model.get("look"))];
      this.redraw();
    };
    const layTiles = () => {
      if (model.get("tiles").address) this.tiles ??= new Tiles(this.host, model.get("tiles"));
      this.redraw();
    };
    read();
    layTiles();
    this.setPen(model.get("pen"));
    this.followPlayer();
    listen(model, "msg:custom", () => this.showStroke(null), this.signal);
    this.listen(model, "tiles", layTiles);
    this.listen(model, "pen", () => this.setPen(model.get("pen")));
    this.listen(model, "shape", read);
    this.listen(model, "look", read);
    this.listen(model, "frame", () => this.redraw(false));
    this.listen(model, "player", () => this.followPlayer());
    this.listen(model, "facts", () => this.tell());
    this.listen(model, "marked", () => this.reveal());
  }

  /** The play button counts the frames in the browser, and the map reads them from there. */
  async followPlayer() {
    const id = this.model.get("player");
    this.player = id ? await this.model.widget_manager.get_model(id) : null;
    const tick = () => {
      this.ticked = performance.now();
      this.redraw(false);
    };
    const stayOnPause = () => {
      const { player, frame } = this;
      if (
        player &&
        !player.get("playing") &&
        !player.hasChanged("value") &&
        frame > player.get("value")
      ) {
        player.set("value", frame);
        player.save_changes();
      }
      tick();
    };
    if (this.player) {
      this.listen(this.player, "value", tick);
      this.listen(this.player, "playing", stayOnPause);
    }
    tick();
  }

  /** The frame to show. A player that takes long strides is somewhere between two of them. */
  get wantedFrame() {
    const { player } = this;
    if (!player) return this.model.get("frame");
    const part = Math.min(0.999, (performance.now() - this.ticked) / player.get("interval"));
    return (
      player.get("value") + (player.get("playing") ? Math.floor(part * player.get("step")) : 0)
    );
  }

  get theme() {
    const style = getComputedStyle(this.host);
    const names = ["ink", "faint", "paper", "empty"];
    return Object.fromEntries(
      names.map((name) => [name, style.getPropertyValue(`--netdg-${name}`)]),
    );
  }

  followPage() {
    const { signal } = this;
    const resizes = new ResizeObserver(() => this.redraw());
    resizes.observe(this.host);
    // No event tells when a new theme's colours have arrived.
    const themes = setInterval(() => {
      if (JSON.stringify(this.theme) !== this.paintedTheme) this.redraw(false);
    }, 500);
    signal.addEventListener("abort", () => {
      resizes.disconnect();
      clearInterval(themes);
    });
    window.addEventListener(
      "netdg-camera",
      ({ detail }) => detail === this.shared && this.redraw(),
      { signal },
    );
  }

  /** What the maps of one selection have in common, so that they move together. */
  get shared() {
    window.netdgMaps ??= {};
    window.netdgMaps[this.model.get("group")] ??= { camera: { x: 0, y: 0, zoom: 1 } };
    return window.netdgMaps[this.model.get("group")];
  }

  move({ x, y, zoom }) {
    const { wide, high, strip } = this.shape;
    if (strip) return;
    this.shared.camera = {
      x: clamp(x, -wide / 2, wide / 2),
      y: clamp(y, -high / 2, high / 2),
      zoom,
    };
    window.dispatchEvent(new CustomEvent("netdg-camera", { detail: this.shared }));
  }

  /** Pixels for each unit of the coordinates. The camera may have moved since the last drawing. */
  get scale() {
    return this.fittedScale * this.shared.camera.zoom;
  }

  pan(dx, dy) {
    const { x, y, zoom } = this.shared.camera;
    this.move({ x: x - dx / this.scale, y: y + dy / this.scale, zoom });
  }

  zoom(factor, fixed) {
    const { x, y, zoom } = this.shared.camera;
    const wanted = clamp(zoom * factor, 1, MOST_ZOOM);
    const shift = (1 - zoom / wanted) / this.scale;
    const [right, down] = [fixed.x - this.sheet.width / 2, fixed.y - this.sheet.height / 2];
    this.move({ x: x + right * shift, y: y - down * shift, zoom: wanted });
  }

  /** Go to a road that was selected elsewhere, if it is out of sight or too small to see. */
  reveal() {
    const { road, route } = this.model.get("marked");
    const { sheet, shape, clicked } = this;
    // A drawn road is in view. Its new shape may be announced before or after its mark.
    const sameShape = sheet?.shape === shape && this.sentShape === this.model.get("shape");
    const isNew = road !== this.revealed && sameShape;
    [this.clicked, this.revealed] = [null, road];
    if (isNew && clicked !== road && !route.length) {
      const at = sheet.place(road, 0.5);
      const tiny = sheet.lengthOf(road) < 8 && shape.extent.length > 200;
      if (tiny || !sheet.shows(at)) {
        const closer = tiny ? Math.min(12, 40 / sheet.lengthOf(road)) : 1;
        const zoom = Math.min(MOST_ZOOM, this.shared.camera.zoom * closer);
        this.move({ ...sheet.onMap(at), zoom });
      }
    }
    this.redraw(false);
  }

  hover(road, point) {
    this.point = point;
    if (road !== this.hovered) {
      this.hovered = road;
      this.model.set("hovered", road);
      this.model.save_changes();
      this.redraw(false);
    }
    this.tell();
  }

  /** The tooltip. Its values come from the kernel, where they are exact. */
  tell() {
    const { tip, hovered, point } = this;
    const { road, name, lines } = this.model.get("facts");
    tip.hidden = hovered < 0 || road !== hovered;
    if (tip.hidden) return;
    tip.replaceChildren();
    element(tip, "b", "", name);
    for (const text of lines.flat()) element(tip, "span", "", text);
    const left =
      point.x + 16 + tip.offsetWidth < this.sheet.width
        ? point.x + 16
        : point.x - 16 - tip.offsetWidth;
    tip.style.left = `${Math.max(0, left)}px`;
    tip.style.top = `${clamp(point.y + 12, 0, this.sheet.height - tip.offsetHeight)}px`;
  }

  redraw(moved = true) {
    [this.stale, this.dirty] = [this.stale || moved, true];
    this.request ??= requestAnimationFrame(() => this.animate());
  }

  animate() {
    const frame = Math.min(this.wantedFrame, this.look.firstDot.length - 2);
    const seen = !this.signal.aborted && this.host.clientWidth > 100 && this.host.clientHeight > 40;
    const wanted = this.dirty || frame !== this.frame;
    [this.frame, this.dirty] = [frame, false];
    this.request =
      seen && this.player?.get("playing") ? requestAnimationFrame(() => this.animate()) : null;
    if (seen && wanted) this.draw();
  }

  draw() {
    const { canvas, model, look } = this;
    const [width, height, ratio] = [
      this.host.clientWidth,
      this.host.clientHeight,
      window.devicePixelRatio,
    ];
    if (this.stale) {
      const { camera } = this.shared;
      const [wide, high] = [Math.round(width * ratio), Math.round(height * ratio)];
      if (canvas.width !== wide || canvas.height !== high)
        Object.assign(canvas, { width: wide, height: high });
      this.sheet = new Sheet(this.shape, look, camera, width, height);
      [this.fittedScale, this.stale] = [this.sheet.scale / camera.zoom, false];
      this.revealed ??= model.get("marked").road;
      canvas.style.touchAction = camera.zoom > 1 || this.pen === "down" ? "none" : "pan-y";
      this.tiles?.follow(this.sheet);
      if (this.title.textContent !== look.title) this.title.textContent = look.title;
    }
    const [context, theme] = [canvas.getContext("2d"), this.theme];
    this.paintedTheme = JSON.stringify(theme);
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, width, height);
    const painter = new Painter(context, this.sheet, this.frame, theme);
    painter.paint(model.get("marked"), this.hovered, this.stroke);
  }
}

export default widget((model, host, signal) => new MapView(model, host, signal));
