// Faults on demand, and the history of faults and warnings.

import { isPressed, onClick, onSubmit, post, setPressed } from "./actions.js";
import { byId, el, rebuild, setText } from "./dom.js";

// The field starts empty, as a browser offers only those codes that match what it holds.
const code = () => (byId("code").value.trim() || byId("code").placeholder).split(" ")[0];

onSubmit(byId("raise"), () => post("fault", { code: code() }));
onClick("warn", () => post("warning", { code: code() }));
onSubmit(byId("load"), () => post("load", { percent: byId("load-percent").valueAsNumber }));
onClick("load-off", () => post("load", { percent: 0 }));
onClick("cable", () => post("cable", { pulled: !isPressed(byId("cable")) }));
onClick("link", () => post("drive-link", { cut: !isPressed(byId("link")) }));
onClick("power", () => post("power-cycle", { off_ms: 1000 }));
onClick("adapter-power", () => post("power-cycle", { off_ms: 1000, adapter_only: true }));
onClick("frames-off", () => post("frames", {}));
onClick("mend", () => post("mend"));
onSubmit(byId("frames"), () => {
  const given = [...new FormData(byId("frames"))].filter(([, value]) => value !== "");
  post("frames", Object.fromEntries(
    given.map(([name, value]) => [name, name === "direction" ? value : Number(value)])));
});

function describe({ power, load_percent, cable_pulled, link_cut, frames }) {
  const spoiling = [
    frames.lose_percent && `${frames.lose_percent} % lost`,
    frames.lose_next && `${frames.lose_next} lost in a row`,
    frames.delay_ms && `${frames.delay_ms} ms late`,
    frames.jitter_ms && `up to ${frames.jitter_ms} ms of jitter`,
  ].filter(Boolean).join(", ");
  return [
    power !== "on" && "power: " + power,
    load_percent && `load +${load_percent} %`,
    cable_pulled && "cable pulled",
    link_cut && "drive link cut",
    frames.active && `frames (${frames.direction}): ${spoiling}`,
  ].filter(Boolean).join("; ");
}

function ago(seconds) {
  if (seconds < 120) {
    return seconds + " s ago";
  }
  return seconds < 7200 ? Math.floor(seconds / 60) + " min ago" : Math.floor(seconds / 3600) + " h ago";
}

function historyRow({ kind, text, code: number, active, cause }) {
  const tone = kind === "fault" ? "bad" : "warn";
  const row = el("li", {},
    el("span", { class: "pill " + (active ? tone : "") }, kind),
    el("span", { class: "what" }, text + (cause && ", as " + cause), el("small")));
  if (active) {
    const button = el("button", {}, kind === "fault" ? "Reset" : "End");
    button.addEventListener("click", () =>
      kind === "fault" ? post("reset") : post("warning", { code: number.toString(16), active: false }));
    row.append(button);
  }
  return row;
}

export function showHistory(status) {
  const entries = ["fault", "warning"].flatMap((kind) =>
    status[kind + "_history"].map((entry) => ({ kind, ...entry })));
  const list = byId("history");
  rebuild(list, entries.map((entry) => [entry.kind, entry.code, entry.active, entry.cause]),
    () => entries.map(historyRow));
  entries.forEach((entry, place) => setText(list.children[place].querySelector("small"),
    ago(entry.age_s) + (entry.active ? ", active" : "")));
  byId("no-history").hidden = entries.length > 0;
}

export function showFaults(status, names) {
  const { injected } = status;
  rebuild(byId("codes"), names.codes, () => names.codes.map((text) => el("option", { value: text })));
  setPressed(byId("cable"), injected.cable_pulled);
  setPressed(byId("link"), injected.link_cut);
  byId("load-step").classList.toggle("due", injected.load_percent > 0);
  byId("frames-on").classList.toggle("due", injected.frames.active);

  const active = describe(injected);
  const counts = injected.frames_lost || injected.frames_delayed
    ? ` So far ${injected.frames_lost} frames lost, ${injected.frames_delayed} delayed.` : "";
  byId("injected").classList.toggle("active", active !== "");
  setText(byId("injected"), (active ? `In force: ${active}.` : "None in force.") + counts);
}
