"""The manual's examples run, and its reference tables match the definitions in the code.

A `lsys NAME` or `text NAME` block is saved as that file. In a `console` block each `$` line is run,
and any lines after it must match its output, with `...` for anything. A command marked `# fails`
must exit 2. A `python` block is run, and a `py` block, which needs a cluster, is not.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lignum
from bridge.processes.table import SETTINGS
from docs.tools import exhibits, gallery_page, reference
from docs.tools.species_pages import marked
from lignum.catalogue import builtin, examine
from lignum.runs.columns import TABLES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(lsys|text|console|python) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def run_commands(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for line, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        environment = {**os.environ, "PATH": path}
        done = subprocess.run(
            line, shell=True, capture_output=True, env=environment, encoding="utf-8"
        )
        assert done.returncode == (2 if "# fails" in line else 0), done.stderr
        output = done.stderr + done.stdout if done.returncode else done.stdout
        checker = doctest.OutputChecker()
        assert not expected or checker.check_output(expected, output, doctest.ELLIPSIS), output


WITH_EXAMPLES = [page for page in PAGES if BLOCK.search(read(page))]
LONG = {
    "form",
    "forests",
    "fruit-tree",
    "inventories",
    "organs",
    "pictures",
    "recipes",
    "stands",
    "studies",
}


MARKS = dict.fromkeys(LONG, pytest.mark.slow)
MARKS |= dict.fromkeys(("python", "timber", "trees", "tutorial"), pytest.mark.medium)


@pytest.mark.parametrize(
    "page", [pytest.param(p, marks=MARKS.get(p.stem, ()), id=p.name) for p in WITH_EXAMPLES]
)
def test_examples(here, page):
    for kind, name, block in BLOCK.findall(read(page)):
        if kind in ("lsys", "text"):
            (here / (name or "unnamed")).write_text(block, encoding="utf-8")
        elif kind == "python":
            subprocess.run([sys.executable, "-c", block], check=True)
        else:
            run_commands(block)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page).lower(), re.MULTILINE)
    named = re.findall(r'<a id="(.*?)"', read(page))
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings} | set(named)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """As plain Markdown. `make docs` checks them in the site."""
    text = re.sub(r"(?ms)^```.*?^```", "", read(page))
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        assert (page.parent / target).exists()
        assert not anchor or anchor in anchors(page.parent / target if target else page)


@pytest.mark.parametrize("page", reference.PAGES, ids=lambda page: page.name)
def test_the_reference_is_current(page):
    assert read(page) == reference.PAGES[page](), "Run `make reference`."


def test_marks_are_found_in_sections_and_on_parameters():
    text = """# fitted values: a = 1
wood:
  density = 1, ring = 2   # fitted
  strength = 3            # chosen
soil: depth = 1           # fitted to fluxes
param reach = 2 in [0, 3] # fitted: so far
curve turgor = (0, 1)     # tuned
"""
    assert marked(text, "fitted") == ["wood.density", "wood.ring", "soil.depth", "reach"]
    assert marked(text, "tuned") == ["turgor"]


def test_the_model_explains_every_setting_of_its_processes():
    pages = "light", "photosynthesis", "phenology", "water", "carbon", "shoots"
    pages += "nitrogen", "traits"
    model = "".join(read(ROOT / "docs" / f"{page}.md") for page in pages)
    elsewhere = "site.", "weather.", "tested.", "foliage.lobes", "foliage.leaf_size"
    elsewhere += "foliage.colour", "wood.colour"
    ours = [name for name in SETTINGS if not name.startswith(elsewhere)]
    named = set(re.findall(r"`([a-z]+\.\w+)[` ]", model))
    assert set(ours) - named == set()
    assert {name for name in named if not name.startswith("lignum.")} - set(SETTINGS) == set()


def test_every_source_that_is_cited_has_a_reference():
    listed = read(ROOT / "docs" / "references.md")
    texts = " ".join(read(path) for path in (*PAGES, *(ROOT / "grammars").glob("*.lsys")))
    name = r"[A-Z][a-zäé]\w*"
    cited = set(re.findall(rf"({name})\s+(?:et\s+al\.|and(?:\s+{name})+)\s+\(?(\d{{4}})\b", texts))
    assert len(cited) > 40
    assert [
        citation
        for citation in cited
        if not re.search(r"(?m)^- .*{}.*{}".format(*citation), listed)
    ] == []


def test_the_gallery_has_every_species_and_component():
    species = {
        name for name in lignum.list_builtins() if examine(builtin(name)).species is not None
    }
    listed = [name for _, names in gallery_page.SECTIONS.values() for name in names]
    assert sorted(listed) == sorted({"tree", *species, *lignum.list_components()})


@pytest.mark.parametrize("name", exhibits.COMPONENTS)
def test_the_trees_of_a_components_picture_can_be_grown(name):
    for panel in exhibits.COMPONENTS[name].panels:
        assert [finding for finding in lignum.check(panel.text) if not finding.is_warning] == []


def test_the_columns_that_are_described_are_those_of_the_tables():
    stand = lignum.run("populus-deltoides@1", 1, spacing=1)
    tables = stand.summary, stand.carbon, stand.daily, stand.stand, stand.diameters
    fluxes = lignum.fluxes("ozark-forest", leaf_area_index=1, height=1)
    tables += stand.ground_light, stand.deaths, stand.logs, stand.harvests, stand.seedlings, fluxes
    for table, declared in zip(tables, TABLES.values(), strict=True):
        described = set(", ".join(declared.columns).split(", "))
        assert set(table) == described - {"tag"}  # only the trees of a list have tags


def test_the_equations_are_mapped_to_functions_that_exist():
    cited = re.findall(
        r"((?:`\w+`(?: and )?)+) in `([\w/]+\.py)`", read(ROOT / "docs" / "papers.md")
    )
    assert len(cited) > 30
    for names, file in cited:
        source = read(
            ROOT / file if file.startswith(("bridge/", "lignum/")) else ROOT / "lignum_core" / file
        )
        for name in re.findall(r"`(\w+)`", names):
            assert re.search(rf"(def|class) {name}\b", source), (name, file)


@pytest.mark.medium
def test_the_recipe_for_a_built_in_process(here):
    """In a copy of the packages, with their compiled kernels."""
    for package in ("bridge", "grammars", "lignum", "lignum_core", "lsys"):
        shutil.copytree(ROOT / package, here / package)
    page = read(ROOT / "docs" / "extending.md")
    for name, text in re.findall(
        r"^```(?:py|lsys) (\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL
    ):
        (here / name).write_text(text, encoding="utf-8")
    table = here / "bridge" / "processes" / "table.py"
    listed = "from bridge.processes import browse\nPROCESSES = [browse.PROCESS, "
    table.write_text(read(table).replace("PROCESSES = [", listed), encoding="utf-8")
    entry = re.search(r'`("beer": LightModel.*)`', page)[1]
    for name, old, new in [
        ("lignum_core/light/settings.py", '"foliage-above")', '"foliage-above", "beer")'),
        (
            "bridge/processes/light_models.py",
            "LIGHT_MODELS = {",
            f"from lignum_core.light.beer import BeerLight\nLIGHT_MODELS = {{{entry},",
        ),
    ]:
        (here / name).write_text(read(here / name).replace(old, new), encoding="utf-8")
    script = """
import lignum
for species in ("cottonwood", "pinus-sylvestris@1"):
    for stand in ({}, {"spacing": 1}):
        by_voxels, by_beer = (
            lignum.run(species, 3, set={"light.model": m}, **stand) for m in ("voxel", "beer")
        )
        ratio = by_beer.summary.assimilated_kgc.sum() / by_voxels.summary.assimilated_kgc.sum()
        assert 0.5 < ratio < 3 and abs(ratio - 1) > 1e-3, (species, stand, ratio)
browsed = lignum.run("browsed.lsys", 2).summary
spared = lignum.run("browsed.lsys", 2, set={"browsing.share": 0}).summary
plain = lignum.run("sapling", 2).summary
assert browsed.browsed_kgc.sum() > 0 and "browsed_kgc" not in plain
assert spared[plain.columns].equals(plain) and browsed.stem_kg.iloc[-1] < plain.stem_kg.iloc[-1]
flows = browsed.assimilated_kgc - browsed.respired_kgc - browsed.shed_kgc
assert (browsed.stock_kgc.diff() - flows).abs().max() < 1e-12
[warning] = lignum.check("sapling", set={"browsing.height": 1})
assert "it needs the built-in stage browse" in warning.cause
[error] = lignum.check("extends sapling\\nschedule: assimilate, allocate, browse\\n")
assert "does not set browsing.share" in error.cause
text = "extends sapling\\nschedule: assimilate, expand, allocate, browse\\nphase browse: B -> *\\n"
assert lignum.run(text, 1).summary.buds.iloc[-1] == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_files_that_the_architecture_names_exist():
    sources = [
        f"/{p.relative_to(ROOT).as_posix()}"
        for top in ("benchmarks", "bridge", "lignum", "lignum_core", "lsys", "tests")
        for p in (ROOT / top).rglob("*.py")
    ]
    named = set(re.findall(r"[\w/]+\.py", read(ROOT / "docs" / "architecture.md")))
    assert len(named) > 20
    assert [
        name for name in named if not any(source.endswith(f"/{name}") for source in sources)
    ] == []
