// The tabs, the source files, and the links from a module to the rules that made and changed it.
const FROM_THE_START = -2;
const TABS = ["stand", "string", "source"];

const shownTab = () => TABS.find((tab) => !byId(tab).hidden);

function showTab(name) {
  for (const tab of TABS) {
    byId(tab).hidden = tab !== name;
    byId(`${tab}-tab`).setAttribute("aria-pressed", tab === name);
  }
}

function listSources() {
  byId("source-tab").hidden = !film.sources;
  (film.sources ?? []).forEach(({ name, component, text }, source) => {
    byId("source").append(headingOf(name, component && `component ${component}`));
    text.split("\n").forEach((line, n) => {
      const row = element("div", `${String(n + 1).padStart(3)}  ${line}`);
      row.id = `line-${source}-${n + 1}`;
      byId("source").append(row);
    });
  });
}

function goToRule({ source, line, text }) {
  showTab("source");
  byId("source").querySelectorAll(".chosen").forEach((row) => row.classList.remove("chosen"));
  text.split("\n").forEach((_, n) => byId(`line-${source}-${line + n}`)?.classList.add("chosen"));
  byId(`line-${source}-${line}`).scrollIntoView({ block: "center" });
}

function linkTo(text, action) {
  const link = Object.assign(element("a", text), { href: "#" });
  link.addEventListener("click", (event) => { event.preventDefault(); action(); });
  return link;
}

// Each line is a block, so that one that is too long wraps with a hanging indent.
function ruleText(text) {
  const [first, ...rest] = text.split("\n");
  const indent = Math.min(...rest.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  const block = element("pre");
  block.append(...[first, ...rest.map((line) => `  ${line.slice(indent)}`.replace(/^ {9,}/, " ".repeat(8)))].map((line) => element("div", line)));
  return block;
}

// The rule's name, its component and its phase, with a link to its source.
function ruleInWords(rule) {
  const { name, component } = film.sources[rule.source];
  const named = rule.name ? ["rule ", element("b", rule.name.replace(`${component}.`, ""))] : ["a rule"];
  const from = component ? [" of the component ", element("b", component)] : [];
  return [...named, ...from, `, in phase ${rule.phase} (`, linkTo(`${name}, line ${rule.line}`, () => goToRule(rule)), ")"];
}

// A journal names a rule by its file and line. The result is undefined for a process.
function ruleAt(where) {
  return film.rules.find(({ source, line }) => `${film.sources[source].name}:${line}` === where);
}

// Sentences on the rules that made a module and changed it last, each with the rule's text.
function originParts(modules, at) {
  const told = (words, rule) => [sentence(words, ...ruleInWords(rule), ":"), ruleText(rule.text)];
  const made = modules.made[at];
  const changed = modules.changed[at];
  const step = modules.born[at] - (film.firstStep ?? 0);
  return [
    ...(made >= 0 ? told(`Made in step ${step} by `, film.rules[made]) : []),
    ...(made === FROM_THE_START ? [sentence("It has been there from the start.")] : []),
    ...(changed >= 0 ? told("Last changed by ", film.rules[changed]) : []),
  ];
}
