// The L-string, folded by branch. Only what is unfolded is in the document.
const MODULES_AT_ONCE = 2500;
const LONGEST_TWIG = 12; // modules; a branch with no wood and no more than this is never folded
const INKS = ["#2f7d2f", "#a8327f", "#2d6cb0", "#7d4a9e", "#9a5f14", "#b8352b"];
const KNOWN_INKS = { TS: "#6b4a26", Leaf: "#2f7d2f", B: "#b8352b", Root: "#222b20" };
const isTurn = (name) => "+-&^\\/|$[]".includes(name);

// The panel is one stop for the Tab key. The arrows move within it, and Enter chooses or unfolds.
class StringPanel {
  constructor(box, onChoice) {
    this.box = box;
    box.addEventListener("click", ({ target }) => {
      if (target.dataset.module) onChoice(Number(target.dataset.module));
    });
    box.addEventListener("focusin", ({ target }) => this.stopAt(target));
    onKeys(box, {
      ArrowRight: () => this.moveFocus(1, ".module, .fold"),
      ArrowLeft: () => this.moveFocus(-1, ".module, .fold"),
      ArrowDown: () => this.moveFocus(1, ".wood, .fold"),
      ArrowUp: () => this.moveFocus(-1, ".wood, .fold"),
      Home: () => this.items()[0].focus(),
      End: () => this.items().at(-1).focus(),
      Enter: () => document.activeElement.click(),
      " ": () => document.activeElement.click(),
    });
  }

  items() { return [...this.box.querySelectorAll("[data-key]")]; }

  moveFocus(by, kinds) {
    const items = by > 0 ? this.items() : this.items().reverse();
    items.slice(items.indexOf(document.activeElement) + 1).find((item) => item.matches(kinds))?.focus();
  }

  stopAt(item) {
    if (this.stop) this.stop.tabIndex = -1;
    this.stop = item;
    if (item) item.tabIndex = 0;
  }

  show(modules) {
    Object.assign(this, { modules, unfolded: new Set(), starts: new Map(), chosen: -1 });
    this.render();
  }

  // Unfold down to a module, and turn to its page of each long axis.
  unfoldTo(at) {
    const { modules } = this;
    const tree = modules.roots.length > 1 ? `tree ${modules.rootOf(at)}` : -1;
    for (let inner = at; inner >= 0; inner = modules.within[inner]) {
      const key = modules.within[inner] < 0 ? tree : modules.within[inner];
      this.unfolded.add(key);
      this.starts.set(key, { around: modules.name(inner) === "]" ? modules.within[inner] : inner });
    }
    this.render();
  }

  choose(at) {
    const find = () => this.box.querySelector(`[data-module="${at}"]`);
    const isFolded = at >= 0 && !find();
    this.chosen = at;
    if (isFolded) this.unfoldTo(at);
    this.box.querySelector(".chosen")?.classList.remove("chosen");
    if (at < 0) return;
    find().classList.add("chosen");
    this.stopAt(find());
    this.reveal(isFolded ? "center" : "nearest");
    if (this.box.contains(document.activeElement)) find().focus();
  }

  reveal(block) {
    this.box.querySelector(".chosen")?.scrollIntoView({ block });
  }

  render() {
    const { modules, box } = this;
    const content = document.createDocumentFragment();
    if (modules.roots.length < 2) this.addAxis(content, -1, 0, modules.length - 1);
    else modules.roots.forEach((_, index) => {
      const key = `tree ${index}`;
      const [first, last] = modules.treeSpan(index);
      this.addFold(content.appendChild(element("div")), key, `tree ${modules.trees[index]}`, first, last);
    });
    const { scrollTop } = box;
    const hadFocus = box.contains(document.activeElement);
    box.replaceChildren(content);
    box.scrollTop = scrollTop;
    this.restoreStop();
    if (hadFocus) this.stop?.focus();
  }

  // A button that turns to the first or last page is then gone, and its twin takes its place.
  restoreStop() {
    const key = this.stop?.dataset.key ?? "";
    const items = this.items();
    const keys = [key, key.replace(/^page -?1/, (turn) => (turn === "page 1" ? "page -1" : "page 1"))];
    this.stopAt(keys.map((wanted) => items.find(({ dataset }) => dataset.key === wanted)).find(Boolean) ?? items[0]);
  }

  button(key, text, action) {
    const button = Object.assign(element("button", text, "fold"), { tabIndex: -1 });
    button.dataset.key = key;
    button.addEventListener("click", () => { action(); this.render(); });
    return button;
  }

  addFold(parent, key, text, first, last) {
    const open = this.unfolded.has(key);
    const button = this.button(`fold ${key}`, `${open ? "▾" : "▸"} ${text}`, () => this.unfolded[open ? "delete" : "add"](key));
    button.setAttribute("aria-expanded", open);
    parent.append(button);
    if (open) this.addAxis(parent.appendChild(element("div", "", "branch")), key, first, last);
  }

  chip(at) {
    const name = this.modules.name(at);
    const kind = `${this.modules.woodIn(at, at) ? " wood" : ""}${this.modules.isDead[at] ? " dead" : ""}${at === this.chosen ? " chosen" : ""}`;
    const chip = element("span", this.modules.label(at), `module${kind}`);
    Object.assign(chip.dataset, { module: at, key: at });
    chip.setAttribute("role", "button");
    chip.tabIndex = -1;
    const known = Object.hasOwn(KNOWN_INKS, name) ? KNOWN_INKS[name] : INKS[name.codePointAt(0) % INKS.length];
    chip.style.color = isTurn(name) ? "#7c8575" : known;
    return chip;
  }

  addItem(parent, at) {
    const { modules } = this;
    const last = modules.end[at];
    const wood = modules.woodIn(at, last);
    if (last === at && wood && film.scale && !modules.woodIn(at - 1, at - 1)) parent.append(element("br"));
    if (last === at || (!wood && last - at <= LONGEST_TWIG)) {
      for (let inside = at; inside <= last; inside++) parent.append(this.chip(inside));
      return;
    }
    parent.append(this.chip(at));
    const isDead = wood && modules.isDead[modules.next(at, 1, (inside) => modules.woodIn(inside, inside))];
    const size = wood ? `${wood}${isDead ? " dead" : ""} segment${wood > 1 ? "s" : ""}` : `${last - at - 1} modules`;
    this.addFold(parent, at, size, at + 1, last - 1);
    parent.append(this.chip(last));
  }

  // A long axis is shown a page at a time.
  addAxis(parent, key, first, last) {
    const items = [];
    for (let at = first; at <= last; at = this.modules.end[at] + 1) items.push(at);
    const each = film.scale ? MODULES_AT_ONCE / 4 : MODULES_AT_ONCE;
    const { around, page = Math.floor(Math.max(items.indexOf(around), 0) / each) } = this.starts.get(key) ?? {};
    const turn = (text, by) => parent.append(this.button(`page ${by} of ${key}`, text, () => this.starts.set(key, { page: page + by })));
    if (page > 0) turn(`… ${(page * each).toLocaleString("en")} before`, -1);
    for (const at of items.slice(page * each, (page + 1) * each)) this.addItem(parent, at);
    const left = items.length - (page + 1) * each;
    if (left > 0) turn(`… ${left.toLocaleString("en")} more`, 1);
  }
}
