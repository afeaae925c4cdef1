// The day's page: instructions, what is due, failing checks and the cash ahead, across the funds that have opted in.

import { answerTo, knownFunds } from "./api.js";
import { attention, troubles } from "./attention.js";
import { cashAhead, goesShort } from "./cash.js";
import { changeDuties } from "./changes.js";
import { checkTable, clockTable, startClock } from "./clocks.js";
import { h } from "./dom.js";
import { filterBy, filters, isHidden, matches } from "./filters.js";
import { shifted } from "./format.js";
import { plainButton } from "./forms.js";
import { byVerdict, instructionEntries, instructionTable, isStopped } from "./instructions.js";
import { archived, awaited, badge, empty, fold, tag, total } from "./parts.js";
import { closed, dayPicker } from "./past.js";
import { byUrgency, doubts, isClock, needsAction } from "./rows.js";
import { address, link, mayAct, place, query, state } from "./state.js";
import { say } from "./words.js";

const URGENCIES = ["duty_late", "due_today", "due_this_week", "due_later"];

export function dayPage() {
  const { fund, date } = place();
  const read = () => answerTo(`duties?${query({ fund, date })}`, date ? 5 : 0.5);
  const answer = (!date || state.me.archive) && read();
  const funds = answer?.funds?.map((found) => (date ? closed(found) : found)) ?? [];
  const only = fund && (funds[0] ?? knownFunds().find((known) => known.fund === fund));
  const heading = h(
    "div.title",
    h("h1", say("the_day")),
    only && h("a", { href: link(fund) }, only.name ?? fund),
    fund && h("a", { href: address({ view: "the_day", date }) }, say("all_funds")),
    dayPicker(),
  );
  if (funds.length) return [heading, date ? archived(read, () => sections(funds)) : sections(funds)];
  const none = () => (date ? empty(say("no_duties_then")) : noneOpted(only));
  return [heading, h("section.panel", date ? archived(read, none) : (awaited(answer) ?? none()))];
}

function noneOpted(only) {
  const opt = mayAct() && knownFunds().length > 0 && plainButton("change_duties", () => changeDuties(only));
  return h("div.welcome", h("h2", say(only ? "fund_not_opted" : "none_opted")), h("p", say("how_to_opt")), opt);
}

/** A week ends on Sunday. What is waived waits with the later ones, whatever its date. */
function urgency({ fund, row }) {
  if (row.status === "exempt") return "due_later";
  if (needsAction(row)) return "duty_late";
  if (row.deadline <= fund.date) return "due_today";
  const sunday = shifted(fund.date, { days: (7 - new Date(fund.date).getUTCDay()) % 7 });
  return row.deadline <= sunday ? "due_this_week" : "due_later";
}

function sections(funds) {
  const rows = funds.flatMap((fund) => fund.limits.map((row) => ({ fund, row })));
  const passes = ({ fund, row, words }) => matches(fund, row, words) && !isHidden(row);
  const worstFirst = (entries) => entries.filter(passes).sort((a, b) => byUrgency(a.row, b.row));
  const all = {
    instructions: funds.flatMap(instructionEntries),
    clocks: rows.filter(({ row }) => isClock(row)),
    // A row that gives reasons is an instruction's, and is shown with that.
    checks: rows.filter(({ row }) => !isClock(row) && needsAction(row) && !row.why.length),
    cash: funds.filter((fund) => fund.cash_ahead?.length),
  };
  const instructions = all.instructions.filter(passes).sort(byVerdict);
  const [clocks, checks] = [worstFirst(all.clocks), worstFirst(all.checks)];
  const cash = all.cash.filter((fund) => matches(fund));
  const due = (name) => clocks.filter((entry) => urgency(entry) === name);
  const pressing = {
    not_cleared: instructions.filter(isStopped),
    duty_late: due("duty_late"),
    due_today: due("due_today"),
    failing_checks: checks,
    cash_short: cash.filter(goesShort),
  };
  const { part } = state.filter;
  const panel = (name, parts, found, whole, show, button) => {
    if (part && !parts.includes(part)) return null;
    const shown = part ? pressing[part] : found;
    return h(
      "section.panel",
      { key: name, class: name },
      h("div.heading", h("h2", say(name), total(shown, whole)), button),
      shown.length ? show(shown) : empty(say(whole.length ? "no_match" : `none_of_${name}`)),
    );
  };
  const start = mayAct() && plainButton("start_clock", () => startClock(funds));
  return [
    h("div.tiles", Object.entries(pressing).map(tile)),
    !place().date && h("div.worries", troubles(attention(), [])),
    filters(funds, say("search_day")),
    doubtful(funds),
    panel("day_instructions", ["not_cleared"], instructions, all.instructions, instructionTable),
    panel("day_clocks", ["duty_late", "due_today"], clocks, all.clocks, deadlines, start),
    panel("failing_checks", ["failing_checks"], checks, all.checks, checkTable),
    panel("cash_ahead", ["cash_short"], cash, all.cash, cashAhead),
  ];
}

function tile([name, found]) {
  const pressed = state.filter.part === name;
  const onclick = () => filterBy({ part: pressed ? "" : name });
  const look = !found.length ? "none" : name === "due_today" ? "warning" : "breach";
  const props = { class: look, "aria-pressed": `${pressed}`, onclick };
  return h("button.tile", props, badge(name), h("strong", found.length));
}

/** Old prices and a late sheet say nothing against instructions or deadlines. */
function doubtful(funds) {
  const lines = funds.flatMap((fund) => {
    const found = doubts(fund).filter((name) => name !== "old_prices" && name !== "sheet_due");
    const name = h("a", { href: link(fund.fund) }, fund.name ?? fund.fund);
    return found.length ? [h("span", { key: fund.fund }, name, found.map(tag))] : [];
  });
  return lines.length > 0 && h("div.caution.badges", lines);
}

function deadlines(clocks) {
  const section = (name) => {
    const found = clocks.filter((entry) => urgency(entry) === name);
    const folds = name === "due_later";
    const toggle = folds && fold(name, say("show_all", found.length));
    const lines = (!folds || state.unfolded.has(name)) && clockTable(name, found);
    const heading = h("h3.band", say(name), total(found), toggle);
    return found.length > 0 && h("div", { class: `when-${name}` }, heading, lines);
  };
  return URGENCIES.map(section);
}
