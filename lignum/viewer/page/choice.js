// What the user has chosen, in terms that hold from step to step, and finding it in a step.
//   a tree:                       { tree }
//   a module of a tree:           { tree, name, step, at, id, offset }, by the organ that it is or stands beside
//   a module with no such organ:  { tree, name, step, at }, where a plain grammar has no tree
//   seedlings:                    { square }
const NOTHING = [0, -1];
const NOT_FOUND = { at: -1, span: NOTHING };
const isBracket = (name) => name === "[" || name === "]";

// The organ by which a module is known: the first in a bracket's branch, or else the next on its axis.
function anchorOf(modules, at) {
  const [first, last] = isBracket(modules.name(at)) ? modules.span(at) : [at, Infinity];
  const isEnd = (other) => other > last || modules.name(other) === "Root" || (last === Infinity && modules.name(other) === "]");
  const found = modules.next(first, 1, (other) => isEnd(other) || modules.id(other) > 0);
  return found >= 0 && !isEnd(found) ? found : modules.carrier(first);
}

function choiceOf(modules, at, step) {
  const [tree, name] = [modules.treeOf(at), modules.name(at)];
  if (modules.roots.includes(at)) return { tree };
  const anchor = film.scale ? anchorOf(modules, at) : -1;
  const id = anchor < 0 ? 0 : modules.id(anchor);
  return id ? { tree, name, id, offset: at - anchor, step, at } : { tree, name, step, at };
}

function besideOrgan(modules, organ, { name, offset }) {
  const opening = modules.within[organ];
  if (isBracket(name) && opening >= 0) return name === "[" ? opening : modules.end[opening];
  const at = organ + (offset ?? 0);
  return at >= 0 && at < modules.length && modules.name(at) === name ? at : organ;
}

const knownSpans = new WeakMap();

// In a plain grammar, the modules that some others came from in the step before, or became in the next.
async function kinOf([first, last], from, to) {
  if (last < first) return NOTHING;
  const { mothers } = await stringOf(film.frames[Math.max(from, to)]);
  if (to < from) return [mothers[first], mothers[last]];
  const isDaughter = (mother) => mother >= first && mother <= last;
  return mothers.some(isDaughter) ? [mothers.findIndex(isDaughter), mothers.findLastIndex(isDaughter)] : NOTHING;
}

async function findKin(choice, step) {
  if (!film.frames[choice.step]) return NOT_FOUND;
  if (!knownSpans.has(choice)) {
    const modules = new Modules(await frameAt(choice.step));
    knownSpans.set(choice, new Map([[choice.step, isStillAt(choice, modules) ? modules.span(choice.at) : NOTHING]]));
  }
  const spans = knownSpans.get(choice);
  const by = Math.sign(step - choice.step);
  for (let from = choice.step; from !== step; from += by) {
    if (!spans.has(from + by)) spans.set(from + by, await kinOf(spans.get(from), from, from + by));
  }
  const span = spans.get(step);
  return span === NOTHING ? NOT_FOUND : { at: span[0], span };
}

// After a rebuild, another module may stand in its place.
function isStillAt({ at, name, id, offset }, modules) {
  return at < modules.length && modules.name(at) === name && (!id || (at - offset < modules.length && modules.id(at - offset) === id));
}

// The chosen module's place in a step's string, or -1, and the span of modules that light up with it.
async function findChoice(choice, step, modules) {
  const found = (at) => (at >= 0 && at < modules.length ? { at, span: modules.span(at) } : NOT_FOUND);
  if (!choice || choice.square) return NOT_FOUND;
  if (step === choice.step && isStillAt(choice, modules)) return found(choice.at);
  if (!film.scale) return findKin(choice, step);
  if (!choice.id) return choice.name ? NOT_FOUND : found(modules.rootOfTree[choice.tree]);
  const organ = findOrgan(modules, choice.tree, choice.id);
  return organ ? found(besideOrgan(modules, organ.at, choice)) : NOT_FOUND;
}
