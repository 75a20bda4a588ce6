"""The bookkeeping of a study's output folder, so that a run can resume and never mixes old results with new."""

import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any

from weathergen.errors import OutputError
from weathergen.system.drafts import STAGING_PREFIX, BusyError, clear_abandoned, draft_folder, locked
from weathergen.system.files import staged
from weathergen.system.words import counted
from weathergen.writers.tables import sidecar

_BOOKS_FOLDER = ".weathergen"


class Ledger:
    """Records which outputs in a folder belong to a study, and which of them are finished.

    It keeps two kinds of file in the hidden folder `.weathergen`. The manifest lists each output's path with the
    fingerprint of its settings, before anything is written. A receipt, named for that fingerprint, holds the result of
    a finished task. Summary tables and plots have an empty fingerprint, since every run makes them anew.
    """

    def __init__(self, folder: Path, *, writing: bool) -> None:
        """Read the manifest. With `writing`, lock an earlier run's folder now; a new one is locked by `claim`."""
        self.folder = folder
        self._books = folder / _BOOKS_FOLDER
        self._held, self._is_locked = ExitStack(), False
        if writing and self._books.is_dir():
            self._lock()
        manifest = self._read("manifest") or {}
        self.seed: int | None = manifest.get("seed")
        self._claims: dict[str, str] = manifest.get("outputs", {})

    def close(self) -> None:
        """Release the folder's lock."""
        self._held.close()

    def _lock(self) -> None:
        """Lock the folder until `close`, or raise an error if another run is using it."""
        try:
            self._held.enter_context(locked(self._books / "lock"))
        except BusyError:
            raise self._in_use() from None
        self._is_locked = True

    def _in_use(self) -> OutputError:
        return OutputError(f"Another run is using {self.folder}. Wait for it to end, or choose another folder.")

    def files(self, outputs: Iterable[str]) -> Iterator[Path]:
        """Yield every file that a run with these outputs might replace or remove."""
        for path in {*outputs, *self._claims}:
            yield from (self.folder / path, sidecar(self.folder / path))
            if (self.folder / path).is_dir():
                yield from (self.folder / path).rglob("*")

    def objection(self, outputs: Mapping[str, str]) -> str | None:
        """Return why the outputs (fingerprints by path) cannot go here without overwriting; None if they can."""
        changed = {path: old for path, old in self._claims.items() if outputs.get(path) != old}
        stale = [path for path, old in changed.items() if self._was_written(path, old)]
        if stale:
            unfit = counted(len(stale), "{result there no longer fits|results there no longer fit}")
            return (
                f"The scenario file, its records or the weathergen version changed since {self.folder} was written: "
                f"{unfit}, such as {stale[0]}."
            )
        new = [self.folder / path for path in outputs if path not in self._claims]
        foreign = [file for path in new for file in (path, sidecar(path)) if file.exists()]
        return f"{foreign[0]} exists, and this study did not write it." if foreign else None

    def claim(self, outputs: Mapping[str, str], seed: int, *, afresh: bool) -> None:
        """Lock the folder, remove the old summaries, and write the manifest of these outputs.

        With `afresh`, everything else that an earlier run wrote is removed too.
        """
        try:
            self._books.mkdir(parents=True, exist_ok=True)
            if not self._is_locked:
                self._lock()
                if self._read("manifest"):
                    raise self._in_use()
            for path, fingerprint in self._claims.items():
                if afresh or not fingerprint:
                    self._remove(path)
                    self._remove(f"{path}.json")
            for receipt in self._books.glob("*.json") if afresh else ():
                receipt.unlink()
        except OutputError:
            raise
        except OSError as error:
            raise OutputError(f"Cannot write in {self.folder}: {error.strerror}.") from error
        self._claims = dict(outputs)
        with staged(self._books / "manifest.json", overwrite=True) as draft:
            draft.write_text(json.dumps({"seed": seed, "outputs": self._claims}), encoding="utf-8")

    def token(self) -> AbstractContextManager[Path]:
        """Return a temporary folder inside this one, by which a cluster's workers can show that they see it."""
        return draft_folder(self._books)

    def result(self, path: str) -> Any:
        """Return a finished task's result; None if it is not finished, or its output is gone or has another size."""
        receipt = self._read(self._claims[path]) if path in self._claims else None
        return receipt.get("result") if receipt and receipt["size"] == self._size(path) else None

    def finish(self, path: str, result: Any) -> None:
        """Write a task's receipt. One that is cut short counts as absent, so it need not be written atomically."""
        receipt = json.dumps({"result": result, "size": self._size(path)})
        try:
            (self._books / f"{self._claims[path]}.json").write_text(receipt, encoding="utf-8")
        except OSError as error:
            raise OutputError(f"Cannot write in {self.folder}: {error.strerror}.") from error

    def sweep(self) -> None:
        """Remove what killed processes left half-written, also in the folders of sites and of outputs."""
        drafts = [draft for depth in range(3) for draft in self.folder.glob("*/" * depth + f"{STAGING_PREFIX}*")]
        for home in {draft.parent for draft in drafts}:
            clear_abandoned(home)

    def _was_written(self, path: str, fingerprint: str) -> bool:
        """Return whether an earlier run left this task's output or its receipt."""
        return bool(fingerprint) and ((self.folder / path).exists() or (self._books / f"{fingerprint}.json").exists())

    def _size(self, path: str) -> int | None:
        """Return the bytes of an output file or folder; None if it does not exist."""
        target = self.folder / path
        if target.is_dir():
            return sum(part.stat().st_size for part in target.rglob("*") if part.is_file())
        return target.stat().st_size if target.exists() else None

    def _remove(self, path: str) -> None:
        """Delete an output file or folder, by its path in the study's folder. One that leads outside is left alone."""
        target = self.folder / path
        # The manifest is a file like any other, so it is not trusted to name only what lies in the folder.
        if self.folder not in target.resolve().parents:
            return
        if target.is_dir():
            shutil.rmtree(target, ignore_errors=True)
        else:
            target.unlink(missing_ok=True)

    def _read(self, name: str) -> Any:
        """Return the contents of the manifest or a receipt; None if it is missing or damaged."""
        try:
            return json.loads((self._books / f"{name}.json").read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
