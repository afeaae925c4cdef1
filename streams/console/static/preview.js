// What was read from a file for one fund, beside the live book.

import { h } from "./dom.js";
import { dateTime, difference, digits, price, quantity, signed } from "./format.js";
import { instrumentName } from "./holdings.js";
import { cells, facts, fold, table } from "./parts.js";
import { state } from "./state.js";
import { choice, say, sayIfKnown, term } from "./words.js";

const LINES_BEFORE_FOLD = 6;

function folded(key, items, show, limit = LINES_BEFORE_FOLD) {
  const shown = state.unfolded.has(key) ? items : items.slice(0, limit);
  return [show(shown), items.length > limit && h("p", fold(key, say("show_all", items.length)))];
}

export function remarks(name, texts, grave) {
  const list = (shown) =>
    h(
      "ul",
      shown.map((text) => h("li", text)),
    );
  const lines = folded(name, texts, list, grave ? LINES_BEFORE_FOLD : 3);
  return texts.length > 0 && h("section.remarks", { class: grave && "grave" }, h("h3", say(name)), lines);
}

/** Of a file with many funds, each is one line until it is opened. */
export function fundPreview(fund, alone) {
  const key = `preview ${fund.fund}`;
  const orders = fund.deals.filter(({ type }) => type === "instruction");
  const others = fund.deals.filter(({ type }) => type !== "instruction");
  const onlyDeals = !fund.deals.some(({ type }) => type === "instruction" || type === "payment");
  const summary = [
    fund.sheet && say("sheet_positions", fund.sheet.positions),
    fund.sheet && fund.book && (fund.differing ? say("differing", fund.differing) : say("none_differ")),
    fund.deal_count > 0 && say(onlyDeals ? "deal_count" : "entry_count", fund.deal_count),
  ];
  return h(
    "section.preview",
    { key },
    h(
      "p",
      h("b", instrumentName({ instrument: fund.fund, name: fund.name })),
      !fund.known && h("span.tag", say("not_known")),
      h("span.hint", [fund.date, ...summary].filter(Boolean).join(" · ")),
      !alone && fold(key, say("details")),
    ),
    (alone || state.unfolded.has(key)) && [
      fund.sheet && figures(fund),
      fund.book && fund.differences.length > 0 && folded(`${key} positions`, fund.differences, positions),
      others.length > 0 && folded(`${key} deals`, others, deals),
      orders.length > 0 && [folded(`${key} instructions`, orders, instructions), h("small", say("verdicts_follow"))],
      fund.deal_count > fund.deals.length && h("small", say("first_listed", fund.deals.length)),
      fund.book && fund.differing > fund.differences.length && h("small", say("first_listed", fund.differences.length)),
    ],
  );
}

const change = (text) => h("span", { class: /[1-9]/.test(text) ? "differs" : "quiet" }, signed(text));

function figures({ sheet, book }) {
  const names = ["nav", "total_assets", "cash"];
  if (!book) return facts("dl.figures", Object.fromEntries(names.map((name) => [name, digits(sheet[name])])));
  const columns = ["item", "in_book", "in_file", "gap_between"];
  const line = (name) =>
    cells(name, {
      item: say(name),
      in_book: digits(book[name]),
      in_file: digits(sheet[name]),
      gap_between: book[name] && sheet[name] && change(digits(difference(sheet[name], book[name]))),
    });
  return table("table.cards.compared", columns, names.map(line));
}

function positions(differences) {
  const columns = ["position_held", "in_book", "in_file", "gap_between"];
  const line = (found) =>
    cells(found.side + found.instrument, {
      position_held: [instrumentName(found), found.side === "short" && h("span.tag", say("side_short"))],
      in_book: quantity(found.book),
      in_file: quantity(found.file),
      gap_between: change(quantity(found.difference)),
    });
  return table("table.cards.compared", columns, differences.map(line));
}

function instructions(all) {
  const columns = ["instruction_id", "order_amount", "paid_to", "pay_when"];
  const given = (text) => text ?? h("span.tag", say("left_blank"));
  const labelled = (label, text) => h("small", text ?? [label, given()]);
  const line = (it, index) =>
    cells(index, {
      instruction_id: [it.id, h("small", dateTime(it.ts).slice(5, 16))],
      order_amount: given(it.amount && digits(it.amount)),
      paid_to: [
        given(it.name),
        labelled(say("instruction_account"), it.payee_account),
        labelled(say("instruction_purpose"), it.purpose),
      ],
      pay_when: [given(it.pay_date), h("small", it.pay_time)],
    });
  return table("table.cards.instructions-read", columns, all.map(line));
}

function deals(all) {
  const columns = ["security", "deal_type", "order_quantity", "order_price", "order_amount"];
  const line = (deal, index) =>
    cells(index, {
      security: deal.instrument ? instrumentName(deal) : (deal.name ?? deal.id),
      deal_type: deal.type === "trade" ? sayIfKnown(deal.side) : choice("direction", deal.side) || term(deal.type),
      order_quantity: deal.quantity && quantity(deal.quantity),
      order_price: deal.price && price(deal.price),
      order_amount: deal.amount && digits(deal.amount),
    });
  return table("table.cards.deals", columns, all.map(line));
}
