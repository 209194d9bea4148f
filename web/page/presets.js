// The page's own list of presets, and preset files.

import { element, onClick, onPick, stemOf } from "./dom.js";
import { Olaf } from "./editor.js";
import { causeOf, showFailure, showSuccess } from "./message.js";

/**
 * @typedef {{ name: string, text: string }} Entry
 * @typedef {{ name: string, presets: Entry[] }} Kind
 * @typedef {{ kinds: Kind[], chosen: Entry | null, description: string, isEdited: boolean }} Menu
 */

const list = element("preset", HTMLSelectElement);
const description = element("preset-description", HTMLParagraphElement);
const picker = element("preset-file", HTMLInputElement);

/**
 * Text editors like to add `.txt`.
 * @param {File} file
 */
export function isPresetFile(file) {
  return /\.(olafpreset|txt)$/i.test(file.name);
}

export function pickPreset() {
  picker.click();
}

/** @param {Kind} kind */
function group({ name, presets }) {
  const options = document.createElement("optgroup");
  options.label = name;
  options.append(...presets.map((preset) => new Option(preset.name, preset.text)));
  return options;
}

export class Presets {
  /** The list is made anew only when this changes, since that would close it. */
  #shownKinds = "";
  /** It stands for settings that are none of the list's presets. */
  #other = new Option("", "");

  /** @param {Olaf} olaf */
  constructor(olaf) {
    this.olaf = olaf;
    this.#other.disabled = true;
    list.addEventListener("change", () => olaf.openPreset("", new TextEncoder().encode(list.value)));
    onClick("open-preset", pickPreset);
    onPick(picker, (file) => this.open(file));
    onClick("save-preset", () => showSuccess(`${olaf.savePreset()} is in your downloads.`));
  }

  /** @param {File} file */
  async open(file) {
    try {
      // One byte more than a preset may have is enough to refuse it.
      const bytes = await file.slice(0, Olaf.largestPresetBytes() + 1).arrayBuffer();
      this.olaf.openPreset(stemOf(file.name), new Uint8Array(bytes));
      showSuccess(`${file.name} is loaded.`);
    } catch (error) {
      showFailure(`Cannot load ${file.name} as a preset: ${causeOf(error)}.`);
    }
  }

  show() {
    /** @type {Menu} */
    const menu = JSON.parse(this.olaf.presetMenu());
    const kinds = JSON.stringify(menu.kinds);
    if (kinds !== this.#shownKinds) {
      this.#shownKinds = kinds;
      list.replaceChildren(...menu.kinds.map(group));
    }
    description.textContent = menu.description;

    const listed = [...list.options].find((option) => option.value === menu.chosen?.text);
    if (listed && !menu.isEdited) {
      this.#other.remove();
      listed.selected = true;
    } else {
      this.#other.text = `${menu.chosen?.name ?? "No preset"}${menu.isEdited ? " (edited)" : ""}`;
      list.prepend(this.#other);
      this.#other.selected = true;
    }
  }
}
