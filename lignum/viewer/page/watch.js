// Under `lignum view --watch`, a script beside the page names the latest build and any mistake.
// The page keeps looking for it when it is gone, since the command may be started again.
const WATCH_PAUSE = 500; // ms
const MISSES_UNTIL_STOPPED = 2;

function showError(text) {
  byId("error").hidden = !text;
  byId("error").textContent = text;
}

// `kind` is "built", "building", "failed" or "stopped".
function showStatus(kind, text) {
  const status = byId("status");
  if (status.textContent !== text) Object.assign(status, { hidden: false, className: kind, textContent: text });
}

// A build's number is its time in microseconds. One that `isEmpty` began with a mistake, and does not
// replace a tree that is on show.
function onNews({ isBuilding, build, error, isEmpty }, stateOf) {
  if (isBuilding) return showStatus("building", "Rebuilding…");
  showError(error);
  if (build > film.watch.build && !isEmpty) {
    location.replace(`#${encodeURIComponent(JSON.stringify(stateOf()))}`);
    return location.reload();
  }
  const time = new Date(film.watch.build / 1000).toLocaleTimeString("en-GB");
  return error ? showStatus("failed", "Not rebuilt: there is a mistake") : showStatus("built", `Built at ${time}`);
}

function startWatching(stateOf) {
  let missed = 0;
  window.watched = (news) => onNews(news, stateOf);
  const look = () => {
    const script = document.createElement("script");
    script.src = `${encodeURIComponent(film.watch.script)}?${Date.now()}`;
    script.onload = script.onerror = ({ type }) => {
      script.remove();
      missed = type === "error" ? missed + 1 : 0;
      if (missed >= MISSES_UNTIL_STOPPED) showStatus("stopped", "--watch has stopped");
      setTimeout(look, missed >= MISSES_UNTIL_STOPPED ? 2 * WATCH_PAUSE : WATCH_PAUSE);
    };
    document.head.append(script);
  };
  look();
}

// The step, the controls, the choice and the camera from before the last rebuild.
function stateBefore() {
  try {
    return JSON.parse(decodeURIComponent(location.hash.slice(1))) ?? {};
  } catch {
    return {};
  }
}
