// Requests to the service, and the polling that keeps the state current.

import { byUrgency } from "./rows.js";
import { change, link, place, state } from "./state.js";

const POLL_MS = 1000;
const HISTORY_MS = 3000;
const PATIENCE_MS = 8000;
const RECENT_ALERTS = 20;

export async function request(path, body) {
  const headers = state.token ? { Authorization: `Bearer ${state.token}` } : {};
  if (body) headers["Content-Type"] = "application/json";
  const response = await fetch(`api/v1/${path}`, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers,
    cache: "no-cache",
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (response.ok) return response.json();
  if (response.status === 401)
    change({ locked: true, me: null, overview: null, fund: null, curve: null, alerts: null });
  const reason = (await response.json().catch(() => null))?.error ?? `HTTP ${response.status}`;
  throw Object.assign(new Error(reason), { status: response.status });
}

let timer;
let round = 0;
let historyAt = 0;

/** Reads the current page's data now, and again each second. A newer call makes an older one's answer void. */
export async function poll() {
  clearTimeout(timer);
  if (state.locked) return;
  const mine = ++round;
  const { fund } = place();
  let news;
  try {
    const me = state.me ?? (await request("me"));
    const data = fund ? await readFund(fund) : { overview: await request("funds?rows=action") };
    news = { ...data, me, failure: null, updatedAt: Date.now() };
  } catch (error) {
    news = { failure: error };
  }
  if (mine !== round) return;
  timer = setTimeout(poll, POLL_MS);
  if (news.fund?.limits.length && !place().limit) {
    // Pinned, or a worse row would take the panel away from someone who is typing in it.
    history.replaceState(null, "", link(fund, [...news.fund.limits].sort(byUrgency)[0]));
  }
  change(news);
  if (news.fund && (state.curve?.fund !== fund || Date.now() - historyAt > HISTORY_MS)) readHistory(fund);
}

async function readFund(fund) {
  const read = (rows) => request(`funds/${encodeURIComponent(fund)}?rows=${rows}`);
  const { limit, group } = place();
  const chosen = (row) => row.limit === limit && row.group === group;
  try {
    const found = await read("worst");
    // The link in a message may name a group that has since dropped out of its limit's worst.
    if (group && !found.limits.some(chosen)) found.limits.push(...(await read("all")).limits.filter(chosen));
    return { fund: found };
  } catch (error) {
    if (error.status === 404) return { fund: { fund, absent: true, limits: [] } };
    throw error;
  }
}

/** A failure here must not hold up the figures, so each panel reports its own. */
async function readHistory(fund) {
  if (state.fund.absent) return;
  historyAt = Date.now();
  const read = (path, query) =>
    request(`${path}?${new URLSearchParams({ fund, ...query })}`).then(
      (answer) => ({ ...answer, fund }),
      () => ({ fund, failed: true }),
    );
  const [curve, alerts] = await Promise.all([read("curve"), read("alerts", { order: "newest", limit: RECENT_ALERTS })]);
  if (place().fund === fund && !state.locked) change({ curve, alerts });
}
