// The keys that work anywhere on the page, and those of the scene.
const TURN = Math.PI / 12;
const ZOOM = 1.25;

// In the scene, the arrows walk over the wood, and from one shape or organ to the next in the string.
function walk(viewer, move) {
  const { modules, frame, found, choice } = viewer;
  const shaped = new Set([...frame.wood.module, ...frame.leaves.module]);
  const isStop = (at) => shaped.has(at) || modules.id(at) > 0;
  const root = modules.rootOfTree[choice?.tree];
  const start = found.at < 0 ? modules.next(root < modules.length ? root : 0, 1, isStop) : move(modules, found.at, isStop);
  if (start >= 0) viewer.chooseModule(start);
}

function listenToKeys(viewer) {
  const stepBy = (by) => viewer.goTo(Math.min(Math.max(viewer.step + by, 0), viewer.last));
  const orbit = (...amounts) => () => viewer.scene?.orbit(...amounts);
  onKeys(document, {
    ",": () => stepBy(-1),
    ".": () => stepBy(1),
    f: () => byId("fit").click(),
    F: () => byId("fit").click(),
    "?": () => byId("help-button").click(),
    Escape: () => (byId("help").hidden ? viewer.choose(null) : byId("help-button").click()),
  });
  onKeys(byId("canvas"), {
    ArrowUp: () => walk(viewer, (modules, at) => modules.onward(at)),
    ArrowDown: () => walk(viewer, (modules, at) => modules.carrier(at)),
    ArrowRight: () => walk(viewer, (modules, at, isStop) => modules.next(at + 1, 1, isStop)),
    ArrowLeft: () => walk(viewer, (modules, at, isStop) => modules.next(at - 1, -1, isStop)),
    Enter: () => viewer.centre(),
    "Shift+ArrowLeft": orbit(-TURN, 0, 1),
    "Shift+ArrowRight": orbit(TURN, 0, 1),
    "Shift+ArrowUp": orbit(0, TURN, 1),
    "Shift+ArrowDown": orbit(0, -TURN, 1),
    "+": orbit(0, 0, 1 / ZOOM),
    "=": orbit(0, 0, 1 / ZOOM),
    "-": orbit(0, 0, ZOOM),
  });
}
