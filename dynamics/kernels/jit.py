"""The `kernel` decorator: numba with a disk cache that is keyed by content.

numba's own cache misses a change to a callee in another file, and refuses a read-only folder.
Here a file's kernels are stored under a hash of that file and of all the kernel files it imports.
"""

import contextlib
import functools
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast, overload

import numba
import platformdirs
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r"^from dynamics\.kernels(?:\.(\w+) import| import (\([^)]*|[\w, ]+))", re.MULTILINE)


def cache_folder() -> Path:
    return Path(os.environ.get("ECOPHASE_CACHE_DIR") or platformdirs.user_cache_dir("ecophase", appauthor=False))


@functools.cache
def _fingerprint(module: str) -> str:
    source = (_FOLDER / f"{module}.py").read_text(encoding="utf-8")
    imports = [dotted or re.sub(r" as \w+", "", listed) for dotted, listed in _IMPORT.findall(source)]
    callees = [_fingerprint(name) for name in re.findall(r"\w+", " ".join(imports))]
    return hashlib.sha256("".join([numba.__version__, source, *callees]).encode()).hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._module = Path(file).stem
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_folder() / f"{self._module}-{_fingerprint(self._module)}")

    def get_source_stamp(self) -> str:
        return _fingerprint(self._module)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar = [_Locator]


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(OSError):  # An unreadable cache only costs a compile.
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):  # So does a read-only one.
            super().save_overload(signature, result)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile on first use. Kernels release the GIL, and x/0 gives inf or NaN as in numpy."""

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        dispatcher._cache = _Cache(function)
        return cast(Function, dispatcher)

    return decorate(function) if function else decorate
