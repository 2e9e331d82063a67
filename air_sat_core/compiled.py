"""The decorator that compiles hot loops."""

import contextlib
import functools
import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent

# A `State` begins with the fields of a `Report`, on purpose, so one kernel serves both.
warnings.filterwarnings("ignore", r"Record\(address.* has been considered a subtype", numba.NumbaWarning)


def kernel(function: Function) -> Function:
    """Compile `function` on first use and cache it on disk.

    There is no fast-math, so results do not depend on which caller a kernel was inlined into.
    """
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that makes and returns no array or list, and so need not count references to those that it is given.

    The counting is atomic, and costs a small function that takes a tuple of arrays more than its own work.
    """
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(cache=True, error_model="numpy", **options)(function)
    if cache := getattr(getattr(compiled, "stats", None), "cache_path", None):
        _discard_outdated(Path(cache), Path(inspect.getfile(function)).parent)
    return cast(Function, compiled)


@functools.cache
def _discard_outdated(cache: Path, folder: Path) -> None:
    """Numba notices edits to a kernel's own file only, not to the kernels and constants it uses.

    Those lie in its folder or the folders above, so any newer file there outdates the cache.
    """
    folders = [path for path in (folder, *folder.parents) if path.is_relative_to(_PACKAGE)]
    edited = max((file.stat().st_mtime for path in folders for file in path.glob("*.py")), default=0.0)
    for index in cache.glob("*.nbi"):
        with contextlib.suppress(OSError):  # Another process may be doing the same.
            if index.stat().st_mtime < edited:
                index.unlink()
