// All that the console knows. Pages are functions of it.

const preferred = localStorage.getItem("fundwatch.language") ?? navigator.language;

export const state = {
  language: preferred.toLowerCase().startsWith("zh") ? "zh" : "en",
  name: localStorage.getItem("fundwatch.name") ?? "",
  token: sessionStorage.getItem("fundwatch.token") ?? "",
  me: null,
  locked: false, // the service wants a token
  naming: null, // what to do once the user has given a name
  overview: null,
  fund: null,
  curve: null,
  alerts: null,
  updatedAt: null,
  failure: null,
  filter: { level: "", manager: "", text: "", unacknowledged: false },
  pages: { rows: 1, funds: 1 },
  unfolded: new Set(),
  drafts: new Map(),
  sending: new Set(),
  refusal: null,
  check: null,
};

export function change(changes = {}) {
  Object.assign(state, changes);
  dispatchEvent(new Event("statechange"));
}

/** The props of a field whose text outlives the field, for instance when the user looks at another row. */
export function drafted(key, initial = "") {
  const oninput = (event) => {
    state.drafts.set(key, event.target.value);
    change();
  };
  return { value: state.drafts.get(key) ?? initial, oninput };
}

export function place() {
  const query = new URLSearchParams(location.hash.slice(1));
  return { fund: query.get("fund"), limit: query.get("limit"), group: query.get("group") };
}

export function link(fund, row) {
  const parts = Object.entries({ fund, limit: row?.limit, group: row?.group });
  return `#${new URLSearchParams(parts.filter(([, value]) => value))}`;
}
