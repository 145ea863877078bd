"""Downloading, against a stand-in for the hub on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from huggingface_hub import close_session, constants

from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.library.neural_models import FILES, check_model, download_model, find_model, remove_model

CONTENT = b"x" * 1000


@pytest.fixture
def asked(tmp_path, monkeypatch):
    """The paths that were downloaded."""
    paths = []

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_response(404 if "missing" in self.path else 200)
            for header in (("X-Repo-Commit", "a" * 40), ("ETag", '"1"'), ("Content-Length", len(CONTENT))):
                self.send_header(*header)
            self.end_headers()

        def do_GET(self):
            paths.append(self.path)
            self.do_HEAD()
            self.wfile.write(CONTENT)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(constants, "ENDPOINT", address)
        monkeypatch.setattr(
            constants, "HUGGINGFACE_CO_URL_TEMPLATE", address + "/{repo_id}/resolve/{revision}/{filename}"
        )
        monkeypatch.setenv("HF_HUB_DISABLE_TELEMETRY", "1")
        monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
        monkeypatch.setenv("SPELLER_MODELS", str(tmp_path / "models"))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield paths
        server.shutdown()
        close_session()


def test_only_three_files_of_one_revision_are_fetched_once_and_damage_is_repaired(asked):
    assert find_model("some/model") is None
    progress = []
    folder = download_model("some/model", lambda *count: progress.append(count))
    assert download_model("some/model", print) == find_model("some/model") == folder
    assert asked == [f"/some/model/resolve/{'a' * 40}/{name}" for name in FILES]
    assert progress[-1] == (3000, 3000)
    (folder / "model.safetensors").write_bytes(b"y" * 1000)
    with pytest.raises(InputError, match="damaged"):
        check_model(folder)
    check_model(download_model("some/model", lambda *_: None))
    assert (remove_model("some/model"), find_model("some/model")) == (True, None)


def test_a_failure_has_its_cause_and_leaves_nothing_in_use(asked):
    with pytest.raises(SpellerError, match=r"Cannot download some/missing: .*404"):
        download_model("some/missing", print)
    assert find_model("some/missing") is None


@pytest.mark.parametrize("name", ["../up", "a/b/c", "no-such-folder", "a/b@../c"])
def test_what_is_neither_name_nor_folder_is_refused(name):
    with pytest.raises(InputError, match="neither a folder nor"):
        remove_model(name)
