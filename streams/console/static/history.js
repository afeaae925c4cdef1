// The record: each episode outside a limit and how it ended, and each waiver and change of mandate.

import { knownFunds, pagesOf } from "./api.js";
import { authorAndReason, authored, changeInWords, kindOfChange } from "./approvals.js";
import { addressed, businessDate, dateField } from "./dates.js";
import { h } from "./dom.js";
import { dateTime, deadline, figure, findings, room } from "./format.js";
import { select } from "./forms.js";
import { trail } from "./handling.js";
import { limitTitles } from "./mandate.js";
import { PAGE, archived, badge, cells, clause, empty, facts, fold, groupName, idBeside, more } from "./parts.js";
import { faults, namedBound, origin, outcomeBadge, pagesShown, rowBadge, table, title } from "./parts.js";
import { isDuty } from "./rows.js";
import { address, go, place, state } from "./state.js";
import { choice, choices, say } from "./words.js";

const OUTCOMES = ["open", "cured", "closed", "waived", "limit_changed", "cancelled", "retired"];

const narrow = (name) => (value) => go({ ...place(), [name]: value });

/** A choice that lives in the address. One that is not on offer, such as a retired fund, still shows. */
function filter(name, all, options) {
  const value = place()[name] ?? "";
  const offered = new Map([["", say(all)], ...options]);
  if (!offered.has(value)) offered.set(value, value);
  const label = name === "outcome" ? "how_it_ended" : name;
  const oninput = (event) => narrow(name)(event.target.value);
  return select(label, { id: `only-${name}`, value, oninput }, [...offered]);
}

function fundFilter(records) {
  const listed = knownFunds().map((fund) => [fund.fund, fund.name ?? fund.fund]);
  const recorded = records.filter(({ fund }) => fund).map((record) => [record.fund, record.fund_name ?? record.fund]);
  return filter("fund", "all_funds", [...listed, ...recorded.filter(([id]) => !new Map(listed).has(id))]);
}

const dateFilter = (name) => dateField(`date_${name}`, addressed(`only-${name}`, place()[name], narrow(name)));

function record(name, heading, filters, controls, show) {
  const read = () => pagesOf(name, filters, PAGE, pagesShown(name));
  const filtered = Object.values(filters).some(Boolean);
  const list = (answer) =>
    answer[name].length
      ? [show(answer[name]), answer.next && more(name, say("show_earlier"))]
      : empty(say(filtered ? "no_match" : `no_${name}`));
  const clear = filtered && h("a", { href: address({ view: place().view }) }, say("clear_filters"));
  return h(
    "section.panel",
    h("div.heading", h("h1", say(heading), h("span.hint", say(`why_${heading}`))), clear),
    state.me.archive && h("div.fields.narrowing", controls(read()?.[name] ?? [])),
    archived(read, list),
  );
}

export function historyPage({ funds }) {
  const { fund, limit, from, to, outcome } = place();
  const titles = (episodes) => [
    ...episodes.map((episode) => [episode.limit, title(episode)]),
    ...limitTitles(funds.filter((known) => !fund || known.fund === fund)),
  ];
  const controls = (episodes) => [
    fundFilter(episodes),
    filter("limit", "all_limits", titles(episodes).sort(byName)),
    filter("outcome", "all_outcomes", choices("outcome", OUTCOMES)),
    dateFilter("from"),
    dateFilter("to"),
  ];
  const columns = ["fund", "limit", "lasted", "worst", "cause", "how_it_ended"];
  const show = (episodes) => table("table.cards.episodes", columns, episodes.map(episodeLines));
  return record("episodes", "history", { fund, limit, from, to, outcome }, controls, show);
}

const byName = ([, a], [, b]) => a.localeCompare(b, state.language);

function episodeLines(episode) {
  const { id, fund, limit, group, since, ended, decision } = episode;
  const outcome = episode.outcome ?? "open";
  const worst = { numerator: null, denominator: null, ...episode, ...episode.worst };
  const key = `episode ${id}`;
  const people = decision && [
    decision.by && say("asked_by", decision.by),
    decision.approved_by && say("approved_by", decision.approved_by),
  ];
  const line = cells(id, {
    fund: [episode.fund_name ?? fund, h("small", idBeside(episode.fund_name, fund))],
    limit: [title(episode), h("small", [groupName(episode), clause(episode)].filter(Boolean).join(" · "))],
    lasted: [since, ended !== since && h("small", ended ? say("until", ended) : say("to_this_day"))],
    worst: [
      (!isDuty(episode) || figure(worst) !== "—") && [h("b", figure(worst)), " "],
      isDuty(episode) ? rowBadge(episode) : badge(episode.status),
      h("small", namedBound(episode) || findings(worst)),
    ],
    cause: [
      faults(episode) || choice("short", episode.cause),
      deadline(episode) && h("small", say("label", say("deadline"), deadline(episode))),
      episode.overdue && h("small.late", say("went_overdue")),
    ],
    how_it_ended: [
      outcomeBadge(episode, outcome),
      fold(key, episode.actions.length ? say("details_and_actions", episode.actions.length) : say("details")),
      people && h("small", people.filter(Boolean).join(" · ")),
      decision?.reason && h("p.written", decision.reason),
    ],
  });
  if (!state.unfolded.has(key)) return line;
  // The business date has no close yet.
  const day = (date) => (date < (businessDate() ?? "9") ? date : null);
  const visit = (date) => h("a", { href: address({ fund, limit, group, date: day(date) }) }, say("fund_on", date));
  const about = facts("dl.facts", {
    began_at: episode.began_at && dateTime(episode.began_at),
    event: origin(fund, episode.event),
    peaked_at: worst.ts && [dateTime(worst.ts), room(worst)].filter(Boolean).join(" · "),
    finished_at: episode.ended_at && dateTime(episode.ended_at),
  });
  const links = h("div.row-links", visit(since), ended && ended !== since && visit(ended));
  const done = h("div", h("h3", say("trail")), episode.actions.length ? trail(episode.actions) : say("nothing"));
  return [line, h("tr.opened", { key }, h("td", { colspan: 6 }, h("div", h("div", about, links), done)))];
}

export function changesPage() {
  const { fund, from, to } = place();
  const controls = (changes) => [fundFilter(changes), dateFilter("from"), dateFilter("to")];
  const columns = ["deal_type", "what_changed", "asked", "decision"];
  const standing = ({ state, cancelled_on }) =>
    cancelled_on ? "change_cancelled" : state === "rejected" ? "change_rejected" : `state_${state}`;
  const line = (item) =>
    cells(item.id, {
      deal_type: [h("b", kindOfChange(item)), h("small", item.date)],
      what_changed: changeInWords(item),
      asked: authorAndReason(item),
      decision: [
        badge(standing(item)),
        item.decided_by && h("p", authored(item.decided_by, item.decided_at)),
        h("p.written", item.decision_reason),
      ],
    });
  const show = (changes) => table("table.cards.decisions", columns, changes.map(line));
  return record("changes", "decisions", { fund, from, to }, controls, show);
}
