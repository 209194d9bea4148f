// The choice of sound: the demo loop, a file, or the microphone. One that fails leaves the last one playing.

import { decode } from "./decode.js";
import { element, onClick, onPick, stemOf } from "./dom.js";
import { causeOf, clearMessage, showFailure, showSuccess, showWork } from "./message.js";

/** @typedef {import("./worker.js").Decoded} Decoded */
/** @typedef {{ name: string, stem: string, sound: Decoded }} Recording */

const nameLine = element("sound-name", HTMLParagraphElement);
const demoButton = element("demo", HTMLButtonElement);
const chooseButton = element("choose-sound", HTMLButtonElement);
const microphoneButton = element("microphone", HTMLButtonElement);
const headphones = element("headphones", HTMLDivElement);
const picker = element("sound-file", HTMLInputElement);

/** The browser's own treatments would be heard as a part of the codec. */
const PLAIN_VOICE = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

const FREEZE_NOTE = " Freeze is on, so you hear only its first sound, which may be faint.";

/** @param {unknown} error */
function microphoneCause(error) {
  switch (error instanceof DOMException && error.name) {
    case "NotAllowedError":
      return "the browser was not allowed to use it. You can allow it beside the page's address, and try again";
    case "NotFoundError":
      return "the browser finds none";
    case "NotReadableError":
      return "it does not answer, and may be in use by another program";
    default:
      return causeOf(error);
  }
}

/** @param {import("./engine.js").Source} source */
function formatText({ channels, rate }) {
  return `${["mono", "stereo"][channels - 1] ?? `${channels} channels`}, ${rate / 1000} kHz`;
}

export class Sounds {
  /** @type {MediaStream | null} */
  #microphone = null;
  /** Each choice calls off one that is still on its way. */
  #choice = new AbortController();

  /**
   * @param {import("./transport.js").Transport} transport
   * @param {Decoded} demo
   */
  constructor(transport, demo) {
    this.transport = transport;
    this.demo = { name: "The demo loop", stem: "demo", sound: demo };
    /** It stays while the microphone is on. @type {Recording} */
    this.recording = this.demo;
    this.#show();
    onClick("choose-sound", () => picker.click());
    onPick(picker, (file) => this.open(file));
    onClick("demo", () => this.#useDemo());
    onClick("microphone", () => (this.#microphone ? this.#use(this.recording) : this.#warn(Boolean(headphones.hidden))));
    onClick("start-microphone", () => this.#startMicrophone());
  }

  get isLive() {
    return this.#microphone !== null;
  }

  #newChoice() {
    this.#choice.abort();
    this.#choice = new AbortController();
    return this.#choice.signal;
  }

  /** @param {File} file */
  async open(file) {
    const signal = this.#newChoice();
    showWork(`Reading ${file.name}…`);
    try {
      const sound = await decode(file, signal);
      this.#use({ name: file.name, stem: stemOf(file.name), sound });
      if (sound.warnings.length > 0) {
        showFailure(`${file.name} is open, but ${sound.warnings.join("; ")}.`);
      } else {
        showSuccess(`${file.name} is open.${this.transport.olaf.isFreezeOn() ? FREEZE_NOTE : ""}`);
      }
    } catch (error) {
      if (!signal.aborted) {
        showFailure(`Cannot open ${file.name}: ${causeOf(error)}.`);
      }
    }
  }

  #useDemo() {
    this.#newChoice();
    clearMessage();
    this.#use(this.demo);
    // The button that was pressed is gone.
    chooseButton.focus();
  }

  /** @param {Recording} recording */
  #use(recording) {
    // Someone who has been speaking does not expect music at once.
    const shouldPlay = this.transport.isPlaying && !this.#microphone;
    this.#microphone?.getTracks().forEach((track) => track.stop());
    this.#microphone = null;
    this.recording = recording;
    this.transport.use(recording.sound, shouldPlay);
    this.#show();
  }

  /** @param {boolean} isShown */
  #warn(isShown) {
    headphones.hidden = !isShown;
    microphoneButton.setAttribute("aria-expanded", String(isShown));
  }

  async #startMicrophone() {
    const signal = this.#newChoice();
    clearMessage();
    this.#warn(false);
    microphoneButton.focus();
    try {
      const stream = await navigator.mediaDevices.getUserMedia({ audio: PLAIN_VOICE });
      if (signal.aborted) {
        stream.getTracks().forEach((track) => track.stop());
        return;
      }
      stream.getAudioTracks()[0].onended = () => {
        this.#use(this.recording);
        showFailure("The microphone has gone away.");
      };
      this.#microphone = stream;
      this.transport.use(stream, true);
      this.#show();
    } catch (error) {
      showFailure(`The microphone cannot be used: ${microphoneCause(error)}.`);
    }
  }

  #show() {
    const { name, sound } = this.recording;
    nameLine.textContent = this.isLive ? "The microphone is on." : `${name} (${formatText(sound.source)})`;
    microphoneButton.textContent = this.isLive ? "Turn the microphone off" : "Microphone";
    demoButton.hidden = this.recording === this.demo;
  }
}
