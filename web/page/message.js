// The one message that the page shows at a time. It is always set as text, so nothing in it can become markup.

import { element, onClick } from "./dom.js";

const SUCCESS_MILLISECONDS = 8000;

const box = element("message", HTMLDivElement);
const failure = element("failure", HTMLParagraphElement);
const success = element("success", HTMLParagraphElement);
const closeButton = element("close-message", HTMLButtonElement);
let timer = 0;

/**
 * @param {string} failureText
 * @param {string} successText
 */
function show(failureText, successText) {
  clearTimeout(timer);
  failure.textContent = failureText;
  success.textContent = successText;
  closeButton.hidden = !failureText && !successText;
  box.classList.toggle("is-shown", !closeButton.hidden);
  box.classList.toggle("is-failure", failureText !== "");
}

export function clearMessage() {
  show("", "");
}

/**
 * It stays until it is closed, or another comes.
 * @param {string} text
 */
export function showFailure(text) {
  show(text, "");
}

/**
 * Takes a failure away, if it is the one that is shown.
 * @param {string} text
 */
export function withdrawFailure(text) {
  if (text !== "" && failure.textContent === text) {
    clearMessage();
  }
}

/**
 * For work that is going on. It stays until another message comes.
 * @param {string} text
 */
export function showWork(text) {
  show("", text);
}

/** @param {string} text */
export function showSuccess(text) {
  show("", text);
  timer = setTimeout(clearMessage, SUCCESS_MILLISECONDS);
}

/**
 * An error's words, without their full stop.
 * @param {unknown} error
 */
export function causeOf(error) {
  return (error instanceof Error ? error.message : String(error)).replace(/\.$/, "");
}

onClick("close-message", clearMessage);
