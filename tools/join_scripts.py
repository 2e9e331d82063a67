"""Writes each page's script to a folder as the browser gets it. Only there can a linter see an undefined name."""

import sys
from pathlib import Path

from air_sat_core.views.page import build_page

PAGES = {"report": ("replay", "charts"), "live": ()}
"""The scripts that each page adds to the shared ones."""

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, scripts in PAGES.items():
        script = build_page(name, name, {}, scripts).partition("<script>")[2].rpartition("</script>")[0]
        (folder / f"{name}.js").write_text(script, encoding="utf-8")
