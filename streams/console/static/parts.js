// Small pieces that both pages show.

import { h } from "./dom.js";
import { state } from "./state.js";
import { say, sayIfKnown, term } from "./words.js";

// Each status has a shape and a word as well as a colour.
const MARKS = { overdue: "◆", breach: "■", at_risk: "▲", unknown: "?", warning: "△", ok: "✓", exempt: "–" };
const LIKE = {
  worsened: "breach",
  escalated: "breach",
  refuse: "breach",
  reminder: "warning",
  warn: "warning",
  resolved: "ok",
  pass: "ok",
};
// Any other group is a user's own name or id.
const DIRECTIONS = ["borrow", "lend"];

export function badge(name, count) {
  const look = LIKE[name] ?? name;
  const mark = h("span.mark", { "aria-hidden": "true" }, MARKS[look]);
  return h("span.badge", { class: look }, mark, say(name), count && h("b", count));
}

export const tag = (name) => h("span.tag", say(name));
export const empty = (...words) => h("p.empty", words);
export const title = (row) => row.title[state.language];
export const groupName = (row) => row.group_name ?? (DIRECTIONS.includes(row.group) ? term(row.group) : row.group);
export const subject = (row) => [title(row), groupName(row)].filter(Boolean).join(" · ");
export const clause = (row) => (row.clause === "house" ? say("house") : row.clause);

export function bound(row) {
  if (!row.bound) return row.category === "rule" ? say("prohibited") : sayIfKnown(`amount_of_${row.limit}`);
  // A band may break between its two ends, but not after a sign.
  return row.bound.replace(/([≤≥<>]) /g, "$1\u00a0");
}

export const namedBound = (row) => (row.bound ? say("bound", bound(row)) : bound(row));

export function facts(selector, pairs) {
  const shown = Object.entries(pairs).filter(([, value]) => value);
  return h(
    selector,
    shown.map(([name, value]) => h("div", { key: name }, h("dt", say(name)), h("dd", value))),
  );
}

export function table(selector, columns, lines) {
  const headings = columns.map((name) => h("th", { scope: "col", class: `col-${name}` }, say(name)));
  return h(selector, h("thead", h("tr", headings)), h("tbody", lines));
}
