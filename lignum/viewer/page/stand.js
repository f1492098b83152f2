// A stand as a whole: its figures per hectare, and a map of its trees over the light on the ground.
const SPECIES_INKS = ["#35d0ff", "#ff8c42", "#8dff6b", "#ff7ad9", "#ffffff", "#c3a6ff"];
const UNPLANTED = -1;
const MAP_SIDE = 640; // pixels of the canvas
const MOST_CROWNS = 150; // more outlines would hide the ground
const MOST_SIDEWAYS = 2; // an arrow key takes a tree that lies so many times as far to the side as ahead
const inkOf = (kind) => SPECIES_INKS[kind % SPECIES_INKS.length];
const speciesOf = (tree) => film.stand?.species[film.stand.kind[tree]];

class StandMap {
  constructor(canvas, onChoice) {
    const { x, y, plots, species } = film.stand;
    Object.assign(this, { canvas, pen: canvas.getContext("2d"), chosen: -1 });
    const span = (values) => values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [0, 0]);
    const [west, east] = span([...x, ...plots.flatMap(([w, , width]) => [w, w + width])]);
    const [south, north] = span([...y, ...plots.flatMap(([, s, , depth]) => [s, s + depth])]);
    const margin = 0.08 * Math.max(east - west, north - south, 1);
    const [width, depth] = [east - west + 2 * margin, north - south + 2 * margin];
    Object.assign(this, { west: west - margin, north: north + margin, scale: MAP_SIDE / Math.max(width, depth) });
    Object.assign(canvas, { width: width * this.scale, height: depth * this.scale });
    const choose = (tree) => tree !== undefined && onChoice(tree);
    canvas.addEventListener("click", (event) => choose(this.under(event)));
    onKeys(canvas, {
      ArrowRight: () => choose(this.towards(1, 0)),
      ArrowLeft: () => choose(this.towards(-1, 0)),
      ArrowUp: () => choose(this.towards(0, 1)),
      ArrowDown: () => choose(this.towards(0, -1)),
      PageDown: () => choose(this.planted().find((tree) => tree > this.chosen)),
      PageUp: () => choose(this.planted().findLast((tree) => tree < this.chosen)),
      Enter: () => choose(this.chosen < 0 ? this.planted()[0] : this.chosen),
    });
    species.forEach((name, kind) => {
      const dot = element("span", "", "dot");
      dot.style.background = inkOf(kind);
      byId("species").appendChild(element("span")).append(dot, name);
    });
    byId("ground-bar").style.background = `linear-gradient(to right, ${film.palettes.ground.map((rgb) => `rgb(${rgb})`)})`;
    this.size = `${number(east - west, 3)} by ${number(north - south, 3)} m, north up`;
  }

  place(x, y) { return [(x - this.west) * this.scale, (this.north - y) * this.scale]; }

  planted() { return [...film.stand.x.keys()].filter((tree) => this.year.trees?.alive[tree] !== UNPLANTED); }

  // The planted tree whose offset from a place, east and north in m, has the least finite cost.
  cheapest(x, y, costOf) {
    let best = { cost: Infinity };
    for (const tree of this.planted()) {
      const cost = costOf(film.stand.x[tree] - x, film.stand.y[tree] - y);
      if (cost < best.cost) best = { cost, tree };
    }
    return best.tree;
  }

  under({ clientX, clientY }) {
    const { left, top, width } = this.canvas.getBoundingClientRect();
    const [across, down] = [clientX - left, clientY - top].map((offset) => (offset * this.canvas.width) / width / this.scale);
    return this.cheapest(this.west + across, this.north - down, Math.hypot);
  }

  // The chosen tree's neighbour in a direction.
  towards(east, north) {
    if (this.chosen < 0) return this.planted()[0];
    return this.cheapest(film.stand.x[this.chosen], film.stand.y[this.chosen], (x, y) => {
      const [ahead, aside] = [x * east + y * north, Math.abs(x * north - y * east)];
      return ahead > 0 && aside <= MOST_SIDEWAYS * ahead ? ahead + 2 * aside : Infinity;
    });
  }

  // Within a year, the stand is shown as it was at the end of the year before.
  show({ at }, seedlings) {
    const { years } = film.stand;
    this.year = years.findLast((year) => isAtMost(year.at, at)) ?? years[0];
    this.seedlings = seedlings;
    const { figures, light } = this.year;
    const rows = [...figures];
    if (light) rows.push(["ground light, %", light.mean]);
    if (seedlings) rows.push(["seedlings per ha", grouped(Number(number(seedlings.perHectare, 3)))]);
    byId("stand-title").textContent = `At ${film.clock} ${number(this.year.at, 3)}`;
    byId("stand-title").append(element("span", `  ${this.size}`, "muted"));
    byId("figures").replaceChildren(...rows.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
    byId("ground").hidden = !light;
    byId("seedling-key").hidden = !seedlings;
  }

  drawLight({ east, north, columns, percent }) {
    const squares = atob(percent);
    const image = new ImageData(columns, squares.length / columns);
    for (let n = 0; n < squares.length; n++) {
      image.data.set([...film.palettes.ground[Math.round(squares.charCodeAt(n) / 5)], 255], 4 * n);
    }
    const sheet = Object.assign(element("canvas"), { width: image.width, height: image.height });
    sheet.getContext("2d").putImageData(image, 0, 0);
    const [left, top] = this.place(east[0], north[1]);
    const [right, bottom] = this.place(east[1], north[0]);
    this.pen.drawImage(sheet, left, top, right - left, bottom - top);
  }

  // A living tree is a dot in the outline of its crown, and a dead or felled one a cross.
  // One that is not yet planted has no mark.
  drawTree(tree, dot) {
    const { pen, year: { trees } } = this;
    const [x, y] = this.place(film.stand.x[tree], film.stand.y[tree]);
    const ring = (radius) => { pen.beginPath(); pen.arc(x, y, radius, 0, 2 * Math.PI); };
    Object.assign(pen, { fillStyle: inkOf(film.stand.kind[tree]), strokeStyle: inkOf(film.stand.kind[tree]), lineWidth: 1.5 });
    if (trees?.alive[tree] === 0) {
      pen.lineWidth = dot / 3;
      pen.stroke(new Path2D(`M${x - dot} ${y - dot}l${2 * dot} ${2 * dot}m0 ${-2 * dot}l${-2 * dot} ${2 * dot}`));
    } else if (trees?.alive[tree] !== UNPLANTED) {
      ring((trees?.reach[tree] ?? 0) * this.scale / 100);
      if (film.trees <= MOST_CROWNS || tree === this.chosen) pen.stroke();
      ring(dot);
      pen.fill();
    }
    if (tree !== this.chosen) return;
    ring(dot + 9);
    Object.assign(pen, { strokeStyle: "#ff2d95", lineWidth: 6 }).stroke();
  }

  draw() {
    const { pen, canvas } = this;
    pen.fillStyle = "#59605a";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    if (this.year.light) this.drawLight(this.year.light);
    Object.assign(pen, { strokeStyle: "#ffffffaa", lineWidth: 1 });
    for (const [west, south, width, depth] of film.stand.plots) {
      pen.strokeRect(...this.place(west, south + depth), width * this.scale, depth * this.scale);
    }
    const dot = Math.max(1, Math.min(9, 110 / Math.sqrt(film.trees)));
    pen.fillStyle = css(SEEDLING.map((channel) => 1.25 * channel));
    for (const { x, y } of this.seedlings?.drawn ?? []) pen.fillRect(...this.place(x, y), 3.5, 3.5);
    for (let tree = 0; tree < film.trees; tree++) this.drawTree(tree, dot);
  }

  mark(tree) {
    this.chosen = tree;
    this.draw();
  }
}
