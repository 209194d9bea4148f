// Loads the editor and the engine, and joins the page's parts.

import { element, saveFile } from "./dom.js";
import { Download } from "./download.js";
import { takeDrops } from "./drop.js";
import { showEditor } from "./editor-view.js";
import loadEditor, { Olaf } from "./editor.js";
import { runJob } from "./jobs.js";
import { Links } from "./links.js";
import { Presets, isPresetFile, pickPreset } from "./presets.js";
import { Sounds } from "./sounds.js";
import { setUpTour } from "./tour.js";
import { Transport } from "./transport.js";

// Without it, the first block of each codec would only be slower.
runJob("rehearse", null).catch(() => {});
const [editorModule, demo] = await Promise.all([loadEditor(), runJob("demo", null)]);

/** A knob's drag changes the settings in every frame, and the page's own controls need not follow so fast. */
const FOLLOWING_MILLISECONDS = 100;
let isChangeNoted = false;

/** @type {Transport | undefined} */
let transport;

const olaf = new Olaf({
  sendCommands: (bytes) => transport?.send(bytes),
  pickPreset,
  downloadText: (fileName, text) => saveFile(fileName, new Blob([text], { type: "application/octet-stream" })),
  noteChange() {
    if (!isChangeNoted) {
      isChangeNoted = true;
      setTimeout(followSettings, FOLLOWING_MILLISECONDS);
    }
  },
});

transport = new Transport(olaf, demo);
const sounds = new Sounds(transport, demo);
const download = new Download(olaf, sounds);
const presets = new Presets(olaf);
const links = new Links(olaf);
setUpTour(olaf, transport);
takeDrops((file) => (isPresetFile(file) ? presets.open(file) : sounds.open(file)));

function followSettings() {
  isChangeNoted = false;
  presets.show();
  links.show();
  download.show();
}

// Space plays and pauses, wherever it has no other use.
addEventListener("keydown", (event) => {
  const isFree = event.target === document.body || event.target === element("position", HTMLInputElement);
  if (event.key === " " && isFree) {
    event.preventDefault();
    if (!event.repeat) {
      transport.toggle();
    }
  }
});

followSettings();
element("longest-minutes", HTMLSpanElement).textContent = String(Olaf.longestMinutes());
await showEditor(olaf, () => transport.toggle());
element("transport", HTMLFieldSetElement).disabled = false;
element("side", HTMLFieldSetElement).disabled = false;

/** For the checks and the benchmark, which import this module from within the page. */
export const inspection = {
  labels: () => JSON.parse(olaf.labels()),
  memoryBytes: () => ({ editor: editorModule.memory.buffer.byteLength, engine: transport.engineBytes }),
};
