// Finding the shape under the pointer. The pixels around it are drawn again with a colour for each
// shape, so what is picked is what is seen.
const NEAR_MISS = 7; // pixels
const PICKED_SIDE = 2 * NEAR_MISS + 1;

// The number of the shape in each pixel around a place on the canvas, or 0.
function numbersAround({ renderer, scene, camera, canvas }, x, y) {
  const target = new THREE.WebGLRenderTarget(PICKED_SIDE, PICKED_SIDE, { stencilBuffer: true }); // for 24 bits of depth
  const pixels = new Uint8Array(4 * PICKED_SIDE ** 2);
  const lens = camera.clone();
  lens.setViewOffset(canvas.clientWidth, canvas.clientHeight, Math.floor(x) - NEAR_MISS, Math.floor(y) - NEAR_MISS, PICKED_SIDE, PICKED_SIDE);
  lens.layers.set(PICKED_LAYER);
  renderer.setRenderTarget(target);
  renderer.render(scene, lens);
  renderer.readRenderTargetPixels(target, 0, 0, PICKED_SIDE, PICKED_SIDE, pixels);
  renderer.setRenderTarget(null);
  target.dispose();
  return new Uint32Array(pixels.buffer).map((colour) => colour & 0xffffff);
}

function nearestToTheMiddle(numbers) {
  let best = { miss: Infinity, number: 0 };
  numbers.forEach((number, at) => {
    const miss = Math.hypot((at % PICKED_SIDE) - NEAR_MISS, Math.floor(at / PICKED_SIDE) - NEAR_MISS);
    if (number && miss < best.miss) best = { miss, number };
  });
  return best.number;
}

// The module and the tree of the shape at a place on the canvas, or the `square` of a seedling, or null.
function pick(scene, x, y) {
  let next = 1;
  for (const batch of scene.batches) {
    batch.thin(1);
    batch.firstNumber = next;
    next += batch.rows.length;
  }
  const number = nearestToTheMiddle(numbersAround(scene, x, y));
  const batch = scene.batches.findLast(({ firstNumber }) => firstNumber <= number);
  const row = batch?.rows[number - batch.firstNumber];
  for (const each of scene.batches) each.firstNumber = 0;
  return batch ? { module: batch.shapes.module[row], tree: batch.shapes.tree[row], square: batch.shapes.square?.[row] } : null;
}
