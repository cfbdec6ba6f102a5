"""The JSON inside another tool's zip file, read within limits and checked against a typed model."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from collector.files.content import MEGABYTE, encoding_of
from collector.files.sites.rules import check_count
from collector.model.errors import InputError

#: Drawings and survey data make these files large, but are never unpacked.
ARCHIVE_LIMIT_MB = 4096
JSON_LIMIT_MB = 32
MAX_MEMBERS = 100_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)

Member = TypeVar("Member", bound=BaseModel)
Item = TypeVar("Item")
Items = Annotated[list[Item], Field(fail_fast=True)]


class Foreign(BaseModel):
    """An object in another tool's file, of which we take only some keys."""

    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)


class Archive:
    def __init__(self, path: Path, zipped: zipfile.ZipFile) -> None:
        check_count(path, len(zipped.infolist()), MAX_MEMBERS, "files inside")
        self.path = path
        self._zipped = zipped
        #: By bare name, since a project that was unpacked and zipped again gains a folder.
        self.members = {
            name: info
            for info in zipped.infolist()
            if not (name := PurePosixPath(info.filename.replace("\\", "/")).name).startswith(".")
        }

    def parse(self, name: str, model: type[Member]) -> Member:
        """A member that is absent counts as an empty object."""
        where = f"{self.path}: {name}"
        if (info := self.members.get(name)) is None:
            return parse_json("{}", model, where)
        if info.file_size > JSON_LIMIT_MB * MEGABYTE:
            raise InputError(f"{where} unpacks to more than the limit of {JSON_LIMIT_MB} MB; export fewer floors")
        if info.flag_bits & 1:
            raise InputError(f"{where} has a password; export the project without one")
        # zipfile bounds what it unpacks in one step only for these two methods.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{where} is packed by an unusual method; zip it again with the default one")
        try:
            with self._zipped.open(info) as member:
                data = member.read(info.file_size + 1)
        except _DAMAGE:
            raise InputError(f"{where} is damaged; export or copy the file again") from None
        return parse_json(data.decode(encoding_of(data), errors="replace"), model, where)


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    if path.stat().st_size > ARCHIVE_LIMIT_MB * MEGABYTE:
        raise InputError(f"{path}: larger than the limit of {ARCHIVE_LIMIT_MB} MB; export fewer floors")
    try:
        zipped = zipfile.ZipFile(path)
    except _DAMAGE:
        raise InputError(f"{path}: not a zip file, or cut short; export or copy it again") from None
    with zipped:
        yield Archive(path, zipped)


def parse_json(text: str, model: type[Member], where: str) -> Member:
    try:
        return model.model_validate_json(text)
    except ValidationError as failure:
        error = failure.errors(include_input=False)[0]
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
        raise InputError(f"{where}: {key.lstrip('.') or 'the top'}: {error['msg']}; export it again") from None
