// Small helpers for the page's elements.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new Error(`the page has no ${type.name} called ${id}`);
  }
  return found;
}

/**
 * @param {string} id
 * @param {() => unknown} act
 */
export function onClick(id, act) {
  element(id, HTMLButtonElement).addEventListener("click", () => act());
}

/**
 * Calls `open` with each file that the user picks, even if it is the same one again.
 * @param {HTMLInputElement} input
 * @param {(file: File) => unknown} open
 */
export function onPick(input, open) {
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    input.value = "";
    if (file) {
      open(file);
    }
  });
}

/** @param {string} fileName */
export function stemOf(fileName) {
  return fileName.replace(/(?<=.)\.[^.]*$/, "");
}

/** A browser reads a download from its address for a while after the click. */
const DOWNLOAD_MILLISECONDS = 60_000;

/**
 * @param {string} fileName
 * @param {Blob} contents
 */
export function saveFile(fileName, contents) {
  const anchor = document.createElement("a");
  anchor.download = fileName;
  anchor.href = URL.createObjectURL(contents);
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), DOWNLOAD_MILLISECONDS);
}
