// Seedlings are counts on squares of the ground. Some of each count are drawn, at their true height.
const SEEDLINGS_DRAWN = 4000;
const MOST_OF_A_COUNT = 8;
const SEEDLING_PIECES = [[0, 0.4, 0.015, 0.015], [0.3, 0.55, 0.02, 0.15], [0.55, 1, 0.15, 0]]; // heights and radii, over its height

// A number from 0 to 1 that depends on nothing but the values.
function scatter(...values) {
  const wave = 43758.5453 * Math.sin(values.reduce((sum, value, n) => sum + value * (12.9898 + 65.243 * n), 1));
  return wave - Math.floor(wave);
}

// The seedlings of one year of birth keep their places from step to step.
function scattered(count, most, year) {
  const { x, y, width, depth, kind, age, number } = count;
  const draw = (...more) => scatter(x, y, kind, year - age, ...more);
  return Array.from({ length: Math.min(Math.floor(number + draw()), most) }, (_, n) =>
    ({ x: x + width * (draw(n, 1) - 0.5), y: y + depth * (draw(n, 2) - 0.5), count }));
}

function seedlingShapes(drawn) {
  const pieces = drawn.flatMap(({ x, y, count: { height } }) => SEEDLING_PIECES.map((piece) => {
    const [base, tip, radius, top] = piece.map((share) => share * height);
    return [x, y, base, radius, x, y, tip, top, 0, 0, 0, 0];
  }));
  const none = new Int32Array(pieces.length).fill(-1);
  return {
    count: pieces.length, module: none, tree: none, values: { dead: new Uint8Array(pieces.length) },
    square: drawn.flatMap(({ count: { x, y } }) => SEEDLING_PIECES.map(() => [x, y])),
    columns: Array.from({ length: 12 }, (_, column) => Float32Array.from(pieces, (piece) => piece[column])),
  };
}

// A frame's counts, the seedlings that are drawn and their shapes; null if the stand does not regenerate.
async function seedlingsOf({ seedlings, at }) {
  if (!seedlings) return null;
  const names = ["x", "y", "width", "depth", "kind", "age", "number", "height"];
  const columns = columnsOf((await unpack(seedlings.data)).arrays.rows, names.length);
  const counts = Array.from(columns[0], (_, row) => Object.fromEntries(names.map((name, n) => [name, columns[n][row]])));
  const most = Math.max(1, Math.min(MOST_OF_A_COUNT, Math.floor(SEEDLINGS_DRAWN / counts.length)));
  const drawn = counts.flatMap((count) => scattered(count, most, Math.floor(at + 1e-9)));
  return { ...seedlings, counts, drawn, shapes: seedlingShapes(drawn) };
}

function seedlingParts([x, y], seedlings) {
  const counts = seedlings?.counts.filter((count) => count.x === x && count.y === y) ?? [];
  if (!counts.length) return [element("h2", "Seedlings"), element("p", "This square has none to show in this step.")];
  const rows = counts.map(({ kind, age, number, height }) => [film.stand.species[kind], age, grouped(number), grouped(height)]);
  const table = element("table");
  [["species", "age (years)", "number", "height (m)"], ...rows].forEach((cells, n) =>
    table.appendChild(element("tr")).append(...cells.map((cell) => element(n ? "td" : "th", cell))));
  const heading = headingOf("Seedlings", `on a square of ${number(counts[0].width, 2)} by ${number(counts[0].depth, 2)} m`);
  return [heading, table, element("p", "These are expected numbers. Only some are drawn, at made-up places within the square.", "muted")];
}
