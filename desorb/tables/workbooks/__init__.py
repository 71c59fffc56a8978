"""Workbooks as grids that hold what a person sees in the cells, at full precision."""

import io
import warnings
import zipfile

from desorb.core.errors import CaseError
from desorb.tables.cells import MOST_UNPACKED, Grid
from desorb.tables.workbooks import ods, package, xls, xlsx


def _unzipped(content: bytes, wanted: str | None) -> dict[str, Grid]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
        raise CaseError(f"unpacks to over {MOST_UNPACKED // 2**20} MiB. Split it.")
    if ods.CONTENT in archive.namelist():
        return ods.grids(archive, wanted)
    return xlsx.grids(package.made_plain(archive), wanted)


def grids(content: bytes, is_zip: bool, wanted: str | None) -> dict[str, Grid]:
    """The sheet that is wanted, or else every visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if is_zip:
                return _unzipped(content, wanted)
            return xls.grids(content, wanted)
    except CaseError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or spreadsheet layer, each in its own way
        raise CaseError(
            f"is no readable workbook ({type(error).__name__}). Save it again as .xlsx or .csv, with no password."
        ) from None
