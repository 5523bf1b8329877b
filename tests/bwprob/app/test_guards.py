import io
import json
import os
import queue
import socket

import pytest
from click.testing import CliRunner

from bwprob.app import Server
from bwprob.app._guards import MAX_UPLOAD_MB
from bwprob.cli import main
from tests.bwprob.app.user import BASE, BEAM, PORT, TOKEN

MARKUP = '<script>alert(1)</script>"><b>{{ 7 * 7 }}'


def test_every_address_asks_for_the_token(user):
    stranger, urls = user.app.test_client(), user.app.url_map.bind("127.0.0.1")
    values = {"name": "beam", "task": "run", "page": "sea", "suffix": "toml"}
    rules = [rule for rule in user.app.url_map.iter_rules() if rule.endpoint != "static"]
    assert len(rules) > 15
    for rule in rules:
        method = "POST" if "POST" in rule.methods else "GET"
        address = urls.build(rule.endpoint, {key: values[key] for key in rule.arguments}, method)
        for token in ("", "?token=wrong", "?token=ç"):
            response = stranger.open(address + token, method=method)
            assert (response.status_code, "Beam" in response.text) == (403, False)
    assert user.read() == BEAM


def test_the_token_moves_from_the_address_to_a_cookie_that_scripts_cannot_read(user):
    response = user.app.test_client().get(f"/?token={TOKEN}")
    assert response.location == "/"
    assert "HttpOnly" in response.headers["Set-Cookie"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"other.example:{PORT}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(user, headers):
    client = user.app.test_client(use_cookies=False)
    own = {"Cookie": f"bwprob-{PORT}={TOKEN}", "Origin": BASE}
    assert client.post("/study/beam/delete", headers=own | headers).status_code == 403
    assert user.read() == BEAM
    assert client.post("/study/beam/delete", headers=own).status_code == 303


def test_a_large_upload_is_refused_before_it_is_read(user):
    body = io.BytesIO(b"x" * 1000)
    size = {"CONTENT_LENGTH": str(MAX_UPLOAD_MB * 10**6 + 1)}
    response = user.client.post("/study/beam/edit/sea", input_stream=body, environ_overrides=size)
    assert (response.status_code, body.tell()) == (413, 0)
    assert f"up to {MAX_UPLOAD_MB} MB" in response.text


def test_nothing_outside_the_folder_is_read(user):
    (user.folder.parent / "private.toml").write_text(BEAM)
    (user.folder.parent / "private.csv").write_text("time,Hs\n2020-01-01,1")
    for name in ("..%2Fprivate", "..%5Cprivate", "private"):
        assert user.client.get(f"/study/{name}/download.toml").status_code == 404
    (user.folder / "beam.toml").write_text(BEAM + '[events.storms]\nrecord = "../private.csv"')
    assert "outside the folder" in user.get("/study/beam/sea").text
    assert "2020" not in user.get("/study/beam/fit?group=storms").text


@pytest.mark.skipif(os.name == "nt", reason="links need special rights on Windows")
def test_links_out_of_the_folder_are_not_followed(user):
    (outside := user.folder.parent / "outside").mkdir()
    (outside / "private.toml").write_text(BEAM)
    (user.folder / "link.toml").symlink_to(outside / "private.toml")
    (user.folder / ".bwprob").symlink_to(outside)
    assert user.get("/study/link/file").status == 404
    assert "link out of" in user.post("/study/beam/delete").text
    assert [path.name for path in outside.iterdir()] == ["private.toml"]


def test_names_that_users_give_stay_inside_the_folder_and_replace_nothing(user):
    for title in ("../../up", "CON", "Beam", "..."):
        user.post("/new", {"title": title})
    for name, content in [("../a.csv", b"1"), ("a.csv", b"2"), ("a.csv", b"1"), ("x.py", b"")]:
        upload = {"record.storms": (io.BytesIO(content), name)}
        action = json.dumps(["sea", "storms", "record"])
        user.save(user.get("/study/up/sea"), action=action, **upload)
    assert {path.name for path in user.folder.parent.iterdir()} == {"studies"}
    studies = {f"{stem}.toml" for stem in ("beam", "beam-2", "up", "study-con", "study")}
    assert {path.name for path in user.folder.iterdir()} == {"a.csv", "a-2.csv", *studies}
    assert (user.read(), (user.folder / "a.csv").read_text()) == (BEAM, "1")


@pytest.mark.parametrize("page", ["sea", "structure", "run", "size", "curves", "compare", "file"])
def test_users_text_stays_text(user, page):
    text = json.dumps(MARKUP)
    (user.folder / "beam.toml").write_text(
        f"format = 1\ntitle = {text}\nmodes = [{text}]\n[inputs]\n{text} = 1\n"
        f"a = {{ value = {text}, label = {text}, unit = {text} }}\n"
        f"[events.{text}]\nHs = {text}\n[variants.{text}]\na = {text}\n"
    )
    for found in (user.get(f"/study/beam/{page}"), user.get("/")):
        assert MARKUP in found.text
        assert found.tags.count("script") == 1
        assert "<b>{{" not in found.html


def test_the_command_prints_an_address_on_this_machine_and_opens_it(tmp_path, monkeypatch):
    opened, sockets = queue.Queue(), []

    def serve(self):
        sockets.append(self._server.socket.getsockname())
        self._server.server_close()

    monkeypatch.setattr("webbrowser.open", opened.put)
    monkeypatch.setattr(Server, "serve", serve)
    result = CliRunner().invoke(main, ["app", str(tmp_path / "new"), "--port", "0"])
    address = opened.get(timeout=60)
    assert address in result.output
    assert address.startswith("http://{}:{}/?token=".format(*sockets[0]))
    assert sockets[0][0] == "127.0.0.1"


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = CliRunner().invoke(main, ["app", str(tmp_path), "--port", port, "--no-browser"])
    assert result.exit_code == 2
    assert f"Port {port} is in use" in result.output
