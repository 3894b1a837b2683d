"""Workbooks of Excel 97 to 2003 (.xls), read with xlrd.

calamine reads them too, but keeps no number formats, without which a typed 1:30 is 90 minutes.
"""

import io
from collections.abc import Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.tables.spreadsheets.number_formats import asian_format
from jaxalb.io.tables.spreadsheets.sheet import (
    BLANK,
    GENERAL,
    Area,
    CellBudget,
    Sheet,
    Stored,
    titles_to_read,
)

HAS_A_PASSWORD = "the workbook has a password; save a copy without it"
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")  # it comes in the container of an .xls


def read_xls(data: bytes, named: Sequence[str]) -> list[Sheet]:
    """The visible sheets, and then the hidden ones that are `named`."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),  # or it prints its remarks among the results
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or _ENCRYPTED_XLSX in data:
            raise InputError(HAS_A_PASSWORD) from None
        raise
    visible = (state == 0 for state in book._sheet_visibility)  # known before a sheet is loaded
    sheets, budget = [], CellBudget()
    for title in titles_to_read(zip(book.sheet_names(), visible, strict=True), named):
        stored = book.sheet_by_name(title)
        sheet = Sheet(title, from_1904=book.datemode == 1)
        for index in range(stored.nrows):
            budget.spend(stored.row_len(index) + 1)
            sheet.rows.append([_stored(book, cell) for cell in stored.row(index)])
        sheet.hidden_rows = {index + 1 for index, row in stored.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {i for i, column in stored.colinfo_map.items() if column.hidden}
        sheet.merged = [
            Area(top + 1, left, below, beyond - 1)
            for top, below, left, beyond in stored.merged_cells
        ]
        sheets.append(sheet)
        book.unload_sheet(title)
    return sheets


def _stored(book: Any, cell: Any) -> Stored:
    """The value of a cell, with its number format."""
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return cell.value, GENERAL
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value), GENERAL
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A"), GENERAL
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            format_id = book.xf_list[cell.xf_index].format_key
            code = book.format_map[format_id].format_str if format_id in book.format_map else None
            if code is None or not code.isascii():  # Thai Excel spells its codes in Thai
                code = asian_format(format_id, cell.value) or code
            return cell.value, code or GENERAL
    return BLANK
