// Times as the viewer writes them.
const STEPS_S = [.01, .02, .05, .1, .2, .5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600];

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const tickStep = (leastS) => STEPS_S.find((step) => step >= leastS) ?? 43200 * Math.ceil(leastS / 43200);

export function elapsed(timeS, digits = 0) {
  const rounded = Number(Math.max(timeS, 0).toFixed(digits));
  const minutes = String(Math.floor(rounded / 60) % 60).padStart(2, "0");
  return `${Math.floor(rounded / 3600)}:${minutes}:${(rounded % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0")}`;
}

export function parseElapsed(text) {
  return text.trim() ? text.replace(",", ".").split(":").reduce((total, part) => 60 * total + Number(part), 0) : NaN;
}

// The clock is the study's, wherever the reader is.
export function clockOf(started, timeZone) {
  const formats = [undefined, 1, 2].map((fractionalSecondDigits) => new Intl.DateTimeFormat(
    "en-GB", { timeZone, hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23", fractionalSecondDigits },
  ));
  return (timeS, digits = 0) => formats[digits].format(Date.parse(started) + Math.round(1000 * timeS));
}
