"""Puts a web page together from the files in `assets`, so that it needs nothing from outside."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from string import Template
from typing import Any

from air_sat_core.common.units import NMI
from air_sat_core.model.rules import Rules
from air_sat_core.views.framing import LOOK_AHEAD_S, TRAIL_S, Box
from air_sat_core.views.palette import PALETTE

SIGNATURE = "Made by air_sat"
"""Near the start of a page or a picture, it marks the file as safe to replace."""

_ASSETS = Path(__file__).parent / "assets"
_SHARED_SCRIPTS = ("common", "encounters", "painting", "scope", "panel")


def build_page(name: str, title: str, data: Mapping[str, Any], scripts: Sequence[str] = ()) -> str:
    """The page of `name`.html and `name`.js. Scripts find `data` in `DATA`, and only ever show it as text."""
    colours = "".join(f"--{key}:{value};" for key, value in PALETTE.items())
    style = f":root{{{colours}}}\n{_read('page.css')}"
    script = "\n".join(_read(f"{script}.js") for script in (*_SHARED_SCRIPTS, *scripts, name))
    shared = {"palette": PALETTE, "look_ahead_s": LOOK_AHEAD_S, "trail_s": TRAIL_S}
    return Template(_read("page.html")).substitute(
        signature=SIGNATURE,
        policy=f"default-src 'none'; img-src data:; connect-src 'self'; "
        f"style-src {_fingerprint(style)}; script-src {_fingerprint(script)}",
        title=html.escape(title.encode(errors="replace").decode()),
        style=style,
        body=Template(_read(f"{name}.html")).substitute(scope=_read("scope.html")),
        # With no `<` in it, no text can close the element.
        data=json.dumps(shared | dict(data), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=script,
    )


def conditions_of(box: Box, rules: Rules) -> dict[str, Any]:
    """What the scope needs to know of a run."""
    return {
        "centre_nmi": [metres / NMI for metres in box.centre_m],
        "span_nmi": box.span_m / NMI,
        "separation_nmi": rules.minima.separation_nmi,
        "vertical_ft": rules.minima.vertical_ft,
        "range_nmi": rules.link.range_nmi,
    }


def _read(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _fingerprint(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
