// Runs side by side: their settings, their figures, and the units on which their schedules differ.

import { api, isActive, jobPath } from "./api.js";
import { html, redraw } from "./dom.js";
import { badge, clock, figureName, figuresOf, figureText, jobTitle, number, settingName, settingText } from "./words.js";

const RELATIVE = ["cost", "cgrr", "network_cgrr", "ucr", "lole_h", "eens_mwh"];
const CAVEAT =
  "A saving over a priority list comes from choosing the units freely, not from the risk criterion. " +
  "Like for like, compare with n-1 and n-1-response, which choose freely too.";
const PRIORITY_LISTS = ["n-1-eld", "ucr-eld", "redispatch"];

export class Comparison {
  constructor(ids, defaultOf) {
    Object.assign(this, { ids, defaultOf, active: true });
    this.elements = [html("section", { class: "card comparison", id: "comparison" })];
  }

  async refresh() {
    if (!this.active) return;
    const jobs = await Promise.all(this.ids.map((id) => api(jobPath(id))));
    const states = jobs.map((job) => job.state);
    if (String(states) !== String(this.states)) {
      this.schedules = await Promise.all(jobs.map(scheduleOf));
      this.states = states;
    }
    this.active = jobs.some(isActive);
    redraw(this.elements[0], states, () => content(jobs, this.schedules, this.defaultOf));
  }
}

async function scheduleOf(job) {
  return job.tables.includes("schedule") ? api(`${jobPath(job.id)}/result`) : null;
}

function content(jobs, schedules, defaultOf) {
  const heading = (job) =>
    html("th", { class: "number" }, html("span", { class: "hint" }, clock(job.created)), html("a", { href: `#job=${job.id}` }, jobTitle(job)));
  const group = (title, rows) =>
    rows.length > 0 && [html("tr", { class: "group" }, html("th", { colspan: jobs.length + 1 }, title)), ...rows];
  const fromLists = jobs.map((job) => PRIORITY_LISTS.includes(job.settings.method));
  const state = html("tr", {}, html("th", {}, "State"), jobs.map((job) => html("td", { class: "number" }, badge(job))));
  return [
    html("h2", {}, "Comparison ", html("span", {}, "Changes are against the first column. A risk is that of the worst period.")),
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, html("td"), jobs.map(heading))),
      html("tbody", {}, state, group("Settings", settingRows(jobs, defaultOf)), group("Results", figureRows(jobs)), group(...unitRows(schedules))),
    ),
    fromLists.includes(true) && fromLists.includes(false) && html("p", { class: "hint" }, CAVEAT),
  ];
}

function row(name, texts, { notes = [], mark = true } = {}) {
  const cell = (text, i) =>
    html("td", { class: mark && text !== texts[0] ? "number differs" : "number" }, notes[i] && html("span", { class: "hint" }, notes[i]), text);
  return html("tr", {}, html("th", { scope: "row" }, name), texts.map(cell));
}

const keysOf = (objects) => [...new Set(objects.flatMap(Object.keys))];

function settingRows(jobs, defaultOf) {
  const all = jobs.map((job) => ({ study: job.study, system: job.system, ...job.settings }));
  const text = (own, key) => settingText(own[key] ?? defaultOf(own.study, key) ?? "") || "–";
  return keysOf(all).map((key) => row(settingName(key)[0], all.map((own) => text(own, key))));
}

function figureRows(jobs) {
  const all = jobs.map(figuresOf);
  const change = (key, value) => {
    const ratio = value / all[0][key];
    if (!RELATIVE.includes(key) || !(ratio > 0) || !Number.isFinite(ratio) || ratio === 1) return null;
    if (ratio > 2 || ratio < 0.5) return ratio > 1 ? `× ${number(ratio, 1)}` : `÷ ${number(1 / ratio, 1)}`;
    return `${ratio > 1 ? "+" : "−"}${Math.abs(100 * ratio - 100).toFixed(2)}%`;
  };
  const rows = keysOf(all)
    .filter((key) => !key.endsWith("_stderr"))
    .map((key) => row(figureName(key), all.map((own) => figureText(own, key)), { notes: all.map((own) => change(key, own[key])), mark: false }));
  const words = jobs.map((job) => job.risk_in_words || "–");
  return jobs.some((job) => job.risk_in_words) ? [...rows, row("Risk in words", words, { mark: false })] : rows;
}

function unitRows(schedules) {
  const present = schedules.filter(Boolean);
  const onePeriod = present.every(({ periods }) => periods.length === 1);
  const text = (schedule, unit) => {
    if (!schedule) return "–";
    const stepH = (schedule.step_min ?? 60) / 60;
    const outputs = schedule.periods.filter((p) => Object.hasOwn(p.output_mw, unit)).map((p) => p.output_mw[unit]);
    if (!outputs.length) return "off";
    const sumMw = outputs.reduce((sum, mw) => sum + mw);
    return onePeriod ? sumMw.toFixed(1) : `${number(sumMw * stepH)} in ${number(outputs.length * stepH, 2)} h`;
  };
  const units = keysOf(present.flatMap(({ periods }) => periods).map((period) => period.output_mw));
  units.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const differing = units.filter((unit) => new Set(present.map((schedule) => text(schedule, unit))).size > 1);
  const rows = differing.map((unit) => row(unit, schedules.map((schedule) => text(schedule, unit))));
  return [`Units that differ, ${onePeriod ? "MW" : "MWh"}`, rows];
}
