// Which curves the graphs show: those of the whole run, of the chosen tree, or of the chosen organ.
const ORGAN_FIELDS = ["length", "radius", "area", "mass", "foliage", "supply", "light", "vigour", "potential", "age"]; // by preference
const ORGAN_GRAPHS = 4;

function runPanels() {
  const { panels, columns, times, years } = film.graphs;
  return panels.map((panel) => ({
    ...panel,
    curves: panel.curves
      .map((curve) => ({ ...curve, times: panel.isYearly ? years : times, values: columns[curve.column] }))
      .filter(({ side, values }) => !side || values.some(Boolean)),
  }));
}

// A tree's sizes stand over the stand's means.
function treePanels(tree) {
  const { times, years } = records.treeCurves;
  return runPanels().map((panel) => {
    const curves = panel.curves.map((curve) => ({ ...curve, times: panel.isYearly ? years : times, values: curveOf(tree, curve.column) }));
    const means = panel.isYearly ? [] : panel.curves.map((curve) => ({ ...curve, isMean: true }));
    return { ...panel, curves: [...means, ...curves] };
  });
}

// An organ's fields in every frame, as a map from each one's name to its unit, key and values.
// The search ends early once its result is no longer wanted.
async function traceOf({ tree, id }, isWanted) {
  const trace = new Map();
  for (const [step, frame] of film.frames.entries()) {
    if (!isWanted()) break;
    const string = await stringOf(frame);
    const organ = findOrgan(string, tree, id);
    string.symbols[organ?.code]?.fields.forEach(([name, unit, , key], column) => {
      if (!trace.has(name)) trace.set(name, { unit, key, values: film.frames.map(() => NaN) });
      trace.get(name).values[step] = string.tables[organ.code][column][organ.row];
    });
  }
  return trace;
}

// The field that the scene is coloured by comes first.
function organPanels(trace, colouring) {
  const times = film.frames.map(({ at }) => at);
  const coloured = [...trace.keys()].filter((name) => trace.get(name).key === colouring);
  const names = [...new Set([...coloured, ...ORGAN_FIELDS.filter((name) => trace.get(name)?.values.some(Boolean))])];
  return names.slice(0, ORGAN_GRAPHS).map((name) => {
    const { unit, key, values } = trace.get(name);
    return { title: `${name} (${unit || (film.fields[key]?.unit ?? "dimensionless")})`, curves: [{ name, ink: "#2d6cb0", times, values }] };
  });
}

// The graphs, under a button for each subject that they can have: "run", "tree" or "organ".
class GraphPanel {
  constructor(onTime) {
    Object.assign(this, { onTime, graphs: [], subject: "run", subjects: ["run"] });
    byId("history").hidden = false;
    byId("run-graphs").textContent = film.trees > 1 ? "Stand" : film.scale ? "Tree" : "String";
    for (const subject of ["run", "tree", "organ"]) byId(`${subject}-graphs`).addEventListener("click", () => this.show(subject));
    this.resizing = new ResizeObserver(() => this.draw());
  }

  // Offer the curves of a choice, and show those of the `subject`, by default the narrowest.
  follow(choice, subject) {
    const hasTree = film.trees > 1 && choice?.tree !== undefined;
    const isOrgan = Boolean(choice?.id) && (!choice.offset || isBracket(choice.name));
    Object.assign(this, { choice, trace: null, subjects: ["run", ...(hasTree ? ["tree"] : []), ...(isOrgan ? ["organ"] : [])] });
    Object.assign(byId("tree-graphs"), { hidden: !hasTree, textContent: `Tree ${choice?.tree}` });
    Object.assign(byId("organ-graphs"), { hidden: !isOrgan, textContent: isOrgan ? organName(choice) : "" });
    return this.show(this.subjects.includes(subject) ? subject : this.subjects.at(-1));
  }

  async panelsOf(subject) {
    const { choice } = this;
    if (subject !== "organ") return subject === "tree" ? treePanels(choice.tree) : runPanels();
    this.trace ??= traceOf(choice, () => choice === this.choice);
    return organPanels(await this.trace, byId("colouring").value);
  }

  async show(subject = this.subject) {
    const turn = (this.turn = Symbol());
    this.subject = subject;
    for (const each of this.subjects) byId(`${each}-graphs`).setAttribute("aria-pressed", each === subject);
    byId("graphs").setAttribute("aria-busy", true);
    const panels = await this.panelsOf(subject);
    if (turn !== this.turn) return;
    byId("graphs").replaceChildren();
    this.graphs = panels.map((panel) => new Graph(byId("graphs"), panel, this.onTime));
    this.resizing.disconnect();
    for (const { sheet } of this.graphs) this.resizing.observe(sheet);
    this.draw();
    byId("graphs").setAttribute("aria-busy", false);
  }

  draw() {
    for (const graph of this.graphs) graph.draw();
    if (this.record) this.moveTo(this.record);
  }

  moveTo(record) {
    this.record = record;
    for (const graph of this.graphs) graph.moveTo(record.at);
    const { axis, alive } = film.graphs;
    const notes = {
      run: film.trees > 1 ? `; means of the ${grouped(alive[record.step])} living trees, and the carbon of all` : "",
      tree: "; dotted lines are the stand's means",
      organ: "",
    };
    byId("graphs-note").textContent = `By ${axis}${notes[this.subject]}`;
  }
}
