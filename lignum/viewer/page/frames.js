// The page's data, and each frame's arrays, which are unpacked when first needed.
const film = JSON.parse(document.getElementById("film").textContent);
const byId = (id) => document.getElementById(id);

// Text from a user's files is only ever set through here, as text.
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const number = (value, digits = 4) => String(Number(value.toPrecision(digits)));
const grouped = (value, digits = 3) =>
  value.toLocaleString("en", Math.abs(value) < 10 ** digits ? { maximumSignificantDigits: digits } : { maximumFractionDigits: 0 });
const isAtMost = (time, limit) => time <= limit + 1e-9;

function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return [1, 2, 5, 10].find((step) => step * power >= size) * power;
}

// The multiples of a round step from `low` to `high`, in at most so many intervals.
function roundValues(low, high, intervals) {
  const step = roundStep((high - low) / intervals);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step + 0);
}

// Calls an action for each key that names one. With Shift, a key's name begins with "Shift+".
function onKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    const key = (event.shiftKey && event.key.length > 1 ? "Shift+" : "") + event.key;
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, key)) return;
    if (key.length === 1 && event.target.matches("select")) return;
    event.preventDefault();
    actions[key]();
  });
}

async function inflate(text) {
  const packed = atob(text);
  const bytes = new Uint8Array(packed.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = packed.charCodeAt(n);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function columnsOf(array, count) {
  const rows = array.length / count;
  return Array.from({ length: count }, (_, n) => array.subarray(n * rows, (n + 1) * rows));
}

// After a line of JSON, each array comes as all its first bytes, then all its second, and so on.
async function unpack(text) {
  const bytes = await inflate(text);
  const arrays = {};
  let at = bytes.indexOf(10) + 1;
  const { sizes, ...header } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)));
  for (const [name, [kind, size]] of Object.entries(sizes)) {
    const joined = new Uint8Array(4 * size);
    for (let plane = 0; plane < 4; plane++) {
      for (let n = 0; n < size; n++) joined[4 * n + plane] = bytes[at++];
    }
    arrays[name] = new (kind === "int" ? Int32Array : Float32Array)(joined.buffer);
  }
  return { ...header, arrays };
}

async function stringOf(frame) {
  const { arrays, symbols, trees } = await unpack(frame.string);
  const [made, born, changed] = columnsOf(arrays.origins, 3);
  const tables = symbols.map(({ fields }, code) => (fields.length ? columnsOf(arrays[`table${code}`], fields.length) : []));
  let place = 0;
  const mothers = arrays.motherSteps?.map((step) => (place += step));
  return { codes: arrays.codes, made, born, changed, tables, symbols, trees, mothers };
}

async function unpackFrame(frame) {
  const [{ arrays, ranges, whole }, string, seedlings] = await Promise.all([unpack(frame.shapes), stringOf(frame), seedlingsOf(frame)]);
  const shapes = (name) => {
    const [module, tree] = columnsOf(arrays[`${name}Links`], 2);
    const columns = columnsOf(arrays[`${name}Values`], film.values.length);
    const values = Object.fromEntries(film.values.map((value, n) => [value, columns[n]]));
    return { count: module.length, module, tree, values, columns: columnsOf(arrays[name], 12) };
  };
  return { wood: shapes("wood"), leaves: shapes("leaves"), triangles: arrays.triangles, string, seedlings, ranges, whole };
}

const FRAMES_KEPT = 6;
const unpacked = new Map();

function frameAt(step) {
  if (!unpacked.has(step)) unpacked.set(step, unpackFrame(film.frames[step]));
  if (unpacked.size > FRAMES_KEPT) unpacked.delete([...unpacked.keys()].find((key) => key !== step));
  return unpacked.get(step);
}
