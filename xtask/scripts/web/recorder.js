// A worklet that the checks put beside the speakers, to post all that the page's own worklet plays.

registerProcessor(
  "recorder",
  class extends AudioWorkletProcessor {
    /** @param {Float32Array[][]} inputs */
    process(inputs) {
      this.port.postMessage(inputs[0]);
      return true;
    }
  },
);
