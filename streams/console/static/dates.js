// A field for a date, with a calendar. The browser's own shows its language and its order of day and month.

import { h } from "./dom.js";
import { day, shifted } from "./format.js";
import { field } from "./forms.js";
import { change, state } from "./state.js";
import { say } from "./words.js";

const CALENDAR = { width: 252, height: 276 };
const ICON = "M2 3.5h12v10H2zM2 7h12M5 1.5v3M11 1.5v3";
const PATTERN = "[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])";

const isDate = (text) => new RegExp(`^${PATTERN}$`).test(text) && shifted(text, {}) === text;

/** There is none until some fund has a book. */
export function businessDate() {
  const funds = state.fund ? [state.fund] : (state.overview?.funds ?? []);
  return funds.flatMap((fund) => (fund.nav == null ? [] : [fund.date])).sort()[0];
}

export const monthName = (date, options = { year: "numeric" }) =>
  new Date(date).toLocaleDateString(state.language, { month: "long", timeZone: "UTC", ...options });

/** `props` are a draft's. */
export function dateInput({ id, value, oninput, ...props }) {
  const set = (text) => oninput({ target: { value: text } });
  const typed = (event) => set(event.target.value.replace(/^(\d{4})[/.]?(\d\d)[/.]?(\d\d)$/, "$1-$2-$3"));
  const open = ({ currentTarget }) => {
    const box = currentTarget.parentNode.getBoundingClientRect();
    const left = Math.max(4, Math.min(box.left, innerWidth - CALENDAR.width - 8));
    const top = box.bottom + CALENDAR.height < innerHeight ? box.bottom + 4 : Math.max(4, box.top - CALENDAR.height);
    const month = `${(isDate(value) ? value : (businessDate() ?? day(Date.now()))).slice(0, 7)}-01`;
    change({ calendar: { id, month, style: { left: `${left}px`, top: `${top}px` } } });
  };
  const look = { pattern: PATTERN, placeholder: say("date_form"), autocomplete: "off", "data-problem": "not_a_date" };
  const shown = state.calendar?.id === id && state.calendar;
  const days = shown && month(shown, value, set);
  const opener = { type: "button", popovertarget: `${id}-calendar`, "aria-label": say("open_calendar"), onclick: open };
  return h(
    "span.date-input",
    h("input", { id, value, oninput: typed, ...look, ...props }),
    h("button", opener, h("svg", { viewBox: "0 0 16 16" }, h("path", { d: ICON }))),
    h("div.calendar", { id: `${id}-calendar`, popover: "auto", style: shown?.style }, days),
  );
}

export const dateField = (label, props) => field(label, dateInput(props));

/** The props of a date that lives in the address: `choose` hears of it once it is whole, or empty. */
export function addressed(id, current, choose) {
  const key = `${id}:${current}`;
  const oninput = ({ target: { value } }) => {
    if (value && !isDate(value)) state.drafts.set(key, value);
    else {
      state.drafts.delete(key);
      choose(value);
    }
    change();
  };
  return { id, value: state.drafts.get(key) ?? current ?? "", oninput };
}

function month(calendar, chosen, set) {
  const turn = (months, label, mark) => {
    const onclick = () => change({ calendar: { ...calendar, month: shifted(calendar.month, { months }) } });
    return h("button", { type: "button", "aria-label": say(label), onclick }, mark);
  };
  const sinceMonday = (new Date(calendar.month).getUTCDay() + 6) % 7;
  const dates = Array.from({ length: 42 }, (_, index) => shifted(calendar.month, { days: index - sinceMonday }));
  const weekday = (date) => new Date(date).toLocaleDateString(state.language, { weekday: "narrow", timeZone: "UTC" });
  const dayButton = (date) => {
    const onclick = (event) => {
      event.target.closest(".calendar").hidePopover();
      set(date);
    };
    const look = [date.slice(0, 7) !== calendar.month.slice(0, 7) && "quiet", date === businessDate() && "current"];
    const props = { type: "button", class: look.filter(Boolean).join(" "), "aria-pressed": `${date === chosen}` };
    return h("button", { ...props, "aria-label": date, onclick }, Number(date.slice(8)));
  };
  return [
    turn(-12, "earlier_year", "«"),
    turn(-1, "earlier_month", "‹"),
    h("b", monthName(calendar.month, { year: "numeric", month: "short" })),
    turn(1, "later_month", "›"),
    turn(12, "later_year", "»"),
    dates.slice(0, 7).map((date) => h("small", weekday(date))),
    dates.map(dayButton),
  ];
}
