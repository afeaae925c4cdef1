import { poll } from "./api.js";
import { h, patch } from "./dom.js";
import { banners, condition, nameDialog, tokenForm, topBar } from "./frame.js";
import { fundPage } from "./fund.js";
import { overviewPage } from "./overview.js";
import { place, state } from "./state.js";
import { say } from "./words.js";

function render() {
  const { fund } = place();
  const data = fund ? (state.fund?.fund === fund ? state.fund : null) : state.overview;
  const now = condition(data);
  const page = state.locked ? tokenForm() : data && (fund ? fundPage(data) : overviewPage(data, now === "live"));
  const frozen = !state.locked && (now === "unreachable" || now === "stale");
  const content = h("main", { key: fund ?? "", class: frozen && "frozen" }, page);
  patch(
    document.getElementById("app"),
    h("div", topBar(data), !state.locked && banners(data), content, nameDialog()).children,
  );
  document.documentElement.lang = state.language === "zh" ? "zh-CN" : "en";
  document.title = `${frozen ? `${say(now)} · ` : ""}${data?.name ?? fund ?? say("needs_action")} · fundwatch`;
  const dialog = document.querySelector("dialog");
  if (state.naming && !dialog.open) dialog.showModal();
  if (!state.naming && dialog.open) dialog.close();
}

let shownFund = place().fund;

addEventListener("hashchange", () => {
  const moved = place().fund !== shownFund;
  shownFund = place().fund;
  // What the other page last read would pass for current.
  if (moved) Object.assign(state, { overview: null, fund: null, curve: null, alerts: null });
  render();
  if (moved) scrollTo(0, 0);
  else document.querySelector(".detail")?.focus();
  poll();
});
addEventListener("statechange", render);
document.addEventListener("visibilitychange", poll);
// Keeps the time since the last update moving while requests hang.
setInterval(() => Date.now() - state.updatedAt > 2000 && render(), 1000);
render();
poll();
