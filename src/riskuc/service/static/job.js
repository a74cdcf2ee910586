// One run: its progress while it lasts, and then its report and downloads.

import { api, isActive, jobPath } from "./api.js";
import { convergenceCharts } from "./chart.js";
import { html, redraw } from "./dom.js";
import { onwardControls } from "./onward.js";
import { badge, duration, figureName, figureText, jobSettings, jobTitle, networkRiskText, number, riskText } from "./words.js";

const LIVE_FIGURES = ["cost", "lower_bound", "gap", "cuts"];
const NARROWEST_PX = 300;
const LEAST_BAD = "LEAST BAD SCHEDULE (best effort): it does not meet all the limits";
const MOST_SHORTFALLS = 5;

const hasSchedule = (job) => ["solve", "assess"].includes(job.study) && job.tables.includes("schedule");

export class JobView {
  constructor(id, { onReuse, onChange, onErased }) {
    Object.assign(this, { path: jobPath(id), onReuse, onChange, onErased, active: true, steps: [] });
    this.head = html("div", { class: "bar" });
    this.message = html("div", { class: "alert", role: "alert" });
    this.leastBad = html("div", { class: "alert", role: "alert", id: "least-bad" });
    this.onward = html("div", { class: "actions" });
    this.live = html("div", { class: "stack" });
    this.charts = html("div", { class: "charts" });
    this.downloads = html("div", { class: "actions" });
    this.report = html("div");
    const parts = [this.head, this.message, this.leastBad, this.live, this.charts, this.downloads, this.onward];
    this.elements = [html("section", { class: "card stack", id: "job" }, parts), this.report];
  }

  async refresh() {
    if (this.active) {
      // In this order, so that the steps of a finished job are all there.
      const job = await api(this.path);
      this.steps = await api(`${this.path}/progress`);
      const result = hasSchedule(job) && (await api(`${this.path}/result`));
      this.active = isActive(job);
      this.draw(job);
      if (result) this.drawSchedule(job, result);
    }
    const width = Math.max(NARROWEST_PX, this.head.clientWidth);
    redraw(this.charts, [this.steps.length, this.steps.at(-1), width], () => convergenceCharts(this.steps, width));
  }

  draw(job) {
    redraw(this.head, [job.state, job.stopped], () => this.heading(job));
    this.message.textContent = job.error ?? "";
    redraw(this.live, [job.state, job.progress, this.active && Date.now()], () => live(job));
    if (job.state !== "done") return;
    redraw(this.downloads, job.id, () => this.links(job));
    redraw(this.report, job.id, () => html("iframe", { src: `${this.path}/report`, title: "Report" }));
  }

  drawSchedule(job, result) {
    redraw(this.onward, job.id, () => onwardControls(job, result, this.onReuse));
    if (!result.best_effort) return;
    const more = result.shortfalls.length > MOST_SHORTFALLS ? ["The report lists the rest."] : [];
    this.leastBad.textContent = [LEAST_BAD, ...result.shortfalls.slice(0, MOST_SHORTFALLS), ...more].join("\n");
  }

  heading(job) {
    const send = (method, rest, then) =>
      api(this.path + rest, method).then(then, (error) => (this.message.textContent = error.message));
    const remove = (query, then) => send("DELETE", query, then);
    const stop = { title: "End the run now, with its best result so far", click: () => send("POST", "/stop", this.onChange) };
    const cancel = { title: "End the run now, with no result", click: () => remove("", this.onChange) };
    const erase = () => confirm(`Erase "${jobTitle(job)}" and its result?`) && remove("?forget=true", () => this.onErased(job));
    const ran = job.started && job.finished && `${job.stopped ? "stopped after" : "ran for"} ${duration(secondsBetween(job.started, job.finished))}`;
    const note = [jobSettings(job), ran].filter(Boolean).join(" · ");
    return [
      html("div", {}, html("h2", {}, jobTitle(job), badge(job)), html("p", { class: "hint" }, note)),
      html(
        "div",
        { class: "actions" },
        html("button", { click: () => this.onReuse(job) }, "Reuse settings"),
        job.state === "running" &&
          (job.stopped ? html("button", { disabled: true }, "Stopping…") : html("button", { class: "primary", ...stop }, "Stop and keep")),
        this.active
          ? html("button", { class: "danger", ...cancel }, "Cancel run")
          : html("button", { class: "danger", click: erase }, "Erase"),
      ),
    ];
  }

  links(job) {
    const link = (text, path, download) => html("a", { class: "button", href: `${this.path}/${path}`, download }, text);
    return [
      html("span", { class: "hint" }, "Download"),
      hasSchedule(job) && link("schedule.xlsx", "schedule.xlsx", "schedule.xlsx"),
      job.tables.map((name) => link(`${name}.csv`, `tables/${name}.csv`, `${name}.csv`)),
      link("result.json", "result", "result.json"),
      link("report.html", "report", "report.html"),
      job.model && link(job.model, "model", job.model),
    ];
  }
}

function live(job) {
  if (job.state === "queued") {
    const again = job.worker_deaths ? " Its worker died, so it will start again." : "";
    return html("p", { class: "hint" }, `Waiting for a free worker.${again}`);
  }
  if (job.risk_in_words) {
    return [
      html("p", { id: "risk" }, riskText(job.figures), ` in the worst period: ${job.risk_in_words}.`),
      job.figures.network_cgrr != null && html("p", { id: "network-risk" }, networkRiskText(job)),
      job.figures.load_headroom_mw > 0 &&
        html("p", { id: "headroom" }, `A limit would break with ${figureText(job.figures, "load_headroom_mw")} MW more load.`),
    ];
  }
  if (job.state !== "running") return [];
  const step = job.progress ?? { stage: "starting" };
  const facts = LIVE_FIGURES.filter((key) => step[key] != null).map((key) => [figureName(key), figureText(step, key)]);
  if (step.total) facts.push(["Done", `${number(step.done ?? 0)} of ${number(step.total)}`]);
  facts.push(["Running for", duration(secondsBetween(job.started, Date.now()))], ["Stage", step.stage]);
  return [
    html("dl", { class: "facts" }, facts.map(([name, text]) => html("div", {}, html("dt", {}, name), html("dd", {}, text)))),
    step.total && html("progress", { max: step.total, value: step.done ?? 0 }),
  ];
}

const secondsBetween = (from, to) => Math.max(0, new Date(to) - new Date(from)) / 1000;
