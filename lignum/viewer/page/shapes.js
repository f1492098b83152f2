// Wood, needles and leaves: one small pattern each, which the graphics card repeats and places.
// In the pattern of a piece of wood, x and y lie across it and z runs along it from 0 to 1.
const ALONG_A_PIECE = `
  vec3 along = second.xyz - first.xyz;
  vec3 axis = normalize(along + vec3(0.0, 0.0, 1e-9));
  vec3 side = normalize(cross(axis, abs(axis.z) < 0.9 ? vec3(0.0, 0.0, 1.0) : vec3(1.0, 0.0, 0.0)));
  vec3 outward = position.x * side + position.y * cross(axis, side);
  vec3 place = first.xyz + position.z * along;
  float radius = mix(first.w, second.w, position.z);
  float pixel = pixelSize * length((modelViewMatrix * vec4(place, 1.0)).xyz);`;
const PLACING = {
  pen: `${ALONG_A_PIECE}
    place += outward * max(radius, thinnest * pixel);
    float lit = 0.78 + 0.3 * dot(outward, SUN);`,
  needle: `${ALONG_A_PIECE}
    place += normalize(outward) * (radius + normal.x * third.x);
    place += axis * (normal.x * third.x + normal.y * max(0.09 * third.x, 0.7 * pixel));
    float lit = 1.0 + 0.2 * dot(outward, SUN) + 0.25 * normal.x;`,
  leaf: `
    vec3 place = first.xyz + position.x * second.xyz + position.y * third.xyz;
    float lit = 0.75 + 0.35 * abs(dot(normalize(cross(second.xyz, third.xyz) + 1e-12), SUN));`,
};
const uniforms = { pixelSize: { value: 0 }, thinnest: { value: film.scale ? 0.4 : 0.7 } };

// A shadow is the same shapes again, pressed onto the ground.
function material(kind, isShadow) {
  const vertexShader = `
    attribute vec4 first, second, third;
    attribute vec3 tint;
    uniform float pixelSize, thinnest;
    varying vec3 seen;
    const vec3 SUN = vec3(-0.3, -0.4, 0.866);
    void main() {
      ${PLACING[kind]}
      seen = ${isShadow ? "vec3(0.72, 0.76, 0.66)" : "tint * lit"};
      ${isShadow ? "place = vec3(place.xy - 0.6 * SUN.xy * place.z, 0.0);" : ""}
      gl_Position = projectionMatrix * modelViewMatrix * vec4(place, 1.0);
    }`;
  const fragmentShader = "varying vec3 seen; void main() { gl_FragColor = vec4(seen, 1.0); }";
  const depth = { depthWrite: !isShadow, depthTest: !isShadow };
  return new THREE.ShaderMaterial({ vertexShader, fragmentShader, uniforms, side: THREE.DoubleSide, ...depth });
}
const MATERIALS = Object.fromEntries(
  Object.keys(PLACING).map((kind) => [kind, [material(kind, false), material(kind, true)]]));

function tube(sides) {
  const ring = (n, z) => [Math.cos((2 * Math.PI * n) / sides), Math.sin((2 * Math.PI * n) / sides), z];
  const position = Array.from({ length: sides }, (_, n) => [ring(n, 0), ring(n, 1)]).flat(2);
  const corner = (n) => n % (2 * sides);
  const index = Array.from({ length: 2 * sides }, (_, n) => [n, corner(n + 1), corner(n + 2)]).flat();
  return { position, index };
}

// `normal` says how far each corner of a needle stands out, and how far to either side of its foot.
function brush(needles) {
  const feet = Array.from({ length: needles }, (_, n) => [Math.cos(2.4 * n), Math.sin(2.4 * n), (n + 0.5) / needles]);
  return {
    position: feet.flatMap((foot) => [...foot, ...foot, ...foot]),
    normal: feet.flatMap(() => [0, -1, 0, 0, 1, 0, 1, 0, 0]),
    index: Array.from({ length: 3 * needles }, (_, n) => n),
  };
}

function blade(lobes) {
  const outline = film.outlines[lobes];
  const index = outline.slice(2).flatMap((_, n) => [0, n + 1, n + 2]);
  return { position: outline.flatMap(([x, y]) => [x, y, 0]), index };
}

// Some `rows` of a frame's wood or leaves, as one mesh and its shadow.
class Batch {
  constructor(kind, shapes, rows, pattern) {
    Object.assign(this, { kind, shapes, rows, geometry: new THREE.InstancedBufferGeometry() });
    const { geometry } = this;
    geometry.setIndex(pattern.index);
    geometry.setAttribute("position", new THREE.Float32BufferAttribute(pattern.position, 3));
    geometry.setAttribute("normal", new THREE.Float32BufferAttribute(pattern.normal ?? pattern.position, 3));
    const starts = kind === "leaf" ? [0, 3, 6] : [0, 4, 8];
    ["first", "second", "third"].forEach((name, n) => {
      const values = new Float32Array(4 * rows.length);
      shapes.columns.slice(starts[n], starts[n] + 4).forEach((column, part) =>
        rows.forEach((row, at) => { values[4 * at + part] = column[row]; }));
      geometry.setAttribute(name, new THREE.InstancedBufferAttribute(values, 4));
    });
    geometry.setAttribute("tint", new THREE.InstancedBufferAttribute(new Float32Array(3 * rows.length), 3));
    geometry.instanceCount = rows.length;
    [this.mesh, this.shadow] = MATERIALS[kind].map((own) =>
      Object.assign(new THREE.Mesh(geometry, own), { frustumCulled: false }));
    this.shadow.renderOrder = -2;
  }

  // The modules from `first` to `last` are the chosen ones.
  paint(value, [first, last]) {
    const colourOf = painter(this.shapes, this.kind, value);
    const { tint } = this.geometry.attributes;
    this.rows.forEach((row, at) => {
      const module = this.shapes.module[row];
      tint.array.set(module >= first && module <= last ? CHOSEN : colourOf(row), 3 * at);
    });
    tint.needsUpdate = true;
  }
}

// The more shapes there are, the plainer each one is drawn.
function batchesOf({ wood, leaves }) {
  const rowsOf = (shapes, test) => Array.from(shapes.module.keys()).filter(test);
  const shoots = rowsOf(wood, (row) => wood.columns[8][row] > 0);
  const needles = Math.min(70, Math.max(8, Math.floor(150000 / (shoots.length + 1))));
  const batches = [
    new Batch("pen", wood, rowsOf(wood, () => true), tube(wood.count > 20000 ? 4 : wood.count > 4000 ? 6 : 10)),
    new Batch("needle", wood, shoots, brush(needles)),
    ...[...new Set(leaves.columns[9])].map((lobes) =>
      new Batch("leaf", leaves, rowsOf(leaves, (row) => leaves.columns[9][row] === lobes), blade(lobes))),
  ];
  return batches.filter((batch) => batch.rows.length);
}
