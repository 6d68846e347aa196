// The link to a BrowserWidget, which holds the traits and exchanges messages with the kernel.

/** A module for anywidget. `draw` gets that model, the element, and a signal of its removal. */
export function widget(draw) {
  return {
    async render({ model, el }) {
      const id = model.get("state").replace("IPY_MODEL_", "");
      const life = new AbortController();
      draw(await model.widget_manager.get_model(id), el, life.signal);
      return () => life.abort();
    },
  };
}

/** Listen to a model until the signal comes. */
export function listen(model, event, action, signal) {
  model.on(event, action);
  signal.addEventListener("abort", () => model.off(event, action));
}
