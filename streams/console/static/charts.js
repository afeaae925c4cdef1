// A row's bar against its bounds, and its curve through the day.

import { h } from "./dom.js";
import { clock, percent } from "./format.js";
import { empty } from "./parts.js";
import { level } from "./rows.js";
import { say } from "./words.js";

// The bound stands at the same place in every bar, so that a list of them reads at a glance.
const BOUND_AT = 0.75;
const PLOT = { left: 52, right: 12, top: 16, bottom: 22, height: 150 };

/** The hatched ground is where the ratio may not be: right of a cap, left of a floor, both for a band. */
export function bar(row) {
  if (row.value === null) return h("span.bar.blank", { "aria-hidden": "true" });
  const scale = Math.abs(row.max ?? row.min) / BOUND_AT || Math.abs(row.value) || 1;
  const at = (ratio) => `${100 * Math.min(1, Math.max(0, ratio / scale))}%`;
  return h(
    "span.bar",
    { class: level(row), "aria-hidden": "true" },
    row.min !== null && h("span.floor", { style: { width: at(row.min) } }),
    row.max !== null && h("span.cap", { style: { left: at(row.max) } }),
    h("span.fill", { style: { width: at(row.value) } }),
  );
}

function roundTimes(start, end) {
  const step = [1, 5, 15, 30, 60, 120, 240].map((minutes) => minutes * 60_000).find((size) => end - start <= size * 6);
  const times = [];
  for (let time = Math.ceil(start / step) * step; time <= end; time += step) times.push(time);
  return times.length ? times : [end];
}

export function curve(row, history) {
  if (!history) return empty(say("connecting"));
  if (history.failed) return empty(say("not_loaded"));
  const points = history.points
    .filter((point) => point.values[row.limit] != null)
    .map((point) => [Date.parse(point.ts), point.values[row.limit]]);
  if (!points.length) return empty(say("no_curve"));

  const width = Math.min(520, innerWidth - 56);
  const bounds = [row.min, row.max].filter((ratio) => ratio !== null);
  const ratios = points.map(([, ratio]) => ratio);
  const [low, high] = [Math.min(...ratios, ...bounds), Math.max(...ratios, ...bounds)];
  const margin = (high - low) * 0.1 || 0.01;
  const [start, end] = [points[0][0], points.at(-1)[0]];
  const [right, bottom] = [width - PLOT.right, PLOT.height - PLOT.bottom];
  const x = (time) => (end > start ? PLOT.left + ((time - start) / (end - start)) * (right - PLOT.left) : right);
  const y = (ratio) => bottom - ((ratio - low + margin) / (high - low + 2 * margin)) * (bottom - PLOT.top);
  const label = (ratio) => percent({ numerator: ratio.toFixed(12), denominator: "1", min: row.min, max: row.max });
  const across = (kind, ratio) => [
    h(`line.${kind}`, { x1: PLOT.left, x2: right, y1: y(ratio), y2: y(ratio) }),
    h(`text.${kind}`, { x: PLOT.left - 6, y: y(ratio) + 4, "text-anchor": "end" }, `${+(ratio * 100).toFixed(2)}%`),
  ];
  const grid = [low, (low + high) / 2, high].filter((ratio) => bounds.every((at) => Math.abs(y(at) - y(ratio)) > 13));
  // A ratio holds until the next event, so the line moves in steps.
  const steps = points.map(([time, ratio], index) => (index ? `H${x(time)}V${y(ratio)}` : `M${x(time)} ${y(ratio)}`));
  const summary = say("curve_summary", label(ratios[0]), label(ratios.at(-1)));
  return h(
    "svg.curve",
    { viewBox: `0 0 ${width} ${PLOT.height}`, role: "img", "aria-label": summary },
    grid.map((ratio) => across("grid", ratio)),
    bounds.map((ratio) => across("bound", ratio)),
    roundTimes(start, end).map((time) => {
      const where = { x: x(time), y: PLOT.height - 5, "text-anchor": x(time) > right - 8 ? "end" : "middle" };
      return h("text", where, clock(time).slice(0, 5));
    }),
    h("path", { d: steps.join("") }),
    h("circle", { cx: x(end), cy: y(ratios.at(-1)), r: 3.5 }),
  );
}
