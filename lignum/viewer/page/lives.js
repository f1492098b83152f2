// The lives of trees and organs in words, as `lignum why` and the table of deaths tell them.
const DEATHS = {
  starved: "starved", drought: "died of drought", wind: "broke in a storm", decay: "died of decay", felled: "was felled",
};
const LIMIT_INKS = { none: "#cfe3c1", light: "#5b6470", water: "#e0902f", nitrogen: "#9a6bbf", temperature: "#4a9bd4" };
const IDS_IN_A_TREE = 1e9;
const records = {};

async function unpackRecords() {
  const names = ["treeCurves", "leaders", "organLives"].filter((name) => film[name]);
  await Promise.all(names.map(async (name) => { records[name] = await unpack(film[name]); }));
}

// One of a tree's sizes or flows, at the `times` or in the `years` of the record.
function curveOf(tree, column) {
  const values = records.treeCurves.arrays[column];
  const count = values.length / film.trees;
  return values.subarray(tree * count, (tree + 1) * count);
}

const sizeInWords = (dbh, height) => `${dbh ? `dbh ${number(100 * dbh, 3)} cm, ` : ""}height ${number(height, 3)} m`;
const valuesInWords = (values) => values.map(([name, value]) => `${name}\u00a0=\u00a0${value === null ? "none" : number(value)}`).join(", ");

function sizeSentence(tree, at) {
  const { times } = records.treeCurves;
  const row = times.findLastIndex((time) => isAtMost(time, at));
  const [dbh, height] = ["dbh_m", "height_m"].map((column) => curveOf(tree, column)[row]);
  return height >= 0 ? `At ${film.clock} ${number(times[row])}: ${sizeInWords(dbh, height)}.` : "";
}

function deathSentence({ year, cause, dbh, height }) {
  const what = cause ? DEATHS[cause] ?? `died (${cause})` : "died or was felled";
  return `It ${what} in year ${year}. Its last size was ${sizeInWords(dbh, height)}.`;
}

function arrivalSentence({ year, mother }, isToCome) {
  const what = mother < 0 ? `the stand in year ${year}` : `the stand in year ${year}, from a seed of tree ${mother}`;
  return isToCome ? `It is not yet there, and joins ${what}.` : `It joined ${what}.`;
}

// A tree's size in a frame, and how it came and went.
function treeSentences(tree, { step, at }) {
  const [arrival, death] = [film.lives.arrivals[tree], film.lives.deaths[tree]];
  if (film.lives.unplanted.includes(tree)) return ["It is not yet planted."];
  const isThere = !(step < arrival?.step || step >= death?.step);
  return [isThere && sizeSentence(tree, at), arrival && arrivalSentence(arrival, step < arrival.step), death && deathSentence(death)].filter(Boolean);
}

// Why the page cannot say why, or "" if it can.
function whyIsUnknown(tree, option, value) {
  if (!film.hasJournals) return "This run was grown by an earlier release, which did not record causes.";
  if (records.leaders?.years[tree]) return "";
  return `For the causes, ${film.embedded ? `call lignum.why(result, ${option}=${value})` : `run lignum why RUN --${option} ${value}`}.`;
}

function causeInWords(cause, where) {
  const rule = ruleAt(where);
  return rule ? ruleInWords(rule) : [element("b", cause)];
}

// A strip with a cell for each year, in the colour of what limited the leader.
function limitStrip(years, shown) {
  const strip = element("div", "", "limits");
  for (const { year, limit } of years) {
    const cell = Object.assign(element("i", "", year === shown ? "now" : ""), { title: `year ${year}: ${limit ?? "no leader"}` });
    cell.style.background = LIMIT_INKS[limit] ?? "none";
    strip.append(cell);
  }
  const keys = Object.entries(LIMIT_INKS).filter(([name]) => years.some(({ limit }) => limit === name));
  return [strip, sentence(`Limit in years ${years[0].year} to ${years.at(-1).year}: `, ...keys.map((key) => keyOf(...key)))];
}

function leaderParts(tree, { year, leader, asked, got, limit, set_by: cause, where, values }) {
  if (leader === null) return [sentence(`In year ${year} it had no leader that asked to grow.`)];
  const request = asked === null ? "" : `asked for ${number(asked, 3)} m and `;
  const limited = limit ? [" Limit: ", element("b", limit), "."] : [];
  return [
    sentence(`In year ${year} its leader ${request}got ${number(got, 3)} m.`, ...limited),
    element("p", valuesInWords(Object.entries(values)), "values"),
    ...(cause ? [sentence("Its demand was set by ", ...causeInWords(cause, where), ".")] : []),
  ];
}

// What held a tree back in a year, or in its last if that was earlier.
function whyOfTree(tree, year) {
  const unknown = whyIsUnknown(tree, "tree", tree);
  if (unknown) return [element("p", unknown, "muted")];
  const years = records.leaders.years[tree];
  const shown = years.findLast((each) => each.year <= year);
  return [...(shown ? leaderParts(tree, shown) : []), ...(years.some(({ limit }) => limit) ? limitStrip(years, shown?.year) : [])];
}

// An organ's year of birth and the events that ended it, or null if the page does not have them.
function lifeOf(tree, id) {
  if (!records.organLives) return null;
  const { arrays, causes, kinds } = records.organLives;
  const [trees, ids, born] = columnsOf(arrays.organs, 3);
  const organ = ids.findIndex((other, row) => other === id && trees[row] === tree);
  const [organs, kind, year, cause, other, readAt, counts] = columnsOf(arrays.events, 7);
  const events = [];
  for (let row = 0, start = 0; row < organs.length; start += counts[row++]) {
    if (organs[row] !== organ) continue;
    const about = causes[cause[row]];
    const read = Array.from(arrays.values.subarray(start, start + counts[row]), (value, n) => [about.reads[n], value]);
    events.push({ ...about, kind: kinds[kind[row]], year: year[row], other: other[row], readAt: readAt[row], read: read.filter(([, value]) => Number.isFinite(value)) });
  }
  return organ < 0 ? null : { born: born[organ], events };
}

// `organLink` makes a link that chooses another organ of the tree.
function eventInWords({ kind, other, year }, organLink) {
  const words = {
    "lost its last bud": ["It lost its last bud"],
    died: other ? ["It went with the branch that began at ", organLink("segment", other)] : ["It died"],
    joined: ["It was joined into ", organLink("segment", other)],
    replaced: ["It was turned into ", other ? organLink("organ", other) : "another module"],
    removed: ["Its bare wood went"],
  };
  return [...words[kind], ` in year ${year}`];
}

function eventParts(event, id, organLink) {
  const { cause, where, rule, read, readAt, parameters, kind } = event;
  const firedOn = readAt && readAt !== id ? [", which fired on ", organLink("organ", readAt)] : [];
  const said = sentence(...eventInWords(event, organLink), ": ", ...causeInWords(cause, where), ...firedOn, ".");
  if (!rule || kind === "removed") return [said];
  const values = [...read, ...Object.entries(parameters)];
  return [said, ruleText(rule), ...(values.length ? [element("p", `It read ${valuesInWords(values)}`, "values")] : [])];
}

// An organ's life in one line, and the rules that ended it.
function whyOfOrgan({ tree, id }, organLink) {
  const life = lifeOf(tree, id);
  const unknown = film.lives ? whyIsUnknown(tree, "id", tree * IDS_IN_A_TREE + id) : "";
  if (!life) return { brief: [], causes: unknown ? [element("p", unknown, "muted")] : [] };
  const ending = life.events.find(({ kind }) => kind !== "lost its last bud" && kind !== "removed");
  const fate = ending ? [...eventInWords(ending, organLink), ": ", element("b", ending.cause), "."] : ["It lives to the end of the run."];
  return {
    brief: [sentence(`It was born in year ${life.born}. `, ...fate)],
    causes: life.events.length ? [element("h3", "Why"), ...life.events.flatMap((event) => eventParts(event, id, organLink))] : [],
  };
}
