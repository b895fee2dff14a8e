"""Cells from text files and workbooks."""
