// The 3D view: its camera, and drawing a frame's shapes.
const MOST_WITH_SHADOWS = 30000;
const MARGIN = 0.92; // the share of the view that a fitted box may fill
const BESIDE_LABELS = 0.88; // the share of that width which the ruler's labels leave
const SMOOTH_FRAME = 40; // ms
const LEAST_SHARE = 0.02;
const REST = 250; // ms without a move, after which all is drawn again

const pointOf = (shapes, row, column) => vector(...[0, 1, 2].map((n) => shapes.columns[column + n][row]));

// The two ends of a piece of wood or a leaf.
function endsOf(shapes, row, isLeaf) {
  const base = pointOf(shapes, row, 0);
  return [base, isLeaf ? pointOf(shapes, row, 3).add(base) : pointOf(shapes, row, 4)];
}

// The box around some of the film's frames. Seedlings may stand anywhere on the plots.
function boxOfFrames(frames) {
  const corners = frames.flatMap(({ bounds }) => bounds);
  if (frames.some(({ seedlings }) => seedlings?.perHectare)) {
    corners.push(...film.stand.plots.flatMap(([west, south, width, depth]) => [[west, south, 0], [west + width, south + depth, 1]]));
  }
  return new THREE.Box3().setFromPoints(corners.map((corner) => vector(...corner)));
}

class Scene {
  constructor(canvas) {
    this.canvas = canvas;
    this.renderer = new THREE.WebGLRenderer({ canvas, antialias: true, alpha: true, preserveDrawingBuffer: true });
    if (!this.renderer.capabilities.isWebGL2) throw new Error("no WebGL 2");
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.scene = new THREE.Scene();
    this.camera = new THREE.PerspectiveCamera(30);
    this.camera.up.set(0, 0, 1);
    this.controls = new THREE.OrbitControls(this.camera, canvas);
    this.controls.screenSpacePanning = true;
    this.controls.addEventListener("change", () => this.move());
    this.controls.addEventListener("start", () => { this.isHeld = true; });
    this.controls.addEventListener("end", () => { this.isHeld = false; this.restSoon(); });
    this.box = boxOfFrames(film.frames);
    Object.assign(this, { batches: [], showsFoliage: true, marked: null, share: 1 });
    this.polygons = new THREE.Mesh(undefined, new THREE.MeshBasicMaterial({ color: 0x5f9a38, side: THREE.DoubleSide }));
    this.scene.add(this.polygons);
    new ResizeObserver(() => this.resize()).observe(canvas);
    this.resize();
    this.reset();
  }

  // The ground and its ruler are made to the measure of a box.
  groundFor(box) {
    if (this.ground?.box.equals(box)) return;
    if (this.ground) this.scene.remove(this.ground.disposed());
    this.ground = new Ground(box);
    this.scene.add(this.ground.group);
  }

  // Look at the whole run, from the south.
  reset() {
    const [wide, deep, tall] = this.box.getSize(vector()).toArray();
    const isWide = Math.hypot(wide, deep) > 1.5 * tall && deep > 0.3 * wide;
    this.controls.target.set(0, 0, 0);
    this.camera.position.set(deep > 1e-6 * sizeOf(this.box) ? -0.2 : 0, -1, isWide ? 0.55 : 0.13);
    this.controls.update();
    this.fit(this.box);
  }

  fit(box) {
    this.groundFor(box);
    this.lookAt(box.getCenter(vector()), [...cornersOf(box), ...this.ground.rulerEnds]);
  }

  // Come as near to the `middle` as leaves all the points in view, from the same direction.
  lookAt(middle, points) {
    const { camera, controls } = this;
    const slope = MARGIN * Math.tan((camera.fov * Math.PI) / 360);
    const toCamera = camera.quaternion.clone().invert();
    const distances = points.map((point) => {
      const { x, y, z } = point.clone().sub(middle).applyQuaternion(toCamera);
      return z + Math.max(Math.abs(x) / (camera.aspect * BESIDE_LABELS), Math.abs(y)) / slope;
    });
    camera.position.sub(controls.target).setLength(Math.max(...distances, 0.1)).add(middle);
    controls.target.copy(middle);
    controls.update();
  }

  // The camera moves only if some of the box is out of view.
  bringIntoView(box) {
    const corners = cornersOf(box);
    this.camera.updateMatrixWorld();
    const isSeen = (corner) => corner.clone().project(this.camera).toArray().every((place) => Math.abs(place) <= 1);
    if (!corners.every(isSeen)) this.lookAt(box.getCenter(vector()), corners);
  }

  // Turn about the target by two angles in radians, and multiply the distance to it by `factor`.
  orbit(around, up, factor) {
    const { camera: { position }, controls } = this;
    const { x, y, z } = position.sub(controls.target);
    const bearing = Math.atan2(y, x) + around;
    const rise = Math.min(Math.max(Math.atan2(z, Math.hypot(x, y)) + up, -1.5), 1.5);
    const distance = factor * position.length();
    position.set(Math.cos(bearing), Math.sin(bearing), Math.tan(rise)).setLength(distance).add(controls.target);
    controls.update();
  }

  centreOn(point) {
    this.camera.position.add(point.clone().sub(this.controls.target));
    this.controls.target.copy(point);
    this.controls.update();
  }

  resize() {
    const [width, height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    this.renderer.setSize(width, height, false);
    this.camera.aspect = width / height;
    uniforms.pixelSize.value = (2 * Math.tan((this.camera.fov * Math.PI) / 360)) / height;
    this.redraw();
  }

  show(frame) {
    for (const batch of this.batches) {
      this.scene.remove(batch.mesh, batch.shadow);
      batch.dispose();
    }
    Object.assign(this, { frame, batches: batchesOf(frame) });
    const shadows = film.scale && frame.wood.count + frame.leaves.count <= MOST_WITH_SHADOWS;
    for (const { mesh, shadow } of this.batches) this.scene.add(mesh, ...(shadows ? [shadow] : []));
    this.polygons.geometry.dispose();
    this.polygons.geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(frame.triangles, 3));
  }

  paint(colouring, highlight) {
    for (const batch of this.batches) {
      batch.paint(colouring, highlight);
      batch.mesh.visible = batch.shadow.visible = this.showsFoliage || batch.role !== "foliage";
    }
    this.redraw();
  }

  // The box around the shapes that pass a test, or null.
  boxOf(test) {
    const box = new THREE.Box3();
    for (const shapes of [this.frame.wood, this.frame.leaves]) {
      for (let row = 0; row < shapes.count; row++) {
        if (test(shapes, row)) for (const end of endsOf(shapes, row, shapes === this.frame.leaves)) box.expandByPoint(end);
      }
    }
    return box.isEmpty() ? null : box;
  }

  boxOfTree(tree) { return this.boxOf((shapes, row) => shapes.tree[row] === tree); }

  // The middle of the first shape among some modules. A fruit or the like is many slices.
  middleOf([first, last]) {
    const { wood, leaves } = this.frame;
    for (const shapes of [wood, leaves]) {
      const row = shapes.module.findIndex((module) => module >= first && module <= last);
      if (row < 0) continue;
      const [base] = endsOf(shapes, row, shapes === leaves);
      const lastRow = shapes === wood && isOrganRow(wood, row) ? wood.module.lastIndexOf(wood.module[row]) : row;
      return base.lerp(endsOf(shapes, lastRow, shapes === leaves)[1], 0.5);
    }
    return null;
  }

  move() {
    this.isMoving ||= this.isHeld;
    this.redraw();
  }

  restSoon() {
    clearTimeout(this.resting);
    this.resting = setTimeout(() => {
      if (!this.isMoving || this.isHeld) return;
      this.isMoving = false;
      this.redraw();
    }, REST);
  }

  // While the user moves the camera, only the `share` of the shapes is drawn that keeps it smooth.
  // Reading a pixel waits for the graphics card, which is the one way to time it in any browser.
  keepPace(begun) {
    const context = this.renderer.getContext();
    context.readPixels(0, 0, 1, 1, context.RGBA, context.UNSIGNED_BYTE, new Uint8Array(4));
    const spare = SMOOTH_FRAME / (performance.now() - begun);
    if (spare < 1 || spare > 2) this.share = Math.min(Math.max(this.share * Math.min(0.8 * spare, 1.3), LEAST_SHARE), 1);
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => this.draw());
  }

  draw() {
    this.pending = null;
    const distance = this.camera.position.distanceTo(this.controls.target);
    Object.assign(this.camera, { near: distance / 100, far: distance + 10 * sizeOf(this.box) }).updateProjectionMatrix();
    const begun = performance.now();
    for (const batch of this.batches) batch.thin(this.isMoving ? this.share : 1);
    this.renderer.render(this.scene, this.camera);
    if (this.isMoving) this.keepPace(begun);
    placeOver(byId("marker"), this.marked, this.camera);
    this.ground.placeLabels(this.camera);
  }
}
