import pytest

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.formats.importers import ImportRequest, import_path, inspect_path
from ssvep_speller.library.folder import Library


class Importer:
    """Imports into the test's library, and gives the trials as the library returns them."""

    def __init__(self, folder=None):
        self.library = Library(folder)
        self.said = ""

    def parts(self, path, layout=None, settings=None, **options):
        said = []
        request = ImportRequest(path, layout and load_layout(str(layout)), **options)
        done = import_path(self.library, request, Settings().changed(settings or {}), said.append)
        self.said = "\n".join(said)
        self.done = done
        parts = [part.session.epochs() for part in done.imported]
        assert list(map(len, parts)) == [part.trials for part in done.imported]
        return parts

    def __call__(self, *arguments, **options):
        (epochs,) = self.parts(*arguments, **options)
        return epochs

    def inspect(self, path, **options):
        said = []
        found = inspect_path(ImportRequest(path, **options), Settings(), said.append)
        self.said = "\n".join(said)
        return found

    def stored_bytes(self):
        files = [path for path in self.library.root.rglob("*") if path.is_file()]
        return b"".join(bytes(path.relative_to(self.library.root)) + path.read_bytes() for path in files)


@pytest.fixture
def layout_file(tmp_path):
    def write(codes, more=""):
        keys = [f"k{number}" for number in range(len(codes))]
        (tmp_path / "mine.yaml").write_text(f"rows: [{keys}]\ncodes: [{list(codes)}]\n{more}", encoding="utf-8")
        return tmp_path / "mine.yaml"

    return write


@pytest.fixture
def imported(library_folder):
    return Importer()
