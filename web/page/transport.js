// Play, Loop and the position, for whichever sound is in use.

import { element } from "./dom.js";
import { causeOf, showFailure, withdrawFailure } from "./message.js";
import { Player } from "./player.js";

/** @typedef {import("./worker.js").Decoded} Decoded */

const SUSPENDED = "The browser is holding the sound back, or finds no speakers. Press Play to go on.";
/** A context that has not started by then is taken to be held back. */
const STARTING_MILLISECONDS = 4000;
/** A key moves the position by about this share of the sound. */
const KEY_SHARE = 1 / 40;

const playButton = element("play", HTMLButtonElement);
const loopBox = element("loop", HTMLInputElement);
const slider = element("position", HTMLInputElement);
const time = element("time", HTMLSpanElement);

/** @param {number} seconds */
function clockText(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

export class Transport {
  /** There is none until Play is pressed. @type {Player | null} */
  #player = null;
  #isPlaying = false;
  #position = 0;
  /** A new worklet is at turn 0, so what it says before it has been told anything is never taken up. */
  #turn = 1;
  /** The user is dragging the slider, which then does not follow the sound. */
  #isSliding = false;
  #startingTimer = 0;
  /** The size of the worklet's memory, for the benchmark. */
  engineBytes = 0;

  /**
   * @param {import("./editor.js").Olaf} olaf
   * @param {Decoded} sound
   */
  constructor(olaf, sound) {
    this.olaf = olaf;
    /** @type {Decoded | MediaStream} */
    this.sound = sound;
    playButton.addEventListener("click", () => this.toggle());
    loopBox.addEventListener("change", () => this.#tell(null));
    slider.addEventListener("input", () => this.#slide());
    slider.addEventListener("change", () => this.#goTo(slider.valueAsNumber));
    slider.addEventListener("keydown", (event) => this.#stepWithKey(event));
    // A drag that ends where it began is no change.
    for (const end of ["pointerup", "pointercancel", "blur"]) {
      slider.addEventListener(end, () => setTimeout(() => (this.#isSliding = false)));
    }
    this.use(sound, false);
  }

  get isPlaying() {
    return this.#isPlaying;
  }

  /** @param {Uint8Array} commands */
  send(commands) {
    this.#player?.post({ commands });
  }

  /**
   * @param {Decoded | MediaStream} sound
   * @param {boolean} shouldPlay
   */
  use(sound, shouldPlay) {
    this.#dropPlayer();
    this.sound = sound;
    this.#position = 0;
    slider.disabled = loopBox.disabled = sound instanceof MediaStream;
    if (!(sound instanceof MediaStream)) {
      this.olaf.useSound(sound.source.channels, sound.source.rate);
      slider.max = String(sound.frames);
      slider.step = "1";
    }
    this.#show();
    if (shouldPlay) {
      this.play();
    }
  }

  toggle() {
    if (this.#isPlaying) {
      this.#setPlaying(false);
    } else {
      this.play();
    }
  }

  play() {
    withdrawFailure(SUSPENDED);
    try {
      const player = (this.#player ??= this.#openPlayer());
      player.context.resume().catch(() => this.#checkContext());
    } catch (error) {
      this.#fail(causeOf(error));
      return;
    }
    clearTimeout(this.#startingTimer);
    this.#startingTimer = setTimeout(() => this.#checkContext(), STARTING_MILLISECONDS);
    this.#setPlaying(true);
  }

  #openPlayer() {
    const player = new Player(this.sound, {
      onNews: (news, status) => this.#hear(news, status),
      onStateChange: () => this.#checkContext(),
      onFailure: (cause) => player === this.#player && this.#fail(cause),
    });
    if (this.sound instanceof MediaStream) {
      this.olaf.useSound(player.source.channels, player.source.rate);
    }
    const catchUp = () => {
      this.send(this.olaf.commandsSoFar());
      this.#tell(this.#position);
    };
    player.load(catchUp).catch((error) => player.listener.onFailure(causeOf(error)));
    return player;
  }

  #dropPlayer() {
    this.#player?.close();
    this.#player = null;
    this.#isPlaying = false;
  }

  /** @param {string} cause */
  #fail(cause) {
    this.#dropPlayer();
    this.#show();
    showFailure(`The sound cannot be played: ${cause}. Your settings are kept. Press Play to try again.`);
  }

  /** A browser suspends a context for its rules on autoplay, for a phone call, or when the speakers go away. */
  #checkContext() {
    if (this.#isPlaying && this.#player?.context.state !== "running") {
      this.#setPlaying(false);
      showFailure(SUSPENDED);
    }
  }

  /** @param {boolean} isPlaying */
  #setPlaying(isPlaying) {
    this.#isPlaying = isPlaying;
    this.#tell(null);
    this.#show();
  }

  /** @param {number | null} jump */
  #tell(jump) {
    this.#turn += 1;
    this.#player?.post({ wish: { turn: this.#turn, isPlaying: this.#isPlaying, isLooping: loopBox.checked, jump } });
  }

  /**
   * @param {Uint8Array} news
   * @param {import("./courier.js").Status} status
   */
  #hear(news, status) {
    this.olaf.takeNews(news);
    this.engineBytes = status.memoryBytes;
    if (status.turn === this.#turn) {
      this.#isPlaying = status.isPlaying;
      this.#position = status.position;
      this.#show();
    }
  }

  #slide() {
    this.#isSliding = true;
    this.#showTime(slider.valueAsNumber);
  }

  /** @param {KeyboardEvent} event */
  #stepWithKey(event) {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (direction && !event.altKey) {
      event.preventDefault();
      const frames = Number(slider.max);
      this.#goTo(Math.min(Math.max(this.#position + Math.round(direction * KEY_SHARE * frames), 0), frames));
    }
  }

  /** @param {number} frame */
  #goTo(frame) {
    this.#isSliding = false;
    this.#position = frame;
    this.#tell(frame);
    this.#show();
  }

  #show() {
    setText(playButton, this.#isPlaying ? "Pause" : "Play");
    if (!this.#isSliding) {
      slider.valueAsNumber = this.#position;
      this.#showTime(this.#position);
    }
  }

  /** @param {number} frame */
  #showTime(frame) {
    if (this.sound instanceof MediaStream) {
      setText(time, "Live");
      return;
    }
    const { frames, source } = this.sound;
    const [now, length] = [frame, frames].map((count) => clockText(count / source.rate));
    if (setText(time, `${now} / ${length}`)) {
      slider.setAttribute("aria-valuetext", `${now} of ${length}`);
    }
  }
}

/**
 * Leaves a text that is right alone, so that a screen reader does not say it again. Returns whether it has changed.
 * @param {HTMLElement} target
 * @param {string} text
 */
function setText(target, text) {
  const isNew = target.textContent !== text;
  if (isNew) {
    target.textContent = text;
  }
  return isNew;
}
