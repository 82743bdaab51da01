// Views describe the page, and patch() changes only what differs, so that a revision takes neither
// the focus, nor the scroll position, nor typed text. Text only ever becomes a text node: nothing here parses HTML.

/**
 * @typedef {object} View
 * @property {string} tag  "" for text
 * @property {Props} props
 * @property {View[]} children
 * @property {string} text
 *
 * @typedef {View | string | number | false | null | undefined} Leaf
 * @typedef {Leaf | (Leaf | (Leaf | Leaf[])[])[]} Child
 *
 * @typedef {object} Hooks
 * @property {string} [key]  tells an element from its siblings, and replaces it when it changes
 * @property {(element: HTMLElement) => void} [made]  runs once, when the element is created
 * @property {(element: HTMLElement) => void} [drawn]  runs after each patch
 * @property {(event: MouseEvent) => unknown} [onclick]
 * @property {(event: KeyboardEvent) => unknown} [onkeydown]
 * @property {(event: SubmitEvent) => unknown} [onsubmit]
 * @property {(event: Event) => unknown} [oninput]
 * @property {(event: Event) => unknown} [onscroll]
 *
 * @typedef {Hooks & Record<string, unknown>} Props
 */

/** @type {WeakMap<Node, View>} */
const shown = new WeakMap();
/** Marks that would show text backwards. */
const overrides = /[\u202A-\u202E\u2066-\u2069]/g;
const hooks = new Set(["key", "made", "drawn"]);

/**
 * @param {string} tag  with any classes after dots
 * @param {Props} props  an attribute that is false or undefined is left out
 * @param {...Child} children
 * @returns {View}
 */
export function h(tag, props = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  if (classes.length > 0) {
    props = { ...props, class: [...classes, props.class].filter(Boolean).join(" ") };
  }
  return { tag: name, props, children: views(children), text: "" };
}

/** @param {Child[]} children */
function views(children) {
  return children.flat(3).filter((child) => child || child === 0)
    .map((child) => (child && typeof child === "object" ? child : { tag: "", props: {}, children: [], text: String(child).replace(overrides, "\uFFFD") }));
}

/**
 * Makes an element's children those described.
 * @param {Element} parent
 * @param {...Child} children
 */
export function render(parent, ...children) {
  const focused = document.activeElement;
  patch(parent, views(children));
  if (focused instanceof HTMLElement && focused.isConnected && document.activeElement !== focused) {
    focused.focus({ preventScroll: true }); // it was moved
  }
}

/**
 * An element is used again for a view with its key or, without one, with its tag and first class.
 * @param {View} view
 */
const slot = ({ tag, props }) => (props.key === undefined ? `${tag}.${String(props.class ?? "").split(" ", 1)[0]}` : `${tag}#${props.key}`);

/**
 * @param {Element} parent
 * @param {View[]} wanted
 */
function patch(parent, wanted) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) {
    const view = shown.get(node);
    const name = view ? slot(view) : "?";
    if (!spare.get(name)?.push(node)) {
      spare.set(name, [node]);
    }
  }
  const nodes = wanted.map((view) => spare.get(slot(view))?.shift() ?? create(parent, view));
  for (const node of [...spare.values()].flat()) {
    node.remove();
  }
  let next = parent.firstChild;
  nodes.forEach((node, i) => {
    if (node === next) {
      next = node.nextSibling;
    } else {
      parent.insertBefore(node, next);
    }
    update(node, wanted[i]);
  });
}

/**
 * @param {Element} parent
 * @param {View} view
 * @returns {ChildNode}
 */
function create(parent, view) {
  if (view.tag === "") {
    return document.createTextNode("");
  }
  return view.tag === "svg" || parent instanceof SVGElement
    ? document.createElementNS("http://www.w3.org/2000/svg", view.tag)
    : document.createElement(view.tag);
}

/**
 * @param {ChildNode} node
 * @param {View} view
 */
function update(node, view) {
  const was = shown.get(node);
  if (was === view) {
    return; // a view that was kept, as the board keeps its rows
  }
  shown.set(node, view);
  if (!(node instanceof Element)) {
    if (node.nodeValue !== view.text) {
      node.nodeValue = view.text;
    }
    return;
  }
  for (const name of Object.keys({ ...was?.props, ...view.props })) {
    if (view.props[name] !== was?.props[name] && !hooks.has(name)) {
      set(node, name, view.props[name]);
    }
  }
  patch(node, view.children);
  if (node instanceof HTMLElement) {
    if (!was) {
      view.props.made?.(node);
    }
    view.props.drawn?.(node);
  }
}

/**
 * @param {Element} element
 * @param {string} name
 * @param {unknown} value
 */
function set(element, name, value) {
  if (name.startsWith("on")) {
    Reflect.set(element, name, value ?? null);
  } else if (value === undefined || (value === false && !name.startsWith("aria-"))) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : String(value));
  }
}

/**
 * @param {HTMLFormElement} form
 * @returns {Record<string, string>}
 */
export const valuesOf = (form) => Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));

/**
 * Returns a submitted form's values, and keeps the browser from sending it.
 * @param {SubmitEvent} event
 */
export function submitted(event) {
  event.preventDefault();
  return valuesOf(/** @type {HTMLFormElement} */ (event.currentTarget));
}
