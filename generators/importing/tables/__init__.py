"""Rows of cells, from text or a workbook, whether they hold links or calls."""
