// The waveform viewer: what is in view, fetching it, and the words beside it.
import { KINDS, drawKey, drawOverview, drawWaves, laneAt } from "./viewer-draw.js";
import { listen } from "./viewer-input.js";
import { clamp, clockOf, elapsed, parseElapsed } from "./viewer-time.js";

const SHORTEST_S = .25, OPENING_S = 20, POLL_MS = 700, SETTLE_MS = 200, MOST_ROWS = 12;
const root = document.querySelector("#viewer"), fields = document.querySelector("#exclude")?.elements;
const part = (name) => document.querySelector(`[data-${name}]`);
const waves = part("waves"), overview = part("overview"), nothing = { lanes: [], stretches: [] };
const duration = Number(root.dataset.duration), clock = clockOf(root.dataset.started, root.dataset.zone);
const state = { duration, clock, scene: nothing, whole: nothing };
let frame, poll, settle, fetching, overviewIsStale = true;

function redraw() {
  frame ??= requestAnimationFrame(() => {
    frame = null;
    drawWaves(waves, state);
  });
}

function show(timeS, spanS, share = 0) {
  const span = Math.min(Math.max(spanS, SHORTEST_S), duration), start = clamp(timeS - share * span, 0, duration - span);
  Object.assign(state, { view: { start, end: start + span }, tip: null });
  const digits = span < 10 ? 2 : 0;
  part("span").textContent = `${elapsed(start, digits)} to ${elapsed(start + span, digits)}`;
  clearTimeout(settle);
  settle = setTimeout(keepInAddress, SETTLE_MS); // browsers limit how often the address may change
  redraw();
  drawOverview(overview, state);
  load();
}

function keepInAddress() {
  const address = new URL(location);
  for (const [name, timeS] of Object.entries(state.view)) address.searchParams.set(name, Number(timeS.toFixed(3)));
  history.replaceState(null, "", address);
}

async function sceneOf(view) {
  const response = await fetch(`${root.dataset.address}?${new URLSearchParams(view)}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

// One request at a time. If the view has moved meanwhile, the next asks for where it is now.
async function load() {
  if (fetching) return;
  fetching = true;
  clearTimeout(poll);
  const { view } = state;
  try {
    state.scene = await sceneOf(view);
    part("note").textContent = state.scene.note;
    listStretches();
    redraw();
    if (overviewIsStale && state.scene.lanes.length) state.whole = await sceneOf({});
    overviewIsStale = state.scene.busy || !state.whole.lanes.length;
    drawOverview(overview, state);
    if (state.scene.busy) poll = setTimeout(load, POLL_MS);
  } catch {
    part("note").textContent = "The waveforms could not be fetched. Check the connection, and reload the page.";
  }
  fetching = false;
  if (view !== state.view) load();
}

function what({ kind, beats, channels }) {
  if (beats) return `${beats} beat${beats > 1 ? "s" : ""} rejected`;
  return `${KINDS[kind].label}: ${channels.length === state.scene.lanes.length ? "all channels" : channels.join(", ")}`;
}

function listStretches() {
  const { stretches, lanes, busy } = state.scene, body = part("stretches"), isLong = stretches.length > MOST_ROWS;
  body.replaceChildren();
  for (const stretch of isLong ? byReason(stretches) : stretches) {
    const row = body.insertRow(), { start_s, end_s, places = 1 } = stretch;
    const button = Object.assign(document.createElement("button"), { className: "link nowrap" });
    button.textContent = elapsed(start_s, 1);
    button.addEventListener("click", () => {
      show((start_s + end_s) / 2, end_s - start_s + 6, .5);
      waves.focus();
    });
    const extent = Object.assign(document.createElement("small"), { className: "nowrap" });
    extent.textContent = places > 1 ? `first of ${places} places` : `to ${elapsed(end_s, 1)}`;
    row.insertCell().append(button, extent);
    row.insertCell().textContent = what(stretch);
    row.insertCell().textContent = stretch.reason[0].toUpperCase() + stretch.reason.slice(1);
  }
  body.parentElement.hidden = !stretches.length;
  part("stretches-note").textContent = isLong ? "Grouped by reason. Zoom in to list each stretch."
    : !stretches.length && lanes.length && !busy ? "Nothing here is rejected, left out or excluded." : "";
}

function byReason(stretches) {
  const groups = new Map();
  for (const each of stretches) {
    const key = JSON.stringify([each.kind, each.reason, each.channels]);
    const group = groups.get(key) ?? { ...each, beats: 0, places: 0 };
    groups.set(key, { ...group, beats: group.beats + each.beats, places: group.places + 1 });
  }
  return groups.values();
}

function pointAt(event, timeS) {
  const lane = event && timeS >= state.view.start && laneAt(state.scene.lanes, event.offsetY);
  state.tip = null;
  if (lane) {
    const reach = 2 * (state.view.end - state.view.start) / waves.clientWidth;
    const reasons = state.scene.stretches
      .filter((each) => each.channels.includes(lane.name) && each.start_s - reach <= timeS && timeS <= each.end_s + reach)
      .flatMap((each) => `${KINDS[each.kind].label}: ${each.reason}`.match(/\S.{0,69}(?=\s|$)|\S{70}/g));
    const lines = [`${elapsed(timeS, 2)} · clock ${clock(timeS)}`, ...new Set(reasons)];
    state.tip = { x: event.offsetX, y: event.offsetY, lines };
  }
  redraw();
}

function select(...timesS) {
  const [start, end] = timesS.map((timeS) => clamp(timeS, 0, duration)).sort((one, other) => one - other);
  fields.start_s.value = elapsed(start, 2);
  fields.end_s.value = elapsed(end, 2);
  readSelection();
}

function readSelection() {
  const [start, end] = [fields.start_s, fields.end_s].map((field) => parseElapsed(field.value));
  Object.assign(state, { selection: start < end ? [start, end] : null, tip: null });
  redraw();
}

const asked = new URLSearchParams(location.search);
const spanOf = (texts) => {
  const [start, end] = texts.map(parseFloat);
  return Number.isFinite(end - start) && start < end ? [start, end] : null;
};
state.mark = spanOf((asked.get("mark") ?? "").split("-"));
const [start, end] = spanOf([asked.get("start"), asked.get("end")]) ?? state.mark ?? [0, OPENING_S];
show(start, end - start);
listen({ root, waves, overview }, state, { show, select, pointAt });
root.querySelectorAll("[data-key]").forEach(drawKey);
addEventListener("resize", () => {
  redraw();
  drawOverview(overview, state);
});
if (fields) {
  for (const field of [fields.start_s, fields.end_s]) field.addEventListener("input", readSelection);
  readSelection();
}
