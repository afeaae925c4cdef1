// Each fund's cash to come in and go out, today and on the next five trading days.

import { h } from "./dom.js";
import { digits, isZero, signed } from "./format.js";
import { PAGE, badge, fold, more, pagesShown } from "./parts.js";
import { link, state } from "./state.js";
import { choice, say } from "./words.js";

const isShort = ({ cash }) => cash.startsWith("-");
export const goesShort = (fund) => fund.cash_ahead.some(isShort);

export function cashAhead(funds) {
  const shown = funds.toSorted((a, b) => goesShort(b) - goesShort(a)).slice(0, pagesShown("cash") * PAGE);
  const left = funds.length - shown.length;
  return [
    shown.map((fund) => fundCash(fund, funds.length === 1)),
    left > 0 && more("cash", say("show_more", left)),
    h("p.footnote", { key: "note" }, say("cash_note")),
  ];
}

function fundCash(fund, alone) {
  const key = `cash ${fund.fund}`;
  const figures = [
    say("label", say("cash"), digits(fund.cash)),
    fund.free_cash != null && say("label", say("free_cash"), digits(fund.free_cash)),
  ];
  return h(
    "div.ahead",
    { key },
    h(
      "p.badges",
      h("a", { href: link(fund.fund) }, h("b", fund.name ?? fund.fund)),
      figures.map((text) => text && h("span.hint", text)),
      !alone && fold(key, say("details")),
    ),
    h(
      "ol",
      fund.cash_ahead.map((day) => dayCash(day, day.date === fund.date, alone || state.unfolded.has(key))),
    ),
  );
}

function dayCash(day, isToday, withParts) {
  const weekday = new Date(day.date).toLocaleDateString(state.language, { weekday: "short", timeZone: "UTC" });
  const line = (selector, label, text) => h(selector, h("dt", label), h("dd", text));
  const flow = (label, sum) => line(isZero(sum) ? "div.quiet" : "div", label, isZero(sum) ? "—" : digits(sum));
  const part = ([name, sum]) => line("div.part", choice("cash_part", name), signed(digits(sum)));
  return h(
    "li",
    { key: day.date, class: isShort(day) && "short" },
    h("p.badges", h("b", day.date.slice(5)), isToday ? say("today") : weekday, isShort(day) && badge("below_zero")),
    h(
      "dl",
      flow(say("cash_coming"), day.in),
      flow(say("cash_going"), day.out),
      withParts && Object.entries(day.parts).map(part),
      line("div.closing", say("cash_left"), digits(day.cash)),
      !isZero(day.instructed) && line("div.part", say("cash_cleared"), digits(day.instructed)),
    ),
  );
}
