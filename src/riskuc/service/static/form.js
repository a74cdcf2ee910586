// The form for a new run.

import { api } from "./api.js";
import { byId, html } from "./dom.js";
import { Field } from "./fields.js";
import { FIRST_CHOICE, SystemChoice } from "./system.js";
import { settingName } from "./words.js";

// What stands above "More settings", beside a study's required settings.
const MAIN = {
  solve: ["load", "max_cgrr", "max_ucr", "clearance", "resolution", "lead_time", "response_time", "method", "time_limit", "units_out", "changes", "after", "best_effort"],
  assess: ["schedule", "load", "lead_time", "response_time", "max_cgrr", "max_ucr"],
  sweep: ["loads", "max_cgrr", "max_ucr", "methods"],
  frontier: ["load", "index", "points"],
  adequacy: ["peak", "load_sigma", "wind_farms"],
  simulate: ["schedule", "peak", "years", "seed"],
};
const OWN_CONTROLS = ["format", "study", "system", "label", "files"];
const TIME = ["date", "start", "hours", "step", "timezone", "day_first", "load_column"];
const SKIP = "skip_unsupported";
const FIRST_VALUES = { max_cgrr: 0.001 };
const NEED_A_LOAD = ["solve", "frontier"];
const WEEK_H = 168;

export class RunForm {
  constructor(about, schemas, onQueued) {
    this.schemas = Object.fromEntries(
      Object.values(schemas).filter((s) => s.properties?.files).map((s) => [s.properties.study.const, s]),
    );
    this.fields = [];
    this.system = new SystemChoice(about.systems, () => this.readingSettings(), () => this.suggestLoad());
    byId("study").append(...about.studies.map((name) => html("option", {}, name)));
    byId("study").onchange = () => {
      this.show(this.shared());
      this.suggestLoad();
    };
    byId("form").addEventListener("change", ({ target }) => {
      this.countFurtherSettings();
      if ([...this.timeKeys(), SKIP].includes(target.name)) this.system.describe().then(() => this.suggestLoad());
    });
    byId("form").onsubmit = (event) => {
      event.preventDefault();
      this.submit().then(onQueued, (error) => this.showFaults(error.faults ?? [error.message]));
    };
    this.show(FIRST_VALUES);
    this.system.describe().then(() => this.suggestLoad());
  }

  // Until the user gives a load: the system's own if that is short, or else one hour at a moderate load.
  // The first choice always gets the one hour, so that a first run takes a moment.
  suggestLoad() {
    const field = this.fields.find(({ key }) => key === "load");
    const system = this.system.summary;
    if (!field || (field.isSet && field.value !== this.suggested)) return;
    const ownWillDo = system?.hours > 0 && system.hours <= WEEK_H && system.name !== FIRST_CHOICE;
    const wanted = system && !ownWillDo && NEED_A_LOAD.includes(byId("study").value);
    this.suggested = wanted ? String(Number((0.7 * (system.peak_load_mw ?? system.capacity_mw)).toPrecision(2))) : undefined;
    field.value = this.suggested;
  }

  // Adequacy's `step` is that of its capacity table, so its time step has another name.
  timeKeys() {
    return this.schemas[byId("study").value].properties.step_min ? TIME.map((key) => (key === "step" ? "step_min" : key)) : TIME;
  }

  // Those that decide how the system is read.
  readingSettings() {
    const { step_min: step, ...others } = this.settings([...this.timeKeys(), SKIP]);
    return { step, ...others };
  }

  // What carries over to another study: only what stays in sight there.
  shared() {
    return this.settings(MAIN[byId("study").value] ?? []);
  }

  show(values) {
    const study = byId("study").value;
    const schema = this.schemas[study];
    const earlier = this.fields;
    const keys = Object.keys(schema.properties).filter((key) => !OWN_CONTROLS.includes(key));
    const main = [...new Set([...(schema.required ?? []), ...(MAIN[study] ?? [])])].filter((key) => keys.includes(key));
    const time = this.timeKeys().filter((key) => keys.includes(key) && !main.includes(key));
    this.fields = [...new Set([...main, ...time, ...keys])].map((key) => {
      const field = new Field(key, schema.properties[key], study, (error) => this.showFaults([error.message]));
      field.value = values[key];
      field.file = earlier.find((other) => other.key === key)?.file;
      return field;
    });
    const elements = this.fields.map((field) => field.element);
    byId("main-fields").replaceChildren(...elements.slice(0, main.length));
    byId("time-fields").replaceChildren(...elements.slice(main.length, main.length + time.length));
    byId("more-fields").replaceChildren(...elements.slice(main.length + time.length));
    byId("time").hidden = !time.length;
    byId("system-field").hidden = !schema.properties.system;
    byId("study-help").textContent = (schema.description ?? "").split("\n")[0];
    this.countFurtherSettings();
    this.showFaults([]);
  }

  fillFrom(job) {
    byId("study").value = job.study;
    byId("label").value = job.label;
    this.show(job.settings);
    this.suggested = undefined;
    byId("time").open ||= Boolean(job.settings.start);
    if (job.system && !this.system.choose(job.system)) this.showFaults([`Upload ${job.system} again to use it.`]);
    this.fields[0]?.input.focus();
  }

  countFurtherSettings() {
    for (const id of ["time", "more"]) {
      const count = this.fields.filter((field) => field.isSet && byId(id).contains(field.input)).length;
      byId(`${id}-count`).textContent = count ? `(${count} set)` : "";
    }
  }

  settings(keys = null) {
    const set = this.fields.filter((field) => field.isSet && (!keys || keys.includes(field.key)));
    return Object.fromEntries(set.map((field) => [field.key, field.value]));
  }

  async submit() {
    const system = byId("system-field").hidden ? {} : this.system.settings;
    const files = Object.assign({}, system.files, ...this.fields.map((field) => field.files));
    const job = { study: byId("study").value, label: byId("label").value.trim(), ...system, ...this.settings(), files };
    this.showFaults([]);
    byId("run").disabled = true;
    return api("v1/jobs", "POST", job).finally(() => (byId("run").disabled = false));
  }

  // A fault that begins with a setting marks its field, and takes the name that the field has here.
  showFaults(faults) {
    for (const field of this.fields) field.input.removeAttribute("aria-invalid");
    const lines = faults.map((fault) => {
      const text = fault.replace(/^job[:,] /, "");
      const field = this.fields.find(({ key }) => new RegExp(`^${key}[:,[ ]`).test(text));
      if (!field) return text;
      field.input.setAttribute("aria-invalid", "true");
      field.input.closest("details")?.setAttribute("open", "");
      return settingName(field.key)[0] + text.slice(field.key.length);
    });
    byId("faults").textContent = lines.join("\n");
    byId("faults").hidden = !lines.length;
    byId("form").querySelector("[aria-invalid]")?.closest(".field").scrollIntoView({ block: "center" });
  }
}
