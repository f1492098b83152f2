// Wood, needles and leaves: one small pattern each, which the graphics card repeats and places.
// It reads each shape's numbers from a texture, and draws a block of shapes at a time, because
// drawing such small patterns one by one is many times slower.
// In the pattern of a piece of wood, x and y lie across it and z runs along it from 0 to 1.
const IN_A_BLOCK = 64;
const TEXTURE_WIDTH = 1024; // shapes
const PICKED_LAYER = 1;
const DEPTHS = { chosen: 0.25, raised: 0.5, usual: 1 };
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
    place += normalize(outward) * (radius + normal.x * third.x * larger);
    place += axis * larger * (normal.x * third.x + normal.y * max(0.09 * third.x, 0.7 * pixel));
    float lit = 1.0 + 0.2 * dot(outward, SUN) + 0.25 * normal.x;`,
  leaf: `
    vec3 place = first.xyz + larger * (position.x * second.xyz + position.y * third.xyz);
    float lit = 0.75 + 0.35 * abs(dot(normalize(cross(second.xyz, third.xyz) + 1e-12), SUN));`,
};
const uniforms = {
  pixelSize: { value: 0 }, thinnest: { value: film.scale ? 0.4 : 0.7 }, larger: { value: 1 },
  numbers: { value: null }, tints: { value: null }, count: { value: 0 }, firstNumber: { value: 0 },
};

// A shadow is the same shapes again, pressed onto the ground. A tint's fourth number draws a shape
// in front of those where it is greater. With a `firstNumber`, a shape's colour spells its number.
function material(kind, isShadow) {
  const vertexShader = `
    attribute float block, slot;
    uniform sampler2D numbers, tints;
    uniform float pixelSize, thinnest, larger;
    uniform int count, firstNumber;
    varying vec3 seen;
    const vec3 SUN = vec3(-0.3, -0.4, 0.866);
    void main() {
      int shape = min(int(block) * ${IN_A_BLOCK} + int(slot), count - 1);
      ivec2 at = ivec2(shape % ${TEXTURE_WIDTH}, shape / ${TEXTURE_WIDTH});
      vec4 tint = texelFetch(tints, at, 0);
      at.x *= 3;
      vec4 first = texelFetch(numbers, at, 0);
      vec4 second = texelFetch(numbers, at + ivec2(1, 0), 0);
      vec4 third = texelFetch(numbers, at + ivec2(2, 0), 0);
      ${PLACING[kind]}
      seen = ${isShadow ? "vec3(0.72, 0.76, 0.66)" : "tint.rgb * lit"};
      if (firstNumber > 0) seen = vec3((ivec3(firstNumber + shape) >> ivec3(0, 8, 16)) & 255) / 255.0;
      ${isShadow ? "place = vec3(place.xy - 0.6 * SUN.xy * place.z, 0.0);" : ""}
      gl_Position = projectionMatrix * modelViewMatrix * vec4(place, 1.0);
      gl_Position.z = mix(-gl_Position.w, gl_Position.z, tint.a);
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

function blocksOf({ position, normal = position, index }, shapes) {
  const geometry = new THREE.InstancedBufferGeometry();
  const corners = position.length / 3;
  const repeated = (ofSlot) => Array.from({ length: IN_A_BLOCK }, (_, slot) => ofSlot(slot)).flat();
  geometry.setIndex(repeated((slot) => index.map((corner) => corner + slot * corners)));
  geometry.setAttribute("position", new THREE.Float32BufferAttribute(repeated(() => position), 3));
  geometry.setAttribute("normal", new THREE.Float32BufferAttribute(repeated(() => normal), 3));
  geometry.setAttribute("slot", new THREE.Float32BufferAttribute(repeated((slot) => Array(corners).fill(slot)), 1));
  const blocks = Float32Array.from({ length: Math.ceil(shapes / IN_A_BLOCK) }, (_, n) => n);
  geometry.setAttribute("block", new THREE.InstancedBufferAttribute(blocks, 1));
  return geometry;
}

function textureFor(shapes, texels, Numbers, type) {
  const [width, height] = [texels * TEXTURE_WIDTH, Math.ceil(shapes / TEXTURE_WIDTH)];
  return new THREE.DataTexture(new Numbers(4 * width * height), width, height, THREE.RGBAFormat, type);
}

// Some `rows` of a frame's shapes, as one mesh and its shadow. Its `role` is "wood", "foliage" or "seedlings".
class Batch {
  constructor(role, kind, shapes, rows, pattern) {
    Object.assign(this, { role, kind, firstNumber: 0, shapes, rows, geometry: blocksOf(pattern, rows.length) });
    this.numbers = textureFor(rows.length, 3, Float32Array, THREE.FloatType);
    this.tints = textureFor(rows.length, 1, Uint8Array, THREE.UnsignedByteType);
    const { data } = this.numbers.image;
    (kind === "leaf" ? [0, 3, 6] : [0, 4, 8]).forEach((start, texel) =>
      shapes.columns.slice(start, start + 4).forEach((column, part) =>
        rows.forEach((row, at) => { data[12 * at + 4 * texel + part] = column[row]; })));
    [this.mesh, this.shadow] = MATERIALS[kind].map((shader) =>
      Object.assign(new THREE.Mesh(this.geometry, shader), { frustumCulled: false, onBeforeRender: () => this.bind(shader) }));
    this.shadow.renderOrder = -2;
    this.mesh.layers.enable(PICKED_LAYER);
  }

  // Only the first `share` of the rows is drawn, and its foliage is larger to make up for that.
  thin(share) {
    this.drawn = Math.min(this.rows.length, Math.max(Math.ceil(share * this.rows.length), 2 * IN_A_BLOCK));
    this.geometry.instanceCount = Math.ceil(this.drawn / IN_A_BLOCK);
  }

  bind(material) {
    const larger = Math.min((this.rows.length / this.drawn) ** (this.kind === "leaf" ? 0.5 : 0.4), 2);
    const settings = { numbers: this.numbers, tints: this.tints, count: this.drawn, larger, firstNumber: this.firstNumber };
    for (const [name, value] of Object.entries(settings)) uniforms[name].value = value;
    material.uniformsNeedUpdate = true;
  }

  // The modules of the `span` are the chosen ones. Beside a chosen `tree`, the others are pale.
  paint(colouring, { span: [first, last], tree }) {
    const { shapes } = this;
    const kind = this.role === "foliage" && this.kind === "pen" ? "needle" : this.kind; // a spray's twigs are green too
    const colourOf = this.role === "seedlings" ? () => colouring.ofSeedlings : colouring.painter(shapes, kind);
    const tints = new Uint8ClampedArray(this.tints.image.data.buffer);
    const raisesDead = colouring.value === "dead" && tree < 0;
    this.rows.forEach((row, at) => {
      const isChosen = shapes.module[row] >= first && shapes.module[row] <= last;
      const isRaised = raisesDead ? shapes.values.dead[row] : tree >= 0 && shapes.tree[row] === tree;
      const colour = isChosen ? CHOSEN : colourOf(row);
      const haze = tree >= 0 && !isRaised ? HAZE_SHARE : 0;
      for (let n = 0; n < 3; n++) tints[4 * at + n] = 255 * (colour[n] + haze * (HAZE[n] - colour[n]));
      tints[4 * at + 3] = 255 * (isChosen ? DEPTHS.chosen : isRaised ? DEPTHS.raised : DEPTHS.usual);
    });
    this.tints.needsUpdate = true;
  }

  dispose() {
    for (const resource of [this.geometry, this.numbers, this.tints]) resource.dispose();
  }
}

// So that the first rows of a batch can stand for all: wood by its girth, and foliage spread evenly.
const byGirth = (rows, { columns }) => rows.sort((one, other) => columns[3][other] - columns[3][one]);
const spread = (rows) => rows.sort((one, other) => Math.imul(one, 0x9e3779b9) - Math.imul(other, 0x9e3779b9));

// A segment's first piece is its wood, and any others are the twigs of its spray.
function twigFlags(wood) {
  const seen = new Set();
  return wood.module.map((module, row) => Boolean(film.scale) && !isOrganRow(wood, row) && seen.size === seen.add(module).size);
}

// The more shapes there are, the plainer each one is drawn.
function batchesOf({ wood, leaves, seedlings }) {
  const isTwig = twigFlags(wood);
  const rowsOf = (shapes, test) => Array.from(shapes.module.keys()).filter(test);
  const shoots = rowsOf(wood, (row) => wood.columns[8][row] > 0);
  const needles = Math.min(70, Math.max(8, Math.floor(150000 / (shoots.length + 1))));
  const sides = wood.count > 20000 ? 4 : wood.count > 4000 ? 6 : 10;
  const kinds = [
    ["wood", "pen", wood, byGirth(rowsOf(wood, (row) => !isTwig[row]), wood), tube(sides)],
    ["foliage", "pen", wood, spread(rowsOf(wood, (row) => isTwig[row])), tube(3)],
    ["foliage", "needle", wood, spread(shoots), brush(needles)],
    ...(seedlings ? [["seedlings", "pen", seedlings.shapes, rowsOf(seedlings.shapes, () => true), tube(5)]] : []),
    ...[...new Set(leaves.columns[9])].map((lobes) =>
      ["foliage", "leaf", leaves, spread(rowsOf(leaves, (row) => leaves.columns[9][row] === lobes)), blade(lobes)]),
  ];
  return kinds.filter(([, , , rows]) => rows.length).map((batch) => new Batch(...batch));
}
