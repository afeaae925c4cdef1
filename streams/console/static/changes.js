// Asking for a change: a waiver, a new fund, another mandate, or an end to a fund's supervision.

import { comesTrue, knownFunds, refresh, request } from "./api.js";
import { dateField } from "./dates.js";
import { h } from "./dom.js";
import { REQUIRED, announce, author, closeDialog, drafts, ending, form, input, openDialog } from "./forms.js";
import { reasonField, select } from "./forms.js";
import { mandateChoices, mandateName } from "./mandate.js";
import { subject } from "./parts.js";
import { go, state } from "./state.js";
import { choices, say } from "./words.js";

const VEHICLES = ["open_fund", "closed_fund", "account"];

const named = (fund) => fund.name ?? fund.fund;

/** The service's answer, or null if the user gave no name. */
async function propose(body) {
  const by = await author();
  return by && request("changes", { ...body, ...by });
}

/** A dialog for a change that needs a reason, and under four eyes a second person. */
function ask(key, heading, { about, fields, body, done }) {
  const draft = drafts(key);
  const submit = async () => {
    const answer = await propose({ ...body(draft), reason: draft.text("reason") });
    if (!answer) return;
    draft.clear();
    closeDialog();
    announce(say(answer.pending ? "sent_for_approval" : "change_sent"));
    if (!answer.pending) done?.();
    refresh();
  };
  const describe = () =>
    form(
      "form.fields",
      key,
      submit,
      h("p.wide", about()),
      fields?.(draft),
      reasonField(draft),
      state.me.four_eyes && h("p.wide.quiet", say("why_four_eyes")),
      ending(key, state.me.four_eyes ? "send_for_approval" : "submit"),
    );
  draft.clear();
  openDialog(() => ({ heading: say(heading), content: describe() }));
}

export function askWaiver(fund, row) {
  ask("waiver", "ask_waiver", {
    about: () => [h("b", `${named(fund)} · ${subject(row)}`), h("small", say("why_waiver"))],
    fields: (draft) => [
      dateField("waiver_from", { ...draft.props("from"), placeholder: fund.date }),
      dateField("waiver_until", { ...draft.props("until"), required: true }),
    ],
    body: (draft) => {
      const which = { fund: fund.fund, limit: row.limit, group: row.group ?? undefined };
      return { type: "waiver", ...which, ...draft.values("from", "until") };
    },
  });
}

function mandateField(draft, label, except) {
  const options = [["", say("choose")], ...mandateChoices().filter(([id]) => id !== except)];
  return h("div.wide", select(label, { ...draft.props("mandate"), required: true }, options));
}

export function changeMandate(fund) {
  ask("mandate", "change_mandate", {
    about: () => [h("b", named(fund)), h("small", say("label", say("mandate_in_force"), mandateName(fund.mandate)))],
    fields: (draft) => mandateField(draft, "new_mandate", fund.mandate),
    body: (draft) => ({ type: "fund", fund: fund.fund, mandate: draft.text("mandate") }),
  });
}

export function retireFund(fund) {
  ask("retire", "retire_fund", {
    about: () => [h("b", named(fund)), h("small", say("why_retire"))],
    body: () => ({ type: "fund", fund: fund.fund, retired: true }),
    done: () => go({}),
  });
}

/** `added` is called with the fund's id once the service lists it. */
export function newFundForm(key, known, added) {
  const shared = (name) => [...new Set(knownFunds().map((fund) => fund[name]))].sort();
  const custodians = shared("custodian");
  const custodian = custodians.length === 1 ? custodians[0] : "";
  const draft = drafts(key, { vehicle: VEHICLES[0], custodian, ...known });
  const submit = async () => {
    const fields = draft.values("fund", "name", "manager", "custodian", "mandate", "effective_date", "vehicle");
    const answer = await propose({ type: "fund", ...fields });
    if (!answer) return;
    if (answer.pending) throw new Error(say("sent_for_approval"));
    const listed = ({ funds }) => funds.some(({ fund }) => fund === fields.fund);
    if (!(await comesTrue("funds?rows=action", listed))) throw new Error(say("fund_unconfirmed"));
    await added(fields.fund);
    draft.clear();
  };
  // Limits across a manager's funds need its name spelt one way, so the names in use are offered.
  const party = (name) => [
    input(name, { ...draft.props(name), ...REQUIRED, list: `${key}-${name}s` }),
    h(
      "datalist",
      { id: `${key}-${name}s` },
      shared(name).map((value) => h("option", { value })),
    ),
  ];
  return form(
    "form.fields",
    key,
    submit,
    input("fund_id", { ...draft.props("fund"), ...REQUIRED, readonly: known.fixed }),
    input("name_of_fund", { ...draft.props("name"), maxlength: 200 }),
    party("manager"),
    party("custodian"),
    dateField("effective_date", { ...draft.props("effective_date"), required: true }),
    select("vehicle", draft.props("vehicle"), choices("vehicle", VEHICLES)),
    mandateField(draft, "mandate"),
    h("p.wide.quiet", say("why_mandate")),
    ending(key, "add_fund"),
  );
}

export function addFund() {
  const added = (fund) => {
    closeDialog();
    announce(say("fund_added"));
    go({ fund });
  };
  openDialog(() => ({ heading: say("add_fund"), content: newFundForm("new", {}, added) }));
}
