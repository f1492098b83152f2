"""TreeQSM's .mat files, treetools' text, MTGs of several dates, and columns with no unit."""

import warnings

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import lignum
from lignum.trees.reading import read_skeleton

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")

# A stem of 2 m and 1 m, with a level branch of 1.5 m and 0.5 m between the two.
TREE = {
    "segments": 4,
    "leaves": 0,
    "total_length_m": 5,
    "height_m": 3,
    "wood_volume_m3": np.pi * (2 * 0.03**2 + 0.02**2 + 1.5 * 0.01**2 + 0.5 * 0.005**2),
    "max_order": 2,
}
CYLINDER = {
    "radius": np.float32([[0.03], [0.02], [0.01], [0.005]]),
    "length": np.float32([[2], [1], [1.5], [0.5]]),
    "start": np.float32([[7, 8, 9], [7, 8, 11], [7, 8, 11], [8.5, 8, 11]]),
    "axis": np.float32([[0, 0, 1], [0, 0, 1], [1, 0, 0], [1, 0, 0]]),
    "parent": np.uint16([[0], [1], [1], [3]]),
    "extension": np.uint16([[2], [0], [4], [0]]),
    "BranchOrder": np.uint8([[0], [0], [1], [1]]),
}
BOC = np.array([[1, 0, 1], [1, 0, 2], [2, 1, 1], [2, 1, 2]])
VERSION_2_0 = dict(
    zip(("Rad", "Len", "Sta", "Axe", "CPar", "CExt"), CYLINDER.values(), strict=False)
)


def model(tree=1, **changed):
    inputs = {"name": "oak", "tree": tree}
    return {"cylinder": CYLINDER | changed, "rundata": {"inputs": inputs}}


def array_of(*models):
    fields = [(name, object) for name in models[0]]
    return np.array([tuple(model.values()) for model in models], fields)


def info_of_mat(variables, **options):
    savemat("tree.mat", variables, do_compression=True)
    return lignum.info("tree.mat", **options)


def info(here, text, **options):
    (here / "tree.txt").write_text(text)
    return lignum.info("tree.txt", **options)


@pytest.mark.parametrize(
    "variables",
    [
        {"QSM": model()},
        {"qsm": model(), "treedata": {"TotalVolume": 7.0}},
        {"TreeData": {"TotalVolume": [7.0, 0.1]}, "OptQSM": model(), "QSMs": model(length=[1])},
        {"my_oak": model()},
        {"cylinder": CYLINDER},
        {"QSM": {"cylinder": {k: v for k, v in CYLINDER.items() if k != "BranchOrder"}}},
        {"QSM": {"cylinder": {name: values.T for name, values in CYLINDER.items()}}},
        VERSION_2_0 | {"BoC": BOC, "P": np.ones((50, 3))},
        VERSION_2_0,
        {"CylData": np.hstack([*VERSION_2_0.values(), BOC, np.zeros((4, 1))])},
    ],
    ids=range(10),
)
def test_each_version_of_treeqsm(here, variables):
    assert info_of_mat(variables) == pytest.approx(TREE)


@pytest.mark.parametrize(("count", "length"), [(1, 2), (3, 4.5)])
def test_models_whose_matrices_are_a_row_or_square(here, count, length):
    found = info_of_mat({"QSM": {"cylinder": {k: v[:count] for k, v in CYLINDER.items()}}})
    assert (found["total_length_m"], found["height_m"]) == (length, min(count + 1, 3))


def test_models_of_one_tree_are_not_added_up(here):
    failed, thick = {"cylinder": [], "rundata": []}, model(radius=2 * CYLINDER["radius"])
    with pytest.warns(lignum.InputWarning) as said:
        assert info_of_mat({"QSM": array_of(failed, model(), thick)}) == pytest.approx(TREE)
    texts = " ".join(str(warning.message) for warning in said)
    assert "1 of its 3 models have no cylinders" in texts
    assert "only the first of each is read: QSM(2)" in texts


@pytest.mark.parametrize(("name", "tree"), [("OptQSM", 1), ("QSMs", 2)])
def test_models_of_several_trees_are_a_stand(here, name, tree):
    info_of_mat({name: array_of(model(), model(tree, start=CYLINDER["start"] + [5, 0, 0]))})
    trees = read_skeleton("tree.mat", None).each_tree()
    assert [tree.measures() for tree in trees] == [pytest.approx(TREE)] * 2
    assert [tree.base[0, 0] for tree in trees] == [7, 12]


def write_hdf5(group, name, value):
    """As MATLAB does: matrices transposed, and an array of structures as fields of references."""
    if isinstance(value, np.ndarray):
        node, kind = group.create_dataset(name, data=value.T), "single"
    else:
        node, kind = group.create_group(name), "struct"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    for field, content in value.items() if isinstance(value, dict) else ():
        write_hdf5(node, field, content)
    if isinstance(value, list):
        hidden = group.file.require_group("#refs#")
        each = [
            [write_hdf5(hidden, str(n), model["cylinder"]).ref] for n, model in enumerate(value)
        ]
        node.create_dataset("cylinder", data=each, dtype=h5py.ref_dtype)
    return node


@pytest.mark.parametrize(("value", "trees"), [({"cylinder": CYLINDER}, 1), ([model()] * 2, 2)])
def test_matlab_7_3(here, value, trees):
    with h5py.File("tree.mat", "w", userblock_size=512) as file:
        write_hdf5(file, "OptQSM", value)
    with open("tree.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    found = read_skeleton("tree.mat", None).each_tree()
    assert [tree.measures() for tree in found] == [pytest.approx(TREE)] * trees


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"P": np.ones((5, 3)), "name": "oak"}, "no model .* variables are 'P', 'name'"),
        ({"QSM": model(axis="up")}, "QSM has 4 cylinders, but not a numeric axis"),
        ({"Rad": [1.0], "Len": [1.0]}, "not a numeric start"),
        ({"QSM": model(radius=[])}, "QSM has no cylinders"),
        ({"QSM": model(parent=[0, 1, 9, 3])}, "cylinder 3 of QSM: .*parent is not in the file"),
        ({"QSM": model(length=[2, np.nan, 1, 1])}, "cylinder 2 of QSM: .*missing"),
    ],
)
def test_matlab_files_with_no_sound_model(here, variables, words):
    with pytest.raises(lignum.InputError, match=words):
        info_of_mat(variables)


def test_matlab_files_that_cannot_be_read(here):
    info_of_mat({"QSM": model()})
    for data, words in (
        ((here / "tree.mat").read_bytes()[:200], "cannot read this MATLAB file"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "cannot read this MATLAB 7.3 file"),
        (b"# Created by Octave 9.2.0\n# name: QSM\n", "Octave's own format"),
    ):
        (here / "tree.mat").write_bytes(data)
        with pytest.raises(lignum.InputError, match=f"(?s){words}.*'-v7'"):
            lignum.info("tree.mat")


NODES = ["7,8,9,0.5,-1", "7,8,11,0.03,0", "8.5,8,11,0.01,1", "7,8,12,0.02,1", "9,8,11,0.005,2"]
COMMENT = "# Tree file. Any attributes of the tree, then 'x,y,z,radius' and those of a segment:\n"
TREETOOLS = f"{COMMENT}x,y,z,radius,parent_id\n{', '.join(NODES)}\n"


@pytest.mark.parametrize("name", ["tree.mat", "tree.txt"])
def test_every_command_takes_them(here, name):
    savemat("tree.mat", {"QSM": model()})
    (here / "tree.txt").write_text(TREETOOLS)
    assert lignum.info(lignum.export(name, "tree.csv")) == pytest.approx(TREE)
    assert lignum.plot(name).axes
    assert name in lignum.view(name, "tree.html").read_text(encoding="utf-8")
    assert lignum.run("scots-pine", 0, from_=name).summary.height_m[0] == pytest.approx(3)
    with pytest.raises(lignum.InputError, match="has no foliage"):
        lignum.light(name)


@pytest.mark.parametrize(
    "text",
    [
        TREETOOLS,
        TREETOOLS.removeprefix(COMMENT).replace(",", ";").replace(".", ",").replace("\n", ";;\r\n"),
        f"{COMMENT}x,y,z,radius,parent_id,section_id,length\n\n{',4,-nan, '.join(NODES)},4,1\n",
        f"{COMMENT}height,DBH, x,y,z,radius,parent_id,volume\n3,0.06, {',1, '.join(NODES)},1\n",
        f"x,y,z,radius,height x,y,z,radius,parent_id,red\n7,8,9,0.5,3, {',9, '.join(NODES[1:])},9",
    ],
    ids=range(5),
)
def test_each_layout_of_treetools(here, text):
    assert info(here, text) == pytest.approx(TREE)


def test_the_earliest_treetools_files_have_only_a_comment(here):
    comment = "# Trees. Each row repeats: 'x,y,z,radius,parent_id, ' for each node\n"
    assert info(here, comment + TREETOOLS.splitlines()[-1]) == pytest.approx(TREE)


def test_a_forest_of_treetools(here):
    """After the usual tree come a bare foot, and a stool with two stems."""
    text = TREETOOLS + "1,1,0,0.1,-1\n0,0,0,0.1,-1, 0,0,1,0.02,0, 3,0,4,0.01,0, 0,0,2,0.01,1\n"
    with pytest.warns(lignum.InputWarning, match="1 trees have only a foot"):
        info(here, text)
    first, stool = read_skeleton("tree.txt", None).each_tree()
    assert first.measures() == pytest.approx(TREE)
    assert (stool.length.tolist(), stool.parent.tolist()) == ([1, 5, 1], [-1, -1, 0])
    heights = lignum.run("scots-pine", 0, from_="tree.txt").summary.height_m
    assert heights.tolist() == pytest.approx([3, 4])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TREETOOLS[:-5], ":3:1: .*no whole nodes"),
        (TREETOOLS.replace("0.005,2", "0.005,5"), ":3:1: a parent_id"),
        (TREETOOLS.replace("0.005,2", "0.005,4"), ":3:1: .*cycle"),
        (TREETOOLS.replace("0.005", "thin"), ":3:1: 'thin' is no number"),
        ("\n".join(["x,y,z,radius,parent_id", *NODES]), "all nodes of a tree on one line"),
        ("# trunks\nx,y,z,radius\n0,0,0,0.2\n", "only the places of trunks"),
    ],
    ids=range(6),
)
def test_bad_files_of_treetools(here, text, words):
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        info(here, text)


MTG = """CODE:|FORM-A
CLASSES:
P|1
S|2
MTG:
ENTITY-CODE||Date|State|XX|YY|ZZ|TopDiameter
/P1||||0|0|0
^/S1||30/10/98||0|0|150|20
*||30/10/99||0|0|200|40
*||30/10/00|||||60
|+S1|30/10/00||150|0|200|20
|*|30/10/99||80|0|200|8
|^<S2|30/10/00||200|0|200|10
^<S2||30/10/99||0|0|300|30
*||30/10/00|||||40
*||15/11/00|D||||""".replace("|", "\t")


def test_an_mtg_is_read_at_its_last_date(here):
    with pytest.warns(lignum.InputWarning, match="3 entities .* several dates.* 1 were then dead"):
        assert info(here, MTG, units="cm,mm") == pytest.approx(TREE)
    with pytest.raises(lignum.InputError, match=":7:1: no entity stands above"):
        info(here, MTG.replace("/P1", "*"))


def table(header, points, lengths, radii):
    """The cylinders, with each kind of column multiplied by its factor."""
    start, axis, length = CYLINDER["start"], CYLINDER["axis"], CYLINDER["length"]
    second = points * (start + axis * length) if "end" in header else axis
    columns = [CYLINDER["parent"], points * start, second, lengths * length]
    rows = np.hstack([*columns, radii * CYLINDER["radius"]]).round(6)
    return "\n".join([f"parent,{header}", *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("header", "factors", "words"),
    [
        ("x,y,z,dx,dy,dz,length_cm,diameter_mm", (1, 100, 2000), "coordinates in m;"),
        ("x,y,z,dx,dy,dz,length_cm,diameter_mm", (100, 100, 2000), "coordinates in cm;"),
        ("x,y,z,dx,dy,dz,length_m,radius_m", (1000, 1, 1), "coordinates in mm;"),
        ("x,y,z,dx,dy,dz,length_ft,radius_in", (1 / 0.3048,) * 2 + (1 / 0.0254,), "in ft;"),
        ("x_cm,y_cm,z_cm,dx,dy,dz,length,radius_mm", (100, 1, 1000), "lengths in m;"),
        ("x_cm,y_cm,z_cm,dx,dy,dz,length_cm,radius", (100, 100, 1), "radii in m;"),
        ("x_cm,y_cm,z_cm,dx,dy,dz,length_cm,diameter", (100, 100, 2000), "diameters in mm;"),
        ("x_m,y_m,z_m,dx,dy,dz,length_m,diameter", (1, 1, 200), "diameters in cm;"),
        ("x,y,z,endx,endy,endz,length_mm,radius_m", (1, 1000, 1), "coordinates in m;"),
        ("x,y,z,dx,dy,dz,length_m,radius_m", (1, 1, 1), None),
        ("x_m,y_m,z_cm,dx,dy,dz,length (metres),radius in mm", ([1, 1, 100], 1, 1000), None),
    ],
)
def test_a_column_does_not_borrow_its_unit(here, header, factors, words):
    with warnings.catch_warnings(record=True, action="always") as said:
        assert info(here, table(header, *factors)) == pytest.approx(TREE, rel=1e-4)
    assert [words in str(warning.message) for warning in said] == [True] * bool(words)


def test_units_are_given_only_to_the_columns_that_have_none(here):
    text = table("x,y,z,dx,dy,dz,length_cm,diameter_mm", 10, 100, 2000)
    with pytest.warns(lignum.InputWarning, match="no effect .*: length, diameter"):
        assert info(here, text, units="dm") == pytest.approx(TREE)


def test_a_row_of_units_may_repeat_the_headers_but_not_contradict_them(here):
    text = table("x,y,z,dx,dy,dz,length_cm,radius_mm\n,m,m,m,,,,cm,mm", 1, 100, 1000)
    assert info(here, text) == pytest.approx(TREE)
    with pytest.raises(lignum.InputError, match="has two units, m and cm"):
        info(here, text.replace(",cm,mm", ",m,mm"))
