"""A FHIR R4B bundle of type collection."""

import json
from collections.abc import Iterator
from io import BytesIO

from clinic.exports.fhir.context import context
from clinic.exports.fhir.elements import Json, Names, meta
from clinic.exports.fhir.observations import observations
from clinic.exports.records import Records


def write(records: Records) -> bytes:
    """Written an entry a line, so that a large study is never held as objects and as text at once."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
    labels = meta(records.study)
    head = {"resourceType": "Bundle", "meta": labels, "type": "collection", "timestamp": records.iso(records.at)}
    file = BytesIO()
    file.write(encode(head).removesuffix("}").encode())
    before = ',"entry":['
    for resource in _resources(records):
        entry = {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource | {"meta": labels}}
        file.write(f"{before}\n{encode(entry)}".encode())
        before = ","
    file.write(b"\n]}\n")
    return file.getvalue()


def _resources(records: Records) -> Iterator[Json]:
    names = Names(records.study)
    yield from context(records, names)
    yield from observations(records, names)
