// The adapter's LEDs, counters, conditions and note.

import { byId, capitalised, el, rebuild, setText } from "./dom.js";

const FLASHES = ["single flash", "double flash", "triple flash", "four flashes", "five flashes"];
const FLASH_MS = 200;
const PAUSE_MS = 1000;

function flash(lamp, count) {
  const duration = (2 * count - 1) * FLASH_MS + PAUSE_MS;
  const frames = Array.from({ length: 2 * count }, (_, step) => ({
    offset: step * FLASH_MS / duration,
    background: step % 2 ? "transparent" : "var(--lit)",
    easing: "step-end",
  }));
  lamp.animate(frames, { duration, iterations: Infinity });
}

/** `shown` says the colour and the pattern in words, like "double flash red". */
function led(name, shown, { colour, pattern }) {
  const lamp = el("span", { class: "led " + colour, "data-pattern": pattern });
  if (FLASHES.includes(pattern) && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
    flash(lamp, FLASHES.indexOf(pattern) + 1);
  }
  return [lamp, el("span", {}, name, el("small", {}, shown))];
}

export function showAdapter(status, names) {
  const fitted = ["module", "network", "link", "extra"].filter((key) => names.leds[key]);
  rebuild(byId("leds"), names.leds, () => fitted.map((key) => el("li", { id: "led-" + key })));
  for (const key of fitted) {
    rebuild(byId("led-" + key), status.leds[key], () => led(names.leds[key], status.leds[key], status.lamps[key]));
  }

  const counters = ["received", "refused", "dropped", "timeouts"];
  rebuild(byId("counters"), counters, () => counters.map((name) =>
    el("div", {}, el("dt", {}, capitalised(name)), el("dd", { id: "count-" + name }))));
  for (const name of counters) {
    setText(byId("count-" + name), status.counters[name]);
  }
  rebuild(byId("conditions"), status.conditions, () =>
    status.conditions.map(({ id, text }) => el("li", { "data-id": id }, capitalised(text))));
  setText(byId("note"), status.adapter_note);
}
