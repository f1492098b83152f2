// Ties the parts together: the step, the colouring, the choice and the view.
const STEP_PAUSE = 250; // ms
const NO_HIGHLIGHT = { span: NOTHING, tree: -1 };
const CHECKBOXES = ["step-scale", "foliage"];

class Viewer {
  constructor() {
    Object.assign(this, { last: film.frames.length - 1, choice: null, found: NOT_FOUND, highlight: NO_HIGHLIGHT, playing: false, isFitted: false });
    if (film.graphs) this.graphs = new GraphPanel((time) => this.goToTime(time));
    this.panel = new StringPanel(byId("string"), (at) => this.chooseModule(at));
    if (film.stand) this.map = new StandMap(byId("map"), (tree) => this.chooseTree(tree));
    byId("stand-tab").hidden = !film.stand;
    if (film.stand && film.trees > 1) showTab("stand");
    listColourings(byId("colouring"));
    byId("step").max = this.last;
    byId("label").style.minWidth = `${0.85 * Math.max(...film.frames.map(({ label }) => label.length))}ch`;
    for (const id of ["step", "play", "legend-scale"]) byId(id).hidden = !this.last;
    try {
      this.scene = new Scene(byId("canvas"));
    } catch {
      showError("This browser has no WebGL 2, so the tree cannot be drawn. The string is still here.");
    }
    for (const id of ["save", "fit", "reset"]) byId(id).disabled = !this.scene;
  }

  listen() {
    const on = (id, kind, action) => byId(id).addEventListener(kind, action);
    on("step", "input", () => this.goTo(byId("step").valueAsNumber));
    on("play", "click", () => this.play());
    for (const id of ["colouring", ...CHECKBOXES]) on(id, "change", () => this.paint());
    on("colouring", "change", () => this.graphs?.show());
    on("save", "click", () => this.save());
    on("fit", "click", () => this.setFitted(!this.isFitted));
    on("reset", "click", () => { this.setFitted(false); this.scene.reset(); this.paint(); });
    on("help-button", "click", () => { byId("help").hidden = !byId("help").hidden; this.scene?.redraw(); });
    for (const tab of TABS) on(`${tab}-tab`, "click", () => { showTab(tab); this.panel.reveal("nearest"); });
    on("canvas", "pointerdown", ({ clientX, clientY, target }) => {
      this.pressed = [clientX, clientY];
      target.classList.add("pointed-at"); // the orbit controls keep a click from giving it the focus
      target.focus({ preventScroll: true });
    });
    on("canvas", "blur", ({ target }) => target.classList.remove("pointed-at"));
    on("canvas", "click", (event) => {
      const [x, y] = this.pressed ?? [event.clientX, event.clientY];
      if (this.scene && Math.hypot(event.clientX - x, event.clientY - y) < 4) this.chooseAt(event);
    });
    on("canvas", "dblclick", () => this.centre());
    listenToKeys(this);
  }

  async goTo(step) {
    this.step = byId("step").value = step;
    const frame = await frameAt(step);
    if (step !== this.step) return;
    const modules = new Modules(frame);
    const { choice } = this;
    const found = await findChoice(choice, step, modules);
    if (step !== this.step) return;
    if (choice !== this.choice) return this.goTo(step);
    Object.assign(this, { frame, modules, record: film.frames[step], shownStep: step });
    this.scene?.show(frame);
    this.panel.show(modules);
    this.map?.show(this.record, frame.seedlings);
    this.graphs?.moveTo(this.record);
    byId("label").textContent = this.record.label;
    byId("count").textContent = `${modules.length.toLocaleString("en")} modules`;
    showNotice(frame);
    this.showChoice(found);
    document.body.dataset.step = step;
  }

  goToTime(time) {
    const misses = film.frames.map(({ at }) => Math.abs(at - time));
    return this.goTo(misses.indexOf(Math.min(...misses)));
  }

  async play() {
    this.playing = !this.playing;
    const turn = (this.turn = Symbol());
    byId("play").textContent = this.playing ? "Pause" : "Play";
    for (let step = this.step < this.last ? this.step + 1 : 0; this.playing && turn === this.turn; step = this.step + 1) {
      if (step > this.last) return this.play();
      await Promise.all([this.goTo(step), new Promise((wake) => setTimeout(wake, STEP_PAUSE))]);
      await new Promise(requestAnimationFrame);
    }
  }

  paint() {
    const { ranges } = byId("step-scale").checked ? this.frame : film;
    this.colouring = new Colouring(byId("colouring").value, ranges, this.frame, this.modules);
    this.legend = legendOf(this.colouring, this.frame, this.scene?.ground);
    showLegend(this.legend);
    if (!this.scene) return;
    this.scene.showsFoliage = byId("foliage").checked;
    this.scene.paint(this.colouring, this.highlight);
  }

  save() {
    const { step, label } = this.record;
    const sheet = pictureOf(this.scene, this.colouring, this.legend, `${film.title}, ${label}`);
    savePicture(sheet, film.title + (step === undefined ? "" : `-step-${step}`));
    this.paint();
  }

  // While the view is fitted, it follows the chosen tree of a stand, or else all that the step has.
  setFitted(isFitted) {
    this.isFitted = isFitted;
    byId("fit").setAttribute("aria-pressed", isFitted);
    this.scene.fit(isFitted ? this.fittedBox() : this.scene.box);
    this.paint();
  }

  fittedBox() {
    const { tree } = this.highlight;
    return tree >= 0 ? this.scene.boxOfTree(tree) : boxOfFrames([this.record]);
  }

  centre() {
    if (this.scene?.marked) this.scene.centreOn(this.scene.marked);
  }

  async choose(choice) {
    const { modules } = this;
    this.choice = choice;
    this.graphs?.follow(choice);
    const found = await findChoice(choice, this.shownStep, modules);
    if (choice !== this.choice || modules !== this.modules) return;
    this.showChoice(found);
    byId("inspector").scrollTop = 0;
  }

  chooseModule(at) { return this.choose(choiceOf(this.modules, at, this.shownStep)); }

  async chooseTree(tree) {
    await this.choose({ tree });
    const box = this.scene?.boxOfTree(tree);
    if (box) this.scene.bringIntoView(box);
  }

  // A simplified tree has no string, so a click on it chooses the whole tree.
  chooseAt({ clientX, clientY }) {
    const { left, top } = byId("canvas").getBoundingClientRect();
    const hit = pick(this.scene, clientX - Math.round(left), clientY - Math.round(top));
    if (!hit || hit.square) return this.choose(hit && { square: hit.square });
    if (hit.module >= this.modules.length) return this.choose({ tree: hit.tree });
    showTab("string");
    return this.chooseModule(hit.module);
  }

  showChoice(found) {
    const { choice, scene } = this;
    this.found = found;
    this.panel.choose(found.at);
    inspect(choice, found, this, (other) => this.choose(other));
    this.map?.mark(choice?.tree ?? -1);
    if (scene) this.lightUp();
    if (this.isFitted && !scene.ground.box.equals(this.fittedBox())) scene.fit(this.fittedBox());
    this.paint();
  }

  // A module with no shape of its own, such as a bud, lights up the wood that carries it.
  // A tree in a stand keeps its colours, and is marked at its foot.
  lightUp() {
    const { choice, modules, scene, found: { at } } = this;
    const isTree = film.trees > 1 && choice?.tree !== undefined && !choice.name;
    let span = isTree ? NOTHING : this.found.span;
    if (at >= 0 && !isTree && !scene.middleOf(span) && modules.carrier(at) >= 0) span = modules.span(modules.carrier(at));
    const standsOut = film.trees > 1 && this.frame.wood.tree.includes(choice?.tree);
    this.highlight = { span, tree: standsOut ? choice.tree : -1 };
    const foot = choice?.square ?? (isTree && film.stand && [film.stand.x[choice.tree], film.stand.y[choice.tree]]);
    scene.marked = foot ? vector(...foot, 0) : scene.middleOf(span);
  }

  state() {
    const { camera, controls } = this.scene ?? {};
    return {
      step: this.step === this.last ? undefined : this.step,
      colouring: byId("colouring").value,
      checked: CHECKBOXES.map((id) => byId(id).checked),
      view: camera && [camera.position.toArray(), controls.target.toArray()],
      isFitted: this.isFitted,
      choice: this.choice,
      subject: this.graphs?.subject,
      tab: shownTab(),
      sourceTop: byId("source").scrollTop,
      focus: document.activeElement.id,
    };
  }

  restoreControls({ colouring, checked, tab, sourceTop = 0, focus }) {
    if (Object.hasOwn(film.units, colouring) || isField(colouring)) byId("colouring").value = colouring;
    if (checked) CHECKBOXES.forEach((id, n) => { byId(id).checked = checked[n]; });
    if (TABS.includes(tab) && !byId(`${tab}-tab`).hidden) showTab(tab);
    byId("source").scrollTop = sourceTop;
    if (focus) byId(focus)?.focus();
  }

  // Show the page as it was in a `state`, as far as that still applies, or else at its last step.
  async start(state) {
    const { step, view, choice = null, subject, isFitted } = state;
    await unpackRecords();
    this.restoreControls(state);
    this.choice = choice?.tree >= film.trees ? null : choice;
    this.graphs?.follow(this.choice, subject);
    await this.goTo(Math.min(step ?? this.last, this.last));
    if (isFitted && this.scene) this.setFitted(true);
    if (view && this.scene) {
      this.scene.camera.position.fromArray(view[0]);
      this.scene.controls.target.fromArray(view[1]);
      this.scene.controls.update();
    }
    this.listen();
  }
}

function showNotice({ wood, leaves, string, whole }) {
  const simplified = string.trees.length - whole;
  const which = film.trees > 1 ? `${simplified.toLocaleString("en")} of ${(simplified + whole).toLocaleString("en")} trees are` : "This step is";
  const notice = simplified
    ? `${which} drawn with fewer twigs and fewer, larger leaves, and without a string, to keep the page light.`
    : wood.count + leaves.count || film.scale ? "" : "This step has no F, G or TS to draw.";
  Object.assign(byId("notice"), { textContent: notice, hidden: !notice });
}

document.body.classList.toggle("embedded", Boolean(film.embedded));
document.title = `${film.title} · LIGNUM`;
byId("title").textContent = film.title;
byId("facts").textContent = [...(film.facts ?? []), `LIGNUM ${film.version}`].join(" · ");
listSources();
const viewer = film.frames.length ? new Viewer() : null;
const started = viewer?.start(film.watch ? stateBefore() : {});
if (film.watch) Promise.resolve(started).finally(() => startWatching(() => viewer?.state() ?? stateBefore()));
