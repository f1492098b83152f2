// The scene as a PNG file, with its ruler, and its caption and legend in a strip below it.
const PICTURE_RATIO = 2; // its pixels to each of the page's
const STRIP = { line: 20, scale: 50, margin: 12, bar: 260 }; // pixels
const PICTURE_INK = "#222b20";

function drawScale(pen, { title, meaning, ticks, stops }, top) {
  const left = STRIP.margin + 8;
  const bar = pen.createLinearGradient(left, 0, left + STRIP.bar, 0);
  stops.forEach((stop, n) => bar.addColorStop(n / (stops.length - 1), stop));
  pen.fillText([title, meaning].filter(Boolean).join(", "), STRIP.margin, top + 10);
  Object.assign(pen, { fillStyle: bar }).fillRect(left, top + 20, STRIP.bar, 10);
  Object.assign(pen, { fillStyle: PICTURE_INK, textAlign: "center" });
  for (const [share, text] of ticks) {
    pen.fillRect(left + share * STRIP.bar - 0.5, top + 30, 1, 3);
    pen.fillText(text, left + share * STRIP.bar, top + 41);
  }
}

function drawStrip(pen, caption, { scale, keys }, top) {
  Object.assign(pen, { fillStyle: PICTURE_INK, textAlign: "left" }).fillText(caption, STRIP.margin, top + 10);
  let left = STRIP.margin;
  for (const [name, ink] of keys) {
    Object.assign(pen, { fillStyle: ink }).fillRect(left, top + STRIP.line + 5, 10, 10);
    Object.assign(pen, { fillStyle: PICTURE_INK }).fillText(name, left + 14, top + STRIP.line + 10);
    left += pen.measureText(name).width + 30;
  }
  if (scale) drawScale(pen, scale, top + 2 * STRIP.line);
}

// The scene is drawn in its colouring alone, with nothing chosen, and must be painted again after.
function drawScene(pen, scene, colouring) {
  const { canvas, renderer } = scene;
  const usualRatio = renderer.getPixelRatio();
  scene.paint(colouring, NO_HIGHLIGHT);
  renderer.setPixelRatio(PICTURE_RATIO);
  Object.assign(scene, { isMoving: false }).draw();
  pen.drawImage(canvas, 0, 0, canvas.clientWidth, canvas.clientHeight);
  renderer.setPixelRatio(usualRatio);
  Object.assign(pen, { fillStyle: "#4b5545", textAlign: "right" });
  for (const [label] of scene.ground.labels) {
    if (!label.hidden) pen.fillText(label.textContent, label.offsetLeft - 6, label.offsetTop);
  }
}

function pictureOf(scene, colouring, legend, caption) {
  const { clientWidth: width, clientHeight: height } = scene.canvas;
  const strip = 2 * STRIP.line + (legend.scale ? STRIP.scale : 0) + 4;
  const sheet = Object.assign(element("canvas"), { width: PICTURE_RATIO * width, height: PICTURE_RATIO * (height + strip) });
  const pen = sheet.getContext("2d");
  pen.scale(PICTURE_RATIO, PICTURE_RATIO);
  Object.assign(pen, { fillStyle: "#fff", font: "12px system-ui, sans-serif", textBaseline: "middle" }).fillRect(0, 0, width, height + strip);
  drawScene(pen, scene, colouring);
  drawStrip(pen, caption, legend, height);
  return sheet;
}

function savePicture(sheet, name) {
  sheet.toBlob((blob) => {
    const link = Object.assign(element("a"), { href: URL.createObjectURL(blob), download: `${name}.png` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
