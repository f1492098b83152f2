// A frame's string: where each module's branch, tree and wood are, and which organ it is.

// The place of a tree's organ in a string, with its symbol's code and its row there, or null.
function findOrgan({ codes, symbols, tables, trees, made }, tree, id) {
  const counts = new Int32Array(symbols.length);
  let roots = 0;
  for (let at = 0; at < made.length; at++) {
    const code = codes[at];
    const row = counts[code]++;
    const { name, idColumn } = symbols[code];
    if (name === "Root") roots++;
    else if (idColumn >= 0 && trees[roots - 1] === tree && tables[code][idColumn][row] === id) return { at, code, row };
  }
  return null;
}

const isOrganRow = ({ columns }, row) => columns[9][row] < 0 && columns[9][row] >= -film.organColours;

// In a stand, each tree counts as a branch.
// What is left of simplified trees comes after the first `length` modules, and is not listed.
class Modules {
  constructor({ string, wood }) {
    const all = string.codes.length;
    Object.assign(this, string, { length: string.made.length, roots: [], rootOfTree: [] });
    [this.row, this.within, this.end] = [0, 0, 0].map(() => new Int32Array(all));
    this.woodBefore = new Int32Array(all + 1);
    const isOrgan = (row) => isOrganRow(wood, row);
    this.organs = wood.module.filter((_, row) => isOrgan(row));
    this.isDead = new Uint8Array(all);
    wood.module.forEach((module, row) => {
      this.woodBefore[module + 1] = !isOrgan(row);
      this.isDead[module] = wood.values.dead[row];
    });
    const counts = new Int32Array(this.symbols.length);
    let open = -1;
    let trees = 0;
    for (let at = 0; at < all; at++) {
      const name = this.name(at);
      this.row[at] = counts[this.codes[at]]++;
      this.woodBefore[at + 1] += this.woodBefore[at];
      this.within[at] = open;
      this.end[at] = at;
      if (name === "[") open = at;
      if (name === "]") {
        this.end[open] = at;
        open = this.within[open];
      }
      if (name !== "Root" || !film.scale) continue;
      this.rootOfTree[this.trees[trees++]] = at;
      if (at < this.length) this.roots.push(at);
    }
  }

  symbol(at) { return this.symbols[this.codes[at]]; }
  name(at) { return this.symbol(at).name; }
  values(at) { return this.tables[this.codes[at]].map((column) => column[this.row[at]]); }
  id(at) { return this.tables[this.codes[at]][this.symbol(at).idColumn]?.[this.row[at]] ?? 0; }
  treeOf(at) { return this.trees[this.rootOf(at)]; }
  woodIn(first, last) { return this.woodBefore[last + 1] - this.woodBefore[first]; }
  rootOf(at) { return this.roots.findLastIndex((root) => root <= at); }
  treeSpan(index) { return [this.roots[index], (this.roots[index + 1] ?? this.length) - 1]; }

  // The modules that light up with one: its branch for a bracket, and its tree for a Root.
  span(at) {
    if (this.name(at) === "]") return [this.within[at], at];
    return this.roots.includes(at) ? this.treeSpan(this.rootOf(at)) : [at, this.end[at]];
  }

  // The piece of wood that carries a module, or -1.
  carrier(at) {
    for (let back = at - 1; back >= 0 && this.name(back + 1) !== "Root"; back--) {
      if (this.name(back) === "]") back = this.within[back];
      else if (this.woodIn(back, back)) return back;
    }
    return -1;
  }

  // The next module from `at` on, in the direction `by`, that passes a test, or -1.
  next(at, by, test) {
    for (let other = at; other >= 0 && other < this.length; other += by) if (test(other)) return other;
    return -1;
  }

  // The next piece of wood on the same axis, or else on a branch beyond it, or -1.
  onward(at) {
    const last = this.within[at] >= 0 ? this.end[this.within[at]] : this.treeSpan(this.rootOf(at))[1];
    const beyond = (test) => this.next(at + 1, 1, (other) => other > last || (this.woodIn(other, other) && test(other)));
    const found = [beyond((other) => this.within[other] === this.within[at]), beyond(() => true)];
    return found.find((other) => other >= 0 && other <= last) ?? -1;
  }

  // A field's value for each module, or NaN. Wood has the greatest among the shapeless modules,
  // such as buds, that it carries.
  field(key, { leaves }) {
    const columns = this.symbols.map(({ fields }, code) => this.tables[code][fields.findIndex((field) => field[3] === key)]);
    const values = new Float32Array(this.codes.length).fill(NaN);
    const hasShape = new Set([...leaves.module, ...this.organs]);
    const below = [];
    let carrier = -1;
    this.codes.forEach((code, at) => {
      const { name } = this.symbols[code];
      if (name === "[") below.push(carrier);
      if (name === "]") carrier = below.pop();
      if (name === "Root" || at === this.length) carrier = -1;
      if (this.woodIn(at, at)) carrier = at;
      if (!columns[code]) return;
      values[at] = columns[code][this.row[at]];
      if (carrier >= 0 && !hasShape.has(at) && !(values[carrier] > values[at])) values[carrier] = values[at];
    });
    return values;
  }

  label(at) {
    const { name, named, fields } = this.symbol(at);
    return named || !fields.length ? name : `${name}(${this.values(at).map((value) => number(value, 3))})`;
  }
}
