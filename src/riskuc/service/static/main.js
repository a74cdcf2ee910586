// The page: the address says what is shown, and one loop keeps it current.

import { api } from "./api.js";
import { Comparison } from "./compare.js";
import { byId, html } from "./dom.js";
import { RunForm } from "./form.js";
import { JobView } from "./job.js";
import { RunList } from "./runs.js";
import { number } from "./words.js";

const BUSY_MS = 400;
const IDLE_MS = 2500;

const runs = new RunList();
let form = null;
let view = null;
let wake = () => {};

async function start() {
  const [about, document] = await Promise.all([api("v1/about"), api("openapi.json")]);
  form = new RunForm(about, document.components.schemas, (job) => {
    runs.cursors = [];
    byId("label").value = "";
    location.hash = `job=${job.id}`;
  });
}

function showAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const handlers = {
    onReuse: (job) => form.fillFrom(job),
    onChange: () => wake(),
    onErased: (job) => {
      runs.ticked.delete(job.id);
      location.hash = "";
    },
  };
  const defaultOf = (study, key) => form.schemas[study].properties[key]?.default;
  if (address.get("job")) view = new JobView(address.get("job"), handlers);
  else view = address.get("compare") ? new Comparison(address.get("compare").split(","), defaultOf) : null;
  byId("view").replaceChildren(...(view?.elements ?? []));
  wake();
}

async function refreshView() {
  const shown = view;
  try {
    await shown?.refresh();
  } catch (error) {
    if (error.status !== 404) throw error;
    if (shown !== view) return;
    view = null;
    byId("view").replaceChildren(html("p", { class: "alert" }, error.message));
  }
}

function showHealth(text, bad) {
  byId("health").textContent = text;
  byId("health").classList.toggle("bad", bad);
}

async function refresh() {
  if (!form) await start();
  await refreshView();
  const [{ workers, running, queued }] = await Promise.all([api("healthz"), runs.refresh()]);
  const team = `${workers || "No"} worker${workers === 1 ? "" : "s"}`;
  showHealth(`${team} · ${number(running)} running · ${number(queued)} queued`, !workers);
  return running > 0 || view?.active;
}

addEventListener("hashchange", showAddress);
addEventListener("resize", () => wake());
document.addEventListener("visibilitychange", () => wake());
showAddress();
for (;;) {
  const woken = new Promise((resolve) => (wake = resolve));
  const busy = await refresh().catch((error) => showHealth(`${error.message} What is shown may be out of date.`, true));
  await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, busy && !document.hidden ? BUSY_MS : IDLE_MS))]);
}
