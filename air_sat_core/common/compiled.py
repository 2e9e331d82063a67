"""The decorator that compiles hot loops."""

import contextlib
import functools
import hashlib
import inspect
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from air_sat_core.common.linking import IS_SUPPORTED, linked

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rf"^ *(?:from|import) {_PACKAGE.name}([\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)

# A `State` begins with the fields of a `Report`, on purpose, so one kernel serves both.
# Where colorama is installed, Numba puts colour codes before the text.
warnings.filterwarnings("ignore", r".*Record\(address.* has been considered a subtype", numba.NumbaWarning)


def kernel(function: Function) -> Function:
    """Compile `function` on first use and cache it on disk.

    There is no fast-math, so results do not depend on which caller a kernel was inlined into.
    """
    return _compile(function)


def inlined_kernel(function: Function) -> Function:
    """A kernel that is always written out in its callers: one that a hot loop calls with many small arguments."""
    return _compile(function, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that makes and returns no array or list, and so need not count references to those that it is given.

    The counting is atomic, and costs a small function that takes a tuple of arrays more than its own work.
    """
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: bool) -> Function:
    usual: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, **options}
    is_linked = IS_SUPPORTED and not numba.config.DISABLE_JIT
    compiled = linked(function, **usual) if is_linked else numba.njit(cache=True, **usual)(function)
    if cache := getattr(getattr(compiled, "stats", None), "cache_path", None):
        _discard_outdated(Path(cache), Path(inspect.getfile(function)))
    return cast(Function, compiled)


@functools.cache
def _discard_outdated(cache: Path, source: Path) -> None:
    """Numba notices edits to a kernel's own file only, not to the kernels and constants that it imports."""
    texts = sorted(_read(file) for file in _imported_by(source, {source}))
    digest, stamp = hashlib.sha256("\0".join(texts).encode()).hexdigest(), cache / f"{source.stem}.sources"
    with contextlib.suppress(OSError):  # Another process may be doing the same.
        if not stamp.exists() or stamp.read_text() != digest:
            for index in cache.glob(f"{source.stem}.*.nbi"):
                index.unlink(missing_ok=True)
            stamp.write_text(digest)


def _imported_by(source: Path, found: set[Path]) -> set[Path]:
    """Add to `found` each file of this package that `source` imports, directly or not."""
    for file in _imports_of(source):
        if file not in found:
            found.add(file)
            _imported_by(file, found)
    return found


@functools.cache
def _imports_of(source: Path) -> list[Path]:
    modules: list[Path] = []
    for module, names in _IMPORT.findall(_read(source)):
        path = _PACKAGE.joinpath(*module.split("."))
        modules += [path, *(path / name for name in re.findall(r"\w+", names))] if path.is_dir() else [path]
    return [file for path in modules for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]


@functools.cache
def _read(source: Path) -> str:
    return source.read_text(encoding="utf-8")
