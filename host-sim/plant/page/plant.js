// The list of a plant's drives. Each row leads to that drive's own panel.

import { call } from "./api.js";
import { byId, el, rebuild, setText } from "./dom.js";

const PAUSE_MS = 1000;

/** By name. A row stays, so that its link keeps the focus while the figures change. */
const rows = new Map();

const pill = (tone, text) => el("span", { class: `pill ${tone}` }, text);

function addRow({ name }) {
  const row = {
    motor: el("td"),
    speed: el("td", { class: "number" }),
    adapter: el("td"),
    where: el("td", { class: "wide" }),
    reason: el("td", { class: "wide muted" }),
  };
  row.element = el("tr", {},
    el("th", { scope: "row" }, el("a", { href: `drives/${encodeURIComponent(name)}/` }, name)),
    row.motor, row.speed, row.adapter, row.where, row.reason);
  byId("drives").append(row.element);
  rows.set(name, row);
  return row;
}

function motorOf(status) {
  if (status.error) {
    return ["bad", "gone"];
  }
  if (status.fault) {
    return ["bad", `fault ${status.fault_text}`];
  }
  const amiss = status.warning || (status.running && (status.reason || status.notices.length));
  return [amiss ? "warn" : status.running ? "good" : "", status.motor];
}

function showDrive(drive) {
  const row = rows.get(drive.name) ?? addRow(drive);
  const { status, address, description } = drive;
  const motor = motorOf(status);
  rebuild(row.motor, motor, () => [pill(...motor)]);
  setText(row.speed, status.error ? "" : `${Math.round(status.speed_rpm)} rpm`);
  setText(row.adapter, status.adapter ?? "");
  setText(row.where, (status.description ?? description) + (address && `, ${address}`));
  const reason = status.error ?? status.reason;
  const notices = (status.notices ?? []).filter(({ text }) => text !== reason);
  // A row has room for one sentence, so beside a reason the notices are only named.
  rebuild(row.reason, [reason, notices], () => [reason, ...notices.map(({ id, text }) =>
    el("div", { class: "notice", title: text }, reason ? id : text))]);
}

function showSummary(pills) {
  rebuild(byId("summary"), pills, () => pills.map((one) => pill(...one)));
}

function showPlant(drives) {
  const names = new Set(drives.map((drive) => drive.name));
  if (rows.size !== names.size || [...rows.keys()].some((name) => !names.has(name))) {
    rows.clear();  // Another plant has been started at this address.
    byId("drives").replaceChildren();
  }
  drives.forEach(showDrive);
  const counted = (tone, word, field) => {
    const count = drives.filter((drive) => drive.status[field]).length;
    return count ? [[tone, `${count} ${word}`]] : [];
  };
  showSummary([["", drives.length === 1 ? "1 drive" : `${drives.length} drives`],
    ...counted("good", "running", "running"), ...counted("bad", "tripped", "fault"),
    ...counted("bad", "gone", "error")]);
}

function filter() {
  const wanted = byId("filter").value.trim().toLowerCase();
  for (const { element } of rows.values()) {
    element.hidden = !element.textContent.toLowerCase().includes(wanted);
  }
}

async function refresh() {
  if (!document.hidden) {
    try {
      showPlant((await call("GET", "api/status")).drives);
      filter();
      byId("drives").classList.remove("stale");
    } catch (error) {
      showSummary([["bad", error.message]]);
      byId("drives").classList.add("stale");
    }
  }
  setTimeout(refresh, PAUSE_MS);
}

byId("filter").addEventListener("input", filter);
refresh();
