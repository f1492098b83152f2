// What the colours mean: a scale, and keys for the colours that are off it.

function ticksOf({ range: [low, high], isLogarithmic }) {
  if (!isLogarithmic || high < 10 * low) return roundValues(low, high, roundValues(low, high, 5).length < 3 ? 8 : 5);
  const powers = Array.from({ length: 4 }, (_, n) => 10 ** (Math.floor(Math.log10(low)) + n));
  const digits = high < 30 * low ? [1, 2, 5] : [1, 3];
  return powers.flatMap((power) => digits.map((digit) => digit * power)).filter((value) => low <= value && value <= high);
}

function scaleOf(colouring) {
  const { value, isLogarithmic } = colouring;
  const { unit, meaning } = isField(value) ? film.fields[value] : { unit: film.units[value], meaning: "" };
  const ticks = ticksOf(colouring);
  const spelt = (tick) => (tick && Math.abs(tick) < 1e-4 ? number(tick, 2) : grouped(tick, 7));
  return {
    title: `${nameOf(value)} (${unit})`,
    meaning: isLogarithmic ? "on a logarithmic scale" : meaning.replace(/; (-1|0) (at first|while|if it).*|, or -1$/, ""),
    ticks: ticks.map((tick) => [colouring.share(tick), spelt(tick)]),
    stops: film.palettes[paletteOf(value)].map((stop) => `rgb(${stop})`),
  };
}

// Whether a shape that is dead, or one that is not, has no value to be coloured by.
function lacksValue(colouring, { wood, leaves }, isDead) {
  return [wood, leaves].some((shapes) => {
    const read = colouring.hasScale ? colouring.reader(shapes) : () => NaN;
    return shapes.values.dead.some((dead, row) => Boolean(dead) === isDead && Number.isNaN(read(row)));
  });
}

function legendOf(colouring, frame, ground) {
  const { hasScale } = colouring;
  const hasSeedlings = frame.seedlings?.drawn.length > 0;
  const keys = [
    lacksValue(colouring, frame, true) && ["dead wood", colouring.ofDeadWood],
    hasScale && (hasSeedlings || lacksValue(colouring, frame, false)) && ["no value", NO_VALUE],
    !hasScale && hasSeedlings && [frame.seedlings.share < 1 ? "seedlings of some squares" : "seedlings", SEEDLING],
    ground && [ground.caption, [0.87, 0.9, 0.81]],
  ];
  return { scale: hasScale ? scaleOf(colouring) : null, keys: keys.filter(Boolean).map(([name, colour]) => [name, css(colour)]) };
}

function keyOf(name, ink) {
  const swatch = element("i", "", "swatch");
  const key = element("span", "", "key");
  swatch.style.background = ink;
  key.append(swatch, name);
  return key;
}

function showLegend({ scale, keys }) {
  byId("legend").hidden = !scale;
  byId("hint").hidden = Boolean(scale);
  byId("keys").replaceChildren(...keys.map((key) => keyOf(...key)));
  if (!scale) return;
  byId("legend-title").textContent = scale.title;
  byId("legend-meaning").textContent = byId("legend").title = scale.meaning;
  byId("legend-bar").style.background = `linear-gradient(to right, ${scale.stops})`;
  byId("legend-bar").replaceChildren(...scale.ticks.map(([share, text]) => {
    const tick = element("span", text);
    tick.style.left = `${100 * share}%`;
    return tick;
  }));
}
