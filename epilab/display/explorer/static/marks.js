// The marks of a picture as SVG. `at.x` and `at.y` take a value to pixels, and `at.frame` is the
// plotting area.

import { subscripted, svg } from "./elements.js";

// Outlines of size 1, as (x, y) corners.
const CORNERS = {
  diamond: [
    [0, -1.3],
    [1.3, 0],
    [0, 1.3],
    [-1.3, 0],
  ],
  triangle: [
    [0, -1.3],
    [1.2, 0.9],
    [-1.2, 0.9],
  ],
  square: [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
};
// In pixels.
const [FAR, UNSEEN, ARROW_AT] = [1e6, 0.15, 40];

const pixel = (value) => Math.round(Math.max(-FAR, Math.min(FAR, value)) * 10) / 10;

function painted(mark, kind) {
  const classes = [kind, mark.faint && "faint", mark.hollow && "hollow", mark.colour && "coloured"];
  return {
    class: classes.filter(Boolean).join(" "),
    style: mark.colour ? `--colour: ${mark.colour}` : null,
  };
}

/**
 * The pieces of a curve between its gaps, each a list of corners in pixels. A solver's steps can be
 * far finer than the screen, so points are passed over while they keep to one straight line.
 */
function polylines(mark, at) {
  const pieces = [];
  let piece = null;
  // The line runs from (fromX, fromY) in the direction (dx, dy), and has got as far as `reached`.
  let [fromX, fromY, dx, dy, reached] = [0, 0, 0, 0, 0];
  for (let i = 0; i < mark.x.length; i++) {
    const x = at.x(mark.x[i]);
    const y = at.y(mark.y[i] ?? NaN);
    if (!Number.isFinite(x + y)) {
      piece = null;
    } else if (!piece) {
      pieces.push((piece = [{ x, y }]));
      reached = Infinity;
    } else {
      const last = piece[piece.length - 1];
      const forward = (x - fromX) * dx + (y - fromY) * dy;
      if (forward >= reached && Math.abs((x - fromX) * dy - (y - fromY) * dx) < UNSEEN) {
        last.x = x;
        last.y = y;
        reached = forward;
        continue;
      }
      const length = Math.sqrt((x - last.x) ** 2 + (y - last.y) ** 2);
      if (length < UNSEEN) continue;
      piece.push({ x, y });
      [fromX, fromY, reached] = [last.x, last.y, length];
      [dx, dy] = [(x - fromX) / length, (y - fromY) / length];
    }
  }
  return pieces;
}

function line(mark, at) {
  const pieces = polylines(mark, at);
  const corner = ({ x, y }) => `${pixel(x)} ${pixel(y)}`;
  const d = pieces.map((piece) => `M${piece.map(corner).join("L")}`).join("");
  const path = svg("path", { ...painted(mark, "line"), ...stroked(mark, mark.width ?? 2.25), d });
  return [
    path,
    ...(mark.arrow ? arrowhead(mark, pieces.flat()) : []),
    ...(mark.shape ? markers(mark, at) : []),
  ];
}

function stroked({ dash }, width) {
  const dashes = dash?.length ? dash.map((length) => length * width).join(" ") : null;
  return { "stroke-width": width, "stroke-dasharray": dashes };
}

/** A few of a line's points, evenly spaced from left to right. */
function markers(mark, at) {
  const [first, last] = [mark.x[0], mark.x.at(-1)];
  const chosen = [0.1, 0.3, 0.5, 0.7, 0.9].map((share) =>
    mark.x.findIndex((value) => value >= first + share * (last - first)),
  );
  const [x, y] = [mark.x, mark.y].map((values) => chosen.map((i) => values[i]));
  return points({ ...mark, x, y, size: 4 }, at);
}

/** Which way the path runs, shown a little way from its start. */
function arrowhead(mark, path) {
  const away = ({ x, y }) => Math.hypot(x - path[0].x, y - path[0].y);
  const at = path.findIndex((corner) => away(corner) > ARROW_AT);
  if (at < 1) return [];
  const [from, to] = [path[at - 1], path[at]];
  const share = (ARROW_AT - away(from)) / (away(to) - away(from));
  const [x, y] = [from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)];
  const degrees = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const transform = `translate(${pixel(x)} ${pixel(y)}) rotate(${degrees})`;
  return [
    svg("path", { ...painted({ colour: mark.colour }, "point"), d: "M4 0L-6 4L-6 -4Z", transform }),
  ];
}

function points(mark, at) {
  const size = mark.size ?? 4.5;
  if (size === 0) return [];
  const outlines = mark.x.map((value, i) => {
    const [x, y] = [pixel(at.x(value)), pixel(at.y(mark.y[i] ?? NaN))];
    if (!Number.isFinite(x + y)) return "";
    const corners = CORNERS[mark.shape]?.map(([dx, dy]) => `${x + size * dx} ${y + size * dy}`);
    if (corners) return `M${corners.join("L")}Z`;
    const half = (way) => `a${size} ${size} 0 1 0 ${2 * way * size} 0`;
    return `M${x - size} ${y}${half(1)}${half(-1)}`;
  });
  return [
    svg("path", { ...painted(mark, size > 3 ? "point large" : "point"), d: outlines.join("") }),
  ];
}

function discs(mark, at) {
  return mark.x.map((centre, i) => {
    const [cx, cy, radius] = [at.x(centre), at.y(mark.y[i]), mark.radius[i]];
    const [rx, ry] = [at.x(centre + radius) - cx, cy - at.y(mark.y[i] + radius)];
    return svg("ellipse", { ...painted(mark, "disc"), ...stroked(mark, 1.25), cx, cy, rx, ry });
  });
}

/** A rectangle. A side that is null lies on the edge of the frame. */
function box(mark, at) {
  const { left, right, top, bottom } = at.frame;
  const side = (value, toPixels, edge) => (value === null ? edge : pixel(toPixels(value)));
  const [x0, x1] = [side(mark.x[0], at.x, left), side(mark.x[1], at.x, right)];
  const [y0, y1] = [side(mark.y[0], at.y, bottom), side(mark.y[1], at.y, top)];
  return [svg("path", { ...painted(mark, "box"), d: `M${x0} ${y0}H${x1}V${y1}H${x0}Z` })];
}

/** A shaded region, with its name in a corner. */
function zone(mark, at) {
  const [shade] = box(mark, at);
  shade.setAttribute("class", "zone");
  const { right, top, bottom } = at.frame;
  const [below, above] = mark.y;
  const y = above !== null ? bottom - 6 : below === null ? top + 14 : at.y(below) - 5;
  return [shade, note(mark.text, right - 6, y, "end")];
}

/** A line across the frame, at `x` or at `y`, with its name. */
function rule(mark, at) {
  const { left, right, top, bottom } = at.frame;
  const path = (d) => svg("path", { class: "rule", d });
  if (mark.x !== undefined) return [path(`M${pixel(at.x(mark.x))} ${top}V${bottom}`)];
  const y = pixel(at.y(mark.y));
  const name = note(mark.text, left + 6, y < top + 18 ? y + 14 : y - 5, "start");
  return [path(`M${left} ${y}H${right}`), name];
}

function note(words, x, y, anchor) {
  return svg("text", { class: "note", x, y, "text-anchor": anchor }, words ?? "");
}

/** Words at the left of the frame, just above `y`. */
function text(mark, at) {
  const place = { x: at.frame.left + 5, y: at.y(mark.y) - 5 };
  return [svg("text", { class: "name", ...place }, ...subscripted(mark.text, svg))];
}

export const MARKS = { line, points, discs, box, zone, rule, text };

/** A small sample of a mark, for the legend. */
export function swatch(mark) {
  const same = { x: (value) => value, y: (value) => value };
  if (mark.type === "rule") mark = { ...mark, width: 1, dash: [4, 3] };
  const isLine = mark.type !== "points";
  const width = isLine ? 38 : 14;
  const ends = { x: [1, width - 1], y: [7, 7], shape: null, arrow: false };
  const middle = { x: [width / 2], y: [7], size: 4.5 };
  return svg(
    "svg",
    { width, height: 14, "aria-hidden": "true" },
    ...(isLine ? line({ ...mark, ...ends }, same) : []),
    ...(!isLine || mark.shape ? points({ ...mark, ...middle }, same) : []),
  );
}
