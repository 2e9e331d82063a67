"""Files that are given by mistake for one that can be read, each with what to do instead."""

import re
from pathlib import Path

from air_sat_core.common.errors import InputError

_SIGNS = {
    rb"(\xef\xbb\xbf)?\s*\{\\rtf": "this is RTF (rich text); save it as plain text",
    rb"\xd0\xcf\x11\xe0": "this is a workbook or an office document; save it as CSV or plain text",
    rb"(?is)(\xef\xbb\xbf)?\s*(<!--.*?-->\s*)?<(!doctype )?html": "this is a web page; download the raw file",
    rb"version https://git-lfs": "this is a Git LFS pointer; fetch the file itself with 'git lfs pull'",
    rb"%PDF-": "this is a PDF document; give the data as plain text",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "this is a picture",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "this is a 7z, RAR or LZ4 archive; unpack it first",
    rb"PAR1": "this is a Parquet file, and text is needed here",
    rb"ARROW1\0": "this is an Arrow (Feather) file; save it as Parquet",
    rb"\x80[\x02-\x05][\x95c(}\]]": "this is a Python pickle, which can run code; save it as Parquet",
    rb"\x89HDF": "this is an HDF5 file; save it as Parquet",
    rb"SQLite format 3\0": "this is an SQLite database, and text is needed here",
    rb"ULog\x01": "this is a PX4 ULog; convert it to GPX, or give the ground station's .tlog",
    rb"\xa3\x95\x80": "this is an ArduPilot DataFlash log; convert it to GPX, or give the ground station's .tlog",
    rb"\x1a[123\xe3\xe8]": "this is a Beast recording, which the ADS-B bridge replays; to import it, decode it to SBS",
}


def refuse_foreign(path: Path, head: bytes) -> None:
    for sign, cause in _SIGNS.items():
        if re.match(sign, head[:4_096]):
            raise InputError(f"{path}: {cause}")
