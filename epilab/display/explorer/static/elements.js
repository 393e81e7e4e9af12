// Elements are built one by one, and never from markup, so a reader's text stays text.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== null) element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Make `parent` hold the likes of `nodes`, by changing only what differs. New elements would have
 * to be styled and laid out afresh, which takes longer than solving the equations.
 */
export function update(parent, nodes) {
  nodes.forEach((node, at) => {
    const old = parent.childNodes[at];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (!old.isEqualNode(node)) copyInto(old, node);
  });
  while (parent.childNodes[nodes.length]) parent.lastChild.remove();
}

function copyInto(old, node) {
  if (node instanceof Text) return old.replaceData(0, old.length, node.data);
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const name of node.getAttributeNames()) {
    const value = node.getAttribute(name);
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  update(old, [...node.childNodes]);
}

/** Text in which "ω_I" gets a real subscript, as in labels.py. `make` is `html` or `svg`. */
export function subscripted(text, make = html) {
  const pieces = text.split(/(?:(?<=[Α-ω])|(?<=\b[A-Za-z]))_([A-Za-z0-9]+)\b/);
  const tag = make === svg ? "tspan" : "sub";
  return pieces.map((piece, at) => (at % 2 ? make(tag, {}, piece) : piece));
}
