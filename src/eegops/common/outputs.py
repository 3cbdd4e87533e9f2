"""The entries of a stage's output folder: built atomically, stamped, and reused while still valid.

DVC decides whether a stage runs. The stamps decide which of its entries that run has to build,
so one changed experiment retrains alone and a killed stage resumes.
"""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from eegops.common.errors import EegopsError
from eegops.common.files import folder_hash, hash_files, read_json, write_json

STAMP = "stamp.json"
STAMP_VERSION = 1


def _content(folder: Path) -> str:
    return folder_hash({name: md5 for name, md5 in hash_files(folder).items() if name != STAMP})


@dataclass(frozen=True)
class Outputs:
    """One output folder of a project, such as ``data/tensors``."""

    root: Path
    folder: str

    def __truediv__(self, name: str) -> Path:
        return self.root / self.folder / name

    def _shelved(self, name: str) -> Path:
        return self.root / ".eegops" / "shelf" / self.folder / name

    def content(self, name: str) -> str:
        """The DVC folder hash of an entry's files."""
        return read_json(self / name / STAMP, STAMP_VERSION)["content"]

    def is_fresh(self, name: str, fingerprint: str) -> bool:
        """Whether the entry was built from these inputs and is still whole."""
        entry = self / name
        if not entry.exists() and self._shelved(name).exists():
            entry.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(self._shelved(name), entry)
        try:
            stamp = read_json(entry / STAMP, STAMP_VERSION)
        except EegopsError:
            return False
        return stamp["fingerprint"] == fingerprint and stamp["content"] == _content(entry)

    @contextmanager
    def building(self, name: str, fingerprint: str) -> Iterator[Path]:
        """Yield an empty folder that becomes the entry only if the block succeeds."""
        scratch = self._scratch() / uuid.uuid4().hex
        (scratch / "new").mkdir(parents=True)
        try:
            yield scratch / "new"
            stamp = {"version": STAMP_VERSION, "fingerprint": fingerprint, "content": _content(scratch / "new")}
            write_json(scratch / "new" / STAMP, stamp)
            entry = self / name
            entry.parent.mkdir(parents=True, exist_ok=True)
            if entry.exists():
                entry.rename(scratch / "old")
            (scratch / "new").rename(entry)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _scratch(self) -> Path:
        # Beside the stage's output, so that the rename stays on one file system and DVC never sees it.
        return self.root / Path(self.folder).parts[0] / ".scratch" / Path(self.folder).name

    def keep_only(self, names: Iterable[str]) -> None:
        """Move other entries to a local shelf, from where a later plan gets them back unbuilt."""
        wanted = set(names)
        (self.root / self.folder).mkdir(parents=True, exist_ok=True)
        for entry in sorted((self.root / self.folder).iterdir()):
            if entry.is_dir() and entry.name not in wanted:
                shutil.rmtree(self._shelved(entry.name), ignore_errors=True)
                self._shelved(entry.name).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(entry, self._shelved(entry.name))
        shutil.rmtree(self._scratch(), ignore_errors=True)
