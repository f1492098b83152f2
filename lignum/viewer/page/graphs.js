// One graph over the run's time, with a cursor at the step that is shown and the values there.
// A curve has a name, an ink, times and values. One with a `side` is bars, stacked above or below 0.
const GRAPH_MARGIN = { right: 10, top: 6, bottom: 15 };
const MOST_DOTS = 30;

function drawn(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  parent.append(Object.assign(shape, { textContent: text }));
}

const isKnown = (value) => Number.isFinite(value);

// Each curve with the ends of its bars or the points of its line, as [time, from, to].
function stackedUp(curves) {
  const tops = new Map();
  return curves.map((curve) => {
    const points = Array.from(curve.values, (value, n) => {
      const key = `${curve.side} ${n}`;
      const from = (curve.side && tops.get(key)) || 0;
      const to = isKnown(value) ? from + (curve.side || 1) * value : NaN;
      tops.set(key, to);
      return [curve.times[n], from, to];
    });
    return { ...curve, points };
  });
}

class Graph {
  constructor(parent, { title, curves, isYearly }, onTime) {
    const figure = parent.appendChild(element("figure", "", isYearly ? "wide" : ""));
    figure.append(element("h3", title));
    this.sheet = Object.assign(figure.appendChild(element("div")), { innerHTML: "<svg></svg>" });
    this.cursor = this.sheet.appendChild(element("div", "", "cursor"));
    this.caption = figure.appendChild(element("figcaption"));
    const { times } = film.graphs;
    Object.assign(this, { curves: stackedUp(curves), isYearly, first: times[0], last: Math.max(times.at(-1), times[0] + 1e-3) });
    this.sheet.addEventListener("click", ({ clientX }) => {
      const share = (clientX - this.sheet.getBoundingClientRect().left - this.left) / (this.right - this.left);
      onTime(this.first + share * (this.last - this.first));
    });
  }

  across(time) { return this.left + ((this.right - this.left) * (time - this.first)) / (this.last - this.first); }
  down(value) { return this.bottom + ((GRAPH_MARGIN.top - this.bottom) * (value - this.low)) / (this.high - this.low); }

  draw() {
    const svg = this.sheet.firstChild;
    const ends = this.curves.flatMap(({ points }) => points.map(([, , to]) => to)).filter(isKnown);
    const [low, high] = ends.reduce(([least, most], end) => [Math.min(least, end), Math.max(most, end)], [0, 0]);
    Object.assign(this, { low, high: high > low ? high : 1, right: this.sheet.clientWidth - GRAPH_MARGIN.right, bottom: this.sheet.clientHeight - GRAPH_MARGIN.bottom });
    svg.replaceChildren();
    this.drawAxes(svg);
    for (const curve of this.curves) this[curve.side ? "drawBars" : "drawLine"](svg, curve);
  }

  drawAxes(svg) {
    const levels = roundValues(this.low, this.high, 5).map((level) => [this.down(level), grouped(level), level]);
    this.left = 8 + 6.5 * Math.max(...levels.map(([, text]) => text.length));
    for (const [y, text, level] of levels) {
      drawn(svg, "path", { d: `M${this.left} ${y}H${this.right}`, stroke: level ? "#e6eae1" : "#8b9484" });
      drawn(svg, "text", { x: this.left - 4, y: y + 3.5, "text-anchor": "end" }, text);
    }
    for (const time of roundValues(this.first, this.last, Math.min(6, this.last - this.first))) {
      drawn(svg, "text", { x: this.across(time), y: this.bottom + 12, "text-anchor": "middle" }, grouped(time));
    }
  }

  drawBars(svg, { points, ink }) {
    const bars = points.filter(([, , to]) => isKnown(to)).map(([time, from, to]) => `M${this.across(time)} ${this.down(from)}V${this.down(to)}`);
    drawn(svg, "path", { d: bars.join(""), stroke: ink, "stroke-width": Math.max(0.8 * (this.across(1) - this.across(0)), 1) });
  }

  // A line breaks where it has no value, and a short one has dots.
  drawLine(svg, { points, ink, isMean }) {
    const places = points.map(([time, , to]) => isKnown(to) && `${this.across(time)} ${this.down(to)}`);
    const d = places.map((place, n) => (place ? `${places[n - 1] ? "L" : "M"}${place}` : "")).join("");
    const style = { fill: "none", stroke: ink, "stroke-linejoin": "round", "stroke-linecap": "round" };
    drawn(svg, "path", { d, ...style, ...(isMean ? { "stroke-dasharray": "2 3", class: "mean" } : { "stroke-width": 1.7, class: "curve" }) });
    const dots = places.filter(Boolean);
    if (!isMean && dots.length <= MOST_DOTS) drawn(svg, "path", { d: dots.map((place) => `M${place}h0`).join(""), ...style, "stroke-width": 3.5 });
  }

  // A yearly value stands at the middle of its year, and is read all through that year.
  moveTo(at) {
    this.cursor.style.left = `${this.across(at)}px`;
    const rowOf = (times) => (this.isYearly ? times.findIndex((time) => Math.abs(at - 1e-6 - time) < 0.5) : times.findLastIndex((time) => isAtMost(time, at)));
    this.caption.replaceChildren(...this.curves.filter(({ isMean }) => !isMean).map(({ name, ink, times, values }) => {
      const value = values[rowOf(times)];
      return keyOf(`${name} ${isKnown(value) ? grouped(value) : "–"}`, ink);
    }));
  }
}
