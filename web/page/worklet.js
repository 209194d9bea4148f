// The audio thread. It copies audio and messages to and from the engine's module, and does nothing else.

import { Courier } from "./courier.js";
import { Engine } from "./engine.js";

/**
 * `turn` counts the page's changes to the transport, so that it can tell a status that is older than the last one.
 * @typedef {{ turn: number, isPlaying: boolean, isLooping: boolean, jump: number | null }} Wish
 * @typedef {{ module: ArrayBuffer, source: import("./engine.js").Source, samples: Float32Array }} Load
 * @typedef {{ load: Load } | { commands: Uint8Array } | { wish: Wish } | { isReceipt: true }} ToWorklet
 */

const QUANTUM_FRAMES = 128;

class Processor extends AudioWorkletProcessor {
  /** @type {Engine | null} */
  engine = null;
  /** @type {Float32Array[]} */
  audio = [];
  /** @type {Courier | null} */
  courier = null;
  turn = 0;

  constructor() {
    super();
    this.port.onmessage = (event) => this.take(event.data);
  }

  /** @param {ToWorklet} message */
  take(message) {
    if ("load" in message) {
      this.load(message.load);
    } else if ("isReceipt" in message) {
      this.courier?.takeReceipt();
    } else if ("commands" in message) {
      this.engine?.put(message.commands);
      this.engine?.calls.obey();
    } else {
      this.follow(message.wish);
    }
  }

  /** @param {Load} load */
  load({ module, source, samples }) {
    try {
      const engine = new Engine(new WebAssembly.Module(module));
      engine.setSource(source);
      engine.putSamples(samples);
      const mostBytes = engine.calls.make_player();
      this.courier = new Courier(this.port, engine, mostBytes);
      this.engine = engine;
      this.rehearse();
    } catch (error) {
      this.port.postMessage({ failure: String(error) });
    }
  }

  /**
   * A browser compiles a function, and the way into a module's, at its first call. The player is stopped, so this only
   * has that done ahead of the sound.
   */
  rehearse() {
    this.process([], [[new Float32Array(QUANTUM_FRAMES)]]);
    this.courier?.post(this.turn);
  }

  /** @param {Wish} wish */
  follow({ turn, isPlaying, isLooping, jump }) {
    this.turn = turn;
    this.engine?.calls.set_playing(isPlaying);
    this.engine?.calls.set_looping(isLooping);
    if (jump !== null) {
      this.engine?.calls.go_to(jump);
    }
  }

  /**
   * @param {Float32Array[][]} inputs
   * @param {Float32Array[][]} outputs
   */
  process(inputs, outputs) {
    const engine = this.engine;
    if (!engine) {
      return true;
    }
    const microphone = inputs[0]?.[0];
    if (microphone) {
      this.channel(engine, 0).set(microphone);
    } else {
      this.channel(engine, 0).fill(0);
    }
    engine.calls.process();
    const output = outputs[0];
    for (let channel = 0; channel < output.length; channel++) {
      output[channel].set(this.channel(engine, channel));
    }
    if (this.courier?.mayPost && engine.calls.take_news()) {
      this.courier.post(this.turn);
    }
    return true;
  }

  /**
   * @param {Engine} engine
   * @param {number} channel
   */
  channel(engine, channel) {
    if (!this.audio[channel]?.length) {
      this.audio[channel] = engine.audio(channel, QUANTUM_FRAMES);
    }
    return this.audio[channel];
  }
}

registerProcessor("olaf", Processor);
