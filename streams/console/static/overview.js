// The first screen: what needs action across funds, worst first, and then every fund.

import { bar } from "./charts.js";
import { h } from "./dom.js";
import { dateTime, deadline, digits, figure, percent, room, timeLeft } from "./format.js";
import { acknowledgement } from "./handling.js";
import { badge, clause, empty, groupName, namedBound, table, tag, title } from "./parts.js";
import { NEEDS_ACTION, byUrgency, countLevels, doubts, level, needsAction, rank, rowKey } from "./rows.js";
import { change, link, state } from "./state.js";
import { missingFact, say } from "./words.js";

const PAGE = 50;

const filterBy = (changes) => change({ filter: { ...state.filter, ...changes }, pages: { rows: 1, funds: 1 } });

function matches(fund, row) {
  const { manager, text } = state.filter;
  if (manager && fund.manager !== manager) return false;
  if (!text) return true;
  const ofRow = row ? [row.limit, row.title.zh, row.title.en, row.group, groupName(row), row.assignee] : [];
  const known = [fund.fund, fund.name, fund.manager, fund.custodian, ...ofRow].join(" ").toLowerCase();
  return text
    .toLowerCase()
    .split(/\s+/)
    .every((word) => known.includes(word));
}

export function overviewPage({ funds }, current) {
  const all = funds.flatMap((fund) => fund.limits.filter(needsAction).map((row) => ({ fund, row })));
  const found = all.filter(({ fund, row }) => matches(fund, row));
  const { level: wanted, unacknowledged } = state.filter;
  const shown = found
    .filter(({ row }) => (!wanted || level(row) === wanted) && !(unacknowledged && row.acknowledged))
    .sort((a, b) => byUrgency(a.row, b.row));
  const unjudged = funds.filter((fund) => fund.nav === null).length;
  const nothing = !funds.length
    ? "no_funds"
    : all.length
      ? "no_match"
      : current && !unjudged
        ? "all_clear"
        : "none_known";
  const withRows = new Set(found.map(({ fund }) => fund));
  const listed = funds.filter((fund) => withRows.has(fund) || matches(fund));
  const columns = ["status", "fund", "limit", "against", "cause", "deadline", "handling"];
  return [
    h(
      "div.tiles",
      NEEDS_ACTION.map((name) =>
        tile(
          name,
          found.filter(({ row }) => level(row) === name),
        ),
      ),
    ),
    h(
      "section.panel",
      h("div.heading", h("h1", say("needs_action"), total(shown, all)), filters(funds)),
      shown.length ? paged("rows", "table.actions", columns, shown, actionLine) : empty(say(nothing)),
      unjudged > 0 && h("p.footnote", say("unjudged", unjudged)),
    ),
    h(
      "section.panel",
      h("div.heading", h("h2", say("all_funds"), total(listed, funds))),
      listed.length ? fundList(listed) : empty(say(funds.length ? "no_match" : "no_funds")),
    ),
  ];
}

const total = (some, all) =>
  h("span.total", some.length === all.length ? all.length : `${some.length} / ${all.length}`);

function tile(name, found) {
  const pressed = state.filter.level === name;
  const waiting = found.filter(({ row }) => !row.acknowledged).length;
  const onclick = () => filterBy({ level: pressed ? "" : name });
  return h(
    "button.tile",
    { class: found.length ? name : "none", "aria-pressed": `${pressed}`, onclick },
    badge(name),
    h("strong", found.length),
    h("small", waiting > 0 && say("unacknowledged", waiting)),
  );
}

function filters(funds) {
  const managers = [...new Set(funds.map((fund) => fund.manager))].sort();
  const { text, manager, unacknowledged } = state.filter;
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
    h("input", { type: "search", value: text, placeholder: say("search"), "aria-label": say("search"), oninput }),
  );
}

function paged(name, selector, columns, items, line) {
  const shown = items.slice(0, state.pages[name] * PAGE);
  const onclick = () => change({ pages: { ...state.pages, [name]: state.pages[name] + 1 } });
  const left = items.length - shown.length;
  return h(
    "div",
    table(selector, columns, shown.map(line)),
    left > 0 && h("button.more", { onclick }, say("show_more", left)),
  );
}

function actionLine({ fund, row }) {
  const remark = row.missing.length ? `${say("missing")} ${missingFact(row.missing[0])}` : room(row);
  return h(
    "tr",
    { key: rowKey(fund.fund, row) },
    h("td", badge(level(row))),
    h(
      "td",
      h("a.plain", { href: link(fund.fund) }, fund.name ?? fund.fund),
      h("small", fund.fund, doubts(fund).map(tag)),
    ),
    h(
      "td",
      h("a", { href: link(fund.fund, row) }, title(row)),
      h("small", [groupName(row), clause(row)].filter(Boolean).join(" · ")),
    ),
    h("td", h("div.gauge", h("b", figure(row)), h("span.quiet", namedBound(row)), bar(row)), h("small", remark)),
    h("td", row.cause && say(`short_${row.cause}`)),
    h("td", deadline(row), h("small", { class: row.overdue && "late" }, timeLeft(row))),
    h("td", acknowledgement(fund.fund, row), h("small", row.assignee && `→ ${row.assignee}`)),
  );
}

function fundList(funds) {
  const entries = funds.map((fund) => {
    const counts = Object.entries(countLevels(fund.limits)).filter(([, count]) => count);
    return { fund, counts, order: rank(counts[0]?.[0] ?? (fund.nav === null ? "unknown" : "ok")) };
  });
  entries.sort((a, b) => a.order - b.order);
  const columns = ["fund", "status", "manager", "nav", "leverage", "priced_at"];
  return paged("funds", "table.funds", columns, entries, ({ fund, counts }) => {
    const fine = !counts.length && fund.nav !== null && !fund.incomplete;
    return h(
      "tr",
      { key: fund.fund },
      h("td", h("a", { href: link(fund.fund) }, fund.name ?? fund.fund), " ", fund.name && h("span.quiet", fund.fund)),
      h(
        "td",
        counts.map(([name, count]) => badge(name, count)),
        fine && badge("ok"),
        doubts(fund).map(tag),
      ),
      h("td.col-manager", fund.manager),
      h("td.col-nav", digits(fund.nav)),
      h("td.col-leverage", leverage(fund)),
      h("td.col-priced_at", fund.newest_price_at ? dateTime(fund.newest_price_at).slice(5, 16) : "—"),
    );
  });
}

export function leverage(fund) {
  const judged = fund.limits.find((row) => row.numerator === fund.total_assets && row.denominator === fund.nav);
  return percent(judged ?? { numerator: fund.total_assets, denominator: fund.nav });
}
