// Pages are described afresh on every update and patched into place, so focus, scroll and typing survive.
// Strings only ever become text nodes: nothing here parses markup.

const SVG_TAGS = new Set(["svg", "path", "line", "circle", "text", "title"]);
const LIVE = { value: "", checked: false };
const described = new WeakMap();

/** `h("td.figure", {title}, "text", child)`. `key` gives an element its identity among its siblings. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const first = content[0];
  const props = first?.constructor === Object && !first.tag ? { ...content.shift() } : {};
  props.class = [...classes, props.class].filter(Boolean).join(" ") || null;
  // A child that is left out keeps its slot, so the ones after it keep their elements.
  const children = content.flat(Infinity).map((child) => (child?.tag ? child : child || child === 0 ? `${child}` : ""));
  return { tag, props, children };
}

export function patch(parent, children) {
  const identity = (child, index) => `${child.tag}:${child.props?.key === undefined ? index : `=${child.props.key}`}`;
  const old = new Map([...parent.childNodes].map((node) => [described.get(node).id, node]));
  const nodes = children.map((child, index) => {
    const id = identity(child, index);
    const node = old.get(id) ?? create(child);
    old.delete(id);
    if (child.tag) update(node, child);
    else if (node.textContent !== child) node.textContent = child;
    described.set(node, { id, props: child.props });
    return node;
  });
  for (const node of old.values()) node.remove();
  let next = null;
  for (const node of nodes.reverse()) {
    const misplaced = node.parentNode !== parent || node.nextSibling !== next;
    // Moving an element drops its focus, so the others move around that one.
    if (misplaced && !node.contains(document.activeElement)) parent.insertBefore(node, next);
    next = node;
  }
}

function create({ tag }) {
  if (!tag) return document.createTextNode("");
  return SVG_TAGS.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
}

function update(element, { props, children }) {
  patch(element, children);
  const before = described.get(element)?.props ?? {};
  for (const name of Object.keys({ ...before, ...props })) {
    const value = props[name];
    // The user changes these too, and a list's options may arrive after its value.
    if (name in LIVE) {
      if (element[name] !== (value ?? LIVE[name])) element[name] = value ?? LIVE[name];
    } else if (name === "key" || value === before[name]) continue;
    else if (name.startsWith("on")) element[name] = value ?? null;
    else if (name === "style") Object.assign(element.style, value);
    else if (value === false || value == null) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
}
