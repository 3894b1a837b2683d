"""A reader for each format of workbook. All give a `Sheet`, which becomes a grid of text."""
