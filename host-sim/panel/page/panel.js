// Polls the drive's status while the page is visible, and hands it to each part of the page.

import { showAdapter } from "./adapter.js";
import { call } from "./api.js";
import { byId, capitalised, el, rebuild, setText } from "./dom.js";
import { showFaults, showHistory } from "./faults.js";
import { showKeypad } from "./keypad.js";
import { loadParameters, showUnrefreshed } from "./parameters.js";
import { showProfile } from "./profile.js";
import { addSample } from "./trend.js";

const POLL_MS = 150;
const RETRY_MS = 1000;
const LATE_MS = 2500;

/** A plant serves each of its drives under /drives/NAME/. */
const nameInPlant = decodeURIComponent(/\/drives\/([^/]+)\/[^/]*$/.exec(location.pathname)?.[1] ?? "");

let names = null;
let last = null;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The banner is green only if there is nothing to add. */
function showVerdict(tone, headline, sentence, notices = []) {
  byId("verdict").className = "verdict " + (tone === "good" && notices.length ? "warn" : tone);
  rebuild(byId("notices"), notices, () =>
    notices.map(({ id, text }) => el("li", { "data-id": id }, text + ".")));
  setText(byId("headline"), headline);
  setText(byId("reason"), sentence && capitalised(sentence) + ".");
  document.title = [headline, nameInPlant || names?.drive, "slot51"].filter(Boolean).join(" · ");
}

function showSilence(cause) {
  document.body.classList.add("stale");
  const since = last ? `; what is shown is from ${last.at.toLocaleTimeString()}` : "";
  showVerdict("bad", "No connection", cause + since);
}

function showPill(id, text, tone) {
  byId(id).hidden = text === "";
  byId(id).className = "pill " + tone;
  setText(byId(id), text);
}

/** A simulator may be one half alone. What it does not simulate is not offered. */
function offer(simulates) {
  for (const part of document.querySelectorAll("[data-needs]")) {
    part.hidden = !simulates.includes(part.dataset.needs);
  }
  document.body.classList.toggle("adapter-alone", !simulates.includes("drive"));
}

function show(status) {
  document.body.classList.remove("stale");
  setText(byId("drive-name"), names.drive);
  setText(byId("bus-name"), names.bus);
  showPill("warning", status.warning ? "warning " + status.warning_text : "", "warn");
  showPill("adapter", "adapter " + status.adapter,
    { "on-line": "good", timeout: "bad", "configuration error": "bad" }[status.adapter] ?? "warn");
  showAdapter(status, names);
  showFaults(status, names);
  if (status.drive) {
    showDrive(status);
  } else {
    showLink(status);
  }
}

function showLink(status) {
  showPill("place", status.drive_link === "up" ? status.drive_name : "", "");
  showVerdict(status.reason ? "warn" : "good", "Drive link: " + status.drive_link, status.reason,
    status.notices);
}

function showDrive(status) {
  showPill("place", status.controls.local ? "LOCAL" : "REMOTE · " + status.control_location,
    status.controls.local ? "warn" : "");
  const notices = status.notices.filter(({ text }) => text !== status.reason);
  if (status.reason) {
    const headline = status.running && status.speed_rpm === 0 ? "Standing still" : capitalised(status.motor);
    showVerdict(status.fault ? "bad" : "warn", status.fault ? "Fault" : headline, status.reason, notices);
  } else {
    showVerdict("good", "Running", "", notices);
  }

  // Adding zero turns -0 into 0.
  setText(byId("speed"), Math.round(status.speed_rpm) + 0);
  setText(byId("reference"), Math.round(status.reference_rpm) + 0);
  setText(byId("current"), status.current_a.toFixed(1));
  setText(byId("torque"), Math.round(status.torque_percent) + 0);

  addSample(status);
  showKeypad(status);
  showProfile(status);
  showHistory(status);
  showUnrefreshed(status.unrefreshed);
}

/** Returns how long to wait before the next one. */
async function poll() {
  const late = setTimeout(() => showSilence("the simulator has not answered yet"), LATE_MS);
  let status;
  try {
    status = await call("GET", "api/status");
    // Another simulator may have taken the address, and a real adapter may change its bus.
    if (!names || status.time_s < last.status.time_s || status.bus !== last.status.bus) {
      const fresh = await call("GET", "api/names");
      offer(fresh.simulates);
      if (status.drive) {
        await loadParameters();
      }
      names = fresh;
    }
  } catch (error) {
    names = null;
    showSilence(error.message);
    return RETRY_MS;
  } finally {
    clearTimeout(late);
  }
  last = { status, at: new Date() };
  show(status);
  return POLL_MS;
}

byId("plant").hidden = nameInPlant === "";
setText(byId("plant-drive"), nameInPlant);
for (;;) {
  while (document.hidden) {
    document.title = "slot51";
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }
  await pause(await poll());
}
