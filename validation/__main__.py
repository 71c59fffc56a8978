"""Rewrite the generated pages under docs/."""

from pathlib import Path

from desorb.core.files import replacing
from validation import api_reference, codes, reference, result_keys, table

PAGES = {
    "validation.md": table.page,
    "case-reference.md": reference.page,
    "results.md": result_keys.page,
    "diagnostics.md": codes.page,
    "api.md": api_reference.page,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        with replacing(Path(__file__).parent.parent / "docs" / name) as scratch:
            scratch.write_text(page(), encoding="utf-8")
