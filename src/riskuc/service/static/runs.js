// The list of runs, a page at a time, and the ticks that choose some to compare.

import { api } from "./api.js";
import { byId, html, redraw } from "./dom.js";
import { badge, clock, figuresOf, figureText, jobSettings, jobTitle, number, riskText } from "./words.js";

const PAGE_SIZE = 50;

export class RunList {
  constructor() {
    this.cursors = [];
    this.ticked = new Set();
    this.rows = new Map();
    this.page = { jobs: [], total: 0, next: null };
    byId("older").onclick = () => this.turn([...this.cursors, this.page.next]);
    byId("newer").onclick = () => this.turn(this.cursors.slice(0, -1));
    byId("compare").onclick = () => (location.hash = `compare=${[...this.ticked].join(",")}`);
    byId("untick").onclick = () => {
      this.ticked.clear();
      this.draw();
    };
  }

  turn(cursors) {
    this.cursors = cursors;
    return this.refresh();
  }

  async refresh() {
    const { cursors } = this;
    const before = cursors.length ? `&before=${cursors.at(-1)}` : "";
    const page = await api(`v1/jobs?limit=${PAGE_SIZE}${before}`);
    if (cursors !== this.cursors) return;
    this.page = page;
    this.draw();
  }

  draw() {
    const { jobs, total, next } = this.page;
    this.rows = new Map(jobs.map((job) => [job.id, this.rows.get(job.id) ?? newRow(job)]));
    redraw(byId("runs").tBodies[0], [...this.rows.keys()], () => [...this.rows.values()]);
    for (const job of jobs) {
      const row = this.rows.get(job.id);
      redraw(row, { ...job, progress: null }, () => this.cells(job));
      row.setAttribute("aria-current", location.hash === `#job=${job.id}`);
      row.querySelector("input").checked = this.ticked.has(job.id);
    }
    byId("runs").hidden = !total;
    byId("no-runs").hidden = total > 0;
    byId("run-count").textContent = total ? number(total) : "";
    byId("older").hidden = next === null;
    byId("newer").hidden = !this.cursors.length;
    byId("untick").hidden = !this.ticked.size;
    byId("compare").disabled = this.ticked.size < 2;
    byId("compare").classList.toggle("primary", this.ticked.size > 1);
    byId("compare").textContent = this.ticked.size > 1 ? `Compare ${this.ticked.size} runs` : "Tick runs to compare";
  }

  cells(job) {
    const change = ({ target }) => {
      this.ticked[target.checked ? "add" : "delete"](job.id);
      this.draw();
    };
    const settings = jobSettings(job);
    const figure = (key) => figureText(job.figures, key);
    const risk = riskText(figuresOf(job));
    const numbers = [figure("peak_load_mw"), figure("cost"), risk, figure("units"), clock(job.created)];
    return [
      html("td", {}, html("input", { type: "checkbox", "aria-label": `Compare ${jobTitle(job)}`, change })),
      html("td", { title: settings }, html("a", { href: `#job=${job.id}` }, jobTitle(job)), html("span", { class: "hint" }, settings)),
      html("td", {}, badge(job)),
      numbers.map((text) => html("td", { class: "number", title: text === risk && job.risk_in_words }, text)),
    ];
  }
}

function newRow(job) {
  const click = ({ target }) => {
    if (!target.closest("td:first-child, a")) location.hash = `job=${job.id}`;
  };
  return html("tr", { click });
}
