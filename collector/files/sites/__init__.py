"""Site files: our YAML, a table of APs, Ekahau and OpenIntent. The kind is told from the content."""

import re
from pathlib import Path

from analyzers.site import Site
from collector.files.content import encoding_of, opened
from collector.files.sites.archive import open_archive
from collector.files.sites.ekahau import is_ekahau, read_ekahau
from collector.files.sites.native import read_site_yaml, site_yaml
from collector.files.sites.openintent import read_openintent, read_openintent_archive
from collector.files.sites.rules import checked
from collector.files.sites.table import read_ap_table
from collector.files.tables.options import DEFAULTS, ReadOptions
from collector.model.errors import InputError

__all__ = ["read_site", "site_yaml"]

_SNIFFED_BYTES = 1 << 16
_DRAWINGS = (b"\x89PNG", b"\xff\xd8\xff", b"%PDF", b"GIF8", b"AC10", b"<svg")


def read_site(path: Path, options: ReadOptions = DEFAULTS) -> Site:
    """`options.warn` is told of what the file holds that was left out."""
    return checked(_read(path, options), path)


def _read(path: Path, options: ReadOptions) -> Site:
    def warn(message: str) -> None:
        options.warn(f"{path}: {message}")

    with opened(path) as stream:
        head = stream.read(_SNIFFED_BYTES)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) or suffix in (".esx", ".zip"):
        with open_archive(path) as archive:
            if is_ekahau(archive):
                return read_ekahau(archive, warn)
            if "workbook.xml" not in archive.members:
                return read_openintent_archive(archive, warn)
        return read_ap_table(path, options)
    if head.startswith(_DRAWINGS):
        raise InputError(
            f"{path}: a drawing does not say where the APs are; "
            "give a site YAML, a table of name, x and y, an Ekahau .esx or an OpenIntent .zip"
        )
    text = head.decode(encoding_of(head), errors="replace")
    if re.match(r"\s*\{", text) and re.search(r'"(floorplans|accesspoints)"\s*:', text):
        return read_openintent(path, warn)
    if suffix in (".yaml", ".yml", ".json") or re.search(r"""^[\s{]*["']?floors["']?\s*:""", text, re.MULTILINE):
        return read_site_yaml(path)
    return read_ap_table(path, options)
