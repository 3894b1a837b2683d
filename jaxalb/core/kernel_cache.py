"""The cache of compiled kernels: a private folder inside Warp's own, with a checksum on each entry.

An entry is native code that will run. Warp itself would load one that others could have written, or
a damaged one, and its folder is a setting of the whole process, which a caller may rely on. So this
file compiles and loads by explicit paths. It alone uses the private methods of Warp's `Module`.
"""

import hashlib
import os
import shutil
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import warp as wp

from jaxalb.core.privacy import PRIVATE_FILE, PRIVATE_FOLDER, is_private

_CHECKSUM = "checksum"
_DRAFT = "draft-"
_ABANDONED_AFTER_SECONDS = 3600


def own_folder() -> Path | None:
    """None if it cannot be made or trusted, which costs only time."""
    folder = Path(str(wp.config.kernel_cache_dir), "jaxalb")
    try:
        folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    except OSError:
        return None
    if not is_private(folder):
        cause = "others may write to this cache, so it is not used and each run compiles anew"
        warnings.warn(f"{folder}: {cause}; remove it, and a private one is made", stacklevel=2)
        return None
    return folder if os.access(folder, os.W_OK) else None


class CompiledModule:
    """The kernels of one file, for one device."""

    def __init__(self, module: Any, device: Any) -> None:
        self._module, self._device = module, device
        self._block_dim = module.options["block_dim"] if device.is_cuda else 1
        self._hash = module.get_module_hash(self._block_dim)
        self._arch = module._get_compile_arch(device)
        self._code_name = module._get_compile_output_name(device, block_dim=self._block_dim)
        self._meta_name = module._get_meta_name(block_dim=self._block_dim)

    def load(self, folder: Path | None) -> None:
        """Take them from the folder if they are whole there. Else compile them, and keep them."""
        entry = folder and folder / f"{self._code_name}-{self._hash.hex()[:16]}"
        if entry and self._is_whole(entry):
            self._load_from(entry)
            return
        if folder:
            _remove_abandoned_drafts(folder)
        with tempfile.TemporaryDirectory(prefix=_DRAFT, dir=folder) as draft:
            built = Path(draft, "built")
            self._compile_into(built)
            self._load_from(built)
            # Another run may have kept the same entry meanwhile.
            with suppress(OSError):
                if entry and not self._is_whole(entry):
                    shutil.rmtree(entry, ignore_errors=True)
                    built.rename(entry)

    def _compile_into(self, entry: Path) -> None:
        # Precompiled headers serve a thread's later files alone, and outlast a run that is ended.
        options = self._module.resolved_options[self._block_dim] | {
            "use_precompiled_headers": False
        }
        self._module._compile(self._device, entry, self._code_name, self._arch, options=options)
        (entry / _CHECKSUM).write_bytes(self._checksum(entry))
        entry.chmod(PRIVATE_FOLDER)
        for path in entry.iterdir():
            path.chmod(PRIVATE_FILE)

    def _load_from(self, entry: Path) -> None:
        code, meta = entry / self._code_name, entry / self._meta_name
        self._module.load(self._device, self._block_dim, str(code), self._arch, str(meta))

    def _checksum(self, entry: Path) -> bytes:
        code, meta = entry / self._code_name, entry / self._meta_name
        return hashlib.sha256(code.read_bytes() + meta.read_bytes()).digest()

    def _is_whole(self, entry: Path) -> bool:
        paths = entry, entry / self._code_name, entry / self._meta_name, entry / _CHECKSUM
        try:
            return all(map(is_private, paths)) and paths[-1].read_bytes() == self._checksum(entry)
        except OSError:
            return False


def _remove_abandoned_drafts(folder: Path) -> None:
    """Those of runs that were ended while they compiled."""
    for draft in folder.glob(f"{_DRAFT}*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(draft)
