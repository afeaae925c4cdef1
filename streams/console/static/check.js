// The pre-trade check of one trade. Other deals and baskets go through the API or `fundwatch check`.

import { request } from "./api.js";
import { h } from "./dom.js";
import { clock, digits, figure } from "./format.js";
import { badge, namedBound, subject } from "./parts.js";
import { change, drafted, state } from "./state.js";
import { missingFact, say } from "./words.js";

const SIDES = ["buy", "sell", "buy_open", "sell_open", "buy_close", "sell_close"];
const SETTLEMENTS = ["T+1", "T+2"];
const NUMBER = { required: true, inputmode: "decimal", pattern: "[0-9]+(\\.[0-9]+)?" };

export function checkPanel(fund) {
  const draft = (name) => drafted(`check-${name}`, name === "side" ? SIDES[0] : "");
  const order = () => {
    const text = (name) => draft(name).value.trim() || undefined;
    const [side, offset] = text("side").split("_");
    const names = ["instrument", "quantity", "price", "accrued", "counterparty", "settle_date"];
    return { type: "trade", fund, side, offset, ...Object.fromEntries(names.map((name) => [name, text(name)])) };
  };
  const onsubmit = async (event) => {
    event.preventDefault();
    const asked = order();
    change({ check: null });
    const answer = await request("check", asked).catch((error) => ({ error: error.message }));
    change({ check: { ...answer, asked: JSON.stringify(asked), at: Date.now() } });
  };
  const field = (name, props) => h("label", say(`order_${name}`), h("input", { ...draft(name), ...props }));
  const sides = SIDES.map((side) => h("option", { value: side }, say(side)));
  const settlements = ["", ...SETTLEMENTS].map((when) => h("option", { value: when }, when || say("settles_at_once")));
  // A verdict must never stand beside another order than its own.
  const answer = state.check?.asked === JSON.stringify(order()) && state.check;
  return h(
    "details.panel.check",
    h("summary", say("check")),
    h(
      "form",
      { onsubmit },
      field("instrument", { required: true }),
      h("label", say("order_side"), h("select", draft("side"), sides)),
      field("quantity", NUMBER),
      field("price", NUMBER),
      field("accrued", { ...NUMBER, required: false }),
      field("counterparty"),
      h("label", say("order_settle_date"), h("select", draft("settle_date"), settlements)),
      h("button.primary", say("run_check")),
    ),
    h("div", { role: "status" }, answer && (answer.error ? h("p.late", answer.error) : verdict(answer))),
  );
}

function verdict(answer) {
  const largest = answer.largest_allowed && say("largest_allowed", digits(answer.largest_allowed).replace(/\.00$/, ""));
  const line = ({ fund, verdict, basis, before, after }) =>
    h(
      "li",
      h("span.quiet", fund),
      badge(verdict),
      h("span", subject(after ?? before), basis && h("small", say(`basis_${basis}`))),
      h(
        "span.change",
        `${before ? figure(before) : "—"} → `,
        h("b", after ? figure(after) : "—"),
        h("small", namedBound(after ?? before)),
      ),
    );
  const reason = (text) => text.replace(/^missing: (.*)/, (_, fact) => `${say("missing")} ${missingFact(fact)}`);
  return [
    h("p.verdict", badge(answer.verdict), h("b", largest), h("span.quiet", say("checked_at", clock(answer.at)))),
    answer.reasons.map((text) => h("p", reason(text))),
    h("ol.alerts", answer.rows.map(line)),
  ];
}
