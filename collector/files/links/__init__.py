"""Link tables and sniffer exports: to Readings and back."""

from collector.files.links.reading import read_links, stream_links
from collector.files.links.writing import write_links

__all__ = ["read_links", "stream_links", "write_links"]
