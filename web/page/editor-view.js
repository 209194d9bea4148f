// The canvas that the editor draws on: its layout, the way past it for keys and fingers, and life without WebGL.

import { element } from "./dom.js";

const stage = element("stage", HTMLElement);
const notice = element("no-editor", HTMLParagraphElement);

const canvas = () => element("editor", HTMLCanvasElement);

/** @param {import("./editor.js").Olaf} olaf */
async function draw(olaf) {
  const focused = document.activeElement;
  try {
    await olaf.show(canvas());
  } catch {
    canvas().hidden = true;
    notice.hidden = false;
    document.body.classList.add("has-no-editor");
  }
  // eframe adds a hidden field for typing, and gives it the focus.
  for (const field of stage.querySelectorAll("input")) {
    field.tabIndex = -1;
    field.ariaLabel = "Text for the editor";
    field.blur();
  }
  if (focused instanceof HTMLElement) {
    focused.focus({ preventScroll: true });
  }
  canvas().addEventListener("webglcontextlost", () => drawAnew(olaf));
}

/**
 * A phone takes WebGL from a tab in the background. A new canvas gets it again.
 * @param {import("./editor.js").Olaf} olaf
 */
function drawAnew(olaf) {
  olaf.hide();
  canvas().replaceWith(canvas().cloneNode());
  draw(olaf);
}

/**
 * The editor would keep Tab for itself for ever. So Tab passes it by, unless the user has gone in with Enter or is
 * typing in it. Escape comes out again.
 * @param {import("./editor.js").Olaf} olaf
 * @param {() => void} onSpace
 */
function shareKeyboard(olaf, onSpace) {
  let isInside = false;
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    if (event.key === "Escape" || event.key === "Enter") {
      isInside = event.key === "Enter" && (isInside || !olaf.usesKeyboard());
      stage.classList.toggle("is-offering-keys", !isInside && stage.classList.contains("is-offering-keys"));
    } else if (event.key === "Tab" && !isInside && !olaf.usesKeyboard()) {
      event.stopPropagation();
    } else if (event.key === " " && !event.repeat && !olaf.usesKeyboard()) {
      onSpace();
    }
  };
  stage.addEventListener("keydown", onKey, { capture: true });
  stage.addEventListener("keyup", (event) => event.key === "Tab" && offerKeys(!isInside && !olaf.usesKeyboard()), true);
  stage.addEventListener("pointerdown", () => offerKeys(false), { capture: true });
  stage.addEventListener("focusout", () => offerKeys(false));
}

/**
 * The editor gets every touch, so the browser cannot scroll for one that begins beside a control.
 * @param {import("./editor.js").Olaf} olaf
 */
function scrollOnSwipes(olaf) {
  let lastY = 0;
  /** @param {TouchEvent} event */
  const follow = ({ type, touches }) => {
    if (type === "touchmove" && olaf.isSwiped()) {
      scrollBy(0, lastY - touches[0].clientY);
    }
    lastY = touches[0].clientY;
  };
  stage.addEventListener("touchstart", follow, { capture: true, passive: true });
  stage.addEventListener("touchmove", follow, { capture: true, passive: true });
}

/** @param {boolean} isOffered */
function offerKeys(isOffered) {
  stage.classList.toggle("is-offering-keys", isOffered);
}

/**
 * @param {import("./editor.js").Olaf} olaf
 * @param {() => void} onSpace
 */
export async function showEditor(olaf, onSpace) {
  const followLayout = () => olaf.setOnPhone(getComputedStyle(stage).getPropertyValue("--is-phone") !== "");
  addEventListener("resize", followLayout);
  followLayout();
  shareKeyboard(olaf, onSpace);
  scrollOnSwipes(olaf);
  await draw(olaf);
}
