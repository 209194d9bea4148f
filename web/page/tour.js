// The guided tour's words and buttons. Its steps are in core/src/tour.rs.

import { element, onClick } from "./dom.js";
import { Olaf } from "./editor.js";

const title = element("tour-title", HTMLHeadingElement);
const listen = element("tour-listen", HTMLParagraphElement);
const look = element("tour-look", HTMLParagraphElement);
const nextButton = element("tour-next", HTMLButtonElement);
const backButton = element("tour-back", HTMLButtonElement);

const AFTERWARDS = "That was the tour. Now try the presets, or your own sound.";

/**
 * @param {Olaf} olaf
 * @param {import("./transport.js").Transport} transport
 */
export function setUpTour(olaf, transport) {
  /** @type {{ title: string, listen: string, look: string }[]} */
  const steps = JSON.parse(Olaf.tour());
  /** It is -1 outside the tour. */
  let index = -1;

  /** @param {number} wanted */
  function goTo(wanted) {
    const step = steps[wanted];
    index = step ? wanted : -1;
    title.hidden = look.hidden = !step;
    document.body.classList.toggle("is-touring", Boolean(step));
    backButton.hidden = index < 1;
    if (backButton.hidden) {
      nextButton.focus();
    }
    if (!step) {
      listen.textContent = AFTERWARDS;
      nextButton.textContent = "Start again";
      return;
    }
    title.textContent = `${index + 1} of ${steps.length}: ${step.title}`;
    listen.textContent = step.listen;
    look.textContent = step.look;
    nextButton.textContent = index + 1 < steps.length ? "Next" : "Finish";
    olaf.goToStep(index);
    transport.play();
    element("tour", HTMLElement).scrollIntoView({ block: "end" });
  }

  onClick("tour-next", () => goTo(index + 1));
  onClick("tour-back", () => goTo(index - 1));

  // It is shown where the tour lies below the editor, and so may be out of sight.
  element("tour-shortcut", HTMLButtonElement).hidden = false;
  onClick("tour-shortcut", () => goTo(0));
}
