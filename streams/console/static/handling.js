// Acknowledging, assigning and annotating a row, and acknowledging many.

import { comesTrue, fundPath, poll, request } from "./api.js";
import { h } from "./dom.js";
import { dateTime } from "./format.js";
import { announce, author } from "./forms.js";
import { needsAction, rowKey } from "./rows.js";
import { change, drafted, mayAct, state } from "./state.js";
import { say } from "./words.js";

const MOST_AT_ONCE = 500;

const about = (fund, { limit, group, since }) => ({ fund, limit, group, since });
const actionIds = (funds) => new Set(funds.flatMap((fund) => fund.limits.flatMap((row) => row.actions.map(idOf))));
const idOf = (action) => action.id;

/** An action counts as done only when the row shows it. `send` says whether it does. */
async function record(key, send) {
  const by = await author();
  if (!by || state.sending.has(key)) return;
  state.sending.add(key);
  change({ refusal: null });
  try {
    if (!(await send(by))) state.refusal = say("unconfirmed");
  } catch (error) {
    state.refusal = error.status < 500 ? say("refused", error.message) : say("unconfirmed");
  }
  await poll();
  state.sending.delete(key);
  change();
}

function act(fund, row, action, fields = {}) {
  const key = rowKey(fund, row) + action;
  const draft = state.drafts.get(key);
  record(key, async (by) => {
    const { id } = await request("actions", { ...about(fund, row), action, ...fields, ...by });
    const shown = await comesTrue(`${fundPath(fund)}?rows=worst`, (found) => actionIds([found]).has(id));
    if (shown && state.drafts.get(key) === draft) state.drafts.delete(key);
    return shown;
  });
}

function acknowledgeAll(entries) {
  record("selection", async (by) => {
    const actions = entries.map(({ fund, row }) => ({ ...about(fund.fund, row), action: "acknowledge", ...by }));
    const [ids, refused] = [[], []];
    while (actions.length) {
      const answer = await request("actions", actions.splice(0, MOST_AT_ONCE));
      ids.push(...answer.ids.filter(Boolean));
      refused.push(...answer.refused);
    }
    if (refused.length) state.refusal = say("some_refused", refused.length, refused[0].error);
    const shown = await comesTrue("funds?rows=action", ({ funds }) => {
      const found = actionIds(funds);
      return ids.every((id) => found.has(id));
    });
    state.selected.clear();
    if (shown && ids.length) announce(say("rows_acknowledged", ids.length));
    return shown;
  });
}

// With its status and first day, so that a tick does not pass to news that the user has not seen.
const selectionKey = ({ fund, row }) => rowKey(fund.fund, row) + row.status + row.since;
const isSelected = (entry) => state.selected.has(selectionKey(entry));

function tick(entries, props) {
  const onchange = ({ target }) => {
    for (const entry of entries) state.selected[target.checked ? "add" : "delete"](selectionKey(entry));
    change();
  };
  return h("input", { type: "checkbox", checked: entries.every(isSelected), onchange, ...props });
}

export function selector(entry) {
  return mayAct() && h("span.tick", !entry.row.acknowledged && tick([entry], { "aria-label": say("select_row") }));
}

/** Only rows that pass the filters are acknowledged, whatever was ticked before. */
export function selectionBar(shown) {
  const waiting = shown.filter(({ row }) => !row.acknowledged);
  const chosen = waiting.filter(isSelected);
  if (!mayAct() || !waiting.length) return null;
  const busy = state.sending.has("selection");
  const props = { disabled: !chosen.length, "aria-disabled": busy && "true", onclick: () => acknowledgeAll(chosen) };
  return h(
    "div.selection",
    h("label", tick(waiting), say("select_all", waiting.length)),
    h("button.primary", props, say(busy ? "sending" : "acknowledge_selected", chosen.length)),
  );
}

function button(fund, row, action, label, props = {}) {
  const busy = state.sending.has(rowKey(fund, row) + action);
  return h("button", { "aria-disabled": busy && "true", ...props }, say(busy ? "sending" : label));
}

export function acknowledgement(fund, row) {
  if (row.acknowledged) return h("span.done", `✓ ${say("acknowledged")}`);
  if (!mayAct()) return h("span.quiet", say("not_acknowledged"));
  // The usual Chinese word, beside an instruction, would read as confirming its payment.
  const wording = row.why?.length ? "acknowledge_verdict" : "acknowledge";
  return button(fund, row, "acknowledge", wording, { onclick: () => act(fund, row, "acknowledge") });
}

function form(fund, row, action, field, label, control) {
  const key = rowKey(fund, row) + action;
  const onsubmit = (event) => {
    event.preventDefault();
    const text = state.drafts.get(key)?.trim();
    if (text) act(fund, row, action, { [field]: text });
  };
  return h("form.inline", { onsubmit, novalidate: true }, control(drafted(key)), button(fund, row, action, label));
}

function trailEntry(entry) {
  const did = entry.action === "assign" && !entry.assignee ? "did_unassign" : `did_${entry.action}`;
  return h(
    "li",
    { key: entry.id },
    h("time", dateTime(entry.ts)),
    h("span", h("b", entry.by), " ", say(did, entry.assignee)),
    entry.text && h("p", entry.text),
  );
}

export const trail = (actions) => h("ol.trail", actions.map(trailEntry));

export function handling(fund, row) {
  // A half-typed note stays in view if the row recovers.
  const typing = state.drafts.get(`${rowKey(fund, row)}note`);
  if (!needsAction(row) && !row.actions.length && !typing) return null;
  const named = (word) => ({ "aria-label": say(word), placeholder: say(word), required: true });
  const assignee = (draft) => h("input", { ...draft, ...named("assignee"), maxlength: 200 });
  const note = (draft) => h("textarea", { ...draft, ...named("note"), maxlength: 2000, rows: 1 });
  return h(
    "section.handling",
    h(
      "div.heading",
      h("h3", say("trail")),
      row.assignee && h("span.quiet", `${say("assignee")} · ${row.assignee}`),
      needsAction(row) && acknowledgement(fund, row),
    ),
    trail(row.actions),
    mayAct() && form(fund, row, "assign", "assignee", "assign", assignee),
    mayAct() && form(fund, row, "note", "text", "add_note", note),
  );
}
