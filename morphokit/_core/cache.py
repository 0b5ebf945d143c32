"""The on-disk cache of compiled kernels.

It replaces Numba's own, which can hand a process the wrong machine code: that one misses edits to
a callee in another file, ignores bounds checking, and numbers its files through an index that two
processes can update at once. Here each signature has one checksummed file, named after all that
its code depends on.

The directories are ``NUMBA_CACHE_DIR``, the package's ``__pycache__`` and the user's cache. The
first writable one is read and written. The read-only ones are read too, since another user may
have filled them, as when a container image is built.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
import uuid
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding
import numba
from numba.core import caching, compiler, serialize

from .internals import using_numba_internals
from .sources import ROOT, source_stamp

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Directories(NamedTuple):
    writable: Path | None
    readable: list[Path]


class _Entry(NamedTuple):
    """A stored kernel: the symbols that its code links to, and Numba's pickled description."""

    symbols: list[str]
    description: bytes


def _user_cache() -> str:
    if sys.platform == "win32":
        return os.environ.get("LOCALAPPDATA", "")
    default = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(default)


def _can_write(directory: Path) -> bool:
    """Make a directory if need be, and try to make a file in it."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        return False
    return True


@functools.cache
def _directories() -> _Directories:
    # Installations keep apart, or each would delete the other's files as out of date.
    installation = "morphokit-" + hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:12]
    candidates = [Path(ROOT, "__pycache__")]
    if numba.config.CACHE_DIR:
        candidates.insert(0, Path(numba.config.CACHE_DIR, installation).absolute())
    if os.path.isabs(_user_cache()):  # it is not for a user without a home
        candidates.append(Path(_user_cache(), "numba", installation))
    writable = next(filter(_can_write, candidates), None)
    readable = []
    passed_over = True  # true of the directories before the writable one
    for directory in candidates:
        if passed_over or not os.access(directory, os.W_OK):
            readable.append(directory)
        if directory == writable:
            passed_over = False
    return _Directories(writable, readable)


def _read(name: str) -> _Entry | None:
    """Give the entry in the first intact file of this name."""
    for directory in _directories().readable:
        try:
            content = (directory / name).read_bytes()
        except OSError:
            continue
        payload = content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() == content[:_CHECKSUM_BYTES]:
            return _Entry(*pickle.loads(payload))
    return None


def _write(path: Path, entry: _Entry) -> None:
    """Write a file in one step, so that no other process sees a part of it."""
    payload = pickle.dumps(tuple(entry))
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _external_symbols(library: Any) -> list[str]:
    """List the functions and variables that compiled code uses but does not hold."""
    module = library._final_module
    names = [
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.is_declaration
    ]
    return [name for name in names if not name.startswith("llvm.")]


class _Cache(caching.NullCache):
    """The cache of one kernel, with the methods that Numba's dispatcher calls."""

    def __init__(self, module: str, name: str) -> None:
        self._module = module
        self._prefix = f"{module.partition('.')[2]}.{name}-"

    def _file_name(self, stamp: str, signature: Any, codegen: Any) -> str:
        processor = codegen.magic_tuple()
        tools = (sys.version, numba.__version__, llvmlite.__version__)
        variant = repr((signature, processor, tools, bool(numba.config.BOUNDSCHECK)))
        return f"{self._prefix}{stamp}-{hashlib.sha256(variant.encode()).hexdigest()[:20]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Give the compiled kernel for a signature, or None to have it compiled."""
        stamp = source_stamp(self._module)
        if stamp is None:
            return None
        with using_numba_internals():
            entry = _read(self._file_name(stamp, signature, context.codegen()))
            if entry is None:
                return None
            # A refresh loads the whole compiler, which takes ten times as long as the rest.
            # Finished code needs nothing from it but the symbols of Numba's allocator and the like.
            if not all(map(llvmlite.binding.address_of_symbol, entry.symbols)):
                context.refresh()
            return compiler.CompileResult._rebuild(context, *pickle.loads(entry.description))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store a compiled kernel, and delete those made from other source code."""
        stamp = source_stamp(self._module)
        if stamp is None:
            return
        directory = _directories().writable
        if directory is None:
            return
        # A full disk only costs a recompilation.
        with using_numba_internals(), contextlib.suppress(OSError):
            if result.library.has_dynamic_globals:  # addresses that hold in this process only
                return
            entry = _Entry(_external_symbols(result.library), serialize.dumps(result._reduce()))
            _write(directory / self._file_name(stamp, signature, result.codegen), entry)
            for name in os.listdir(directory):
                if name.startswith(self._prefix) and not name.startswith(self._prefix + stamp):
                    (directory / name).unlink(missing_ok=True)


def _check_interface() -> None:
    """Fail if Numba would call the methods of `_Cache` with other arguments."""
    for method in caching.NullCache.load_overload, caching.NullCache.save_overload:
        if len(inspect.signature(method).parameters) != 3:
            raise TypeError(f"{method.__name__} takes {inspect.signature(method)}")


_check_interface()


def attach_cache(dispatcher: Any) -> None:
    """Cache a kernel on disk, unless it is a closure, whose name does not determine its code."""
    if not isinstance(dispatcher._cache, caching.NullCache):
        raise TypeError(f"a new dispatcher has the cache {dispatcher._cache!r}")
    function = dispatcher.py_func
    if function.__closure__ is None:
        dispatcher._cache = _Cache(function.__module__, function.__name__)
