// Marking the artery and measuring the scale on a clip's first frame. The form's fields hold the truth.
(() => {
  const form = document.querySelector("[data-marking]");
  if (!form) return;
  const fields = form.elements;
  const stage = form.querySelector("svg");
  const { width, height } = stage.viewBox.baseVal;
  const NAMES = { ring: ["x", "y", "radius"], box: ["left", "top", "right", "bottom"] };
  const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const SLIP_PX = 3; // a click or a tap is not a drag
  let ruler = null;
  let drag = null;

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const mode = () => (fields.tool.value === "ruler" ? "ruler" : fields.shape.value);

  function read(kind) {
    if (kind === "ruler") return ruler;
    const values = NAMES[kind].map((name) => fields[name].valueAsNumber);
    return values.some(Number.isNaN) ? null : values;
  }

  function write(kind, values) {
    if (kind === "ruler") {
      ruler = values;
      fields.ruler_px.value = Math.hypot(values[2] - values[0], values[3] - values[1]).toFixed(1);
      applyScale();
    } else {
      NAMES[kind].forEach((name, index) => (fields[name].value = Math.round(10 * values[index]) / 10));
    }
    draw();
  }

  function applyScale() {
    const scale = fields.ruler_mm.valueAsNumber / fields.ruler_px.valueAsNumber;
    if (scale > 0 && Number.isFinite(scale)) fields.mm_per_px.value = Number(scale.toPrecision(4));
  }

  function place(selector, values, attributes) {
    const element = stage.querySelector(selector);
    element.toggleAttribute("hidden", !values);
    if (!values) return;
    for (const [name, value] of Object.entries(attributes(...values))) element.setAttribute(name, value);
  }

  function draw() {
    const shape = fields.shape.value;
    const mark = read(shape);
    place("circle", shape === "ring" && mark, (cx, cy, r) => ({ cx, cy, r: Math.max(r, 0) }));
    place("rect", shape === "box" && mark, (x, y, right, bottom) => (
      { x, y, width: Math.max(right - x, 0), height: Math.max(bottom - y, 0) }
    ));
    place("line", ruler, (x1, y1, x2, y2) => ({ x1, y1, x2, y2 }));
    for (const part of form.querySelectorAll("[data-shape]")) part.hidden = part.dataset.shape !== shape;
    for (const part of form.querySelectorAll("[data-mode]")) part.hidden = part.dataset.mode !== mode();
    form.querySelector("output").value = describe(shape, mark);
  }

  function describe(shape, mark) {
    if (!mark) return "Not marked yet.";
    const scale = fields.mm_per_px.valueAsNumber;
    const length = (px) => (scale > 0 ? `${(px * scale).toFixed(1)} mm` : `${Math.round(px)} px`);
    const [x, y] = mark.map(Math.round);
    return shape === "ring"
      ? `A ring ${length(2 * mark[2])} across, at ${x}, ${y}.`
      : `A box of ${length(mark[2] - mark[0])} by ${length(mark[3] - mark[1])}, from ${x}, ${y}.`;
  }

  function moved(kind, [a, b, c, d], dx, dy) {
    const [left, top, right, bottom] = kind === "ring"
      ? [a - c, b - c, a + c, b + c]
      : [Math.min(a, c), Math.min(b, d), Math.max(a, c), Math.max(b, d)];
    const [x, y] = [clamp(dx, -left, width - right), clamp(dy, -top, height - bottom)];
    return kind === "ring" ? [a + x, b + y, c] : [a + x, b + y, c + x, d + y];
  }

  function resized(kind, [a, b, c, d], dx, dy) {
    if (kind === "ring") return [a, b, Math.max(c + dx - dy, 1)];
    const [left, top] = kind === "box" ? [a + 1, b + 1] : [0, 0];
    return [a, b, clamp(c + dx, left, width), clamp(d + dy, top, height)];
  }

  function spanning(kind, [x0, y0], [x, y]) {
    if (kind === "ring") return [x0, y0, Math.hypot(x - x0, y - y0)];
    return kind === "box" ? [Math.min(x0, x), Math.min(y0, y), Math.max(x0, x), Math.max(y0, y)] : [x0, y0, x, y];
  }

  function holds(kind, [a, b, c, d], [x, y]) {
    return kind === "ring" ? Math.hypot(x - a, y - b) < c : kind === "box" && a < x && x < c && b < y && y < d;
  }

  function central(kind) {
    const [x, y, reach] = [width / 2, height / 2, Math.min(width, height) / 10].map(Math.round);
    return { ring: [x, y, reach], box: [x - reach, y - reach, x + reach, y + reach], ruler: [x, y, x, y + reach] }[kind];
  }

  function pointOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(stage.getScreenCTM().inverse());
    return [clamp(x, 0, width), clamp(y, 0, height)];
  }

  stage.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary || event.button) return;
    const [start, mark] = [pointOf(event), read(mode())];
    drag = { start, held: mark && holds(mode(), mark, start) ? mark : null };
    stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener("pointermove", (event) => {
    if (!drag || !event.isPrimary) return;
    const point = pointOf(event);
    const [dx, dy] = [point[0] - drag.start[0], point[1] - drag.start[1]];
    drag.begun ||= Math.hypot(dx, dy) >= SLIP_PX;
    if (drag.begun) write(mode(), drag.held ? moved(mode(), drag.held, dx, dy) : spanning(mode(), drag.start, point));
  });
  stage.addEventListener("lostpointercapture", () => (drag = null));
  stage.addEventListener("keydown", (event) => {
    if (!(event.key in STEPS) || event.altKey) return;
    event.preventDefault();
    const [dx, dy] = STEPS[event.key].map((step) => (event.ctrlKey || event.metaKey ? 10 * step : step));
    const mark = read(mode());
    write(mode(), mark ? (event.shiftKey ? resized : moved)(mode(), mark, dx, dy) : central(mode()));
  });
  form.addEventListener("input", ({ target }) => {
    if (target.name.startsWith("ruler_")) applyScale();
    if (target.name === "shape") fields.tool.value = "artery";
    draw();
  });
  draw();
})();
