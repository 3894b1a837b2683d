"""Files as grids of text: encodings, separators, workbooks and cells. Nothing here knows tasks."""
