// The ways to colour the shapes.
// A colouring is "natural", one of the film's `units`, or one of its `fields`, such as "TS.radius".
const CHOSEN = [1, 0.18, 0.58];
const NO_VALUE = [0.72, 0.72, 0.72];
const DEAD_WOOD = film.namedColours.at(-1).map((channel) => 0.8 * channel);
const DEAD_STANDING_OUT = [0.8, 0.25, 0.05];
const LIVING = { pen: [0.5, 0.56, 0.48], needle: [0.62, 0.72, 0.58], leaf: [0.68, 0.78, 0.62] };
const SEEDLING = [0.36, 0.76, 0.3];
const HAZE = [0.87, 0.9, 0.88];
const HAZE_SHARE = 0.72;
const DEEPEST_SHADE = 0.01; // of the brightest light, where the scale of light begins at the least
const css = (colour) => `rgb(${colour.map((channel) => Math.round(255 * channel))})`;
const isField = (value) => Object.hasOwn(film.fields, value);
const paletteOf = (value) => (isField(value) ? "field" : value);

function nameOf(value) {
  if (isField(value)) return `${film.fields[value].module} ${film.fields[value].name}`;
  return { light: film.absorbs ? "absorbed light" : "light", potential: "water potential", dead: "dead wood" }[value] ?? value;
}

function listColourings(select) {
  for (const value of ["natural", ...Object.keys(film.units)]) select.add(new Option(nameOf(value), value));
  const groups = new Map();
  for (const [key, { module, meaning }] of Object.entries(film.fields)) {
    if (!groups.has(module)) groups.set(module, Object.assign(element("optgroup"), { label: `fields of ${module}` }));
    groups.get(module).append(Object.assign(new Option(nameOf(key), key), { title: meaning }));
  }
  select.append(...groups.values());
}

function shade(palette, share) {
  const stops = film.palettes[palette];
  const at = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(at), stops.length - 2);
  return stops[low].map((channel, n) => (channel + (stops[low + 1][n] - channel) * (at - low)) / 255);
}

// The film's `ranges` serve all steps, so that a colour keeps its meaning as the tree grows.
function rangeOf(value, ranges) {
  const [low, high] = ranges[value] ?? [0, 1];
  return high > low ? [low, high] : [Math.min(low, 0), Math.max(high, 0) || Number(low === 0)];
}

// Light falls off by a share for each layer of leaves, so its scale is logarithmic.
class Colouring {
  constructor(value, ranges, frame, modules) {
    const [low, high] = rangeOf(value, ranges);
    const isLogarithmic = value === "light";
    const range = [isLogarithmic ? Math.max(low, DEEPEST_SHADE * high) : low, high];
    Object.assign(this, { value, modules, range, isLogarithmic, hasScale: !["natural", "dead"].includes(value) });
    this.ofSeedlings = this.hasScale ? NO_VALUE : SEEDLING;
    this.ofDeadWood = value === "dead" ? DEAD_STANDING_OUT : DEAD_WOOD;
    if (isField(value)) this.ofModules = modules.field(value, frame);
  }

  // A function from a shape's row to its value. A Root's field colours its whole tree.
  reader(shapes) {
    const { value, ofModules, modules } = this;
    if (!ofModules) return (row) => shapes.values[value][row];
    if (film.scale && film.fields[value].module === "Root") return (row) => ofModules[modules.rootOfTree[shapes.tree[row]]];
    return (row) => ofModules[shapes.module[row]];
  }

  // Where a value lies on the scale, from 0 to 1.
  share(value) {
    const [low, high] = this.range;
    return this.isLogarithmic ? Math.log(Math.max(value, low) / low) / Math.log(high / low) : (value - low) / (high - low);
  }

  // A function from a shape's row to its colour. `kind` is "pen" for wood, "needle" or "leaf".
  painter(shapes, kind) {
    const { dead } = shapes.values;
    if (!this.hasScale) {
      const ofTheLiving = this.value === "dead" ? () => LIVING[kind] : naturalPainter(shapes, kind);
      return (row) => (dead[row] ? this.ofDeadWood : ofTheLiving(row));
    }
    const read = this.reader(shapes);
    const palette = paletteOf(this.value);
    return (row) => {
      const value = read(row);
      return Number.isNaN(value) ? (dead[row] ? DEAD_WOOD : NO_VALUE) : shade(palette, this.share(value));
    };
  }
}

function naturalPainter({ columns }, kind) {
  const ofPen = (pen) => film.namedColours[-1 - pen] ?? shade("pen", pen / 5).map((channel) => 1.3 * channel);
  if (kind === "pen") return (row) => ofPen(columns[9][row]);
  const tinted = (colour, row) => colour.map((channel, n) => channel * film.tints[columns[11][row]][n]);
  return (row) => tinted(shade(kind, 0.2 + 0.75 * columns[10][row] + 0.12 * Math.sin(12.9898 * row)), row);
}
