// The choice of a system: a built-in one, or the user's own files, which go with each job.

import { api, encodedFile } from "./api.js";
import { byId, html } from "./dom.js";
import { number } from "./words.js";

export const FIRST_CHOICE = "rts79";
const TABLES_FOLDER = "uploaded tables";

export class SystemChoice {
  constructor(builtIn, extraSettings, onChosen) {
    this.select = byId("system");
    this.filesByName = new Map();
    this.extraSettings = extraSettings;
    this.onChosen = onChosen;
    this.summary = null;
    this.select.append(...builtIn.map((name) => html("option", { selected: name === FIRST_CHOICE }, name)));
    this.select.onchange = () => this.describe().then(onChosen);
    const chooser = byId("system-files");
    byId("upload").onclick = () => chooser.click();
    chooser.onchange = async () => {
      await this.add([...chooser.files]).catch((error) => this.say(error.message, true));
      chooser.value = "";
    };
  }

  get settings() {
    return { system: this.select.value, files: this.filesByName.get(this.select.value) ?? {} };
  }

  // False if it is an upload that this page no longer holds.
  choose(name) {
    if (![...this.select.options].some((option) => option.value === name)) return false;
    this.select.value = name;
    this.describe();
    return true;
  }

  async add(chosen) {
    if (!chosen.length) return;
    const name = chosen.length > 1 ? TABLES_FOLDER : chosen[0].name;
    const path = (file) => (chosen.length > 1 ? `${name}/${file.name}` : name);
    const files = await Promise.all(chosen.map(async (file) => [path(file), await encodedFile(file)]));
    if (!this.filesByName.has(name)) this.select.append(html("option", { value: name }, name));
    this.filesByName.set(name, Object.fromEntries(files));
    this.select.value = name;
    await this.describe().then(this.onChosen);
  }

  async describe() {
    const asked = (this.asked = Symbol());
    this.say("Reading…");
    const [system, fault] = await api("v1/describe", "POST", { ...this.settings, ...this.extraSettings() }).then(
      (system) => [system, null],
      (error) => [null, error.message.replace(/add --skip-unsupported \(.*?\)/g, "set Skip unsupported under More settings")],
    );
    if (asked !== this.asked) return;
    this.summary = system;
    this.say(fault ?? summaryText(system), !system);
  }

  say(text, bad = false) {
    byId("system-summary").textContent = text;
    byId("system-summary").classList.toggle("bad", bad);
  }
}

function summaryText(system) {
  const parts = [`${number(system.units)} units`, `${number(system.capacity_mw)} MW`];
  if (system.lines) parts.push(`${number(system.lines)} lines`);
  const steps = system.step_min < 60 ? ` in steps of ${system.step_min} min` : "";
  const since = system.start ? ` from ${system.start.replace("T", " ").replace(/(\d\d:\d\d):00/, "$1")}` : "";
  parts.push(system.hours ? `${number(system.hours, 2)} h of load${steps}${since}, peak ${number(system.peak_load_mw)} MW` : "no load of its own");
  const leftOut = system.notices.filter((notice) => notice.startsWith("Left out"));
  return [parts.join(" · "), ...leftOut].join("\n");
}
