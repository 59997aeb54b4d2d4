// Builds and updates elements. Strings only ever become text, so nothing that a user wrote can be markup.

const SVG_TAGS = new Set(["svg", "g", "path", "rect", "line", "text", "title"]);
// Set by the reader or by a running action, so a redraw leaves them alone.
const KEPT_ATTRIBUTES = new Set(["open", "aria-busy"]);
const handlerNames = new WeakMap();

const isShown = (child) => child != null && child !== false && child !== "";
const flatten = (children) => children.flat(Infinity).filter(isShown);

/** `h("a.button", {href}, "Open")`. The attributes may be left out, and children may be nested or falsy. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  handlerNames.set(element, []);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) {
      element[name] = value;
      handlerNames.get(element).push(name);
    } else if (value != null && value !== false) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  if (classes.length) element.classList.add(...classes);
  element.append(...flatten(children));
  return element;
}

export function fill(parent, ...children) {
  parent.replaceChildren(...flatten(children));
}

/**
 * Like `fill`, but changes only what differs, so that focus, selection and scrolling outlast a poll.
 * An element is never reused for one with another `data-key`. Not for form controls.
 */
export function redraw(parent, ...children) {
  const wanted = flatten(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const spare = [...parent.childNodes];
  const nodes = wanted.map((next) => {
    const index = spare.findIndex(
      (it) => it.nodeName === next.nodeName && it.dataset?.key === next.dataset?.key,
    );
    return index < 0 ? next : update(spare.splice(index, 1)[0], next);
  });
  for (const node of spare) node.remove();
  nodes.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

function update(node, next) {
  if (node instanceof Text) {
    if (node.data !== next.data) node.data = next.data;
    return node;
  }
  for (const name of node.getAttributeNames()) {
    if (!next.hasAttribute(name) && !KEPT_ATTRIBUTES.has(name)) node.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  for (const name of [...handlerNames.get(node), ...handlerNames.get(next)]) node[name] = next[name];
  handlerNames.set(node, handlerNames.get(next));
  redraw(node, [...next.childNodes]);
  return node;
}

let idsMade = 0;
export const newId = () => `id-${++idsMade}`;
