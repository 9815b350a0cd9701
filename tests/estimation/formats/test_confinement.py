"""Nothing in an upload leads to a file outside it, or to an address."""

import select
import socket
import stat
import struct
import zipfile
from contextlib import suppress

import pytest

from estimation.errors import InputError
from tests import sample_files as files

CANARY = b"time_s,ecg\n" + b"".join(b"%.2f,7\n" % (at / 100) for at in range(50))


@pytest.fixture
def upload(tmp_path):
    """A folder with a sound table, record and movie just outside it."""
    (tmp_path / "canary.csv").write_bytes(CANARY)
    (tmp_path / "canary.hea").write_text("canary 1 100 10\ncanary.csv 16\n")
    files.movie(tmp_path / "canary.mp4")
    (tmp_path / "upload").mkdir()
    return tmp_path / "upload"


@pytest.fixture
def url():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        assert not select.select([listener], [], [], 0)[0], "a reader called the listener"


def read(path, data):
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return files.read(path)


@pytest.mark.parametrize("header", ["r 1 100 10\n{}canary.csv 16\n", "r/1 1 100 10\n{}canary 10\n"])
def test_a_wfdb_header_names_nothing_outside_its_folder_zipped_or_not(upload, url, header):
    for place in ("../", "..\\", f"{upload.parent}/", f"file://{upload.parent}/", f"{url}/"):
        with pytest.raises(InputError, match="not a plain file name"):
            read(upload / "signal.hea", header.format(place))
        with pytest.raises(InputError, match="not a plain file name"):
            read(upload / "signal.zip", files.zipped({"r.hea": header.format(place)}))


def test_a_path_in_a_zip_writes_nothing_outside(upload, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(upload))
    before = sorted(upload.parent.rglob("*"))
    for name in ("../../../canary.csv", "..\\..\\..\\canary.csv", str(upload.parent / "canary.csv"), "../../new.csv"):
        recording = read(upload / "signal.zip", files.zipped({name: CANARY.replace(b",7", b",8")}))
        assert set(recording.channels[0].samples) == {8}
    assert (upload.parent / "canary.csv").read_bytes() == CANARY
    assert sorted(upload.parent.rglob("*")) == [*before, upload / "signal.zip"]


def test_a_link_in_a_zip_is_not_followed_nor_a_zip_in_a_zip_opened(upload):
    link = zipfile.ZipInfo("r.csv")
    link.create_system, link.external_attr = 3, (stat.S_IFLNK | 0o777) << 16
    with pytest.raises(InputError, match="no samples"):
        read(upload / "signal.zip", files.zipped({link: str(upload.parent / "canary.csv")}))
    with pytest.raises(InputError, match="another zip"):
        read(upload / "signal.zip", files.zipped({"in.zip": files.zipped({"r.csv": CANARY})}))


def test_a_link_in_an_unpacked_bundle_is_not_followed(upload):
    (bundle := upload / "bundle").mkdir()
    (bundle / "manifest.json").symlink_to(upload.parent / "canary.csv")
    with pytest.raises(InputError, match="is a link"):
        files.read(bundle)


def test_a_playlist_opens_neither_a_file_nor_an_address(upload, url):
    for target in ("../canary.mp4", upload.parent / "canary.mp4", f"{url}/canary.mp4"):
        lists = (f"ffconcat version 1.0\nfile {target}\n", f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{target}\n")
        for text in lists:
            boxes = struct.pack(">I4sI4s", 8, b"moov", 8 + len(text), b"free")
            for start in (b"", boxes, b"RIFF\4\0\0\0AVI "):
                with pytest.raises(InputError):
                    read(upload / "video.mp4", start + text.encode())


def test_a_movie_whose_pictures_are_said_to_lie_elsewhere_does_not_fetch_them(upload, url):
    whole = (upload.parent / "canary.mp4").read_bytes()
    media, index, entry = whole.index(b"mdat") + 4, whole.rindex(b"moov") - 4, whole.rindex(b"url ") - 4
    for target in (upload.parent / "canary.mp4", f"{url}/canary.mp4"):
        name = f"{target}\0".encode()
        data = bytearray(whole[:media] + bytes(index - media) + whole[index : entry + 8] + bytes(4) + name)
        data += whole[entry + 12 :]
        for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref", b"url "):
            at = whole.index(box, index) - 4
            data[at : at + 4] = (int.from_bytes(whole[at : at + 4]) + len(name)).to_bytes(4)
        with pytest.raises(InputError):
            read(upload / "video.mp4", bytes(data))


def test_a_workbook_does_not_fetch_an_entity(upload, url):
    parts = files.unzipped(files.workbook({"A1": "subject", "A2": "MARK"}))
    for target in ((upload.parent / "canary.csv").as_uri(), url):
        doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{target}">]>'.encode()
        changed = {name: doctype + x.replace(b"MARK", b"&e;") if b"MARK" in x else x for name, x in parts.items()}
        with suppress(InputError):
            assert "time_s" not in str(read(upload / "table.xlsx", files.zipped(changed)))
