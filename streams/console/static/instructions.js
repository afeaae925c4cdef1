// Payment instructions: their verdicts and reasons in words, and revoking one.

import { confirmedChange } from "./changes.js";
import { h } from "./dom.js";
import { dateTime, day, digits, isZero } from "./format.js";
import { plainButton } from "./forms.js";
import { acknowledgement } from "./handling.js";
import { limitTitles } from "./mandate.js";
import { badge, cells, clause, fundCell, paged, title } from "./parts.js";
import { VERDICTS, isOfInstruction, needsAction } from "./rows.js";
import { link, mayAct } from "./state.js";
import { choice, say } from "./words.js";

const isPaid = ({ amount, paid }) => !isZero(paid) && (amount === null || Number(paid) >= Number(amount));
export const isStopped = ({ instruction }) => VERDICTS.indexOf(instruction.verdict) < VERDICTS.indexOf("best_effort");

/** Each with its row, if it has one. */
export function instructionEntries(fund) {
  const rows = new Map(fund.limits.filter(isOfInstruction).map((row) => [row.group, row]));
  return fund.instructions.map((instruction) => {
    const { id, sender, purpose, payee, payee_account: account } = instruction;
    return { fund, instruction, row: rows.get(instruction.group), words: [id, sender, purpose, payee, account] };
  });
}

/** The worst first, and of those alike the first to be paid. */
export function byVerdict({ instruction: a }, { instruction: b }) {
  const order = (it) => 2 * VERDICTS.indexOf(it.verdict) + isPaid(it);
  const due = (it) => `${it.pay_date ?? "0"} ${it.pay_time ?? "24"} ${it.ts}`;
  return order(a) - order(b) || (due(a) > due(b)) - (due(a) < due(b));
}

/** The key of the word for one of an instruction's fields. */
export const elementKey = (name) => `instruction_${name === "payee_account" ? "account" : name}`;
export const elementName = (name) => say(elementKey(name));

function particulars({ reason, detail }, fund) {
  const [first] = detail;
  if (reason === "incomplete" || reason === "mismatch") return detail.map(elementName);
  if (reason === "limit") return detail.map((limit) => limitTitles([fund]).get(limit) ?? limit);
  if (!first) return [];
  if (reason === "powers" && !/^\d/.test(first)) return [choice("instruction_kind", first)];
  if (reason === "powers" || reason === "cash") return [say(`detail_${reason}`, say("yuan", digits(first)))];
  return detail;
}

export function reasons(why, fund) {
  const line = (it) => {
    const more = particulars(it, fund).join(say("comma"));
    return h("li", more ? say("label", title(it), more) : title(it), " ", h("span.quiet", clause(it)));
  };
  return why.length > 0 && h("ol.reasons", why.map(line));
}

export function instructionTable(entries) {
  const columns = ["instruction_id", "instruction_verdict", "order_amount", "paid_to", "pay_when", "handling"];
  return paged("instructions", "table.cards.instructions", columns, entries, instructionLine);
}

const given = (text) => text ?? h("span.quiet", say("left_blank"));

function instructionLine(entry) {
  const { fund, instruction: it, row } = entry;
  const from = [dateTime(it.ts).slice(5, 16), it.sender, it.kind !== "ordinary" && choice("instruction_kind", it.kind)];
  const mayRevoke = mayAct() && it.verdict !== "revoked" && isZero(it.paid);
  return cells(JSON.stringify([fund.fund, it.id, it.ts]), {
    instruction_id: [
      row ? h("a", { href: link(fund.fund, row) }, it.id) : it.id,
      fundCell(fund),
      h("small", from.filter(Boolean).join(" · ")),
    ],
    instruction_verdict: [
      badge(`verdict_${it.verdict}`),
      row?.status === "exempt" && badge("outcome_waived"),
      row?.overdue && row.status !== "exempt" && badge("duty_late"),
      reasons(it.why, fund),
    ],
    order_amount: [
      it.amount ? h("b", digits(it.amount)) : given(),
      !isZero(it.paid) && h("small", { class: isPaid(it) && "done" }, say("paid_so_far", digits(it.paid))),
    ],
    paid_to: [given(it.payee), h("small", it.payee_account), h("small", it.purpose)],
    pay_when: [given(it.pay_date), h("small", it.pay_time)],
    handling: h(
      "div.badges",
      row && needsAction(row) && acknowledgement(fund.fund, row),
      mayRevoke && plainButton("revoke", () => revoke(entry)),
    ),
  });
}

function revoke({ fund, instruction: { id, ts, amount, payee } }) {
  const about = [fund.name ?? fund.fund, id, amount && say("yuan", digits(amount)), payee].filter(Boolean);
  confirmedChange("revoke", fund.fund, {
    heading: "revoke_instruction",
    about: () => [h("b", about.join(" · ")), h("small", say("why_revoke"))],
    body: () => ({ type: "cancel", ref: id, ref_type: "instruction", ref_date: day(ts) }),
    shows: ({ instructions }) => instructions.some((it) => it.id === id && it.ts === ts && it.verdict === "revoked"),
  });
}
