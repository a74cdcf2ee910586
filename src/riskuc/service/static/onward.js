// Planning on from a finished schedule: the next day, or the rest of its own from some time on.

import { html } from "./dom.js";

const MOST_TIMES = 2000;

// The clock is moved as if it were UTC, and keeps its offset.
function later(time, minutes) {
  const clock = new Date(Date.parse(`${time.slice(0, 19)}Z`) + 60_000 * minutes);
  return clock.toISOString().slice(0, 19) + time.slice(19);
}

// With an offset it keeps its T, or else the offset could be taken for the end of an interval.
const typed = (time) => (time.length > 19 ? time : time.replace("T", " ").replace(/:00$/, ""));

export function onwardControls(job, result, onReuse) {
  const times = result.periods.map((period) => period.time);
  const stepMin = result.step_min ?? 60;
  const plan = (horizon) => {
    const { date, start, hours, ...kept } = job.settings;
    const settings = { ...kept, ...(horizon ?? { date, start, hours }), after: job.id };
    onReuse({ ...job, study: "solve", label: "", settings });
  };
  const hoursOf = (periods) => (periods * stepMin) / 60;
  const nextDay = () => plan(times[0]?.includes("T") ? { start: typed(later(times.at(-1), stepMin)), hours: 24 } : null);
  const options = times[0] ? times.slice(1, MOST_TIMES).map((time, at) => html("option", { value: at + 1 }, typed(time))) : [];
  const from = html("select", { "aria-label": "Time of the re-plan" }, options);
  const replan = () => plan({ start: typed(times[from.value]), hours: hoursOf(times.length - from.value) });
  return [
    html("button", { click: nextDay, title: "Fill in the form to start where this schedule ends" }, "Plan the next day"),
    options.length > 0 && [
      html("button", { click: replan, title: "Fill in the form to plan the rest anew, as after a trip" }, "Re-plan from"),
      from,
    ],
  ];
}
