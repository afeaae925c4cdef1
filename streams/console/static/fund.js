// One fund: its figures, a bar for each limit, the chosen row in full, and its recent alerts.

import { bar, curve } from "./charts.js";
import { checkPanel } from "./check.js";
import { h } from "./dom.js";
import { amount, dateTime, deadline, digits, figure, room, timeLeft } from "./format.js";
import { handling } from "./handling.js";
import { leverage } from "./overview.js";
import { badge, bound, clause, empty, facts, groupName, namedBound, subject, title } from "./parts.js";
import { byUrgency, level, needsAction, rowKey } from "./rows.js";
import { change, link, place, state } from "./state.js";
import { missingFact, say, term } from "./words.js";

const GROUPS_BEFORE_FOLD = 5;

export function fundPage(fund) {
  const back = h("a", { href: "#" }, `← ${say("needs_action")}`);
  if (fund.absent) return [back, h("section.panel", empty(say("no_such_fund")))];
  const { limit, group } = place();
  const chosen = fund.limits.find((row) => row.limit === limit && row.group === group);
  const own = (history) => (history?.fund === fund.fund ? history : null);
  const about = [fund.fund, `${say("manager")} ${fund.manager}`, `${say("custodian")} ${fund.custodian}`];
  return [
    h("div.title", back, h("h1", fund.name ?? fund.fund), h("span.quiet", about.join(" · "))),
    facts("dl.panel.figures", {
      nav: digits(fund.nav),
      total_assets: digits(fund.total_assets),
      leverage: leverage(fund),
      cash: h("span", { class: fund.cash?.startsWith("-") && "late" }, digits(fund.cash)),
      priced_at: fund.newest_price_at ? dateTime(fund.newest_price_at).slice(5) : "—",
      as_of: dateTime(fund.as_of).slice(5),
    }),
    fund.limits.length
      ? h(
          "div.columns",
          h(
            "section.panel.detail",
            { tabindex: -1 },
            chosen ? detail(fund, chosen, own(state.curve)) : empty(say("row_gone")),
          ),
          h("div.stack", checkPanel(fund.fund), limits(fund, chosen), alerts(fund, own(state.alerts))),
        )
      : h("section.panel", empty(say("no_limits"))),
  ];
}

function limits(fund, chosen) {
  const sections = new Map();
  const byLimit = new Map();
  for (const row of [...fund.limits].sort(byUrgency)) {
    if (!byLimit.has(row.limit)) byLimit.set(row.limit, []);
    byLimit.get(row.limit).push(row);
  }
  for (const name of ["needs_action", "category_ratio", "category_rule", "category_watch"]) sections.set(name, []);
  for (const rows of byLimit.values()) {
    const name = needsAction(rows[0]) ? "needs_action" : `category_${rows[0].category}`;
    (sections.get(name) ?? sections.get("category_watch")).push(...limitLines(fund, rows, chosen));
  }
  const lines = [...sections].map(([name, found]) =>
    found.length ? [h("h2.band", { key: name }, say(name)), found] : [],
  );
  return h("section.panel.limits", lines, h("p.footnote", { key: "footnote" }, say("rules_note")));
}

function limitLines(fund, rows, chosen) {
  const key = rowKey(fund.fund, { limit: rows[0].limit });
  const open = state.unfolded.has(key);
  const worst = rows.filter(
    (row, index) => !index || row === chosen || (needsAction(row) && index < GROUPS_BEFORE_FOLD),
  );
  const onclick = () => {
    state.unfolded[open ? "delete" : "add"](key);
    change();
  };
  const folded = rows.length - worst.length;
  const toggle = h("button.fold", { "aria-expanded": `${open}`, onclick }, open ? say("fold") : say("unfold", folded));
  return (open ? rows : worst).map((row, index) =>
    h(
      "div.limit",
      { key: rowKey(fund.fund, row), class: row === chosen && "chosen" },
      badge(level(row)),
      h(
        "span.name",
        h("a.plain", { href: link(fund.fund, row), "aria-current": row === chosen && "true" }, title(row)),
        row.group && h("small", groupName(row), !index && folded > 0 && toggle),
      ),
      bar(row),
      h("b", figure(row)),
      h("span.quiet", bound(row)),
    ),
  );
}

function detail(fund, row, history) {
  const { event } = row;
  const origin = event && [term(event.type), event.id, event.instrument, event.fund !== fund.fund && event.fund];
  return h(
    "div",
    { key: rowKey(fund.fund, row) },
    h("div.heading", h("h2", subject(row)), badge(level(row))),
    h(
      "section",
      h("p.now", h("strong", figure(row)), h("span", namedBound(row)), h("span", room(row))),
      facts("dl.facts", {
        clause: clause(row),
        calculation: row.denominator && `${amount(row.numerator, row.unit)} ÷ ${amount(row.denominator, row.unit)}`,
        missing: row.missing.length && row.missing.map((fact) => h("div", missingFact(fact))),
        cause: row.cause && say(row.cause),
        event: origin && `${origin.filter(Boolean).join(" ")} · ${dateTime(event.ts)}`,
        since: [row.since, row.days_running && say("running", row.days_running)].filter(Boolean).join(" · "),
        deadline: row.cause && [
          deadline(row),
          " ",
          h("span", { class: row.overdue ? "late" : "quiet" }, timeLeft(row)),
        ],
        waiver: row.waiver,
        requirement: !row.house && row.note?.[state.language],
        action: row.house && row.note?.[state.language],
      }),
    ),
    handling(fund.fund, row),
    row.denominator !== null && h("section", h("h3", say(row.group ? "curve_of_worst" : "curve")), curve(row, history)),
    row.contributors.length > 0 &&
      h(
        "section",
        h("h3", say("largest")),
        h(
          "ol.parts",
          row.contributors.map((part) => contributor(row, part)),
        ),
      ),
  );
}

function contributor(row, part) {
  const name = h("span", part.name ?? term(part.id), " ", part.name && h("span.quiet", part.id));
  return h("li", name, h("span", amount(part.amount, row.unit)));
}

function alerts(fund, history) {
  const line = (alert) =>
    h(
      "li",
      { key: alert.id },
      h("time", dateTime(alert.ts).slice(5)),
      badge(alert.kind),
      h(
        "span",
        h("a.plain", { href: link(fund.fund, alert) }, subject(alert)),
        // An episode that resumes past its deadline gets no second `overdue`.
        alert.overdue && !["overdue", "resolved"].includes(alert.kind) && h("small.late", say("past")),
      ),
      h("span", figure(alert)),
    );
  const nothing = !history ? "connecting" : history.failed ? "not_loaded" : "no_alerts";
  return h(
    "section.panel",
    h("div.heading", h("h2", say("recent_alerts"))),
    history?.alerts?.length ? h("ol.alerts", history.alerts.map(line)) : empty(say(nothing)),
  );
}
