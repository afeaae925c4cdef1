// What surrounds every page: the top bar, warnings about the data, and the questions of who the user is.

import { poll } from "./api.js";
import { h } from "./dom.js";
import { clock, dateTime, day, elapsed } from "./format.js";
import { doubts } from "./rows.js";
import { change, drafted, state } from "./state.js";
import { say } from "./words.js";

const SILENCE_MS = 5000;

/** `live`, or why not. Silence counts, since a request that hangs takes longer to fail. */
export function condition(data) {
  if (state.failure || (data && Date.now() - state.updatedAt > SILENCE_MS)) return "unreachable";
  return data ? (data.freshness ?? "live") : "connecting";
}

export function topBar(data) {
  const date = data?.date ?? data?.funds?.map((fund) => fund.date).sort()[0];
  const now = condition(data);
  return h(
    "header.top",
    h("a.brand", { href: "#" }, h("img", { src: "console/icon.svg", alt: "" }), "fundwatch", h("span", say("product"))),
    h(
      "span.date",
      date && [`${say("business_date")} ${date}`, date < day(Date.now()) && h("span.tag", say("not_today"))],
    ),
    !state.locked &&
      h(
        "span.pulse",
        { class: now },
        say(now),
        now === "live" && h("time", `${clock(state.updatedAt)} ${say("shanghai")}`),
      ),
    user(),
    h("button", { onclick: switchLanguage }, say("other_language")),
  );
}

function switchLanguage() {
  change({ language: state.language === "zh" ? "en" : "zh" });
  localStorage.setItem("fundwatch.language", state.language);
}

function user() {
  if (!state.me) return null;
  if (!state.me.name && state.name)
    return h("button", { title: say("your_name"), onclick: () => change({ naming: () => {} }) }, state.name);
  const signOut = () => {
    sessionStorage.removeItem("fundwatch.token");
    location.reload();
  };
  const who = [state.me.name, state.me.rights === "read" && say("read_only")].filter(Boolean).join(" · ");
  return h("span.user", who, state.token && h("button", { onclick: signOut }, say("sign_out")));
}

export function banners(data) {
  const now = condition(data);
  const reasons = new Set([now, ...(data?.limits && !data.absent ? doubts(data) : [])]);
  for (const harmless of ["live", "connecting"]) reasons.delete(harmless);
  const dismiss = h("button", { onclick: () => change({ refusal: null }) }, say("close"));
  return h(
    "div.banners",
    [...reasons].map((name) =>
      h("p.banner", { key: name, class: name }, h("b", { role: "alert" }, say(name)), explain(name, data)),
    ),
    state.refusal && h("p.banner.stale", { key: "refusal", role: "alert" }, state.refusal, dismiss),
  );
}

function explain(name, data) {
  if (name === "old_prices")
    return say("why_old_prices", dateTime(data.oldest_price_at), dateTime(data.newest_price_at));
  if (name !== "unreachable") return say(`why_${name}`);
  const since = data
    ? say("why_unreachable", elapsed(Date.now() - state.updatedAt), clock(state.updatedAt))
    : say("why_never_reached");
  return state.failure?.status ? `${since} (${state.failure.message})` : since;
}

export function tokenForm() {
  const onsubmit = (event) => {
    event.preventDefault();
    const token = event.target.elements.token.value.trim();
    sessionStorage.setItem("fundwatch.token", token);
    change({ token, locked: false, failure: null });
    poll();
  };
  // A header cannot carry anything but ASCII.
  const field = { name: "token", type: "password", required: true, pattern: "[ -~]+", autocomplete: "off" };
  return h(
    "form.panel.question",
    { onsubmit },
    h("label", say("token"), h("input", field)),
    state.token ? h("p.late", { role: "alert" }, say("bad_token")) : h("p.quiet", say("why_token")),
    h("div", h("button.primary", say("sign_in"))),
  );
}

export function nameDialog() {
  const draft = drafted("name", state.name);
  const onsubmit = (event) => {
    event.preventDefault();
    const proceed = state.naming;
    localStorage.setItem("fundwatch.name", draft.value.trim());
    change({ name: draft.value.trim(), naming: null });
    proceed();
  };
  const onclose = () => change({ naming: null });
  return h(
    "dialog.panel",
    { onclose, "aria-label": say("your_name") },
    h(
      "form.question",
      { onsubmit },
      h("label", say("your_name"), h("input", { ...draft, required: true, pattern: ".*\\S.*", maxlength: 200 })),
      h("p.quiet", say("why_name")),
      h("div", h("button.primary", say("save")), " ", h("button", { type: "button", onclick: onclose }, say("cancel"))),
    ),
  );
}
