"""The page, in headless Chromium."""

import re

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.image import imread
from playwright.sync_api import expect

import lignum
from tests.lignum.trees.test_tree_files import CSV
from tests.lignum.viewer.browsing import go_to, picture

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


def there_and_back(page, chip):
    """Click a module, then the sky, then the place in the tree that lit up."""
    before, module = picture(page), chip.get_attribute("data-module")
    chip.click()
    assert picture(page) != before
    ring = page.locator("#marker").bounding_box()
    page.locator("#canvas").click(position={"x": 5, "y": 200})
    expect(page.locator(".module.chosen")).to_have_count(0)
    page.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2)
    expect(page.locator(".module.chosen")).to_have_attribute("data-module", module)
    return page.locator("#inspector").inner_text()


def test_a_run_from_string_to_segment_and_back(opened, here):
    result = lignum.run("cottonwood", 4, seed=3, out="run")
    assert lignum.view("run", "tree.html").stat().st_size < 25e6
    with opened("tree.html") as page:
        assert "seed 3" in page.locator("#facts").inner_text()
        grown, cursor = picture(page), page.locator(".cursor").first.bounding_box()["x"]
        go_to(page, 6)
        assert picture(page) != grown
        assert page.locator(".cursor").first.bounding_box()["x"] < cursor - 50
        expect(page.locator("figcaption").first).to_contain_text(
            f"top {result.summary.height_m[6]:.3g}"
        )
        string = lignum.derive("cottonwood", 6, seed=3)
        expect(page.locator("#count")).to_have_text(f"{len(string):,} modules")
        seen = {picture(page)}
        for value in ("light", "vigour", "age", "order", "sapwood"):
            page.select_option("#colouring", value)
            expect(page.locator("#legend-title")).to_have_text(re.compile(rf".*{value} \(.+\)"))
            seen.add(picture(page))
        assert len(seen) == 6
        page.uncheck("#foliage")
        told = there_and_back(page, page.locator(".module.wood").nth(2))
        assert f"{string.column('TS', 'length')[2]:.3g}"[:-1] in told
        assert "Made in step 1 by a rule, in phase split" in told
        assert "Last changed by" not in told  # the stem is upright, and does not bend
        page.locator("#inspector a").first.click()
        expect(page.locator("#source .chosen").first).to_contain_text("TS : age == 0 ->")
        go_to(page, 14)
        page.click("#play")
        expect(page.locator("#label")).to_have_text("step 16, age 4, after bend")
        expect(page.locator("#play")).to_have_text("Play")


@pytest.mark.medium
def test_a_click_unfolds_the_branch_and_dragging_orbits(opened):
    with opened(lignum.view("scots-pine", years=3)) as page:
        page.uncheck("#foliage")
        page.locator(".fold").first.click()
        chip = page.locator(".branch .module.wood").first
        module = chip.get_attribute("data-module")
        chip.click()
        picture(page)
        ring = page.locator("#marker").bounding_box()
        page.locator(".fold").first.click()
        expect(page.locator(".branch")).to_have_count(0)
        page.mouse.click(ring["x"] + 13, ring["y"] + 13)
        expect(page.locator(".branch .chosen")).to_have_attribute("data-module", module)
        before = picture(page)
        page.mouse.down()
        page.mouse.move(ring["x"] + 150, ring["y"])
        page.mouse.up()
        assert picture(page) != before


@pytest.mark.medium
def test_a_plain_grammar_and_an_imported_tree(opened, here):
    grammar = "axiom: A\nA -> B [+A] A\ninterpretation:\nB -> F"
    with opened(lignum.view(grammar, steps=3)) as page:
        assert "Made in step 2 by" in there_and_back(page, page.locator(".module.wood").nth(1))
        go_to(page, 0)
        expect(page.locator("#notice")).to_contain_text("no F, G or TS")
    (here / "scan.csv").write_text(CSV)
    with opened(lignum.view("scan.csv")) as page:
        assert "0.04 m" in there_and_back(page, page.locator(".module.wood").last)
        offered = page.locator("#colouring option").all_inner_texts()
        assert offered[:3] == ["natural", "vigour", "order"]
        assert "TS radius" in offered and "TS potential" not in offered


@pytest.mark.slow
def test_a_large_stand_drops_detail_and_no_step(opened, monkeypatch):
    monkeypatch.setattr("lignum.viewer.content.SHAPES_IN_A_FRAME", 2000)
    with opened(lignum.view(lignum.run("cottonwood", 2, grid=5, spacing=1), tree=7)) as page:
        expect(page.locator("#step")).to_have_attribute("max", "8")
        expect(page.locator("#notice")).to_contain_text("of 25 trees are drawn with fewer")
        assert page.evaluate("viewer.frame.wood.count + viewer.frame.leaves.count") < 2300
        assert page.evaluate("new Set(viewer.frame.wood.tree).size") == 25
        assert page.evaluate("viewer.modules.trees[0]") == 7
        go_to(page, 1)
        expect(page.locator("#notice")).to_be_hidden()


@pytest.mark.medium
def test_a_stand_has_its_figures_and_a_map_to_pick_trees_from(opened, here):
    (here / "<i>mine.lsys").write_text("extends sapling")
    (here / "s.csv").write_text("x,y,species\n0,0,\n2,0,\n0,2,\n2,2,<i>mine\n")
    result = lignum.run("sapling", 2, stand="s.csv", manage="age 2: fell tree 0\n")
    with opened(lignum.view(result)) as page:
        expect(page.locator("#figures dd").first).to_have_text("1,875")
        last = result.stand.iloc[-1]
        share = last.ground_mol_m2 / (last.arriving_mol_m2 - last.sidelight_mol_m2)
        shown = float(page.locator("#figures dd").last.inner_text())
        assert shown == pytest.approx(100 * share, abs=0.1)
        page.click("#map", position={"x": page.locator("#map").bounding_box()["width"] - 5, "y": 5})
        expect(page.locator("#inspector h2")).to_have_text("Tree 3 <i>mine")
        assert page.evaluate("viewer.highlight.tree") == 3
        go_to(page, 0)
        expect(page.locator("#figures dd").first).to_have_text("2,500")


@pytest.mark.medium
def test_a_printed_mixture_is_shown_with_each_species_own_modules(opened, here):
    for name in ("Cone", "Nut"):
        axiom = f"Root TS(length = 1, radius = 0.01) {name}(size = 2) B"
        (here / f"{name}.lsys").write_text(
            f"extends sapling\nmodule {name}(size = 1)\naxiom: {axiom}"
        )
    (here / "s.csv").write_text("x,y,species\n0,0,Cone\n2,0,Nut\n")
    (here / "trees.txt").write_text(lignum.show(lignum.run("Cone.lsys", 0, stand="s.csv")))
    with pytest.raises(lignum.InputError, match=r"(?s)trees.txt:2:.*--species"):
        lignum.plot("trees.txt", species="Cone.lsys")
    both = ["Cone.lsys", "Nut.lsys"]
    assert lignum.info("trees.txt", species=both)["segments"] == 2
    with opened(lignum.view("trees.txt", species=both)) as page:
        assert page.evaluate("[...viewer.frame.wood.tree]") == [0, 1]


@pytest.mark.medium
def test_markup_stays_text(opened, here):
    markup = "</script><script>document.title='run'</script><img src=x><!-- {{three}}"
    name = "<b onclick=x>&amp;"
    (here / f"{name}.lsys").write_text(
        f"# {markup}\nextends sapling\nphase autumn:\nLeaf -> # {markup}\n *"
    )
    with opened(lignum.view(f"{name}.lsys", years=1)) as page:
        expect(page.locator("h1")).to_have_text(name)
        assert page.title().startswith(name)
        page.click("#source-tab")
        assert markup in page.locator("#source").inner_text()
        assert page.locator("img, b").count() == 0


def shown(page, shapes):
    """The values that colour the wood or the leaves."""
    script = """name => { const shapes = viewer.frame[name], read = viewer.colouring.reader(shapes);
        return Array.from(shapes.module, (_, row) => read(row)); }"""
    return np.array(page.evaluate(script, shapes), float)


@pytest.mark.medium
def test_colours_are_the_runs_own_values_and_the_picture_is_saved(opened, here):
    (here / "mine.lsys").write_text(
        "extends populus-deltoides@1\nmodule Leaf(rust = 0)\n"
        "extend phase split:\n  Leaf -> self(rust = 7)\n"
    )
    result = lignum.run("mine.lsys", 2, set={"steps": 2})
    leaves, segments = result.leaves, result.segments
    with opened(lignum.view(result)) as page:
        page.select_option("#colouring", "potential")
        expect(page.locator("#legend-title")).to_contain_text("water potential (MPa")
        assert shown(page, "wood").min() == pytest.approx(segments.potential.min(), rel=0.005)
        page.select_option("#colouring", "photosynthesis")
        rate = 1000 * leaves.assimilated_kgc / leaves.area
        assert np.nanmax(shown(page, "leaves")) == pytest.approx(rate.max(), rel=0.005)
        page.select_option("#colouring", label="Leaf rust")
        assert set(shown(page, "leaves")) == set(leaves.rust) > {7}
        with page.expect_download() as download:
            page.click("#save")
        assert download.value.suggested_filename == "mine-step-4.png"
        saved = imread(download.value.path(), "png")
        assert saved.shape[1] == 2 * page.locator("#canvas").bounding_box()["width"]
        rusty = np.abs(saved[:-200, :, :3] - colormaps["viridis"](1.0)[:3]).max(axis=2) < 0.25
        assert rusty.sum() > 1000


@pytest.mark.slow
def test_a_large_run_is_shown_by_years_and_its_simplified_trees_keep_their_fields(
    opened, monkeypatch
):
    monkeypatch.setattr("lignum.viewer.content.SEGMENTS_TO_GROW_AGAIN", 0)
    monkeypatch.setattr("lignum.viewer.content.SHAPES_IN_A_FRAME", 200)
    result = lignum.run("cottonwood", 2, grid=3, spacing=1)
    with opened(lignum.view(result)) as page:
        expect(page.locator("#step")).to_have_attribute("max", "2")
        expect(page.locator("#notice")).to_contain_text("8 of 9 trees")
        page.select_option("#colouring", "Root.x")
        trees = page.evaluate("[...viewer.frame.wood.tree]")
        x = result.roots.set_index("tree").x[trees]
        assert shown(page, "wood") == pytest.approx(x.to_numpy(), rel=0.005)


@pytest.mark.medium
def test_an_inventory_counts_years_and_a_tree_to_come_is_not_dead(opened, here):
    (here / "s.csv").write_text("x,y,height_m,age\n0,0,2,1\n2,0,2,1\n")
    (here / "later.csv").write_text("x,y\n1,0.5\n")
    options = {"manage": "year 1: plant later.csv\n", "set": {"site.fertility": 1, "steps": 1}}
    with opened(
        lignum.view(lignum.run("populus-deltoides@1", 2, stand="s.csv", **options))
    ) as page:
        expect(page.locator("#label")).to_contain_text("step 2, year 2")
        page.evaluate("viewer.chooseTree(2)")
        expect(page.locator("#inspector")).to_contain_text("At year 2: dbh")
        go_to(page, 0)
        expect(page.locator("#inspector")).to_contain_text("It is not yet there, and joins")


@pytest.mark.medium
def test_a_graphs_numbers_are_in_full_and_inside_it(opened):
    with opened(lignum.view("axiom: A\nA -> AAAAAAAAAA\n", steps=5)) as page:
        graph = page.locator("#graphs svg").bounding_box()
        assert "100,000" in page.locator("#graphs text").all_text_contents()
        for text in page.locator("#graphs text").all():
            box = text.bounding_box()
            assert box["x"] >= graph["x"] - 1 and box["y"] >= graph["y"] - 1


@pytest.mark.medium
def test_organs_have_their_colour_and_their_fields_in_simplified_trees_too(opened, monkeypatch):
    monkeypatch.setattr("lignum.viewer.content.SHAPES_IN_A_FRAME", 200)
    species = (
        "extends sapling\norgan Berry: colour = blue\nmodule Berry(sugar = 0)\n"
        "extend phase expand:\n  Leaf : age == 0 -> self Berry(demand = 0.1 g, sugar = 3)\n"
    )
    with opened(lignum.view(lignum.run(species, 2, grid=2, spacing=1))) as page:
        expect(page.locator("#notice")).to_contain_text("3 of 4 trees")
        berries = np.array(page.evaluate("[...viewer.frame.wood.columns[9]]")) < 0
        painter = "viewer.colouring.painter(viewer.frame.wood, 'pen')"
        assert np.argmax(page.evaluate(f"{painter}({berries.argmax()})")) == 2
        assert page.evaluate("viewer.modules.woodBefore.at(-1)") == (~berries).sum()
        page.select_option("#colouring", "Berry.sugar")
        assert list(shown(page, "wood") == 3) == list(berries)
        assert set(np.array(page.evaluate("[...viewer.frame.wood.tree]"))[berries]) == {0, 1, 2, 3}


@pytest.mark.medium
def test_a_result_a_simulation_and_a_string_show_their_tree_in_a_notebook(opened, here):
    name = '"><b onclick=x>&amp;'
    (here / f"{name}.lsys").write_text("# </iframe><img src=x>\nextends sapling\n")
    sim = lignum.Simulation(f"{name}.lsys")
    sim.grow(1)
    cells = [shown._repr_html_() for shown in (sim, sim.result(), sim.string)]
    (here / "cells.html").write_text(f"<body data-step>{''.join(cells)}", encoding="utf-8")
    with opened("cells.html") as page:
        assert len(page.frames) == 4
        for frame, title in zip(page.frames[1:], (name, name, "L-string"), strict=True):
            frame.wait_for_selector("body[data-step]", state="attached")
            expect(frame.locator("h1")).to_have_text(title)
            assert frame.evaluate("viewer.frame.wood.count") == len(sim.segments)
        assert [frame.locator("img, b").count() for frame in page.frames] == [0] * 4
