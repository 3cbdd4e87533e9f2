"""data/plan/inputs.json: what the plan was made from, so that it can be known to be up to date without making it."""

from pathlib import Path
from typing import Self

from eegops.common.errors import EegopsError
from eegops.common.files import digest, file_hash, hash_files
from eegops.common.imports import package_hash
from eegops.config.configuration import own_code_folder
from eegops.results.layout import Layout
from eegops.results.record import Record

_FILE = "inputs.json"


class PlanInputs(Record):
    """The hashes of `eegops`, and of the settings together with the plan. Some plans rest on `other_code` too."""

    eegops: str
    settings: str
    other_code: bool = False

    @classmethod
    def now(cls, root: Path) -> Self:
        """As the files are."""
        recipes = {name: md5 for name, md5 in hash_files(own_code_folder(root)).items() if "__pycache__" not in name}
        plans = {name: md5 for name, md5 in hash_files(Layout(root).plan).items() if name != _FILE}
        return cls(eegops=package_hash(), settings=digest(file_hash(root / "params.yaml"), recipes, plans))

    @classmethod
    def recorded(cls, root: Path) -> Self | None:
        """None where there is no record, or it cannot be read."""
        try:
            return cls.read(Layout(root).plan / _FILE)
        except EegopsError:
            return None

    def record(self, root: Path) -> None:
        """Write the file."""
        self.write(Layout(root).plan / _FILE)
