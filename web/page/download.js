// Download WAV: renders the whole sound with the settings of this moment, beside whatever is playing.

import { element, onClick, saveFile } from "./dom.js";
import { runJob } from "./jobs.js";
import { causeOf, clearMessage, showFailure, showSuccess } from "./message.js";

const downloadButton = element("download", HTMLButtonElement);
const frozenButton = element("download-frozen", HTMLButtonElement);
const floatBox = element("as-floats", HTMLInputElement);
const rendering = element("rendering", HTMLDivElement);
const progress = element("progress", HTMLProgressElement);

export class Download {
  /** @type {AbortController | null} */
  #running = null;

  /**
   * @param {import("./editor.js").Olaf} olaf
   * @param {import("./sounds.js").Sounds} sounds
   */
  constructor(olaf, sounds) {
    this.olaf = olaf;
    this.sounds = sounds;
    onClick("download", () => this.#start(false));
    onClick("download-frozen", () => this.#start(true));
    onClick("cancel-download", () => {
      this.#running?.abort();
      downloadButton.focus();
    });
  }

  show() {
    frozenButton.hidden = !this.olaf.isFrozen() || this.sounds.isLive;
  }

  /** @param {boolean} keepsFrozenSound */
  async #start(keepsFrozenSound) {
    if (this.sounds.isLive) {
      showFailure("The microphone is not recorded, so there is nothing to download. Choose a recording of your voice instead.");
      return;
    }
    if (this.#running) {
      showSuccess("A download is being made. Wait for it, or press Cancel.");
      return;
    }
    this.#running = new AbortController();
    const signal = this.#running.signal;
    clearMessage();
    progress.value = 0;
    rendering.hidden = false;
    try {
      await this.#render(keepsFrozenSound, signal);
    } catch (error) {
      if (!signal.aborted) {
        showFailure(`Cannot make the WAV file: ${causeOf(error)}.`);
      }
    }
    this.#running = null;
    rendering.hidden = true;
  }

  /**
   * @param {boolean} keepsFrozenSound
   * @param {AbortSignal} signal
   */
  async #render(keepsFrozenSound, signal) {
    const { stem, sound } = this.sounds.recording;
    const order = this.olaf.order(floatBox.checked, keepsFrozenSound);
    const onProgress = (/** @type {number} */ share) => (progress.value = share);
    const { wav, clippedSamples } = await runJob("render", { sound, order }, { signal, onProgress });
    const fileName = `${stem}-olaf.wav`;
    saveFile(fileName, wav);
    if (clippedSamples > 0) {
      const count = clippedSamples === 1 ? "1 sample" : `${clippedSamples} samples`;
      showFailure(`${fileName} is in your downloads, with ${count} clipped. Tick “32-bit float”, or turn Output down.`);
    } else {
      showSuccess(`${fileName} is in your downloads.`);
    }
  }
}
