// Workbooks to download, for a day, a month or a quarter.

import { download } from "./api.js";
import { businessDate, dateField, monthName } from "./dates.js";
import { h } from "./dom.js";
import { day } from "./format.js";
import { announce, drafts, form, input, mistake, segments, select, submitButton } from "./forms.js";
import { query, state } from "./state.js";
import { choices, say } from "./words.js";

const PERIODS = ["date", "month", "quarter"];
const YEAR = { required: true, inputmode: "numeric", pattern: "[0-9]{4}" };

export function reportsPage({ funds }) {
  const today = businessDate() ?? day(Date.now());
  const [year, month] = today.split("-");
  const draft = drafts("report", { period: "date", date: today, year, month, quarter: `Q${Math.ceil(month / 3)}` });
  const period = draft.text("period");
  const submit = async () => {
    const when = period === "date" ? draft.text("date") : `${draft.text("year")}-${draft.text(period)}`;
    const notices = period === "date" && draft.text("notices");
    const asked = { [period]: state.me.archive && when, ...draft.values("fund", "manager"), notices };
    await download(`reports?${query(asked)}`);
    announce(say("downloaded"));
  };
  const periods = segments(choices("period", PERIODS), period, (name) => draft.set("period", name));
  const managers = [...new Set(funds.map((fund) => fund.manager))].sort();
  const ofManager = funds.filter((fund) => [fund.manager, undefined].includes(draft.text("manager")));
  const pickManager = (event) => {
    draft.set("fund", "");
    draft.props("manager").oninput(event);
  };
  const onchange = ({ target }) => draft.set("notices", target.checked ? "yes" : "");
  const notices = h("input", { type: "checkbox", checked: Boolean(draft.text("notices")), onchange });
  return h(
    "section.panel.reports",
    h("div.heading", h("h1", say("reports")), state.me.archive && periods),
    form(
      "form.fields",
      "report",
      submit,
      h("p.wide.quiet", say(period === "date" ? "why_day_report" : "why_period_report")),
      state.me.archive ? periodFields(draft, period) : h("p.wide.caution", say("no_archive"), " ", say("only_today")),
      select("manager", { ...draft.props("manager"), oninput: pickManager }, [
        ["", say("all_managers")],
        ...managers.map((name) => [name, name]),
      ]),
      select("fund", draft.props("fund"), [
        ["", say("all_funds")],
        ...ofManager.map((fund) => [fund.fund, fund.name ?? fund.fund]),
      ]),
      period === "date" && h("label.wide.option", notices, say("with_notices")),
      mistake("report"),
      h("div.buttons", submitButton("report", "download")),
    ),
  );
}

function periodFields(draft, period) {
  if (period === "date") return [dateField("business_date", { ...draft.props("date"), required: true }), h("div.gap")];
  const months = Array.from({ length: 12 }, (_, index) => `${index + 1}`.padStart(2, "0"));
  const options =
    period === "month"
      ? months.map((month) => [month, monthName(`2000-${month}-01`, {})])
      : [1, 2, 3, 4].map((quarter) => [`Q${quarter}`, say("nth_quarter", quarter)]);
  return [input("year", { ...draft.props("year"), ...YEAR }), select(`which_${period}`, draft.props(period), options)];
}
