"""A sweep's table is drawn the same after a spreadsheet has saved it."""

import json

import pytest

import lignum

TABLE = """\
ratio,spacing,seed,height_m,base_diameter_m,stem_kg,error
0.5,1.5,0,1.25,0.011,1.5e-05,
0.5,1.5,1,1.75,0.012,0.5,
2,1.5,0,3.0,0.013,1234.5,
2,1.5,1,,,,it failed
2,3,0,4.0,0.013,2.5,
"""
IN_GERMAN = TABLE.replace(",", ";").replace(".", ",")


def drawn(folder, table, **options):
    (folder / "study.json").write_text(json.dumps({"product": "lignum", "command": "sweep"}))
    (folder / "results.csv").write_text(table, encoding="utf-8")
    return lignum.plot(folder, **options)


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        IN_GERMAN,
        IN_GERMAN.replace(";", "\t"),
        "\ufeff" + IN_GERMAN.replace("1234,5", "1.234,5").replace("e-05", "E-05"),
        "\n".join(f'"{line}"'.replace(";", '","') for line in IN_GERMAN.splitlines()),
        TABLE.replace(",,,,", ",NA,NA,NA,").replace(",\n", ",NA\n"),
        TABLE.replace("\n", ",a note\n"),
    ],
    ids=["ours", "semicolons", "tabs", "thousands", "quoted", "from R", "notes"],
)
def test_every_spelling_of_the_table_gives_the_same_means(here, table):
    height, _, stem = drawn(here, table, where={"spacing": 1.5}).axes[:3]
    assert height.lines[0].get_xydata().tolist() == [[0.5, 1.5], [2, 3]]
    assert stem.lines[0].get_ydata() == pytest.approx([0.2500075, 1234.5])
    labels = [line.get_label() for line in drawn(here, table).axes[0].lines]
    assert labels == ["spacing 1.5", "spacing 3.0"]


def test_a_word_among_the_results_is_pointed_out(here):
    with pytest.raises(lignum.InputError, match=r"csv:3:1: 'tall' under 'height_m' is no number"):
        drawn(here, TABLE.replace("1.75", "tall"))


def test_columns_may_be_sorted_and_respelt(here):
    rows = [line.split(",")[::-1] for line in TABLE.replace("height_m", "Height_M").splitlines()]
    figure = drawn(here, "\n".join(",".join(row) + "," for row in rows), where={"spacing": 1.5})
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[0.5, 1.5], [2, 3]]
