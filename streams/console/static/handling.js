// Acknowledging, assigning and annotating a row.

import { poll, request } from "./api.js";
import { h } from "./dom.js";
import { dateTime } from "./format.js";
import { needsAction, rowKey } from "./rows.js";
import { change, drafted, state } from "./state.js";
import { say } from "./words.js";

const CONFIRM_MS = 15_000;
const LOOK_MS = 200;

const mayWrite = () => state.me?.rights === "write";

/** An action counts as done only when the row shows it: the service may accept one that the monitor then rejects. */
async function act(fund, row, action, fields = {}) {
  if (!state.me.name && !state.name) return change({ naming: () => act(fund, row, action, fields) });
  const key = rowKey(fund, row) + action;
  if (state.sending.has(key)) return;
  const draft = state.drafts.get(key);
  const { limit, group, since } = row;
  const by = state.me.name ? {} : { by: state.name };
  state.sending.add(key);
  change({ refusal: null });
  try {
    const { id } = await request("actions", { fund, limit, group, since, action, ...fields, ...by });
    if (!(await appears(fund, id))) state.refusal = say("unconfirmed");
    else if (state.drafts.get(key) === draft) state.drafts.delete(key);
  } catch (error) {
    state.refusal = error.status < 500 ? say("refused", error.message) : say("unconfirmed");
  }
  await poll();
  state.sending.delete(key);
  change();
}

async function appears(fund, id) {
  for (const end = Date.now() + CONFIRM_MS; Date.now() < end;) {
    await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
    const { limits } = await request(`funds/${encodeURIComponent(fund)}?rows=worst`);
    if (limits.some((row) => row.actions.some((action) => action.id === id))) return true;
  }
  return false;
}

function button(fund, row, action, label, props = {}) {
  const busy = state.sending.has(rowKey(fund, row) + action);
  return h("button", { "aria-disabled": busy && "true", ...props }, say(busy ? "sending" : label));
}

export function acknowledgement(fund, row) {
  if (row.acknowledged) return h("span.done", `✓ ${say("acknowledged")}`);
  if (!mayWrite()) return h("span.quiet", say("not_acknowledged"));
  return button(fund, row, "acknowledge", "acknowledge", { onclick: () => act(fund, row, "acknowledge") });
}

function form(fund, row, action, field, label, control) {
  const key = rowKey(fund, row) + action;
  const onsubmit = (event) => {
    event.preventDefault();
    const text = state.drafts.get(key)?.trim();
    if (text) act(fund, row, action, { [field]: text });
  };
  return h("form.inline", { onsubmit }, control(drafted(key)), button(fund, row, action, label));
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
    h("ol.trail", row.actions.map(trailEntry)),
    mayWrite() && form(fund, row, "assign", "assignee", "assign", assignee),
    mayWrite() && form(fund, row, "note", "text", "add_note", note),
  );
}
