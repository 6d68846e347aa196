// A button for what only the browser can do: copy a text, or save a file that the kernel makes.

import { listen, widget } from "./state.js";

async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // A page that is not served securely has only the older way.
  const area = Object.assign(document.createElement("textarea"), { value: text });
  document.body.append(area);
  area.select();
  document.execCommand("copy");
  area.remove();
}

function save(name, contents) {
  const href = URL.createObjectURL(new Blob([contents]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export default widget((model, el, signal) => {
  const label = model.get("description");
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-button",
    textContent: label,
    title: model.get("hint"),
  });
  let waiting = false; // Every view hears the kernel's answer, and only the one that asked saves.
  button.onclick = async () => {
    waiting = model.get("text") === null;
    if (waiting) return model.send({});
    await copy(model.get("text"));
    button.textContent = "copied";
    setTimeout(() => Object.assign(button, { textContent: label }), 1500);
  };
  const receive = ({ name }, [contents]) => {
    if (waiting) save(name, contents);
    waiting = false;
  };
  listen(model, "msg:custom", receive, signal);
  el.append(button);
});
