"""The embedded MLflow store, in SQLite. All that eegops knows of MLflow's insides is here.

MLflow has no public way to make a schema atomically, to move a store, or to be asked without seconds of imports.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from eegops.common.files import write_text

PATH_COLUMNS = {
    "experiments": ("artifact_location",),
    "runs": ("artifact_uri",),
    "model_versions": ("source", "storage_location"),
    "logged_models": ("artifact_location",),
}


class EmbeddedStore:
    """The database and the artifacts in one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.database, self.artifacts = folder, folder / "mlflow.db", folder / "artifacts"

    def _connect(self) -> closing[sqlite3.Connection]:
        return closing(sqlite3.connect(self.database, timeout=60))

    def _follow_move(self) -> None:
        """MLflow stores absolute artifact paths. After the project has moved, point them at its new place."""
        note, here = self.folder / "location.txt", str(self.artifacts)
        before = note.read_text(encoding="utf-8") if note.exists() else None
        if before == here:
            return
        if before and self.database.exists():
            with self._connect() as database, database:
                for table, columns in PATH_COLUMNS.items():
                    for column in columns:
                        database.execute(
                            f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                            f"WHERE substr({column}, 1, length(:old)) = :old",
                            {"old": Path(before).as_uri() + "/", "new": Path(here).as_uri() + "/"},
                        )
        write_text(note, here)

    def _create_schema(self) -> None:
        """Build the tables beside their place: MLflow cannot finish a schema that a kill left half made."""
        from mlflow.store.db.utils import _initialize_tables, create_sqlalchemy_engine

        scratch = self.database.with_name("mlflow.db.new")
        for leftover in self.folder.glob("mlflow.db.new*"):
            leftover.unlink()
        engine = create_sqlalchemy_engine(f"sqlite:///{scratch}")
        _initialize_tables(engine)
        engine.dispose()
        scratch.rename(self.database)

    def prepare(self) -> None:
        """Make the store, or bring its paths up to date."""
        from filelock import FileLock

        self.folder.mkdir(exist_ok=True)
        with FileLock(self.folder / "schema.lock"):  # two processes that create the schema would race
            self._follow_move()
            if not self.database.exists():
                self._create_schema()

    def active_runs(self) -> set[str]:
        """The ids of the runs that are not deleted. This does not import MLflow."""
        if not self.database.exists():
            return set()
        self._follow_move()
        with self._connect() as database:
            return {row[0] for row in database.execute("SELECT run_uuid FROM runs WHERE lifecycle_stage = 'active'")}
