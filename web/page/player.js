// One audio context with the engine's worklet in it. It runs at its sound's own rate, so each sound has a new one.

import { MESSAGES_TO_A_RECEIPT } from "./courier.js";
import { engineBytes } from "./jobs.js";

/** @typedef {import("./worker.js").Decoded} Decoded */
/** @typedef {import("./courier.js").Status} Status */

/**
 * @typedef {object} Listener
 * @property {(news: Uint8Array, status: Status) => void} onNews
 * @property {() => void} onStateChange
 * @property {(cause: string) => void} onFailure
 */

/** The engine's fade, and the browser's buffers behind it, are over by then. */
const CLOSING_MILLISECONDS = 250;

export class Player {
  /** @type {AudioWorkletNode | null} */
  #node = null;
  /** A browser may drop a node that nothing refers to. @type {MediaStreamAudioSourceNode | null} */
  #microphone = null;
  #isClosed = false;
  #messagesTaken = 0;

  /**
   * Call it while a click is handled, or the browser may hold the sound back.
   * @param {Decoded | MediaStream} sound
   * @param {Listener} listener
   */
  constructor(sound, listener) {
    this.sound = sound;
    this.listener = listener;
    // A voice needs a short delay. A file gains more from buffers that outlast a costly block.
    this.context = new AudioContext(
      sound instanceof MediaStream
        ? { latencyHint: "interactive" }
        : { latencyHint: "playback", sampleRate: sound.source.rate },
    );
    this.context.onstatechange = () => this.#isClosed || listener.onStateChange();
  }

  /** @returns {import("./engine.js").Source} */
  get source() {
    const microphone = { channels: 1, rate: this.context.sampleRate, channelMask: 0, bits: 32, isFloat: true };
    return this.sound instanceof MediaStream ? microphone : this.sound.source;
  }

  /**
   * `onReady` is called once the worklet takes messages, unless the player has been closed by then.
   * @param {() => void} onReady
   */
  async load(onReady) {
    const { sound, source, context } = this;
    const bytes = sound instanceof MediaStream ? new ArrayBuffer(0) : await sound.samples.arrayBuffer();
    await context.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
    if (this.#isClosed) {
      return;
    }
    const node = new AudioWorkletNode(context, "olaf", {
      channelCount: 1,
      channelCountMode: "explicit",
      outputChannelCount: [Math.min(source.channels, 2)],
    });
    node.port.onmessage = ({ data }) => this.#isClosed || this.#take(data);
    node.onprocessorerror = () => this.listener.onFailure("its engine has failed");
    if (sound instanceof MediaStream) {
      this.#microphone = context.createMediaStreamSource(sound);
      this.#microphone.connect(node);
    }
    node.connect(context.destination);
    this.#node = node;
    this.post({ load: { module: engineBytes, source, samples: new Float32Array(bytes) } }, [bytes]);
    onReady();
  }

  /** @param {import("./courier.js").News | { failure: string }} message */
  #take(message) {
    if ("failure" in message) {
      this.listener.onFailure(message.failure);
      return;
    }
    this.listener.onNews(message.bytes.subarray(0, message.newsBytes), message);
    // This frees the copy at once, in a browser that can.
    message.bytes.buffer.transfer?.(0);
    this.#messagesTaken += 1;
    if (this.#messagesTaken % MESSAGES_TO_A_RECEIPT === 0) {
      this.post({ isReceipt: true });
    }
  }

  /**
   * What is posted before the worklet is ready is lost.
   * @param {import("./worklet.js").ToWorklet} message
   * @param {Transferable[]} handedOver
   */
  post(message, handedOver = []) {
    this.#node?.port.postMessage(message, handedOver);
  }

  /** Fades out, and lets go of the sound. */
  close() {
    this.#isClosed = true;
    this.post({ wish: { turn: 0, isPlaying: false, isLooping: false, jump: null } });
    setTimeout(() => {
      this.#node?.port.close();
      this.#node?.disconnect();
      this.#microphone?.disconnect();
      this.context.close();
    }, CLOSING_MILLISECONDS);
  }
}
