"""Tables as people save them: delimited text in any common dialect, gzipped or not, and xlsx."""

from collector.files.tables.block import Block
from collector.files.tables.opening import Table, open_table
from collector.files.tables.options import ReadOptions

__all__ = ["Block", "ReadOptions", "Table", "open_table"]
