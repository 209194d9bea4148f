// The engine's module, and the workers that run it. Each job has a new worker, whose end frees all that it used.

/** @typedef {import("./worker.js").Jobs} Jobs */

const response = await fetch(new URL("engine.wasm", import.meta.url));
if (!response.ok) {
  throw new Error(`engine.wasm could not be fetched: ${response.status}`);
}
/** The worklet compiles these itself, as not every browser can post a module to one. */
export const engineBytes = await response.arrayBuffer();
const module = await WebAssembly.compile(engineBytes);

export class UnreadableError extends Error {}

/**
 * @template {keyof Jobs} Job
 * @param {Job} job
 * @param {Parameters<Jobs[Job]>[1]} input
 * @param {{ signal?: AbortSignal, onProgress?: (share: number) => void }} options
 * @returns {Promise<Awaited<ReturnType<Jobs[Job]>>>}
 */
export async function runJob(job, input, { signal, onProgress } = {}) {
  signal?.throwIfAborted();
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  try {
    return await new Promise((/** @type {(result: any) => void} */ resolve, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason));
      worker.onerror = () => reject(new Error("a part of the page could not be loaded; check the connection"));
      worker.onmessage = ({ data }) => {
        if ("progress" in data) {
          onProgress?.(data.progress);
        } else if ("result" in data) {
          resolve(data.result);
        } else {
          reject(data.isUnreadable ? new UnreadableError(data.failure) : new Error(data.failure));
        }
      };
      worker.postMessage({ module, job, input });
    });
  } finally {
    worker.terminate();
  }
}
