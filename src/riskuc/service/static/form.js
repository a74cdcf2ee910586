// The form for a new run.

import { api } from "./api.js";
import { byId, html } from "./dom.js";
import { Field } from "./fields.js";
import { SystemChoice } from "./system.js";
import { settingName } from "./words.js";

// What stands above "More settings", beside a study's required settings.
const MAIN = {
  solve: ["load", "max_cgrr", "max_ucr", "lead_time", "response_time", "method", "time_limit", "units_out"],
  assess: ["schedule", "load", "lead_time", "response_time", "max_cgrr", "max_ucr"],
  sweep: ["loads", "max_cgrr", "max_ucr", "methods"],
  frontier: ["load", "index", "points"],
  adequacy: ["peak", "load", "years", "seed"],
  simulate: ["schedule", "peak", "years", "seed"],
};
const OWN_CONTROLS = ["format", "study", "system", "label", "files"];
const SHAPE_THE_SYSTEM = ["date", "hours"];
const FIRST_VALUES = { load: 1995, max_cgrr: 0.001 };

export class RunForm {
  constructor(about, schemas, onQueued) {
    this.schemas = Object.fromEntries(
      Object.values(schemas).filter((s) => s.properties?.files).map((s) => [s.properties.study.const, s]),
    );
    this.fields = [];
    this.system = new SystemChoice(about.systems, () => this.settings(SHAPE_THE_SYSTEM));
    byId("study").append(...about.studies.map((name) => html("option", {}, name)));
    byId("study").onchange = () => this.show(this.shared());
    byId("system").addEventListener("change", () => this.dropExampleLoad());
    byId("system-files").addEventListener("change", () => this.dropExampleLoad());
    byId("form").addEventListener("change", ({ target }) => {
      this.countFurtherSettings();
      if (target.name === "load") this.loadIsExample = false;
      if (SHAPE_THE_SYSTEM.includes(target.name)) this.system.describe();
    });
    byId("form").onsubmit = (event) => {
      event.preventDefault();
      this.submit().then(onQueued, (error) => this.showFaults(error.faults ?? [error.message]));
    };
    this.show(FIRST_VALUES);
    this.loadIsExample = true;
    this.system.describe();
  }

  // The example's load suits the example's system alone.
  dropExampleLoad() {
    const load = this.fields.find((field) => field.key === "load");
    if (load && this.loadIsExample) load.value = undefined;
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
    this.fields = [...new Set([...main, ...keys])].map((key) => {
      const field = new Field(key, schema.properties[key], (error) => this.showFaults([error.message]));
      field.value = values[key];
      field.file = earlier.find((other) => other.key === key)?.file;
      return field;
    });
    const elements = this.fields.map((field) => field.element);
    byId("main-fields").replaceChildren(...elements.slice(0, main.length));
    byId("more-fields").replaceChildren(...elements.slice(main.length));
    byId("system-field").hidden = !schema.properties.system;
    byId("study-help").textContent = schema.description.split("\n")[0];
    this.countFurtherSettings();
    this.showFaults([]);
  }

  fillFrom(job) {
    byId("study").value = job.study;
    byId("label").value = job.label;
    this.show(job.settings);
    this.loadIsExample = false;
    if (job.system && !this.system.choose(job.system)) this.showFaults([`Upload ${job.system} again to use it.`]);
    this.fields[0].input.focus();
  }

  countFurtherSettings() {
    const count = this.fields.filter((field) => field.isSet && byId("more").contains(field.input)).length;
    byId("more-count").textContent = count ? `(${count} set)` : "";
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
      if (byId("more").contains(field.input)) byId("more").open = true;
      return settingName(field.key)[0] + text.slice(field.key.length);
    });
    byId("faults").textContent = lines.join("\n");
    byId("faults").hidden = !lines.length;
  }
}
