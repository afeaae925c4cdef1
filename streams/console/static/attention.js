// What is wrong besides the limits. While any of it holds, or cannot be read, the console does not say all is clear.

import { answerTo } from "./api.js";
import { h } from "./dom.js";
import { dateTime } from "./format.js";
import { fold } from "./parts.js";
import { link, state } from "./state.js";
import { choice, say, term } from "./words.js";

const REJECTIONS_BEFORE_FOLD = 2;
const FUNDS_BEFORE_FOLD = 8;

export const attention = () => answerTo("attention", 1);

const lacksSheet = (fund) => fund.sheet_due;
const lags = (news) => news.archive && news.archive !== "live";

export function isCalm(news, funds) {
  if (!news || news.error) return false;
  return !(news.rejected.count || news.receivers.length || lags(news) || news.pending || funds.some(lacksSheet));
}

const trouble = (key, name, ...content) => h("li", { key }, h("b", name), h("div", content));

function panel(...lines) {
  const shown = lines.flat().filter(Boolean);
  return shown.length > 0 && h("section.panel.troubles", { "aria-label": say("troubles") }, h("ol", shown));
}

export function troubles(news, funds) {
  const due = funds.filter(lacksSheet);
  const sheets = due.length > 0 && trouble("sheets", say("sheets_due", due.length), fundLinks(due));
  if (!news) return panel(sheets);
  if (news.error) return panel(unread(news), sheets);
  return panel(
    news.rejected.count > 0 && rejections(news.rejected.count, news.rejected.latest),
    news.receivers.map(receiver),
    lags(news) && trouble("archive", choice("archive", news.archive), say(`why_archive_${news.archive}`)),
    sheets,
  );
}

const unread = ({ error }) => trouble("unread", say("troubles_unread"), say("why_troubles_unread"), " ", error.message);

/** For a fund's own page, which is where a user looks after sending a file. */
export function rejectionsOf(fund) {
  const own = attention()?.rejected?.latest.filter((rejection) => rejection.fund === fund) ?? [];
  return panel(own.length > 0 && rejections(own.length, own));
}

function rejections(count, latest) {
  const open = state.unfolded.has("rejections");
  const line = ({ received_at: at, fund, type, reason, original }) => {
    const about = [dateTime(at).slice(5, 16), fund, type && term(type)];
    return h("li", h("span.source", about.filter(Boolean).join(" · ")), reason, open && h("code", original));
  };
  return trouble(
    "rejected",
    say("rejected_count", count),
    h("ol.rejections", (open ? latest : latest.slice(0, REJECTIONS_BEFORE_FOLD)).map(line)),
    h("div.badges", h("span.quiet", say("why_rejected")), fold("rejections", say("show_latest", latest.length))),
  );
}

function receiver({ name, state: condition, waiting, failed, error }) {
  const queue = say("receiver_queue", name, waiting, failed);
  return trouble(`receiver ${name}`, choice("receiver", condition), queue, error && h("small", error));
}

function fundLinks(funds) {
  const shown = state.unfolded.has("sheets") ? funds : funds.slice(0, FUNDS_BEFORE_FOLD);
  return h(
    "div.badges",
    shown.map((fund) => h("a", { key: fund.fund, href: link(fund.fund) }, fund.name ?? fund.fund)),
    funds.length > FUNDS_BEFORE_FOLD && fold("sheets", say("show_more", funds.length - FUNDS_BEFORE_FOLD)),
  );
}
