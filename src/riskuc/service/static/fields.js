// One input for each setting of a study, drawn from its schema. The service alone reads what is typed.

import { encodedFile } from "./api.js";
import { html } from "./dom.js";
import { settingName, settingText } from "./words.js";

const EXAMPLES = {
  load: "the system's own", loads: "1800:2800:100", max_cgrr: "none", max_ucr: "none",
  max_network_cgrr: "none", resolution: "any set-point",
  date: "YYYY-MM-DD", start: "YYYY-MM-DD hh:mm", timezone: "such as Europe/Berlin",
};
const LONG_LISTS = ["loads", "methods", "limits", "units_out"];

export class Field {
  constructor(key, schema, study, onFault) {
    this.key = key;
    this.file = null;
    const options = schema.anyOf ?? [schema];
    const isSwitch = options.some((option) => option.type === "boolean");
    const choices = isSwitch ? ["yes", "no"] : options.find((option) => option.enum)?.enum;
    const usual = schema.default == null ? "" : settingText(schema.default);
    const shared = { id: `field-${key}`, name: key };
    this.input = choices
      ? html("select", shared, [usual, ...choices.filter((choice) => choice !== usual)].map(option))
      : html("input", { ...shared, placeholder: usual || EXAMPLES[key], autocomplete: "off", spellcheck: "false" });
    this.isSwitch = isSwitch;
    this.usual = choices ? usual : "";

    const [name, unit] = key === "step" && study !== "adequacy" ? settingName("step_min") : settingName(key);
    const wide = schema["x-file"] || LONG_LISTS.includes(key);
    this.element = html(
      "div",
      { class: wide ? "field wide" : "field", title: schema.description },
      html("label", { for: shared.id }, name, unit && html("span", {}, ` ${unit}`)),
      schema["x-file"] ? this.withFileButton(name, onFault) : this.input,
    );
  }

  withFileButton(name, onFault) {
    const chooser = html("input", { type: "file", hidden: "", id: `file-${this.key}` });
    chooser.onchange = async () => {
      const [chosen] = chooser.files;
      if (!chosen) return;
      // A folder of its own keeps it apart from another setting's file of the same name.
      const path = `${this.key}/${chosen.name}`;
      await encodedFile(chosen).then((content) => {
        this.file = { [path]: content };
        this.input.value = path;
      }, onFault);
      chooser.value = "";
    };
    const button = html("button", { type: "button", "aria-label": `File for ${name}`, click: () => chooser.click() }, "File…");
    return html("div", { class: "joined" }, this.input, button, chooser);
  }

  get isSet() {
    return this.input.value.trim() !== this.usual;
  }

  get value() {
    return this.isSwitch ? this.input.value === "yes" : this.input.value.trim();
  }

  set value(value) {
    this.input.value = value === undefined ? this.usual : settingText(value);
  }

  get files() {
    return this.file && Object.hasOwn(this.file, this.value) ? this.file : {};
  }
}

const option = (value) => html("option", { value }, value || "automatic");
