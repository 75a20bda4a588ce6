"""What a study's folder holds, so that a run can resume and never mixes old results with new."""

import json
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from weathergen.errors import OutputError
from weathergen.system.files import STAGING_PREFIX, staged

_FOLDER = ".weathergen"


class Ledger:
    """A manifest claims every output, with a fingerprint, before it is written; a receipt says that it is finished."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._books = folder / _FOLDER
        manifest = self._read("manifest") or {}
        self.seed: int | None = manifest.get("seed")
        self._claims: dict[str, str] = manifest.get("outputs", {})

    def objection(self, outputs: Mapping[str, str]) -> str | None:
        """Why these outputs, with their fingerprints, may not go here unless overwriting is allowed."""
        stale = [path for path, mark in self._claims.items() if outputs.get(path) != mark and self._present(path, mark)]
        if stale:
            return (
                f"The scenario file, its records or the weathergen version changed since {self.folder} was written: "
                f"{len(stale)} result(s) there no longer fit, such as {stale[0]}."
            )
        foreign = [path for path in outputs if path not in self._claims and (self.folder / path).exists()]
        return f"{self.folder / foreign[0]} exists, and this study did not write it." if foreign else None

    def claim(self, outputs: Mapping[str, str], seed: int, *, afresh: bool) -> None:
        """With `afresh`, first remove all that an earlier run wrote. Summaries (no fingerprint) always go."""
        try:
            for path, mark in self._claims.items():
                if afresh or not mark:
                    self._remove(path)
                    self._remove(f"{path}.json")
            if afresh:
                self._remove(_FOLDER)
            self._books.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"Cannot write in {self.folder}: {error.strerror}.") from error
        self._claims = dict(outputs)
        self._write("manifest", {"seed": seed, "outputs": self._claims})

    def token(self) -> Path:
        """A new file, by which a worker can show that it sees this folder."""
        path = self._books / f"{STAGING_PREFIX}{secrets.token_hex(8)}"
        path.touch()
        return path

    def result(self, path: str) -> Any:
        """A finished task's rows; None if it is not finished, or its output is gone or has another size."""
        receipt = self._read(self._claims[path]) if path in self._claims else None
        return receipt["rows"] if receipt and receipt["size"] == self._size(path) else None

    def finish(self, path: str, rows: Any) -> None:
        self._write(self._claims[path], {"rows": rows, "size": self._size(path)})

    def sweep(self) -> None:
        """Remove what killed processes left half-written."""
        for depth in range(3):
            for partial in list(self.folder.glob("*/" * depth + f"{STAGING_PREFIX}*")):
                self._remove(str(partial.relative_to(self.folder)))

    def _present(self, path: str, mark: str) -> bool:
        return bool(mark) and ((self.folder / path).exists() or (self._books / f"{mark}.json").exists())

    def _size(self, path: str) -> int | None:
        target = self.folder / path
        if target.is_dir():
            return sum(part.stat().st_size for part in target.rglob("*") if part.is_file())
        return target.stat().st_size if target.exists() else None

    def _remove(self, path: str) -> None:
        target = self.folder / path
        # The manifest is a file like any other, so it is not trusted to name only what lies in the folder.
        if self.folder not in target.resolve().parents:
            return
        if target.is_dir():
            shutil.rmtree(target, ignore_errors=True)
        else:
            target.unlink(missing_ok=True)

    def _read(self, name: str) -> Any:
        try:
            return json.loads((self._books / f"{name}.json").read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None

    def _write(self, name: str, content: Any) -> None:
        with staged(self._books / f"{name}.json", overwrite=True) as draft:
            draft.write_text(json.dumps(content), encoding="utf-8")
