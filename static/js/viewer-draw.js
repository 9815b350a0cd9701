// Drawing the viewer. Shape and hatching carry each meaning; colour only repeats it.
import { clamp, elapsed, tickStep } from "./viewer-time.js";

export const LEFT = 68;
const TOP = 22, HEAD = 22, AXIS = 42, OVERVIEW = 56;
const INK = "#1b2a32", MUTED = "#55666f", GRID = "#e3e8eb", WAVE = "#0f6674";
export const KINDS = {
  rejected: { label: "Rejected", colour: "#b97800", strokes: "M0 10L10 0" },
  left_out: { label: "No reference", colour: "#55666f", strokes: "M0 5H5" },
  excluded: { label: "Excluded", colour: "#a3261c", strokes: "M0 10L10 0M0 0L10 10" },
};
const POINTS = {
  r_s: { colour: "#d9480f", outline: "l-5.5 -10h11z" },
  foot_s: { colour: "#fff", outline: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0" },
  peak_s: { colour: "#5f3dc4", outline: "m0 -5.5l5.5 5.5l-5.5 5.5l-5.5 -5.5z" },
};

const laneHeight = (count) => clamp(Math.round(450 / count), 110, 260);
export const laneAt = (lanes, y) => lanes[Math.floor((y - TOP) / laneHeight(lanes.length))];
const scale = (view, width) => (timeS) => LEFT + (timeS - view.start) / (view.end - view.start) * (width - LEFT);

function blank(canvas, width, height) {
  Object.assign(canvas, { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
}

function write(pen, text, x, y, textAlign = "left", fillStyle = MUTED) {
  Object.assign(pen, { textAlign, fillStyle }).fillText(text, x, y);
}

function fill(pen, fillStyle, ...box) {
  Object.assign(pen, { fillStyle }).fillRect(...box);
}

function hatch(pen, kind) {
  const look = KINDS[kind];
  if (!look.pattern) {
    const tile = Object.assign(document.createElement("canvas"), { width: 10, height: 10 }).getContext("2d");
    fill(tile, `${look.colour}1c`, 0, 0, 10, 10);
    Object.assign(tile, { strokeStyle: `${look.colour}80` }).stroke(new Path2D(look.strokes));
    look.pattern = pen.createPattern(tile.canvas, "repeat");
  }
  return look.pattern;
}

function shade(pen, stretches, x, top, height) {
  for (const { kind, start_s, end_s, beats } of stretches) {
    // In a long view a stretch pools scattered beats: the fewer, the fainter.
    pen.globalAlpha = beats ? clamp(1.5 * beats / (end_s - start_s), .25, 1) : 1;
    const width = Math.max(x(end_s) - x(start_s), 1);
    fill(pen, hatch(pen, kind), x(start_s), top, width, height);
    fill(pen, KINDS[kind].colour, x(start_s), top, width, 3);
  }
  pen.globalAlpha = 1;
}

function point(pen, name, x, y) {
  const shape = new Path2D(`M${x} ${y}${POINTS[name].outline}`);
  Object.assign(pen, { fillStyle: POINTS[name].colour, strokeStyle: INK, lineWidth: 1 }).fill(shape);
  pen.stroke(shape);
}

function rangeOf({ low, high }) {
  const values = [...low, ...(high ?? [])].filter((value) => value !== null);
  if (!values.length) return null;
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = (most - least) * .18 || Math.abs(most) * .1 || 1;
  return [least - margin, most + margin];
}

function wave(pen, { start_s, step_s, low, high }, x, y) {
  pen.beginPath();
  low.forEach((value, index) => {
    if (value === null) return;
    const at = x(start_s + index * step_s);
    pen[low[index - 1] === null ? "moveTo" : "lineTo"](at, y(value));
    if (high) pen.lineTo(at, y(high[index]));
  });
  Object.assign(pen, { strokeStyle: WAVE, lineWidth: high ? 1 : 1.3 }).stroke();
}

function valueAt({ start_s, step_s, low, high }, timeS) {
  const place = (timeS - start_s) / step_s, index = high ? Math.round(place) : Math.floor(place);
  const [one, other] = [low[index] ?? NaN, (high ? high[index] : low[index + 1]) ?? NaN];
  return one + (other - one) * (high ? .5 : place - index);
}

function valueTicks([least, most]) {
  const rough = (most - least) / 4, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough), first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, index) => (first + index) * step);
}

function drawLane(pen, lane, stretches, x, { top, height, width }) {
  write(pen, `${lane.name} (${lane.unit || "no unit"}) · ${lane.role}`, LEFT + 4, top - HEAD / 2 + 1, "left", INK);
  const range = rangeOf(lane.trace);
  const y = (value) => top + height * (range[1] - value) / (range[1] - range[0]);
  for (const value of range ? valueTicks(range) : []) {
    fill(pen, GRID, LEFT, y(value), width - LEFT, 1);
    write(pen, Number(value.toPrecision(7)), LEFT - 6, y(value), "right");
  }
  pen.save();
  pen.clip(new Path2D(`M${LEFT} ${top}H${width}v${height}H${LEFT}z`));
  shade(pen, stretches.filter((each) => each.channels.includes(lane.name)), x, top, height);
  if (range) wave(pen, lane.trace, x, y);
  else write(pen, "No samples here", (LEFT + width) / 2, top + height / 2, "center");
  for (const [name, times] of Object.entries(lane.points)) {
    for (const timeS of times) {
      const value = valueAt(lane.trace, timeS);
      if (!Number.isNaN(value)) point(pen, name, x(timeS), y(value));
    }
  }
  pen.restore();
  Object.assign(pen, { strokeStyle: "#c3ced3", lineWidth: 1 }).strokeRect(LEFT + .5, top + .5, width - LEFT - 1, height);
}

function drawAxis(pen, { view, clock }, x, width, bottom) {
  const step = tickStep((view.end - view.start) * 95 / (width - LEFT)), digits = step < .1 ? 2 : step < 1 ? 1 : 0;
  write(pen, "Recording", 0, bottom + 14);
  write(pen, "Clock", 0, bottom + 31);
  for (let tick = Math.ceil(view.start / step); tick * step <= view.end; tick++) {
    const timeS = tick * step, at = x(timeS), side = at < LEFT + 36 ? "left" : at > width - 36 ? "right" : "center";
    fill(pen, GRID, at, TOP + HEAD, 1, bottom - TOP - HEAD + 5);
    write(pen, elapsed(timeS, digits), at, bottom + 14, side, INK);
    write(pen, clock(timeS, digits), at, bottom + 31, side);
  }
}

function bracket(pen, span, label, [left, right], width, bottom) {
  if (right < LEFT || left > width) return;
  const [from, to] = [Math.max(left, LEFT), Math.min(right, width)], isMark = span === "mark";
  fill(pen, isMark ? "#e4f1f3" : "#1b2a3222", from, 0, to - from, isMark ? TOP - 2 : bottom);
  pen.setLineDash(isMark ? [] : [5, 4]);
  const edges = [left, right].filter((at) => at >= LEFT).map((at) => `M${at} 0V${bottom}`).join("");
  Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 }).stroke(new Path2D(edges));
  pen.setLineDash([]);
  write(pen, label, isMark ? from + 6 : to - 6, 10, isMark ? "left" : "right", INK);
}

function tip(pen, { x, y, lines }, width) {
  const wide = Math.min(Math.max(...lines.map((line) => pen.measureText(line).width)) + 16, width);
  const [left, top] = [clamp(x + 12, 0, width - wide), Math.max(y - 18 * lines.length - 16, 0)];
  fill(pen, INK, left, top, wide, 18 * lines.length + 8);
  lines.forEach((line, index) => write(pen, line, left + 8, top + 13 + 18 * index, "left", "#fff"));
}

export function drawWaves(canvas, state) {
  const { lanes, stretches } = state.scene, width = canvas.clientWidth, count = lanes.length || 1;
  const each = laneHeight(count), bottom = TOP + count * each;
  const pen = blank(canvas, width, bottom + AXIS), x = scale(state.view, width);
  drawAxis(pen, state, x, width, bottom);
  lanes.forEach((lane, index) => {
    drawLane(pen, lane, stretches, x, { top: TOP + index * each + HEAD, height: each - HEAD, width });
  });
  for (const [span, label] of [["mark", "The reading's window"], ["selection", "Selected"]]) {
    if (state[span]) bracket(pen, span, label, state[span].map(x), width, bottom);
  }
  if (state.tip) tip(pen, state.tip, width);
}

export function drawOverview(canvas, { whole, view, duration }) {
  const width = canvas.clientWidth, pen = blank(canvas, width, OVERVIEW), x = scale({ start: 0, end: duration }, width);
  const trace = whole.lanes[0]?.trace, range = trace && rangeOf(trace);
  write(pen, "Overview", 0, OVERVIEW / 2);
  fill(pen, "#f5f7f8", LEFT, 4, width - LEFT, OVERVIEW - 8);
  pen.globalAlpha = .4;
  if (range) wave(pen, trace, x, (value) => 8 + (OVERVIEW - 12) * (range[1] - value) / (range[1] - range[0]));
  shade(pen, whole.stretches, x, 4, OVERVIEW - 8);
  const wide = Math.max(x(view.end) - x(view.start) - 2, 4);
  Object.assign(pen, { strokeStyle: INK, lineWidth: 2 });
  pen.strokeRect(Math.min(x(view.start) + 1, width - wide - 1), 2, wide, OVERVIEW - 4);
}

export function drawKey(canvas) {
  const pen = Object.assign(canvas, { width: 20, height: 13 }).getContext("2d"), name = canvas.dataset.key;
  if (name in KINDS) fill(pen, hatch(pen, name), 0, 0, 20, 13);
  else point(pen, name, 10, name === "r_s" ? 12 : 7);
}
