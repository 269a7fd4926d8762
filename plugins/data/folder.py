"""Data from files."""

from dataclasses import dataclass

from mortplug.plugin import DataSource, Files, Hints, InputError, Observations, hookimpl, option


@dataclass(frozen=True, kw_only=True)
class Listed(Hints):
    """A file, with what it does not say about itself."""

    path: str


@dataclass(frozen=True)
class Folder(DataSource):
    """Whatever the readers recognise in a folder, its subfolders and its archives."""

    path: str | None = option(None, "A folder, an archive or one file")
    files: tuple[Listed, ...] = option(
        (), "Files one by one, as [{path: deaths.csv, country: BEL, format: table}]"
    )

    def load(self, files: Files) -> list[Observations]:
        if not (self.path or self.files):
            raise InputError("data=folder needs to know where: add data.path=DIR.")
        # Listed files go first, so that the folder does not read them without their hints.
        listed = [block for file in self.files for block in files.read(file.path, file)]
        return listed + (files.read(self.path) if self.path else [])


@hookimpl
def register_data_sources() -> dict[str, type[DataSource]]:
    return {"folder": Folder}
