// The filters that the first screen and the day's page share.

import { h } from "./dom.js";
import { groupName } from "./parts.js";
import { change, state } from "./state.js";
import { say } from "./words.js";

export const filterBy = (changes) => change({ filter: { ...state.filter, ...changes }, pages: {} });

const wordsOf = (row) => [row.limit, row.title.zh, row.title.en, row.group, groupName(row), row.assignee];

/** `more` is other text by which the line may be found. */
export function matches(fund, row, more = []) {
  const { manager, text } = state.filter;
  if (manager && fund.manager !== manager) return false;
  if (!text) return true;
  const all = [fund.fund, fund.name, fund.manager, fund.custodian, ...(row ? wordsOf(row) : []), ...more];
  const known = all.join(" ").toLowerCase();
  return text
    .toLowerCase()
    .split(/\s+/)
    .every((word) => known.includes(word));
}

export const isHidden = (row) => state.filter.unacknowledged && row?.acknowledged;

export function filters(funds, hint) {
  const { text, manager, unacknowledged } = state.filter;
  // The one chosen on the other page may have no fund on this one.
  const managers = [...new Set([manager, ...funds.map((fund) => fund.manager)])].filter(Boolean).sort();
  const oninput = (event) => filterBy({ text: event.target.value });
  const onchange = (event) => filterBy({ unacknowledged: event.target.checked });
  return h(
    "div.filters",
    h("label", h("input", { type: "checkbox", checked: unacknowledged, onchange }), say("only_unacknowledged")),
    h(
      "select",
      { "aria-label": say("manager"), value: manager, onchange: (event) => filterBy({ manager: event.target.value }) },
      h("option", { value: "", label: say("all_managers") }),
      managers.map((name) => h("option", { key: name, value: name, label: name })),
    ),
    h("input", { type: "search", value: text, placeholder: hint, "aria-label": hint, oninput }),
  );
}
