// Going back to a day's close, for one fund or for all.

import { request } from "./api.js";
import { addressed, businessDate, dateInput } from "./dates.js";
import { h } from "./dom.js";
import { shifted } from "./format.js";
import { announce } from "./forms.js";
import { address, change, go, place, query, state } from "./state.js";
import { say } from "./words.js";

/** The archive's `freshness` is about the archive, and says nothing of a day that has closed. */
export const closed = (fund) => ({ ...fund, freshness: undefined });

const now = () => (place().fund || place().view === "the_day" ? { ...place(), date: null } : {});

async function step(days) {
  const { fund, date } = place();
  const range = days < 0 ? { order: "newest", to: date && shifted(date, { days }) } : { from: shifted(date, { days }) };
  try {
    const { closes } = await request(`closes?${query({ fund, size: 1, order: "oldest", ...range })}`);
    if (closes.length) go({ ...place(), date: closes[0].date });
    else if (days > 0) go(now());
    else announce(say("no_earlier_close"));
  } catch (error) {
    change({ refusal: error.message });
  }
}

export function dayPicker() {
  if (!state.me.archive) return null;
  const { date } = place();
  const props = addressed("day", date, (chosen) => go({ ...place(), date: chosen }));
  const stepper = (days, label, mark, disabled) =>
    h("button", { "aria-label": say(label), title: say(label), disabled, onclick: () => step(days) }, mark);
  return h(
    "div.day-picker",
    h("label", { for: "day" }, say("at_close_of")),
    stepper(-1, "earlier_close", "‹"),
    dateInput(props),
    stepper(1, "later_close", "›", !date),
  );
}

export function pastBanner() {
  const { date } = place();
  const back = h("a", { href: address(now()) }, say("back_to_now", businessDate() ?? ""));
  return date && h("p.banner.past-day", { key: "past" }, h("b", say("past_close", date)), say("why_past"), back);
}
