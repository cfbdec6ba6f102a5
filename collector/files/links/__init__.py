"""Link tables and sniffer exports: to Readings and back."""

from collector.files.links.reading import read_links, read_links_and_names, stream_links
from collector.files.links.writing import write_links

__all__ = ["read_links", "read_links_and_names", "stream_links", "write_links"]
