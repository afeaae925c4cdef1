// An instruction's verdict before it is sent.

import { request } from "./api.js";
import { dateField } from "./dates.js";
import { h } from "./dom.js";
import { clock, digits } from "./format.js";
import { NUMBER, drafts, form, input, mistake, select, submitButton } from "./forms.js";
import { elementKey, reasons } from "./instructions.js";
import { badge } from "./parts.js";
import { change, state } from "./state.js";
import { choices, say } from "./words.js";

const KINDS = ["ordinary", "interbank", "t0", "new_issue", "flows"];
const TEXTS = ["sender", "amount_words", "purpose", "payer", "payer_account", "payee", "payee_account"];
const HOUR = { pattern: "\\s*([01]?[0-9]|2[0-3])[:：][0-5][0-9]\\s*", "data-problem": "not_an_hour" };

const draft = drafts("vet", { kind: KINDS[0] });
const element = (name, props) => input(elementKey(name), { ...draft.props(name), maxlength: 200, ...props });

/** No field is required, since a blank is itself a fault to be found. `types` chooses what is checked. */
export function instructionCheck(fund, types) {
  const order = () => ({
    type: "instruction",
    fund: fund.fund,
    ...draft.values(...TEXTS, "kind", "pay_date", "pay_time"),
    amount: draft.text("amount")?.replaceAll(",", ""),
    seal_matches: draft.text("seal") ? draft.text("seal") === "yes" : undefined,
  });
  const submit = async () => {
    const asked = order();
    change({ check: null });
    change({ check: { ...(await request("check", asked)), asked: JSON.stringify(asked), at: Date.now() } });
  };
  const answer = state.check?.asked === JSON.stringify(order()) && state.check;
  return [
    form(
      "form.fields",
      "vet",
      submit,
      h("div.wide", types),
      element("sender"),
      select("instruction_kind", draft.props("kind"), choices("instruction_kind", KINDS)),
      element("amount", { ...NUMBER, required: false }),
      element("amount_words"),
      element("purpose"),
      dateField("instruction_pay_date", draft.props("pay_date")),
      element("pay_time", { ...HOUR, placeholder: "14:00" }),
      TEXTS.slice(3).map((name) => element(name)),
      select("instruction_seal_matches", draft.props("seal"), [["", "—"], ...choices("seal", ["yes", "no"])]),
      mistake("vet"),
      h("div.buttons", submitButton("vet", "run_check")),
    ),
    h("div", { role: "status" }, answer && verdict(answer, fund)),
  ];
}

function verdict(answer, fund) {
  const free = answer.free_cash && say("label", say("free_cash"), digits(answer.free_cash));
  const at = h("span.quiet", say("vetted_at", clock(answer.at)));
  return [h("p.verdict", badge(`verdict_${answer.verdict}`), h("b", free), at), reasons(answer.why, fund)];
}
