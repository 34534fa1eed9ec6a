"""Writes one description of a workbook as xlsx, xls or ods."""

import datetime
import io
import re
import struct
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

KINDS = ("xlsx", "xls", "ods")
_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)


@dataclass
class Sheet:
    """Rows and columns count from 0. A merged range is (top, left, bottom, right)."""

    rows: list
    name: str = "Claims"
    merged: tuple = ()
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    is_hidden: bool = False

    def cells(self):
        for i, row in enumerate(self.rows):
            yield from ((i, j, cell) for j, cell in enumerate(row) if cell is not None)


def written(kind, *sheets, is_1904=False):
    file = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](file, sheets, is_1904)
    return file.getvalue()


def edited(data, old, new):
    """A zipped workbook with some of its XML replaced."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        parts = {name: source.read(name) for name in source.namelist()}
        assert any(old in part for part in parts.values())
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return file.getvalue()


def with_shared_text(data):
    """An xlsx workbook in which each text is stored once, as Excel writes it."""
    file, texts = io.BytesIO(), {}

    def shared(match):
        return b't="s"><v>%d</v>' % texts.setdefault(match[1], len(texts))

    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        if "xl/sharedStrings.xml" in source.namelist():
            return data
        for name in source.namelist():
            inline = rb'(?s)t="inlineStr"><is>(.*?)</is>'
            target.writestr(name, re.sub(inline, shared, source.read(name)))
        items = b"".join(b"<si>%b</si>" % text for text in texts)
        table = b'<sst uniqueCount="%d">%b</sst>' % (len(texts), items)
        target.writestr("xl/sharedStrings.xml", table)
    return file.getvalue()


def xlsb(rows, is_1904=False):
    """The least that makes a binary workbook, by [MS-XLSB]. Its numbers have no format."""

    def record(kind, content=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(content)]) + content

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    book = record(131) + record(153, struct.pack("<II", is_1904, 0) + text(""))
    book += record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Claims"))
    book += record(144) + record(132)
    page = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 1)) + record(145)
    for i, row in enumerate(rows):
        page += record(0, struct.pack("<I13x", i))
        for j, cell in enumerate(row):
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            page += record(kind, struct.pack("<II", j, 0) + value)
    link = '<Relationship Id="rId1" Target="{}" Type="{}"/>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/worksheets/sheet1.bin", page + record(146) + record(130))
        for name, target, kind in [
            ("_rels/.rels", "xl/workbook.bin", "officeDocument"),
            ("xl/_rels/workbook.bin.rels", "worksheets/sheet1.bin", "worksheet"),
        ]:
            links = link.format(target, kinds + kind)
            archive.writestr(name, f"<Relationships>{links}</Relationships>")
    return file.getvalue()


def _xlsx(file, sheets, is_1904):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        page.sheet_state = "hidden" if sheet.is_hidden else "visible"
        for i, j, cell in sheet.cells():
            page.cell(i + 1, j + 1, cell)
        for span in sheet.merged:
            page.merge_cells(None, *(index + 1 for index in span))
        for i in sheet.hidden_rows:
            page.row_dimensions[i + 1].hidden = True
        for j in sheet.hidden_columns:
            page.column_dimensions[get_column_letter(j + 1)].hidden = True
    book.save(file)


def _xls(file, sheets, is_1904):
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for sheet in sheets:
        page = book.add_sheet(sheet.name)
        page.visibility = int(sheet.is_hidden)
        for i, j, cell in sheet.cells():
            if str(cell).startswith("#"):
                page.row(i).set_cell_error(j, cell)
            else:
                page.write(i, j, cell, *[dated] * isinstance(cell, datetime.date))
        page.merged_ranges.extend((a, c, b, d) for a, b, c, d in sheet.merged)
        for i in sheet.hidden_rows:
            page.row(i).hidden = True
        for j in sheet.hidden_columns:
            page.col(j).hidden = True
    book.save(file)


def _ods_cell(cell, span):
    attributes = "" if cell is None else 'office:value-type="string"'
    if isinstance(cell, datetime.date):
        attributes = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    elif isinstance(cell, bool):
        attributes = f'office:value-type="boolean" office:boolean-value="{str(cell).lower()}"'
    elif isinstance(cell, int | float):
        attributes = f'office:value-type="float" office:value="{cell}"'
    elif str(cell).startswith("#"):
        attributes = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    if span:
        attributes += f' table:number-rows-spanned="{span[2] - span[0] + 1}"'
        attributes += f' table:number-columns-spanned="{span[3] - span[1] + 1}"'
    text = "" if cell is None else f"<text:p>{escape(str(cell))}</text:p>"
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"


def _ods(file, sheets, is_1904):
    hidden = ' table:visibility="collapse"'
    xml = [
        f"<office:document-content {_NAMESPACES}><office:automatic-styles>",
        '<style:style style:name="True"><style:table-properties table:display="false"/>',
        "</style:style></office:automatic-styles><office:body><office:spreadsheet>",
        '<table:null-date table:date-value="1904-01-01"/>' * is_1904,
    ]
    for sheet in sheets:
        spans = {span[:2]: span for span in sheet.merged}
        xml.append(f'<table:table table:name="{sheet.name}" table:style-name="{sheet.is_hidden}">')
        xml += (f"<table:table-column{hidden * (j in sheet.hidden_columns)}/>" for j in range(9))
        for i, row in enumerate(sheet.rows):
            xml.append(f"<table:table-row{hidden * (i in sheet.hidden_rows)}>")
            xml += (_ods_cell(cell, spans.get((i, j))) for j, cell in enumerate(row))
            xml.append(
                '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
            )
        xml.append('<table:table-row table:number-rows-repeated="1048000"/></table:table>')
    xml.append("</office:spreadsheet></office:body></office:document-content>")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "".join(xml))
