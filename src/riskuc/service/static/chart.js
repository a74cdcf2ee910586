// Step charts of a search: how cost and bound close in on each other as cuts are added.

import { html, svg } from "./dom.js";
import { duration, figureText, number } from "./words.js";

const HEIGHT = 170;
const MARGIN = { top: 10, right: 22, bottom: 22 };
const MOST_MARKERS = 80;

export function convergenceCharts(steps, widthPx) {
  const shares = widthPx < 700 ? [1, 1] : [0.65, 0.33];
  const has = (key) => steps.some((step) => step[key] != null);
  if (steps.length < 2 || (!has("cost") && !has("lower_bound"))) return [];
  const key = (name, text) => html("span", { class: `key ${name}` }, text);
  const title = html("h3", {}, "Cost, $", key("cost", "best schedule"), key("lower_bound", "proven lower bound"));
  return [
    html("figure", {}, title, stepChart(steps, ["cost", "lower_bound"], widthPx * shares[0], 0)),
    has("cuts") && html("figure", {}, html("h3", {}, "Risk cuts added"), stepChart(steps, ["cuts"], widthPx * shares[1], 1)),
  ];
}

function stepChart(steps, keys, width, leastTick) {
  const values = steps.flatMap((step) => keys.map((key) => step[key])).filter((value) => value != null);
  const yTicks = ticks(leastTick ? 0 : Math.min(...values), Math.max(...values), 4, leastTick);
  const xTicks = ticks(0, steps.at(-1).seconds, width / 110, 0);
  const left = 14 + 7 * Math.max(...yTicks.map((tick) => number(tick, 2).length));
  const x = scale(xTicks, left, width - MARGIN.right);
  const y = scale(yTicks, HEIGHT - MARGIN.bottom, MARGIN.top);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": `${keys.join(" and ")} against time` },
    yTicks.map((tick) => [
      svg("line", { class: "grid", x1: left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick) }),
      svg("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, number(tick, 2)),
    ]),
    xTicks.map((tick) => svg("text", { x: x(tick), y: HEIGHT - 4, "text-anchor": "middle" }, `${number(tick, 3)} s`)),
    keys.map((key) => series(steps.filter((step) => step[key] != null), key, x, y)),
  );
}

function series(steps, key, x, y) {
  const path = steps.map((step, i) => (i ? `H${x(step.seconds)}V${y(step[key])}` : `M${x(step.seconds)},${y(step[key])}`));
  const marker = (step) => {
    const tip = svg("title", {}, `${figureText(step, key)} at ${duration(step.seconds)}: ${step.stage}`);
    return svg("circle", { cx: x(step.seconds), cy: y(step[key]), r: key === "cost" ? 4.5 : 2.8 }, tip);
  };
  const changes = steps.filter((step, i) => i === steps.length - 1 || step[key] !== steps[i - 1]?.[key]);
  const marked = changes.length <= MOST_MARKERS ? changes : changes.slice(-1);
  return svg("g", { class: `series ${key}` }, svg("path", { d: path.join("") }), marked.map(marker));
}

const scale = (ticks, from, to) => (value) => from + ((to - from) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);

// Round numbers that span the range, and are at least two.
function ticks(low, high, count, leastTick) {
  const rough = Math.max((high - low) / count, Math.abs(high) * 1e-4, leastTick, 0.01);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.floor(low / step);
  const length = Math.max(2, Math.ceil(high / step) - first + 1);
  return Array.from({ length }, (_, i) => (first + i) * step);
}
