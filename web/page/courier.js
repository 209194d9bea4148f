// Posts the engine's news from the worklet to the page, without making garbage there.
//
// A collection holds the audio thread up for about as long as a whole quantum may take, and each buffer that is handed
// over or back leaves objects to collect. So the browser is asked to copy messages that are made once.

/**
 * @typedef {{ turn: number, isPlaying: boolean, position: number, memoryBytes: number }} Status
 * @typedef {Status & { bytes: Uint8Array<ArrayBuffer>, newsBytes: number }} News
 */

/** The page sends a receipt for this many messages. While it owes two, it gets none, and the engine's queues fill up. */
export const MESSAGES_TO_A_RECEIPT = 64;
/** A browser copies a buffer whole, so there is one of each size. Each is this much of the next. */
const SIZE_RATIO = 0.8;
const SMALLEST_BYTES = 1024;

export class Courier {
  /** From the smallest up. `source` is as much of the engine's outbox. @type {{ news: News, source: Uint8Array }[]} */
  #envelopes = [];
  #credit = 2 * MESSAGES_TO_A_RECEIPT;

  /**
   * @param {MessagePort} port
   * @param {import("./engine.js").Engine} engine
   * @param {number} mostBytes
   */
  constructor(port, engine, mostBytes) {
    this.port = port;
    this.engine = engine;
    for (let size = mostBytes; size >= SMALLEST_BYTES; size = Math.floor(size * SIZE_RATIO)) {
      const source = engine.outbox(size);
      const news = { bytes: source.slice(), newsBytes: 0, turn: 0, isPlaying: false, position: 0, memoryBytes: 0 };
      this.#envelopes.unshift({ news, source });
    }
  }

  get mayPost() {
    return this.#credit > 0;
  }

  takeReceipt() {
    this.#credit += MESSAGES_TO_A_RECEIPT;
  }

  /**
   * Posts what is in the engine's outbox.
   * @param {number} turn
   */
  post(turn) {
    const calls = this.engine.calls;
    const newsBytes = calls.outbox_length();
    const { news, source } = this.#envelopeFor(newsBytes);
    news.bytes.set(source);
    news.newsBytes = newsBytes;
    news.turn = turn;
    news.isPlaying = calls.is_playing() !== 0;
    news.position = calls.position();
    news.memoryBytes = calls.memory.buffer.byteLength;
    this.#credit -= 1;
    this.port.postMessage(news);
  }

  /** @param {number} newsBytes */
  #envelopeFor(newsBytes) {
    let index = 0;
    while (this.#envelopes[index].news.bytes.length < newsBytes) {
      index += 1;
    }
    const envelope = this.#envelopes[index];
    // A view is left empty when the module's memory grows.
    if (envelope.source.length === 0) {
      envelope.source = this.engine.outbox(envelope.news.bytes.length);
    }
    return envelope;
  }
}
