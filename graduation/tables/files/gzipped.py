"""Reading gzipped downloads, with a plain message for one that broke off."""

import gzip
import io
import zlib
from typing import Any

from graduation.errors import InputError


class Gunzipped(io.RawIOBase):
    def __init__(self, stream: io.BufferedReader, name: str, rewinds: bool) -> None:
        self._archive = gzip.GzipFile(fileobj=stream)
        self.name, self._rewinds = name, rewinds and stream.tell() == 0

    def seekable(self) -> bool:
        return self._rewinds

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._archive.seek(offset, whence)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return self._archive.readinto(buffer)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            cause = "the gzip archive is damaged or incomplete."
            raise InputError(cause, file=self.name, mend="Fetch the file again.") from None
