"""An .xlsx file made plain for openpyxl: in the usual dialect, and without cells that are only formatted."""

import io
import re
import zipfile

# Strict Open XML differs in its namespaces, and in dates as text, which openpyxl reads.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
# Only those that state their place, since the others hold the place of what follows.
_EMPTY_CELL = re.compile(rb"""<(\w+:)?c\s(?=[^<>]*?\br=["'])[^<>]*?(/>|>\s*</(\w+:)?c>)""")
_EMPTY_ROW = re.compile(rb"""<(\w+:)?row\s(?=[^<>]*?\br=["'])[^<>]*?(/>|>\s*</(\w+:)?row>)""")


def _plain_part(name: str, part: bytes) -> bytes:
    for strict, usual in _STRICT.items():
        part = part.replace(strict, usual)
    if "worksheets/" in name:
        part = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", part))
    return part


def made_plain(archive: zipfile.ZipFile) -> bytes:
    """openpyxl would fill in every cell up to the last one that has a colour."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as plain:
        for name in archive.namelist():
            part = archive.read(name)
            plain.writestr(name, _plain_part(name, part) if name.endswith((".xml", ".rels")) else part)
    return content.getvalue()
