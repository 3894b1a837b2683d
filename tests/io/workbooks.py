import openpyxl


def save_workbook(path, sheets, change=None):
    """Sheets of rows as an .xlsx file. `change` is given the first sheet before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(path)
