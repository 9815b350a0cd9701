// The guided session: its rest timer, entry by keyboard, and following the other screens.
(() => {
  const find = (selector) => document.querySelector(`#guide ${selector}`);
  const stops = () => [...document.querySelectorAll("[data-entry] input:not([type=hidden], [name=withheld_reason])")];
  let restEnds = 0;

  function tick() {
    const rest = find("[data-rest-s]");
    if (!rest) return;
    const left = Math.max(0, Math.ceil((restEnds - Date.now()) / 1000));
    rest.querySelector(".timer").textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    const words = rest.querySelector("[data-rested]");
    if (!left && words.textContent !== words.dataset.rested) words.textContent = words.dataset.rested;
  }

  function goTo(element) {
    element?.focus();
    element?.select?.();
  }

  function showObservers() {
    const blinded = find("[name=mode]:checked")?.value === "blinded";
    for (const select of document.querySelectorAll("#guide [name$=_observer]")) select.closest(".field").hidden = !blinded;
  }

  function start() {
    // The server sends the time left, as a tablet's own clock may be wrong.
    restEnds = Date.now() + 1000 * (find("[data-rest-s]")?.dataset.restS ?? 0);
    tick();
    showObservers();
    goTo(find("input[aria-invalid=true]") ?? stops()[0] ?? find("[data-first]"));
  }

  document.addEventListener("keydown", (event) => {
    const fields = stops();
    const index = fields.indexOf(event.target);
    const slash = event.key === "/" && event.target.name?.endsWith("sbp");
    if (index < 0 || !(event.key === "Enter" || slash)) return;
    event.preventDefault();
    if (event.repeat) return;
    if (index + 1 < fields.length) goTo(fields[index + 1]);
    else event.target.form.requestSubmit();
  });

  // Redrawing under someone's fingers would put the rest of their typing into the next reading.
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (!detail.shouldSwap) return;
    const sending = find("form[aria-busy=true]");
    const typed = stops().some((field) => field.value);
    if (sending || typed) detail.shouldSwap = false;
    if (typed && !sending) find("[data-moved-on]").hidden = false;
  });
  document.addEventListener("htmx:afterSwap", start);
  document.addEventListener("change", showObservers);
  setInterval(tick, 250);
  start();
})();
