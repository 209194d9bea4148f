// Links, and the tempo that they also hold. The page's address follows the settings, so that a reload loses none.

import { element, onClick } from "./dom.js";
import { causeOf, showFailure, showSuccess, withdrawFailure } from "./message.js";

/** Safari refuses more than a few changes of the address a second. */
const ADDRESS_MILLISECONDS = 400;

const tempoField = element("tempo", HTMLInputElement);
const linkField = element("link", HTMLInputElement);

export class Links {
  #timer = 0;
  #linkFailure = "";
  #tempoFailure = "";

  /** @param {import("./editor.js").Olaf} olaf */
  constructor(olaf) {
    this.olaf = olaf;
    /** The settings as the address last had them. A wrong link stays there until they change, to be mended. */
    this.written = olaf.link();
    addEventListener("hashchange", () => this.#openAddress());
    tempoField.addEventListener("change", () => this.#takeTempo());
    onClick("copy-link", () => this.#copy());
    this.#openAddress();
  }

  show() {
    if (document.activeElement !== tempoField) {
      tempoField.value = String(this.olaf.tempo());
    }
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#writeAddress(), ADDRESS_MILLISECONDS);
  }

  #openAddress() {
    const text = location.hash.slice(1);
    if (text === "") {
      return;
    }
    withdrawFailure(this.#linkFailure);
    try {
      this.olaf.openLink(text);
    } catch (error) {
      this.#linkFailure = `This link cannot be used: ${causeOf(error)}. The settings are as they were.`;
      showFailure(this.#linkFailure);
    }
    this.written = this.olaf.link();
    tempoField.value = String(this.olaf.tempo());
  }

  #address() {
    const address = new URL(location.href);
    address.hash = this.olaf.link();
    return address.href;
  }

  #writeAddress() {
    if (this.olaf.link() !== this.written) {
      this.written = this.olaf.link();
      history.replaceState(null, "", this.#address());
      linkField.value = this.#address();
    }
  }

  #takeTempo() {
    withdrawFailure(this.#tempoFailure);
    try {
      this.olaf.setTempo(tempoField.value);
    } catch (error) {
      this.#tempoFailure = `${causeOf(error)}.`;
      showFailure(this.#tempoFailure);
    }
    tempoField.value = String(this.olaf.tempo());
  }

  async #copy() {
    try {
      await navigator.clipboard.writeText(this.#address());
      showSuccess("The link is copied.");
    } catch {
      linkField.value = this.#address();
      linkField.hidden = false;
      linkField.focus();
      linkField.select();
      showSuccess("The browser does not let the page copy. The link is selected, for you to copy.");
    }
  }
}
