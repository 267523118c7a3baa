import pytest

from graduation.tables.formats.opening import open_table
from graduation.tables.request import Notation, TableRequest


class Read:
    """A table as plain lists, with the notes that reading it gave."""

    def __init__(self, path, **notation):
        self.notes = []
        request = TableRequest((str(path),), notation=Notation(**notation))
        self.table = open_table(str(path), request, self.notes, lambda rows: None)
        self.names, self.title, self.footer = self.table.names, self.table.title, self.table.footer
        columns = [column.texts[column.codes].tolist() for column in self.table.columns]
        self.rows = [list(row) for row in zip(*columns, strict=True)]


@pytest.fixture
def table(tmp_path):
    """Read a path, or a file with the given content and a name that tells nothing."""

    def table(content, **notation):
        if isinstance(content, str | bytes):
            path = tmp_path / "download"
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            return Read(path, **notation)
        return Read(content, **notation)

    return table
