"""The on-disk cache of compiled kernels.

Numba chooses the directory (``NUMBA_CACHE_DIR``, else beside the source, else
the user's cache). Its own file layout is replaced, because it can hand a
process the wrong machine code: it misses edits to a callee in another file,
ignores bounds checking, and numbers its files through an index that two
processes can update at once.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

_PACKAGE = __name__.partition(".")[0] + "."


@functools.cache
def _source_stamp(module: str) -> str:
    """Digest a module and every module of ours that it takes something from."""
    found, pending = {module}, [module]
    while pending:
        for value in list(vars(sys.modules[pending.pop()]).values()):
            home = getattr(value, "__module__", None)
            if isinstance(home, str) and home.startswith(_PACKAGE) and home not in found:
                found.add(home)
                pending.append(home)
    digest = hashlib.sha256()
    for name in sorted(found):
        digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
    return digest.hexdigest()[:12]


class _Files:
    """One checksummed file per signature, named after all that it depends on."""

    def __init__(self, directory: str, function: Callable[..., Any]) -> None:
        self._directory = Path(directory)
        self._module = function.__module__
        self._prefix = f"{self._module.rpartition('.')[2]}.{function.__name__}-"

    def _path(self, key: Any) -> Path:
        signature, processor = key[:2]
        build = (signature, processor, sys.version, numba.__version__)
        variant = repr((build, bool(numba.config.BOUNDSCHECK))).encode()
        name = f"{_source_stamp(self._module)}-{hashlib.sha256(variant).hexdigest()[:20]}"
        return self._directory / f"{self._prefix}{name}.nbc"

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, payload = content[:32], content[32:]
        intact = hashlib.sha256(payload).digest() == checksum
        return pickle.loads(payload) if intact else None

    def save(self, key: Any, data: Any) -> None:
        payload = serialize.dumps(data)
        draft = self._directory / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            os.replace(draft, self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        for path in self._directory.glob(f"{self._prefix}*.nbc"):
            if not path.name.startswith(self._prefix + _source_stamp(self._module)):
                path.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._directory.glob(f"{self._prefix}*.nbc"):
            path.unlink(missing_ok=True)


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, function)

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk only costs a recompilation
            super().save_overload(signature, data)


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Cache a kernel on disk, or leave it uncached if nowhere is writable."""
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _Cache(function)
