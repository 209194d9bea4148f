// Files that are dropped anywhere on the page.

/** @param {(file: File) => unknown} open */
export function takeDrops(open) {
  /** @param {DragEvent} event */
  const onDrag = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) {
      return;
    }
    // The browser would leave the page for the file, and the editor would take it for itself.
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("is-dropping", event.type === "dragover");
    if (event.type === "drop") {
      [...event.dataTransfer.files].forEach(open);
    }
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, onDrag, { capture: true });
  }
}
