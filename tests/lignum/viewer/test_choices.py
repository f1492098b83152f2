"""Choosing trees and organs in the page, and what it then shows and says of them."""

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import lignum
from tests.conftest import ROOT
from tests.lignum.viewer.browsing import (
    afresh,
    click_on_pixel,
    curves,
    go_to,
    page_of,
    picture,
    pixels,
    settle,
    tab_to,
)
from tests.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
IDS_IN_A_TREE = 10**9
SURVIVOR, FELLED, BLOWN, RECRUIT = 0, 1, 2, 5


@pytest.fixture(scope="module")
def birches(tmp_path_factory):
    """These birches seed and lose limbs early. One of three is felled, and one blows down."""
    stand = tmp_path_factory.mktemp("stand") / "wood.csv"
    stand.write_text("x,y\n1,1\n3,1\n2,3\n")
    return lignum.run(
        "betula-pendula",
        10,
        stand=stand,
        plot=4,
        wrap=True,
        regenerate=True,
        manage="year 3: fell tree 1\nyear 9: storm 100 m/s\n",
        set=["site.fertility=1", "traits.max_height=8", "self-pruning.limb_ageing=1"],
    )


@pytest.fixture(scope="module")
def page_of_birches(browser, birches, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lignum.viewer.content.SHAPES_IN_A_FRAME", 2000)
        path = lignum.view(birches, tmp_path_factory.mktemp("page") / "birches.html")
    with page_of(browser, path) as page:
        yield page


@pytest.fixture
def stand(page_of_birches):
    page_of_birches.evaluate("showTab('stand')")
    return afresh(page_of_birches)


@pytest.fixture(scope="module")
def apples():
    return lignum.run("malus-domestica", 4)


@pytest.fixture(scope="module")
def page_of_apples(browser, apples, tmp_path_factory):
    path = lignum.view(apples, tmp_path_factory.mktemp("page") / "apple.html")
    with page_of(browser, path, (900, 640)) as page:
        yield page


@pytest.fixture
def apple(page_of_apples):
    return afresh(page_of_apples)


def click_on_map(page, tree):
    script = """tree => viewer.map.place(film.stand.x[tree], film.stand.y[tree])
        .map(place => place * byId("map").clientWidth / byId("map").width)"""
    page.click("#map", position=dict(zip("xy", page.evaluate(script, tree), strict=True)))
    expect(page.locator("#inspector h2")).to_contain_text(f"Tree {tree} ")


def choose_organ(page, id, name="TS"):
    tree, number = divmod(int(id), IDS_IN_A_TREE)
    page.evaluate("choice => viewer.choose(choice)", {"tree": tree, "id": number, "name": name})


def told(page):
    return page.inner_text("#inspector").replace("\xa0", " ")


def height_on_screen(page, tree):
    """Return the least and the greatest height of a tree's box in the view, from -1 to 1."""
    settle(page)
    script = """tree => cornersOf(viewer.scene.boxOfTree(tree))
        .map(corner => corner.project(viewer.scene.camera).y)"""
    heights = page.evaluate(script, tree)
    return min(heights), max(heights)


def is_pink(image):
    return (image[..., 0] > 0.45) & (image[..., 2] > 1.8 * image[..., 1]) & (image[..., 3] > 0.9)


@pytest.mark.medium
def test_a_tree_stays_chosen_with_its_curves_and_what_held_it_back(stand, birches):
    click_on_map(stand, BLOWN)
    rows = birches.summary.query(f"tree == {BLOWN}")
    heights = rows.height_m.where(rows.alive > 0).tolist()
    assert curves(stand)["top"] == pytest.approx(heights, rel=1e-4, nan_ok=True)
    gpp = rows.groupby("year").assimilated_kgc.sum()
    assert curves(stand)["assimilated"][:3] == pytest.approx(gpp.loc[1:3].tolist(), rel=1e-4)
    for year in (1, 3):
        go_to(stand, 2 * year)
        why = lignum.why(birches, tree=BLOWN, year=year)
        assert stand.evaluate("[viewer.highlight.tree, viewer.map.chosen]") == [BLOWN, BLOWN]
        said = f"In year {year} its leader asked for {why['asked_m']:.3g} m and got "
        assert f"{said}{why['got_m']:.3g} m. Limit: {why['limit']}." in told(stand)
    stand.click("#run-graphs")
    means = birches.summary.query("alive > 0").groupby("step").height_m.mean()
    assert curves(stand)["top"][-1] == pytest.approx(means.iloc[-1], rel=1e-4)


@pytest.mark.medium
def test_an_organ_stays_chosen_with_its_curves(apple, apples):
    limb = apples.segments.query("order == 2").iloc[0]
    choose_organ(apple, limb.name)
    radii = curves(apple)["radius"]
    assert np.isnan(radii[0]) and radii[-1] == pytest.approx(limb.radius, rel=1e-4)
    go_to(apple, 6)
    expect(apple.locator("#inspector h2")).to_contain_text(f"Segment {limb.name} ")
    assert f"radius\n{radii[6]:.4g} m" in told(apple) and radii[6] < radii[-1]
    expect(apple.locator(".module.chosen")).to_have_text("TS")
    go_to(apple, 0)
    assert "It is not on the tree in this step." in told(apple)
    go_to(apple, 12)
    assert is_pink(pixels(apple)).any()


def events_of(why):
    """Return an answer of `why` as the page lists it."""
    kind = {"went with its branch": "died"}.get(why["fate"], why["fate"])
    ending = why["died"] is not None and {**why, "year": why["died"]}
    events = {"lost its last bud": why["last_bud"], kind: ending, "removed": why["removed"]}
    return [(kind, event) for kind, event in events.items() if event]


@pytest.mark.parametrize(("shown", "run"), [("stand", "birches"), ("apple", "apples")])
def test_the_page_has_what_why_says_of_organs_of_every_fate(shown, run, request):
    page, result = map(request.getfixturevalue, (shown, run))
    script = """() => { const [trees, ids] = columnsOf(records.organLives.arrays.organs, 3);
        const examples = new Map();
        for (let row = 0; row < ids.length; row += 3) {
            const life = lifeOf(trees[row], ids[row]);
            const fate = String(life.events.map(e => [e.kind, e.cause, e.other > 0]));
            examples.set(fate, [trees[row], ids[row], life]);
        }
        return [...examples.values()]; }"""
    examples = page.evaluate(script)
    assert len(examples) > 4
    for tree, id, life in examples:
        why = lignum.why(result, id=id, tree=tree)
        assert life["born"] == why["born"]
        for event, (kind, expected) in zip(life["events"], events_of(why), strict=True):
            assert event["kind"] == kind
            assert (event["year"], event["cause"]) == (expected["year"], expected["cause"])
            assert dict(event["read"]) == pytest.approx(expected["values"], rel=1e-4)
            if "other" in expected:
                assert event["other"] == (why["other"] or 0) % IDS_IN_A_TREE


def test_a_dead_tree_has_its_year_its_cause_and_its_last_size(stand, birches):
    deaths = birches.deaths.query("order == 1").set_index("tree")
    assert list(deaths.cause[[FELLED, BLOWN]]) == ["felled", "wind"]
    for tree, words in ((FELLED, "was felled"), (BLOWN, "broke in a storm")):
        click_on_map(stand, tree)
        last = birches.summary.query(f"tree == {tree} and alive > 0").iloc[-1]
        size = f"dbh {100 * last.dbh_m:.3g} cm, height {last.height_m:.3g} m"
        assert f"It {words} in year {deaths.year[tree]}. Its last size was {size}." in told(stand)


def test_the_keyboard_alone_chooses_a_tree_a_module_and_an_organ(stand):
    press = stand.keyboard.press
    heading = stand.locator("#inspector h2")
    focus = stand.locator(":focus")
    tab_to(stand, "#step")
    press("Home")
    expect(stand.locator("body")).to_have_attribute("data-step", "0")
    tab_to(stand, "#map")
    for key, tree in (("Enter", 0), ("ArrowRight", 1), ("ArrowUp", 2), ("PageUp", 1)):
        press(key)
        expect(heading).to_contain_text(f"Tree {tree} ")
    press("Shift+Tab")
    press("Shift+Tab")
    press("Enter")  # the tab of the string
    tab_to(stand, "#string .module.chosen")
    press("Home")
    for is_open in ("false", "true"):
        press("Enter")
        expect(focus).to_contain_text("tree 0")
        expect(focus).to_have_attribute("aria-expanded", is_open)
    press("ArrowDown")
    press("Enter")
    expect(heading).to_contain_text("Segment 1 module")
    press(".")
    expect(stand.locator("body")).to_have_attribute("data-step", "1")
    expect(stand.locator(".module.chosen")).to_be_focused()
    while not stand.evaluate("document.activeElement.id == 'canvas'"):
        press("Shift+Tab")
    press("ArrowUp")
    expect(heading).not_to_contain_text("Segment 1 ")
    press("ArrowDown")
    expect(heading).to_contain_text("Segment 1 ")
    before = picture(stand)
    press("Shift+ArrowLeft")
    assert picture(stand) != before
    press("Escape")
    expect(heading).to_have_count(0)


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    return imread(download.value.path(), "png")


@pytest.mark.medium
def test_a_saved_picture_is_the_same_whatever_is_chosen(stand):
    plain = saved(stand)
    choose_organ(stand, 1)
    assert np.array_equal(saved(stand), plain)
    assert is_pink(pixels(stand)).any()


def test_nothing_covers_the_ruler_or_cuts_a_label(stand):
    stand.select_option("#colouring", "light")
    settle(stand)
    script = """() => { const view = byId("canvas").getBoundingClientRect();
        const legend = byId("legend").getBoundingClientRect();
        return viewer.scene.ground.labels.filter(([label]) => !label.hidden).map(([label]) => {
            const box = label.getBoundingClientRect();
            return [label.textContent, box.left >= view.left && !overlap(box, legend)]; }); }"""
    labels = dict(stand.evaluate(script))
    assert {"1 m", "5 m"} <= set(labels) and all(labels.values())
    stand.evaluate("""() => { const { scene } = viewer, [, point] = scene.ground.labels[4];
        while (point.clone().project(scene.camera).x > -0.96) {
            scene.centreOn(vector(0.05, 0, 0).add(scene.controls.target));
            scene.camera.updateMatrixWorld(); } }""")
    settle(stand)
    assert "5 m" not in dict(stand.evaluate(script))


@pytest.mark.medium
def test_a_click_on_an_apple_picks_the_apple(apple):
    image = pixels(apple)
    is_apple = (image[..., 0] > 0.4) & (image[..., 0] > 3 * image[..., 1]) & (image[..., 3] == 1)
    places = np.random.default_rng(0).choice(np.argwhere(is_apple)[:, ::-1], 40).tolist()
    script = """places => places.map(([x, y]) =>
        viewer.modules.name(pick(viewer.scene, x, y).module))"""
    assert apple.evaluate(script, places) == ["Fruit"] * 40
    click_on_pixel(apple, *places[0])
    expect(apple.locator("#inspector h2")).to_contain_text("Fruit ")


def test_a_click_on_the_map_leaves_the_whole_tree_in_view(stand):
    before = height_on_screen(stand, SURVIVOR)
    click_on_map(stand, RECRUIT)
    assert height_on_screen(stand, SURVIVOR) == pytest.approx(before)
    stand.evaluate("viewer.scene.orbit(0, 0, 0.2)")
    assert height_on_screen(stand, SURVIVOR)[1] > 1
    click_on_map(stand, SURVIVOR)
    low, high = height_on_screen(stand, SURVIVOR)
    assert -1 < low < -0.5 and 0.5 < high < 1


def test_the_view_and_its_ruler_can_follow_the_step_or_the_chosen_tree(stand):
    click_on_map(stand, SURVIVOR)
    go_to(stand, 0)
    assert np.ptp(height_on_screen(stand, SURVIVOR)) < 0.2
    stand.click("#fit")
    assert 1.2 < np.ptp(height_on_screen(stand, SURVIVOR)) < 2
    assert "0.1 m" in stand.locator("#labels span").all_inner_texts()
    stand.keyboard.press("Escape")
    go_to(stand, 10)
    assert 0.7 < np.ptp(height_on_screen(stand, SURVIVOR)) < 2


def test_a_dead_branch_is_marked_and_names_its_rules_and_their_components(stand, birches):
    branch = birches.deaths.query(f"order == 2 and tree == {SURVIVOR}").iloc[-1]
    choose_organ(stand, branch.id)
    stand.click("#string-tab")
    expect(stand.locator("#inspector h2")).to_contain_text(f"Segment {branch.id}, dead")
    expect(stand.locator(".module.chosen")).to_have_class("module wood dead chosen")
    assert stand.locator(".fold", has_text="dead segment").count()
    said = f"It died in year {branch.year}: rule old_limb of the component self-pruning"
    assert said in told(stand)
    height = lignum.why(birches, id=branch.id)["values"]["tree_height"]
    assert f"tree_height = {height:.4g}" in told(stand)
    stand.keyboard.press("Escape")
    stand.select_option("#colouring", "dead")
    expect(stand.locator("#keys")).to_contain_text("dead wood")
    image = pixels(stand)
    assert ((image[..., 0] > 2 * image[..., 1]) & (image[..., 3] > 0.4)).sum() > 50


def test_the_rule_that_made_an_organ_comes_first_and_is_not_cut_off(stand, birches):
    choose_organ(stand, birches.segments.query(f"tree == {SURVIVOR} and order == 1").index[1])
    panel = stand.locator("#inspector").bounding_box()
    rule = stand.locator("#inspector pre").first
    assert " of the component " in stand.locator("#inspector p", has_text="Made in").inner_text()
    assert rule.bounding_box()["y"] < panel["y"] + panel["height"] / 2
    assert rule.bounding_box()["y"] < stand.locator("#inspector dl").bounding_box()["y"]
    stand.locator("#inspector a").first.click()
    for box in (rule, stand.locator("#inspector"), stand.locator("#source")):
        assert box.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_shaded_foliage_is_not_black(stand):
    stand.select_option("#colouring", "light")
    expect(stand.locator("#legend")).to_contain_text("logarithmic")
    script = "new Colouring('light', { light: [0, 1000] }, viewer.frame).share(100)"
    assert stand.evaluate(script) == pytest.approx(0.5)
    image = pixels(stand)
    assert np.percentile(image[image[..., 3] == 1][:, :3].max(axis=1), 0.1) > 0.25
    assert stand.evaluate("Math.max(...shade('light', 0))") > 0.45


def test_every_scale_names_its_unit_and_leaves_out_what_is_not_yet_set(stand):
    go_to(stand, 0)
    script = """[...byId("colouring").options].map(({ value }) =>
        new Colouring(value, film.ranges, viewer.frame, viewer.modules)).filter(c => c.hasScale)
        .map(colouring => [colouring.value, [scaleOf(colouring).title, colouring.range[0]]])"""
    scales = dict(stand.evaluate(script))
    assert all(title.endswith(")") and "()" not in title for title, _ in scales.values())
    assert scales["Root.temperature"][0] == "Root temperature (°C)"
    assert scales["Root.soil_1"][1] > 0 and scales["Root.mother"][1] == 0
    stand.select_option("#colouring", "Root.soil_1")
    expect(stand.locator("#keys")).to_contain_text("no value")
    click_on_map(stand, 0)
    assert "soil_1\nnot set" in told(stand)


def test_seedlings_are_drawn_counted_and_chosen_and_a_recruit_names_its_mother(stand, birches):
    seedlings = birches.seedlings.query("age > 0")
    figure = stand.locator("#figures dd").last.inner_text().replace(",", "")
    assert float(figure) == pytest.approx(seedlings.seedlings.sum() / 16e-4, rel=0.005)
    expect(stand.locator("#keys")).to_contain_text("seedlings")
    click_on_map(stand, RECRUIT)
    first = birches.summary.query(f"tree == {RECRUIT}").iloc[0]
    assert f"in year {first.year}, from a seed of tree {first.mother}." in told(stand)
    stand.keyboard.press("Escape")
    stand.uncheck("#foliage")
    image = pixels(stand)
    is_seedling = (image[..., 1] > 1.9 * image[..., 0]) & (image[..., 3] == 1)
    y, x = np.argwhere(is_seedling)[is_seedling.sum() // 2].tolist()
    click_on_pixel(stand, x, y)
    cells = stand.locator("#inspector td").all_inner_texts()
    rows = {(f"{r.age}", f"{r.seedlings:.3g}", f"{r.height_m:.3g}") for r in seedlings.itertuples()}
    assert cells[0] == "betula-pendula" and tuple(cells[1:4]) in rows


@pytest.mark.medium
def test_a_module_of_a_plain_grammar_is_followed_to_what_it_becomes(opened):
    with opened(lignum.view("axiom: F A\nA -> F [+A] A\n", steps=3)) as page:
        go_to(page, 1)
        page.locator(".module", has_text="A").first.click()  # in F F [+A] A
        go_to(page, 2)
        assert "The A that was chosen in step 1 has become 6 modules" in told(page)
        assert page.evaluate("viewer.found.span") == [4, 9]
        go_to(page, 0)
        expect(page.locator(".module.chosen")).to_have_text("A")


@pytest.mark.medium
@pytest.mark.parametrize("name", ["format-1", *slow("format-2", "stand-1", "stand-2", "organs-2")])
def test_an_old_run_opens_and_its_organs_are_followed(opened, name):
    with opened(lignum.view(ROOT / "tests" / "stored" / name)) as page:
        page.evaluate("viewer.chooseModule(viewer.frame.wood.module[0])")
        heading = page.locator("#inspector h2").inner_text().split(" module")[0]
        assert heading.startswith("Segment ") and "did not record causes" in told(page)
        assert np.isfinite(curves(page)["radius"]).sum() > 1
        go_to(page, page.evaluate("viewer.last") - 1)
        expect(page.locator("#inspector h2")).to_contain_text(f"{heading} module")


@pytest.mark.slow
def test_a_large_stand_has_fewer_points_and_says_where_the_causes_are(opened, birches, monkeypatch):
    monkeypatch.setattr("lignum.viewer.content.SHAPES_IN_A_FRAME", 500)
    monkeypatch.setattr("lignum.viewer.graphs.POINTS_OF_ALL_TREES", 60)
    monkeypatch.setattr("lignum.viewer.tree_lives.TREE_YEARS_EXPLAINED", 1)
    monkeypatch.setattr("lignum.viewer.seedlings.ROWS_IN_A_FRAME", 4)
    with opened(lignum.view(birches)) as page:
        click_on_map(page, RECRUIT)
        assert f"lignum why RUN --tree {RECRUIT}" in told(page)
        heights = curves(page)["top"]
        last = birches.summary.query(f"tree == {RECRUIT}").height_m.iloc[-1]
        assert len(heights) < 10 and heights[-1] == pytest.approx(last, rel=1e-4)
        expect(page.locator("#keys")).to_contain_text("seedlings of some squares")
