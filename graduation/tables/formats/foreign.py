"""Files that hold no table that we read, named for what they are."""

import re

from graduation.errors import InputError

_AS_CSV = "Save the table as CSV"
_UNPACK = "Unpack it first; zip and gzip are read as they are."
_KINDS = (
    (rb"PAR1", "a Parquet file", f"{_AS_CSV}: pandas.read_parquet(NAME).to_csv(...)."),
    (rb"ARROW1|FEA1", "an Arrow file", f"{_AS_CSV}: pandas.read_feather(NAME).to_csv(...)."),
    (
        rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\x00",
        "a Stata file",
        f"{_AS_CSV}: export delimited.",
    ),
    (rb"\$FL[23]", "an SPSS file", f"{_AS_CSV}, by File > Export."),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", f"{_AS_CSV}, by PROC EXPORT."),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", "a file of R data", f"{_AS_CSV}: write.csv(...)."),
    (rb"SQLite format 3", "an SQLite database", f"{_AS_CSV}."),
    (rb"%PDF-", "a PDF document", "Download the table as CSV or as a workbook."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", "Download the table as CSV or as a workbook."),
    (rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd", "a packed archive", _UNPACK),
    (
        rb"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype h|html|head|body|table|meta|div)",
        "a web page",
        "If it asks you to log in, do so and download the file again. If it shows the table, "
        "open it in a spreadsheet and save it as CSV.",
    ),
    (rb"\s*<(\?xml|[A-Za-z][\w:]*[ >])", "XML", "Download the table as CSV, PC-Axis or JSON-stat."),
)


def refuse_foreign(head: bytes, file: str) -> None:
    for mark, kind, mend in _KINDS:
        if re.match(mark, head):
            raise InputError(f"this is {kind}, and no table.", file=file, mend=mend)
