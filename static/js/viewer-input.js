// Moving through a recording by wheel, drag, pinch, buttons and keys.
import { LEFT } from "./viewer-draw.js";
import { clamp } from "./viewer-time.js";

const BEAT_S = 1.2, LEAST_DRAG_PX = 4;
const KEYS = {
  ArrowLeft: "earlier", ArrowRight: "later", "+": "in", "=": "in", ArrowUp: "in", "-": "out", ArrowDown: "out",
  Home: "first", End: "last", 0: "all", 1: "beat",
};

const shareOf = (canvas, clientX) => (clientX - canvas.getBoundingClientRect().left - LEFT) / (canvas.clientWidth - LEFT);

// `show(timeS, spanS, share)` puts that time at that share of the width.
export function listen({ root, waves, overview }, state, { show, select, pointAt }) {
  const span = () => state.view.end - state.view.start;
  const timeAt = (share) => state.view.start + share * span();
  const moves = {
    earlier: () => show(timeAt(-.5), span()),
    later: () => show(timeAt(.5), span()),
    in: () => show(timeAt(.5), span() / 2, .5),
    out: () => show(timeAt(.5), span() * 2, .5),
    first: () => show(0, span()),
    last: () => show(state.duration, span()),
    all: () => show(0, state.duration),
    beat: () => {
      const starts = state.scene.lanes.flatMap(({ points }) => points.r_s ?? points.foot_s ?? []);
      show(starts.find((timeS) => timeS >= timeAt(.1) && timeS >= timeAt(.5) - BEAT_S / 2) ?? timeAt(.5), BEAT_S, .15);
    },
  };
  for (const button of root.querySelectorAll("[data-move]")) button.addEventListener("click", moves[button.dataset.move]);
  waves.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    moves[KEYS[event.key]]();
  });
  waves.addEventListener("wheel", (event) => {
    event.preventDefault();
    const share = clamp(shareOf(waves, event.clientX), 0, 1), pixels = event.deltaMode ? 30 : 1;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(timeAt(pixels * event.deltaX / waves.clientWidth), span());
    else show(timeAt(share), span() * Math.exp(clamp(pixels * event.deltaY / (event.ctrlKey ? 100 : 400), -1, 1)), share);
  }, { passive: false });

  const held = new Map(); // for each finger, where it is and the time that stays under it
  waves.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    const share = shareOf(waves, event.clientX), box = root.querySelector("[data-selecting]");
    const selects = box && (box.checked || event.shiftKey);
    held.set(event.pointerId, { share, timeS: timeAt(share), selects, downX: event.clientX });
    waves.setPointerCapture(event.pointerId);
    pointAt(event, timeAt(share));
  });
  waves.addEventListener("pointermove", (event) => {
    const share = shareOf(waves, event.clientX), finger = held.get(event.pointerId);
    if (!finger) return pointAt(event, timeAt(share));
    finger.share = share;
    finger.moved ||= Math.abs(event.clientX - finger.downX) >= LEAST_DRAG_PX;
    const [one, other] = held.values();
    if (other) {
      one.selects = other.selects = false;
      const pinched = (other.timeS - one.timeS) / (other.share - one.share);
      if (pinched > 0) show(one.timeS, pinched, one.share);
    } else if (finger.moved && finger.selects) select(finger.timeS, timeAt(clamp(share, 0, 1)));
    else if (finger.moved) show(finger.timeS, span(), share);
  });
  for (const end of ["pointerup", "pointercancel"]) waves.addEventListener(end, (event) => held.delete(event.pointerId));
  waves.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && pointAt(null));

  const jump = (event) => show(shareOf(overview, event.clientX) * state.duration, span(), .5);
  overview.addEventListener("pointerdown", (event) => {
    overview.setPointerCapture(event.pointerId);
    jump(event);
  });
  overview.addEventListener("pointermove", (event) => overview.hasPointerCapture(event.pointerId) && jump(event));
}
