// A mandate's duties and its tests of instructions, in words.

import { h } from "./dom.js";
import { elementName } from "./instructions.js";
import { mandateOf } from "./mandate.js";
import { badge, cells, clause, table, title } from "./parts.js";
import { state } from "./state.js";
import { choice, feeName, length, say } from "./words.js";

export const FAMILIES = "instructions settlement reconciliation fees distributions nav reports notices".split(" ");
// By what a case asks: the set of words that has its answers, if that has another name.
const ANSWERS = { period: "for", tiered_reserve: "tiered", kind: "instruction_kind" };

const isOpted = (fund, family) => fund.duties?.length > 0 && (family === "any" || fund.duties.includes(family));
const listed = (texts) => texts.filter(Boolean).join(say("comma"));

/** Those that the fund has opted into, once its mandate has been read. */
export const dutiesOf = (fund) => mandateOf(fund)?.duties?.filter(({ family }) => isOpted(fund, family));

export const familyNames = (duties) =>
  listed((duties === true ? FAMILIES : duties || []).map((name) => choice("family", name))) || say("nothing");

function noticeOf({ minutes, working }) {
  const span = minutes % 60 ? length(minutes, "minute") : length(minutes / 60, "hour");
  return say(working ? "working_time_ahead" : "time_ahead", span);
}

function timing({ due, by, notice }) {
  const spans = due.map((span) => (span.length ? length(span.length, span.unit) : say("same_day"))).join(" + ");
  return listed([spans, by && say("by_hour", by), notice && noticeOf(notice)]);
}

export function timeAllowed({ timings: [usual, ...cases] }) {
  const answer = (fact, value) => (fact === "fee" ? feeName(value) : choice(ANSWERS[fact] ?? fact, value));
  const other = (it) => {
    const when = Object.entries(it.when).map(([fact, values]) => values.map((value) => answer(fact, value)).join("/"));
    const own = it.clause !== usual.clause && ` · ${it.clause}`;
    return h("small", say("label", when.join(" · "), timing(it) || say("nothing")), own);
  };
  return [timing(usual), cases.map(other)];
}

function bounds({ notice, min, max, levels }) {
  const reached = Object.entries(levels).map(([name, from]) => say("label", choice("level", name), `≥\u00a0${from}`));
  const ahead = notice && say("time_ahead", length(notice.length, notice.unit));
  return [listed([ahead, min && `≥\u00a0${min}`, max && `≤\u00a0${max}`]), reached.map((text) => h("small", text))];
}

export function dutyTable(fund, duties) {
  const columns = ["duty_title", "clause", "started_by", "time_allowed", "what_ends_it"];
  const lead = (id) => say("once_done", title(duties.find(({ limit }) => limit === id)));
  const line = (duty) =>
    cells(duty.limit, {
      duty_title: [title(duty), duty.note && h("small", duty.note[state.language])],
      clause: clause(duty),
      started_by: listed([...duty.starts.map((start) => choice("start", start)), ...duty.after.map(lead)]),
      time_allowed: [bounds(duty), timeAllowed(duty)],
      what_ends_it: duty.ended_by && choice("ending", duty.ended_by),
    });
  const section = (family) => {
    const lines = duties.filter((duty) => duty.family === family).map(line);
    const off = !isOpted(fund, family) && h("span.tag", say("not_opted"));
    const name = h("th", { colspan: columns.length, scope: "colgroup" }, choice("family", family), off);
    return lines.length > 0 && [h("tr.category", { key: ` ${family}` }, name), lines];
  };
  return table("table.cards.mandate.duty-terms", columns, [...FAMILIES, "any"].map(section));
}

export function testTable(tests) {
  const columns = ["instruction_fault", "clause", "instruction_verdict", "requirement"];
  const line = (test) =>
    cells(test.reason, {
      instruction_fault: title(test),
      clause: clause(test),
      instruction_verdict: badge(`verdict_${test.verdict}`),
      requirement: [listed(test.needs.map(elementName)), timeAllowed(test)],
    });
  return table("table.cards.mandate.tests", columns, tests.map(line));
}
