import hashlib
from dataclasses import replace
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clinic.upkeep.archive import FORMAT, MANIFEST, Manifest, open_verified
from estimation.errors import InputError

MEMBERS = {"database/audit_auditevent.jsonl": b'{"columns":[]}\n', "files/recordings/1/original-1": b"1,2,3\n" * 50}


def write(path, members=MEMBERS, listed=None, **changes):
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in (listed or members).items()}
    manifest = Manifest(FORMAT, "1.0", "2026-03-02T12:00:00+00:00", [("audit", "0001_initial")], hashes, [])
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, data in (members | {MANIFEST: replace(manifest, **changes).to_json()}).items():
            archive.writestr(name, data)
    return path


def read(path):
    with open_verified(path) as (archive, manifest):
        return {name: archive.read(name) for name in manifest.sha256}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": FORMAT + 1}, "from a newer Pulseproof"),
        ({"format": "one"}, "is not a Pulseproof backup"),
        ({"listed": MEMBERS | {"files/lost": b""}}, "'files/lost' is missing"),
        ({"listed": dict.fromkeys(MEMBERS, b"other")}, "does not match its hash"),
        ({"members": MEMBERS | {"files/extra": b""}, "listed": MEMBERS}, "'files/extra' is not in its manifest"),
        ({"members": {"files/../elsewhere": b""}}, "points outside the site"),
    ],
)
def test_an_unsound_archive_is_refused_with_the_cause(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path / "backup.zip", **options))


@settings(max_examples=300)
@given(place=st.integers(0, 899), byte=st.integers(0, 255), cut=st.booleans())
def test_a_damaged_archive_is_refused_or_gives_the_very_same_bytes(tmp_path_factory, place, byte, cut):
    path = write(tmp_path_factory.getbasetemp() / "damaged.zip")
    data = path.read_bytes()
    place %= len(data)
    path.write_bytes(data[:place] + bytes([byte]) + (b"" if cut else data[place + 1 :]))
    try:
        members = read(path)
    except InputError:
        return
    assert members == MEMBERS
