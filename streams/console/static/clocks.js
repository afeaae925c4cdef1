// What is due by a time and the checks that fail, as tables; marking a clock done, and starting one.

import { confirmedChange } from "./changes.js";
import { dateField } from "./dates.js";
import { h } from "./dom.js";
import { deadline, digits, figure, findings, timeLeft } from "./format.js";
import { input, plainButton, select } from "./forms.js";
import { acknowledgement } from "./handling.js";
import { dutiesOf, timeAllowed } from "./duty_terms.js";
import { cells, clause, fundCell, groupName, paged, rowBadge, subject, title } from "./parts.js";
import { isClock, needsAction, rowKey } from "./rows.js";
import { link, mayAct, state } from "./state.js";
import { choice, missingFact, say } from "./words.js";

const named = (fund) => fund.name ?? fund.fund;

const naming = ({ fund, row }) => [
  h("a", { href: link(fund.fund, row) }, title(row)),
  h("small", [groupName(row), clause(row)].filter(Boolean).join(" · ")),
];

function handled({ fund, row }) {
  const buttons = h("div.badges", needsAction(row) && acknowledgement(fund.fund, row), doneButton(fund, row));
  return [buttons, row.assignee && h("small", `→ ${row.assignee}`)];
}

export function clockTable(name, entries) {
  const columns = ["duty_title", "fund", "deadline", "order_amount", "handling"];
  const line = ({ fund, row }) =>
    cells(rowKey(fund.fund, row), {
      duty_title: h("div.marked", rowBadge(row), h("div", naming({ fund, row }))),
      fund: fundCell(fund),
      deadline: [deadline(row), h("small", { class: row.overdue && "late" }, timeLeft(row, fund.date))],
      order_amount: row.ended_by === "payment" && [h("b", digits(row.denominator)), h("small", findings(row))],
      handling: handled({ fund, row }),
    });
  return paged(name, "table.cards.due", columns, entries, line);
}

export function checkTable(entries) {
  const columns = ["duty_title", "fund", "duty_finding", "handling"];
  const line = ({ fund, row }) =>
    cells(rowKey(fund.fund, row), {
      duty_title: h("div.marked", rowBadge(row), h("div", naming({ fund, row }))),
      fund: fundCell(fund),
      duty_finding: [
        figure(row) !== "—" && h("b", figure(row)),
        h("small", row.missing.length ? `${say("missing")} ${missingFact(row.missing[0])}` : findings(row)),
      ],
      handling: handled({ fund, row }),
    });
  return paged("checks", "table.cards.due", columns, entries, line);
}

/** It is the custodian's word, so a manager's token has no button. */
export function doneButton(fund, row) {
  const offered = mayAct() && !state.me.managers && isClock(row) && row.ended_by !== "payment";
  return offered && plainButton("mark_done", () => markDone(fund, row));
}

function markDone(fund, row) {
  const otherwise = row.ended_by !== "step" && say("ends_by_itself", choice("ending", row.ended_by));
  confirmedChange("mark_done", fund.fund, {
    about: () => [h("b", `${named(fund)} · ${subject(row)}`), h("small", say("why_mark_done")), h("small", otherwise)],
    body: () => ({ type: "step", duty: row.limit, group: row.group }),
    shows: ({ limits }) => !limits.some(({ limit, group }) => limit === row.limit && group === row.group),
  });
}

export function startClock(funds) {
  const chosen = (draft) => (funds.length === 1 ? funds[0] : funds.find(({ fund }) => fund === draft.text("fund")));
  const fields = (draft) => {
    const fund = chosen(draft);
    const duties = fund && dutiesOf(fund)?.filter(({ starts }) => starts.includes("trigger"));
    const duty = duties?.find(({ limit }) => limit === draft.text("duty"));
    const choose = (label, name, options) =>
      h("div.wide", select(label, { ...draft.props(name), required: true }, [["", say("choose")], ...options]));
    const offered = funds.map((it) => [it.fund, named(it)]);
    return [
      funds.length > 1 && choose("fund", "fund", offered),
      choose("duty_title", "duty", duties?.map((it) => [it.limit, title(it)]) ?? []),
      h("p.wide.quiet", duty && [`${clause(duty)} · `, timeAllowed(duty)], duties?.length === 0 && say("no_triggers")),
      dateField("counted_from", { ...draft.props("date"), placeholder: funds[0].date }),
      input("own_reference", { ...draft.props("id"), maxlength: 100 }),
    ];
  };
  confirmedChange("start_clock", (draft) => chosen(draft).fund, {
    about: () => [funds.length === 1 && h("b", named(funds[0])), h("small", say("why_start_clock"))],
    fields,
    body: (draft) => ({ type: "trigger", ...draft.values("duty", "date", "id") }),
    shows: ({ limits }, { id, duty }) => limits.some(({ limit, group }) => limit === duty && group === id),
  });
}
