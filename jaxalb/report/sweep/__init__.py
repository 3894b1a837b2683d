"""A sweep for the terminal, a workbook and its page."""
