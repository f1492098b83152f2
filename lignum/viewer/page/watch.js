// Under `lignum view --watch`, a script beside the page names the latest build and any mistake.
const WATCH_PAUSE = 500; // ms

function showError(text) {
  byId("error").hidden = !text;
  byId("error").textContent = text;
}

function startWatching(stateOf) {
  let missed = 0;
  window.watched = ({ build, error }) => {
    showError(error);
    if (build === film.watch.build) return;
    location.replace(`#${encodeURIComponent(JSON.stringify(stateOf()))}`);
    location.reload();
  };
  const look = () => {
    const script = document.createElement("script");
    script.src = `${encodeURIComponent(film.watch.script)}?${Date.now()}`;
    script.onload = script.onerror = ({ type }) => {
      script.remove();
      missed = type === "error" ? missed + 1 : 0;
      if (missed < 5) setTimeout(look, WATCH_PAUSE);
    };
    document.head.append(script);
  };
  look();
}

// The step, colouring and camera from before the last rebuild.
function stateBefore() {
  try {
    return JSON.parse(decodeURIComponent(location.hash.slice(1))) ?? {};
  } catch {
    return {};
  }
}
