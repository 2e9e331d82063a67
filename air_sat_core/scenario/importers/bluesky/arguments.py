"""The arguments of a command, in the spellings that BlueSky reads (`stack/argparser.py`, `tools/misc.py`)."""

import functools
import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.files.notes import Place
from air_sat_core.model.atmosphere import calibrated_from_true_kt, true_from_calibrated_kt, true_from_mach_kt
from air_sat_core.scenario.importers.bluesky.sphere import Position

_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)"
_NUMBER = re.compile(rf"[+-]?{_DECIMAL}(?:E[+-]?\d+)?", re.ASCII)
_ANGLE = re.compile(rf"([NSEW]?)([+-]?)({_DECIMAL}(?:E[+-]?\d+)?(?:'+{_DECIMAL}){{0,2}})'*([NSEW]?)", re.ASCII)
_TIME = re.compile(rf"(?:(?:(\d{{0,9}}):)?(\d{{0,9}}):)?({_DECIMAL})", re.ASCII)
_HEADING = re.compile(rf"[TM]?({_NUMBER.pattern})°?[TM]?", re.ASCII)
_ANGLE_MARKS = str.maketrans(dict.fromkeys('"°º\u2019\u201d\u2032\u2033', "'"))
_FLAGS = dict.fromkeys(("ON", "TRUE", "YES", "Y", "1"), True) | dict.fromkeys(("OFF", "FALSE", "NO", "N", "0"), False)
_LARGEST = 1e9


class ArgumentError(InputError):
    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(str(place.fault(cause)))
        self.cause = cause


class Airspeed(NamedTuple):
    value: float
    is_mach: bool = False

    @classmethod
    def calibrated(cls, true_m_s: float, up_m: float) -> "Airspeed":
        return cls(calibrated_from_true_kt(true_m_s / KNOT, up_m / FOOT))

    def true_m_s(self, up_m: float) -> float:
        return _true_kt(self, up_m) * KNOT


@functools.lru_cache(maxsize=256)
def _true_kt(speed: Airspeed, up_m: float) -> float:
    return (true_from_mach_kt if speed.is_mach else true_from_calibrated_kt)(speed.value, up_m / FOOT)


class Heading(NamedTuple):
    degrees: float
    is_magnetic: bool = False


class Arguments:
    """Takes the arguments one by one. One that is skipped or absent is None, and a wrong one is refused."""

    def __init__(self, place: Place, command: str, words: Sequence[str]) -> None:
        self.place, self.command = place, command
        self._words = [word.upper() for word in reversed(words)]

    def __len__(self) -> int:
        return len(self._words)

    def fault(self, cause: str) -> ArgumentError:
        return ArgumentError(self.place, f"{self.command}: {cause}")

    def peek(self) -> str:
        return self._words[-1] if self._words else ""

    def word(self) -> str:
        word = self._words.pop() if self._words else ""
        return "" if word == "*" else word

    def name(self, what: str) -> str:
        if not (word := self.word()):
            raise self.fault(f"{what} is missing")
        return word

    def rest(self) -> list[str]:
        words, self._words = self._words[::-1], []
        return words

    def finish(self) -> None:
        if self._words:
            raise self.fault(f"{self.peek()[:40]!r} is one argument too many; is a comma inside a number?")

    def number(self, what: str) -> float | None:
        return self._number(word, what) if (word := self.word()) else None

    def flag(self) -> bool | None:
        if (word := self.word()) and word not in _FLAGS:
            raise self.fault(f"{word[:40]!r} is neither ON nor OFF")
        return _FLAGS.get(word)

    def altitude_ft(self) -> float | None:
        if self.peek().startswith("FL"):
            word = self.word()
            return 100.0 * self._number(word[2:], "a flight level", word)
        return self.number("an altitude in feet, or a flight level such as FL350")

    def airspeed(self) -> Airspeed | None:
        if not (word := self.word()):
            return None
        what = "a speed in knots, or a Mach number such as M0.8"
        if word.startswith("M"):  # M82 is Mach 0.82.
            return Airspeed(self._number(word[1:] if "." in word else f".{word[1:]}", what, word), is_mach=True)
        value = self._number(word, what)
        return Airspeed(value, is_mach=0.1 < value < 1.0)

    def heading(self) -> Heading | str | None:
        """Degrees, or the name of a place to head for."""
        if match := _HEADING.fullmatch(word := self.word()):
            return Heading(self._number(match[1], "a heading"), "M" in word)
        if word and not word[0].isalpha():
            raise self.fault(f"{word[:40]!r} is not a heading in degrees")
        return word or None

    def time_s(self) -> float | None:
        if not (word := self.word()):
            return None
        if not (match := _TIME.fullmatch(word)):
            raise self.fault(f"{word[:40]!r} is not a time in seconds, or as 0:05:30")
        return int(match[1] or 0) * 3600 + int(match[2] or 0) * 60 + self._number(match[3], "a time")

    def position(self, *names: Container[str]) -> Position | str:
        """Coordinates, or the name of a place. One of `names`, such as S61, is never taken for a latitude."""
        word = self.name("the position")
        if any(word in known for known in names):
            return word
        latitude_deg = _angle_deg(word, "NS")
        if latitude_deg is not None and self.peek():
            if (longitude_deg := _angle_deg(longitude := self.word(), "EW")) is None:
                raise self.fault(f"{longitude[:40]!r} is not a longitude")
            if abs(latitude_deg) > 90 or abs(longitude_deg) > 360:
                raise self.fault(f"{latitude_deg:g}, {longitude_deg:g} is not a latitude and longitude in degrees")
            return Position(latitude_deg, longitude_deg)
        if not re.fullmatch(r"\w[\w/-]*", word):
            raise self.fault(f"{word[:40]!r} is not a latitude with a longitude after it, nor a name")
        return f"{word}/{self.word()}" if self.peek().startswith("RW") else word

    def _number(self, text: str, what: str, word: str = "") -> float:
        if not _NUMBER.fullmatch(text) or abs(float(text)) > _LARGEST:
            raise self.fault(f"{(word or text)[:40]!r} is not {what}")
        return float(text)


def _angle_deg(word: str, hemispheres: str) -> float | None:
    """From 52.5, -5e-3, N52.5, 52.5N, S52'30'15.5" or 52°30'."""
    if not (match := _ANGLE.fullmatch(word.translate(_ANGLE_MARKS))):
        return None
    letters = {match[1], match[4]} - {""}
    if len(letters) > 1 or not letters <= set(hemispheres):
        return None
    size_deg = sum(float(part) / 60**index for index, part in enumerate(re.split("'+", match[3])))
    return -size_deg if match[2] == "-" or hemispheres[1] in letters else size_deg
