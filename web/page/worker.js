// A worker that does one long job, with an engine of its own: such as reading a file, or rendering a WAV file.

import { Engine, SAMPLE_BYTES } from "./engine.js";

/** @typedef {import("./engine.js").Source} Source */

/**
 * `samples` are interleaved floats. A browser may keep a blob on disk, and hands it from thread to thread for nothing.
 * @typedef {{ source: Source, frames: number, samples: Blob, warnings: string[] }} Decoded
 * @typedef {{ wav: Blob, clippedSamples: number }} Rendered
 */

/** These are `Outcome` in reading.rs. */
const SAMPLES = 0;
const DESCRIPTION = 1;
const UNREADABLE = 2;

const PIECE_FRAMES = 1 << 15;
const BLOB_BYTES = 1 << 24;

/** Our readers cannot read it, but the browser's decoder might. */
class Unreadable extends Error {}

/** Gathers many small pieces into a blob, without holding them all twice. */
class Collector {
  /** @type {Blob[]} */
  blobs = [];
  /** @type {BlobPart[]} */
  pieces = [];
  pieceBytes = 0;

  /** @param {Uint8Array | Float32Array} piece */
  add(piece) {
    this.pieces.push(piece.slice());
    this.pieceBytes += piece.byteLength;
    if (this.pieceBytes >= BLOB_BYTES) {
      this.blobs.push(new Blob(this.pieces));
      this.pieces = [];
      this.pieceBytes = 0;
    }
  }

  finish(type = "") {
    return new Blob([...this.blobs, ...this.pieces], { type });
  }
}

/** @param {Engine} engine */
function outboxText(engine) {
  return new TextDecoder().decode(engine.outbox());
}

/**
 * Throws if the engine has left a refusal, and not a description.
 * @param {Engine} engine
 * @param {number} outcome
 * @returns {Source & { warnings: string[] }}
 */
function description(engine, outcome) {
  if (outcome !== DESCRIPTION) {
    throw outcome === UNREADABLE ? new Unreadable(outboxText(engine)) : new Error(outboxText(engine));
  }
  return JSON.parse(outboxText(engine));
}

/**
 * @param {Source & { warnings: string[] }} description
 * @param {Collector} collector
 * @returns {Decoded}
 */
function decoded({ warnings, ...source }, collector) {
  const samples = collector.finish();
  return { source, frames: samples.size / SAMPLE_BYTES / source.channels, samples, warnings };
}

/** @param {Engine} engine */
function readPiece(engine) {
  try {
    return engine.calls.read_piece();
  } catch {
    // Other people's decoders can panic on a damaged file, and a module cannot catch that itself.
    throw new Unreadable("it is damaged: its decoder cannot make sense of it");
  }
}

const jobs = {
  /**
   * @param {Engine} engine
   * @param {null} _
   */
  async demo(engine, _) {
    const collector = new Collector();
    engine.calls.make_demo();
    collector.add(engine.outbox());
    return decoded(description(engine, engine.calls.describe_demo()), collector);
  },

  /**
   * @param {Engine} engine
   * @param {null} _
   */
  async rehearse(engine, _) {
    engine.calls.rehearse_presets();
  },

  /**
   * @param {Engine} engine
   * @param {Blob} file
   */
  async read(engine, file) {
    const collector = new Collector();
    engine.put(new Uint8Array(await file.arrayBuffer()));
    let outcome = readPiece(engine);
    while (outcome === SAMPLES) {
      collector.add(engine.outbox());
      outcome = readPiece(engine);
    }
    return decoded(description(engine, outcome), collector);
  },

  /**
   * Takes what the browser has decoded. With no `audio`, it only checks the length.
   * @param {Engine} engine
   * @param {{ source: Source, frames: number, audio: Float32Array[] }} sound
   */
  async adopt(engine, { source, frames, audio }) {
    engine.setSource(source);
    const checked = description(engine, engine.calls.check_length(frames));
    const collector = new Collector();
    for (let start = 0; start < frames && audio.length > 0; start += PIECE_FRAMES) {
      const parts = audio.map((samples) => samples.subarray(start, start + PIECE_FRAMES));
      const piece = new Float32Array(parts[0].length * parts.length);
      parts.forEach((part, channel) => part.forEach((sample, frame) => (piece[frame * parts.length + channel] = sample)));
      collector.add(piece);
    }
    return decoded(checked, collector);
  },

  /**
   * @param {Engine} engine
   * @param {{ sound: Decoded, order: Uint8Array }} task
   * @returns {Promise<Rendered>}
   */
  async render(engine, { sound, order }) {
    engine.setSource(sound.source);
    engine.put(order);
    if (!engine.calls.start_export(sound.frames)) {
      throw new Error(outboxText(engine));
    }
    const collector = new Collector();
    collector.add(engine.outbox());
    const pieceBytes = PIECE_FRAMES * sound.source.channels * SAMPLE_BYTES;
    for (let start = 0; start < sound.samples.size; start += pieceBytes) {
      postMessage({ progress: start / sound.samples.size });
      engine.putSamples(new Float32Array(await sound.samples.slice(start, start + pieceBytes).arrayBuffer()));
      engine.calls.export_piece();
      collector.add(engine.outbox());
    }
    const clippedSamples = engine.calls.finish_export();
    collector.add(engine.outbox());
    return { wav: collector.finish("audio/wav"), clippedSamples };
  },
};

/** @typedef {typeof jobs} Jobs */

addEventListener("message", async ({ data: { module, job, input } }) => {
  try {
    /** @type {(engine: Engine, input: any) => Promise<unknown>} */
    const run = jobs[/** @type {keyof Jobs} */ (job)];
    postMessage({ result: await run(new Engine(module), input) });
  } catch (error) {
    postMessage({ failure: error instanceof Error ? error.message : String(error), isUnreadable: error instanceof Unreadable });
  }
});
