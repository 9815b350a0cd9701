// A second click on a form that is already on its way would save twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (form.ariaBusy === "true") event.preventDefault();
  form.ariaBusy = "true";
});

window.addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
});

// A setting that only some protocols read is shown while one of them is chosen.
function showProtocolSettings() {
  for (const input of document.querySelectorAll("[data-protocols]")) {
    const field = input.closest(".field");
    const applies = input.dataset.protocols.split(" ").includes(input.form.elements.protocol.value);
    field.hidden = !applies && !field.querySelector(".errorlist");
  }
}
document.addEventListener("change", showProtocolSettings);
showProtocolSettings();

// A form that is sent in the background would otherwise fail in silence.
for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, ({ detail }) => {
    if (detail.requestConfig.verb === "get") return;
    document.querySelector("#send-failure")?.remove();
    const notice = Object.assign(document.createElement("p"), { id: "send-failure", className: "notice error" });
    notice.role = "alert";
    notice.textContent = detail.xhr.status === 413
      ? "Nothing was saved: the upload is larger than the site allows."
      : "This did not go through. Check the connection, reload the page and try again.";
    document.querySelector("main").prepend(notice);
    detail.elt.ariaBusy = null;
  });
}

// A mercury column is marked in steps of 2 mmHg. Other instruments are not, so this never stops a form.
document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-even]")) return;
  const field = target.closest(".field");
  field.querySelector(".odd")?.remove();
  if (target.value < 30 || target.value % 2 !== 1) return;
  const hint = Object.assign(document.createElement("div"), { className: "help odd", role: "status" });
  hint.textContent = "Odd: mercury reads in 2s.";
  field.append(hint);
});

// Typing and clicking keep a session alive, and a page leaves the screen once its session has ended.
if (document.body.dataset.session) {
  let active = false;
  for (const kind of ["keydown", "pointerdown", "wheel"]) {
    document.addEventListener(kind, () => (active = true), { capture: true, passive: true });
  }
  setInterval(async () => {
    const headers = active ? {} : { "HX-Request": "true" }; // The site does not count polling as activity.
    active = false;
    const answer = await fetch(document.body.dataset.session, { headers, redirect: "manual" }).catch(() => null);
    const ended = answer?.type === "opaqueredirect" || answer?.headers.has("HX-Refresh");
    const uploading = document.querySelector('form[enctype][aria-busy="true"], form.htmx-request');
    if (ended && !uploading) window.location.replace(window.location.pathname + window.location.search);
  }, 60_000);
}
