// One instance of the engine's module, for the worklet or a worker. `engine/src` has the other side of each call.

/**
 * What a sound was before it became floats.
 * @typedef {object} Source
 * @property {number} channels
 * @property {number} rate
 * @property {number} channelMask
 * @property {number} bits
 * @property {boolean} isFloat
 */

/**
 * A Rust `bool` comes back as 0 or 1.
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(bytes: number) => number} inbox
 * @property {(samples: number) => number} sample_inbox
 * @property {() => number} outbox_address
 * @property {() => number} outbox_length
 * @property {(channels: number, rate: number, mask: number, bits: number, isFloat: boolean) => number} set_source
 * @property {() => number} make_player
 * @property {() => void} rehearse_presets
 * @property {() => number} audio_address
 * @property {() => void} process
 * @property {() => void} obey
 * @property {() => number} take_news
 * @property {(shouldPlay: boolean) => void} set_playing
 * @property {(isLooping: boolean) => void} set_looping
 * @property {(frame: number) => void} go_to
 * @property {() => number} position
 * @property {() => number} is_playing
 * @property {() => number} read_piece
 * @property {(frames: number) => number} check_length
 * @property {() => number} make_demo
 * @property {() => number} describe_demo
 * @property {(frames: number) => number} start_export
 * @property {() => void} export_piece
 * @property {() => number} finish_export
 */

export const SAMPLE_BYTES = Float32Array.BYTES_PER_ELEMENT;

/** An address beyond 2 GB comes back as a negative number. */
const unsigned = (/** @type {number} */ address) => address >>> 0;

export class Engine {
  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.calls = /** @type {Exports} */ (/** @type {unknown} */ (new WebAssembly.Instance(module).exports));
  }

  /** @param {Source} source */
  setSource({ channels, rate, channelMask, bits, isFloat }) {
    if (!this.calls.set_source(channels, rate, channelMask, bits, isFloat)) {
      throw new Error(`it has ${channels} channels at ${rate} Hz, which the codecs do not take`);
    }
  }

  /** @param {Uint8Array} bytes */
  put(bytes) {
    const address = unsigned(this.calls.inbox(bytes.length));
    new Uint8Array(this.calls.memory.buffer, address, bytes.length).set(bytes);
  }

  /** @param {Float32Array} samples */
  putSamples(samples) {
    const address = unsigned(this.calls.sample_inbox(samples.length));
    new Float32Array(this.calls.memory.buffer, address, samples.length).set(samples);
  }

  /** It is good until the next call into the module. A player's outbox stays where it is, with room for any news. */
  outbox(bytes = this.calls.outbox_length()) {
    return new Uint8Array(this.calls.memory.buffer, unsigned(this.calls.outbox_address()), bytes);
  }

  /**
   * One channel of the player's quantum. It is good until the module's memory grows, which leaves it empty.
   * @param {number} channel
   * @param {number} frames
   */
  audio(channel, frames) {
    const address = unsigned(this.calls.audio_address()) + channel * frames * SAMPLE_BYTES;
    return new Float32Array(this.calls.memory.buffer, address, frames);
  }
}
