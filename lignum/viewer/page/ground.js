// The ground under a box of shapes: a lawn with squares, a ruler, and their labels.
const SMALLEST_BOX = 0.05;

const vector = (...values) => new THREE.Vector3(...values);
const sizeOf = (box) => Math.max(...box.getSize(vector()).toArray(), SMALLEST_BOX);
const cornersOf = ({ min, max }) => [min.x, max.x].flatMap((x) => [min.y, max.y].flatMap((y) => [vector(x, y, min.z), vector(x, y, max.z)]));
const overlap = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

// Put an element of the page over a point of the scene, or hide it if there is none.
function placeOver(label, point, camera) {
  const seen = point?.clone().project(camera);
  label.hidden = !seen || Math.abs(seen.z) > 1;
  if (seen) Object.assign(label.style, { left: `${50 + 50 * seen.x}%`, top: `${50 - 50 * seen.y}%` });
}

class Ground {
  constructor(box) {
    const { min, max } = box;
    const square = roundStep(sizeOf(box) / 12);
    const half = Math.ceil(Math.max(max.x - min.x, max.y - min.y, 0.4 * sizeOf(box)) / 2 / square + 1);
    const middle = box.getCenter(vector()).divideScalar(square).round().multiplyScalar(square).setZ(film.scale ? 0 : min.z);
    Object.assign(this, { box, group: new THREE.Group(), labels: [] });
    this.caption = `squares of ${number(square)} ${film.scale || (square === 1 ? "unit" : "units")}`;
    this.addLawn(middle, half, square);
    this.addRuler(vector(middle.x - half * square, middle.y, middle.z), roundStep(Math.max(max.z - middle.z, square) / 7));
    if (film.scale) this.addLabel("N", vector(middle.x, middle.y + (half + 0.5) * square, 0));
  }

  addLawn(middle, half, square) {
    const flat = { depthWrite: false, depthTest: false };
    const lawn = new THREE.Mesh(
      new THREE.PlaneGeometry(2 * half * square, 2 * half * square),
      new THREE.MeshBasicMaterial({ color: 0xdfe6cf, side: THREE.DoubleSide, ...flat }));
    const grid = new THREE.GridHelper(2 * half * square, 2 * half, 0xb4bea4, 0xb4bea4).rotateX(Math.PI / 2);
    Object.assign(grid.material, flat);
    [lawn, grid].forEach((part, n) => { part.position.copy(middle); part.renderOrder = 2 * n - 3; });
    this.group.add(lawn, grid);
  }

  addRuler(foot, step) {
    const points = [];
    for (let n = 1; n <= Math.max(1, Math.round((this.box.max.z - foot.z) / step)); n++) {
      const [below, here] = [n - 1, n].map((count) => vector(0, 0, count * step).add(foot));
      points.push(below, here, here, vector(step / 8, 0, 0).add(here));
      this.addLabel(`${number(n * step)} ${film.scale}`, here);
    }
    this.rulerEnds = [foot, points.at(-2)];
    const lines = new THREE.BufferGeometry().setFromPoints(points);
    this.group.add(new THREE.LineSegments(lines, new THREE.LineBasicMaterial({ color: 0x66705f })));
  }

  addLabel(text, point) {
    this.labels.push([byId("labels").appendChild(element("span", text)), point]);
  }

  // Part of a label would read as another number, so one that is cut or covered is hidden whole.
  placeLabels(camera) {
    for (const [label, point] of this.labels) placeOver(label, point, camera);
    const view = byId("canvas").getBoundingClientRect();
    const taken = ["notice", "error", "help"].map((id) => byId(id).getBoundingClientRect());
    for (const [label, box] of this.labels.map(([label]) => [label, label.getBoundingClientRect()])) {
      const isCut = box.left < view.left || box.right > view.right || box.top < view.top || box.bottom > view.bottom;
      label.hidden ||= isCut || taken.some((other) => overlap(box, other));
      if (!label.hidden) taken.push(box);
    }
  }

  disposed() {
    for (const [label] of this.labels) label.remove();
    for (const { geometry, material } of this.group.children) [geometry, material].forEach((resource) => resource.dispose());
    return this.group;
  }
}
