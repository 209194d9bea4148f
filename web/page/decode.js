// Turns a file into a sound. Olaf's own readers come first, as they keep its rate and its samples.

import { UnreadableError, runJob } from "./jobs.js";

/** @typedef {import("./worker.js").Decoded} Decoded */

/** A file is read whole. This is more than the longest sound takes as WAV. */
const LARGEST_FILE_BYTES = 1e9;
/** A browser's decoder resamples to one rate, and does not tell the file's own. */
const BROWSER_RATE = 48_000;

/**
 * @param {File} file
 * @param {AbortSignal} signal
 * @returns {Promise<Decoded>}
 */
export async function decode(file, signal) {
  if (file.size > LARGEST_FILE_BYTES) {
    throw new Error("it is larger than 1 GB, which is the most that this page takes");
  }
  if (file.size === 0) {
    throw new Error("it is empty");
  }
  const sound = await runJob("read", file, { signal }).catch(async (error) => {
    const fromBrowser = error instanceof UnreadableError && (await decodeInBrowser(file, signal));
    if (!fromBrowser) {
      throw error instanceof UnreadableError ? new Error(`${error.message}. This browser cannot decode it either`) : error;
    }
    return fromBrowser;
  });
  checkRate(sound.source.rate);
  return sound;
}

/** @param {number} rate */
function checkRate(rate) {
  try {
    new OfflineAudioContext(1, 1, rate);
  } catch {
    throw new Error(`its sample rate is ${rate} Hz, at which this browser cannot play`);
  }
}

/**
 * @param {File} file
 * @param {AbortSignal} signal
 * @returns {Promise<Decoded | null>}
 */
async function decodeInBrowser(file, signal) {
  const source = { channels: 1, rate: BROWSER_RATE, channelMask: 0, bits: 32, isFloat: true };
  // An hour's recording would take gigabytes to decode, so its stated length is checked first.
  const statedFrames = (await statedSeconds(file)) * BROWSER_RATE;
  await runJob("adopt", { source, frames: statedFrames, audio: [] }, { signal });

  const context = new OfflineAudioContext(1, 1, BROWSER_RATE);
  const buffer = await context.decodeAudioData(await file.arrayBuffer()).catch(() => null);
  if (!buffer?.length) {
    return null;
  }
  const audio = Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
  return runJob("adopt", { source: { ...source, channels: audio.length }, frames: buffer.length, audio }, { signal });
}

/** Some browsers load no media in a hidden tab, or before a tap. */
const METADATA_MILLISECONDS = 3000;

/**
 * It is 0 where the file does not say.
 * @param {File} file
 */
async function statedSeconds(file) {
  const media = new Audio();
  const address = URL.createObjectURL(file);
  await new Promise((resolve) => {
    media.onloadedmetadata = media.onerror = resolve;
    setTimeout(resolve, METADATA_MILLISECONDS);
    media.preload = "metadata";
    media.src = address;
  });
  const seconds = Number.isFinite(media.duration) ? media.duration : 0;
  media.removeAttribute("src");
  media.load();
  URL.revokeObjectURL(address);
  return seconds;
}
