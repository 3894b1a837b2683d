"""Workbooks in the formats that the package reads but does not write."""

import io
import zipfile
from xml.sax.saxutils import escape

import xlwt


def xls(sheets, change=None):
    """A cell is a value, or a value and its format."""
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(number, column, value, xlwt.easyxf(num_format_str=code))
    if change:
        change(book)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(*tables):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    hidden = """<style:style style:name="hidden" style:family="table">
        <style:table-properties table:display="false"/></style:style>"""
    content = f"""<office:document-content {spaces}>
        <office:automatic-styles>{hidden}</office:automatic-styles><office:body>
        <office:spreadsheet>{"".join(tables)}</office:spreadsheet></office:body>
        </office:document-content>"""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return buffer.getvalue()


def table(name, *rows, more=""):
    return f'<table:table table:name="{name}" {more}>{"".join(rows)}</table:table>'


def row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


def cell(shown, kind="string", value=None, more=""):
    field = {"time": "time-value", "date": "date-value"}.get(kind, "value")
    more += "" if value is None else f' office:{field}="{value}"'
    return f'<table:table-cell office:value-type="{kind}" {more}><text:p>{shown}</text:p></table:table-cell>'  # noqa: E501


def ods_of(sheets):
    def typed(value):
        if isinstance(value, int | float):
            return cell(value, "float", value)
        return cell(escape(value)) if value else "<table:table-cell/>"

    tables = (table(name, *(row(*map(typed, x)) for x in rows)) for name, rows in sheets.items())
    return ods(*tables)


WRITERS = {"xls": xls, "ods": ods_of}
