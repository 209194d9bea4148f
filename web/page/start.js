// Starts the page, or says why it cannot start. This is a classic script, as modules do not load from a file.

/** @param {string} cause */
function refuseToStart(cause) {
  const notice = document.createElement("p");
  notice.className = "notice";
  notice.setAttribute("role", "alert");
  notice.textContent = cause;
  document.getElementById("stage")?.replaceChildren(notice);
  document.getElementById("play")?.replaceChildren("Play");
}

if (location.protocol === "file:") {
  refuseToStart(
    "A browser does not run this page from a file. Put its folder on any web server, or run " +
      "“python3 -m http.server --bind 127.0.0.1” in that folder, and open the address that it prints.",
  );
} else if (!isSecureContext) {
  refuseToStart("A browser lets a page process audio only over https, or on this machine. Open it with an https address.");
} else if (typeof WebAssembly === "undefined" || typeof AudioWorkletNode === "undefined") {
  refuseToStart("This browser lacks WebAssembly or audio worklets, or has them turned off. Try a current Chrome, Firefox or Safari.");
} else {
  import("./main.js").catch((error) => {
    const advice = error instanceof WebAssembly.CompileError ? "This browser may be too old." : "Try reloading the page.";
    refuseToStart(`Olaf could not start. ${advice} (${error})`);
  });
}
