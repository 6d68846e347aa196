// JupyterLab takes plain keys for itself: an arrow in a dropdown would go to the next cell. This
// leaves them to our controls. Escape, and shortcuts such as Shift and Enter, stay the notebook's.

function claimPlainKey({ target, key, shiftKey, ctrlKey, altKey, metaKey }) {
  const isPlain = !(shiftKey || ctrlKey || altKey || metaKey || key === "Escape");
  if (target.closest?.(".netdg")) target.toggleAttribute("data-lm-suppress-shortcuts", isPlain);
}

window.netdgKeys ??= claimPlainKey; // Every widget brings this file, and one listener will do.
window.addEventListener("keydown", window.netdgKeys, { capture: true });
