// Numbers, settings and states as people read them.

import { html } from "./dom.js";

export const number = (value, digits = 0) => value.toLocaleString("en-US", { maximumFractionDigits: digits });
const money = (value) => number(value, Math.abs(value) < 1000 ? 2 : 0);
const plain = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 5 });
const percent = (value) => `${(100 * value).toFixed(2)}%`;

function probability(value) {
  if (value === 0 || value === 1) return String(value);
  if (value > 0.999999) return ">0.999999";
  return value < 0.01 ? value.toExponential(3) : value.toFixed(value > 0.99 ? 6 : 4);
}

const FIGURES = {
  peak_load_mw: ["Peak load, MW", (value) => number(value, 1)],
  cost: ["Cost, $", money],
  lower_bound: ["Lower bound, $", money],
  gap: ["Gap", percent],
  cgrr: ["CGRR", probability],
  network_cgrr: ["Network CGRR", probability],
  network_cgrr_lower: ["Network CGRR at least", probability],
  ucr: ["UCR", probability],
  healthy: ["Healthy", probability],
  load_headroom_mw: ["Load headroom, MW", (value) => number(value, value < 10 ? 3 : 1)],
  units: ["Units on", number],
  unserved_mwh: ["Unserved, MWh", plain],
  cuts: ["Risk cuts", number],
  lole_h: ["LOLE, h/yr", plain],
  lole_days: ["LOLE, days/yr", plain],
  lolf: ["LOLF, /yr", plain],
  eens_mwh: ["EENS, MWh", plain],
  lolp: ["LOLP", probability],
};

// Results also carry the earlier names of some indices, and old results carry no others.
const RENAMED = { plc: "lolp", plc_stderr: "lolp_stderr", eflc: "lolf", eflc_stderr: "lolf_stderr" };
export const figuresOf = (job) =>
  Object.fromEntries(Object.entries(job.figures).map(([key, value]) => [RENAMED[key] ?? key, value]));

export const figureName = (key) => FIGURES[key]?.[0] ?? settingName(key)[0];

export function figureText(figures, key) {
  if (figures[key] == null) return "–";
  const error = figures[`${key}_stderr`];
  const text = (FIGURES[key]?.[1] ?? plain)(figures[key]);
  return error ? `${text} ± ${plain(Number(error.toPrecision(2)))}` : text;
}

// The one index by which a study states its risk.
export function riskText(figures) {
  const key = ["cgrr", "lole_h", "lole_days", "lolp", "ucr"].find((name) => figures[name] != null);
  if (!key) return "–";
  const [name, unit] = figureName(key).split(", ");
  return [html("span", { class: "hint" }, `${name} `), figureText(figures, key), unit && ` ${unit}`];
}

// The bracket of the worst period, against its limit.
export function networkRiskText({ figures, settings }) {
  const ends = new Set(["network_cgrr_lower", "network_cgrr"].map((key) => figureText(figures, key)));
  const limit = settings.max_network_cgrr ? `against a limit of ${settingText(settings.max_network_cgrr)}` : "with no limit on it";
  return [html("span", { class: "hint" }, "Network CGRR "), `${[...ends].join(" to ")} in the worst period, ${limit}.`];
}

// Name and unit, where the key itself does not say them well.
const SETTINGS = {
  load: ["Load", "MW, or a list by hour"],
  loads: ["Loads", "MW, from:to:step"],
  step_min: ["Time step", "min"],
  timezone: ["Time zone"],
  peak: ["Peak load", "MW"],
  max_cgrr: ["CGRR limit"],
  max_network_cgrr: ["Limit on network CGRR"],
  clearance: ["Clearance", "MW more load"],
  resolution: ["Resolution", "MW of a set-point"],
  load_sigma: ["Load sigma", "share of the load"],
  load_error: ["Form of the load error"],
  max_ucr: ["UCR limit"],
  max_eens: ["EENS limit", "MWh an hour"],
  min_healthy: ["Least healthy chance"],
  voll: ["Lost load", "$/MWh"],
  lead_time: ["Lead time", "min"],
  response_time: ["Response time", "min"],
  interrupt_time: ["Interrupt time", "min"],
  interruptible: ["Interruptible", "MW"],
  time_limit: ["Time limit", "s"],
  wind: ["Wind", "MW"],
  after: ["After", "an earlier run or result"],
  changes: ["Changes", "outages, derates, prices"],
  best_effort: ["Least bad if need be"],
  write_model: ["Write the model", "model.lp"],
  failure_rate: ["Failure rate", "/yr"],
};

const UNIT_ENDINGS = { h: "h", mw: "MW" };

export function settingName(key) {
  if (Object.hasOwn(SETTINGS, key)) return SETTINGS[key];
  const words = key.split("_").map((word) => (word === "elcc" ? "ELCC" : word));
  const unit = words.length > 1 ? UNIT_ENDINGS[words.at(-1)] : undefined;
  const name = (unit ? words.slice(0, -1) : words).join(" ");
  return [name[0].toUpperCase() + name.slice(1), unit];
}

export function settingText(value) {
  if (Array.isArray(value)) return value.map(settingText).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" && value > 0 && value < 0.01 ? value.toExponential() : String(value);
}

export const jobTitle = (job) => job.label || `${job.study} ${job.system}`.trim();

export function jobSettings(job) {
  const given = Object.entries(job.settings).map(([key, value]) => `${settingName(key)[0]} ${settingText(value)}`);
  return [...(job.label ? [`${job.study} ${job.system}`] : []), ...given].join(" · ");
}

export function badge(job) {
  const [text, tone] = stateOf(job);
  return html("span", { class: `badge ${tone}` }, text);
}

function stateOf(job) {
  if (job.state !== "done") return [job.state, { running: "busy", failed: "bad" }[job.state] ?? ""];
  if (job.stopped && ["timeout", "no answer", "done"].includes(job.status)) return ["stopped", job.error ? "bad" : "warn"];
  if (job.error) return [job.status, "bad"];
  if (job.best_effort) return ["LEAST BAD", "alarm"];
  if (job.meets_limits === false) return ["over the limit", "bad"];
  // An assessed schedule is never more than feasible; a search that stopped short of its gap deserves a look.
  if (job.status === "feasible") return job.study === "assess" ? ["done", "good"] : ["feasible", "warn"];
  return [job.status, "good"];
}

export function duration(seconds) {
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

export function clock(time) {
  const date = new Date(time);
  const today = date.toDateString() === new Date().toDateString();
  const day = today ? { second: "2-digit" } : { day: "numeric", month: "short" };
  return date.toLocaleString("en-GB", { hour: "2-digit", minute: "2-digit", ...day });
}
