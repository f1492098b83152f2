// What is known of the choice in the step that is shown: its life, its rules, and last its fields.
const ORGAN_NAMES = { TS: "Segment", B: "Bud" };

function sentence(...parts) {
  const paragraph = element("p");
  paragraph.append(...parts);
  return paragraph;
}

function headingOf(text, aside) {
  const heading = element("h2", text);
  if (aside) heading.append(element("span", ` ${aside}`, "muted"));
  return heading;
}

function organName({ name, id, offset }) {
  if (offset) return `Organ ${id}`;
  return `${Object.hasOwn(ORGAN_NAMES, name) ? ORGAN_NAMES[name] : name} ${id}`;
}

function fieldParts(modules, at, frame) {
  const { fields, named } = modules.symbol(at);
  const rows = modules.values(at).map((value, n) => {
    const [name, unit, meaning] = fields[n];
    const digits = Number.isInteger(value) || (modules.name(at) === "Root" && ["x", "y"].includes(name)) ? 7 : 4;
    return [named ? name : `value ${name}`, Number.isNaN(value) ? "not set" : `${number(value, digits)} ${unit}`, meaning];
  });
  for (const { module, values } of [frame.wood, frame.leaves]) {
    const row = module.indexOf(at);
    if (row >= 0) rows.push(["order", number(values.order[row]), film.units.order]);
    if (film.absorbs && values.light[row] >= 0) rows.push(["absorbed", `${number(values.light[row], 3)} mol/m2`, film.units.light]);
  }
  const list = element("dl");
  for (const [name, value, title] of rows) Object.assign(list.appendChild(element("div")), { title }).append(element("dt", name), element("dd", value));
  return rows.length ? [element("h3", "Fields"), list] : [];
}

function simplifiedParts(tree, { modules, record: { step } }) {
  if (!(modules.rootOfTree[tree] >= modules.length)) return [];
  const remedy = `--tree ${tree}${step === undefined ? "" : ` --step ${step}`}`;
  return [element("p", `Tree ${tree} is simplified here, and has no string. To get it, add ${remedy} to lignum view.`, "muted")];
}

function treeParts(tree, at, shown) {
  const { modules, frame, record } = shown;
  return [
    headingOf(film.trees > 1 ? `Tree ${tree}` : "The tree", speciesOf(tree)),
    ...(film.lives ? [sentence(treeSentences(tree, record).join(" ")), ...whyOfTree(tree, record.year)] : []),
    ...simplifiedParts(tree, shown),
    ...(at >= 0 ? fieldParts(modules, at, frame) : []),
  ];
}

// In a plain grammar, how the modules that light up are related to the one that was chosen.
function kinParts({ name, step }, { at, span: [first, last] }, { record }) {
  if (film.scale || step === record.step) return [];
  const chosen = `${isBracket(name) ? "branch" : name} that was chosen in step ${step}`;
  if (at < 0) return [sentence(`Nothing is left of the ${chosen}.`)];
  if (record.step < step) return [sentence(`The ${chosen} came from this.`)];
  return [sentence(`The ${chosen} has become ${last > first ? `${grouped(last - first + 1)} modules, from this one on` : "this"}.`)];
}

function moduleHeading(choice, at, modules) {
  const ofTree = film.trees > 1 ? `of tree ${choice.tree}${film.stand ? ` (${speciesOf(choice.tree)})` : ""}` : "";
  if (at < 0) return headingOf(choice.id ? organName(choice) : choice.name, ofTree);
  const place = `module ${grouped(at - (modules.roots[modules.rootOf(at)] ?? 0) + 1)} ${ofTree}`;
  const name = modules.id(at) ? organName({ name: modules.name(at), id: modules.id(at) }) : modules.label(at);
  return headingOf(name + (modules.isDead[at] ? ", dead" : ""), place);
}

function moduleParts(choice, found, shown, choose) {
  const { at } = found;
  const { modules, frame } = shown;
  const { tree } = choice;
  const organLink = (name, id) => linkTo(`${name} ${id}`, () => choose({ tree, id, name: name === "segment" ? "TS" : "Organ" }));
  const isOrgan = choice.id && (!choice.offset || isBracket(choice.name) || at < 0 || modules.id(at));
  const { brief, causes } = isOrgan ? whyOfOrgan(choice, organLink) : { brief: [], causes: [] };
  const heading = moduleHeading(choice, at, modules);
  if (at >= 0) return [heading, ...kinParts(choice, found, shown), ...brief, ...originParts(modules, at), ...causes, ...fieldParts(modules, at, frame)];
  const reasons = film.scale ? simplifiedParts(tree, shown) : kinParts(choice, found, shown);
  return [heading, ...(reasons.length ? reasons : [element("p", "It is not on the tree in this step.", "muted")]), ...brief, ...causes];
}

// `shown` has the step's frame, its modules and its record in the film.
function inspect(choice, found, shown, choose) {
  const invitation = element("p", `Choose ${film.stand && film.trees > 1 ? "a tree on the map, " : ""}a shape in the scene, or a module in the string.`, "muted");
  let parts;
  if (!choice) parts = [...(film.trees === 1 && film.lives ? treeParts(0, -1, shown) : []), invitation];
  else if (choice.square) parts = seedlingParts(choice.square, shown.frame.seedlings);
  else parts = choice.name ? moduleParts(choice, found, shown, choose) : treeParts(choice.tree, found.at, shown);
  const box = byId("inspector");
  const hadFocus = box.contains(document.activeElement);
  box.replaceChildren(...parts);
  if (hadFocus) box.focus();
}
