"""Tables as people save them: delimited text in any common dialect, gzipped or not, and xlsx."""

from collector.files.tables.block import Block
from collector.files.tables.opening import TableReader, open_table
from collector.files.tables.options import ReadOptions

__all__ = ["Block", "ReadOptions", "TableReader", "open_table"]
