"""A workbook is read as its user sees it."""

import io
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from reading import described, read

import epitui

AWKWARD = Path(__file__).parents[1] / "fixtures" / "awkward"


def saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_a_hidden_sheet_is_read_only_by_name():
    content = (AWKWARD / "hidden-sheet.xlsx").read_bytes()
    network = read(content)
    assert described(network) == "ann-bob bob-cy cy-dee"
    hidden = openpyxl.load_workbook(io.BytesIO(content)).sheetnames[1]
    assert f"hides '{hidden}'" in " ".join(network.notes)
    assert described(read(content, sheet=hidden)) == "x-y y-z"


def test_merged_cells_and_errors_keep_their_places_away_from_the_corner():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["B2"] = "Contacts on ward 3"
    sheet.merge_cells("B2:D2")
    rows = [["case", "contact"], ["a", "b"], [None, "c"], ["c", "#REF!"], ["c", "d"]]
    for number, row in enumerate(rows, 4):
        sheet.cell(number, 2).value, sheet.cell(number, 3).value = row
    sheet.merge_cells("B5:B6")
    with pytest.raises(epitui.InputError, match="#REF!"):
        read(saved(book))
    assert described(read(saved(book), as_written=("rows",))) == "a-b a-c c-d"


def test_an_open_document_has_merged_cells_and_errors_too():
    def cell(text, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'  # noqa: E501

    rows = [
        cell("from") + cell("to"),
        cell("a", 'table:number-rows-spanned="2"') + cell("b"),
        "<table:covered-table-cell/>" + cell("c"),
        cell("c") + cell("#DIV/0!", 'office:string-value="" calcext:value-type="error"'),
    ]
    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    with pytest.raises(epitui.InputError, match="#DIV/0!"):
        read(out.getvalue())
    assert described(read(out.getvalue(), as_written=("rows",))) == "a-b a-c"


def test_groups_come_from_the_sheet_that_lists_the_people():
    book = openpyxl.Workbook()
    people = book.create_sheet("people")
    for row in (["from", "to"], ["a", "b"], ["b", "c"], ["a", "c"]):
        book.active.append(row)
    for row in (["id", "ward"], ["a", "x"], ["b", "x"], ["c", "y"]):
        people.append(row)
    network = read(saved(book), "study.xlsx", groups="study.xlsx")
    assert network.groups.of_node.tolist() == [0, 0, 1]


@pytest.mark.parametrize("name", ["stray-cell.xlsx", "repeated-cells.ods"])
def test_a_vast_sheet_is_refused_in_a_line(name):
    with pytest.raises(epitui.InputError, match="too large to read; delete any stray cell"):
        read(None, AWKWARD / name)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_vast_sheet_does_not_keep_another_from_opening_under_a_memory_cap():
    command = 'ulimit -v 3000000; exec "$0" -m epitui run "$1"'
    words = ["bash", "-c", command, sys.executable, AWKWARD / "stray-on-another-sheet.xlsx"]
    assert "3 nodes and 2 links" in " ".join(subprocess.check_output(words, text=True).split())
