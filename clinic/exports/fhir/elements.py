"""The small parts that resources are made of."""

from functools import cache
from typing import Any
from uuid import UUID, uuid5

from django.utils.crypto import salted_hmac

from clinic.studies.models import Study

Json = dict[str, Any]

HL7 = "http://terminology.hl7.org/CodeSystem/"
OWN = "urn:pulseproof:"  # codes and extensions for what FHIR has no element for


class Names:
    """Ids that stay the same from one export to the next, and differ from those of any other site or study."""

    def __init__(self, study: Study) -> None:
        space = UUID(bytes=salted_hmac("fhir", str(study.pk), algorithm="sha256").digest()[:16], version=4)
        self.system = space.urn
        self.id = cache(lambda kind, key: str(uuid5(space, f"{kind}/{key}")))

    def resource(self, kind: str, key: object) -> Json:
        return {"resourceType": kind, "id": self.id(kind, key)}

    def link(self, kind: str, key: object) -> Json:
        return {"reference": f"urn:uuid:{self.id(kind, key)}"}


def meta(study: Study) -> Json:
    labels = [{"system": f"{HL7}v3-ObservationValue", "code": "PSEUDED"}]
    if not study.simulated:
        return {"security": labels}
    test_data = {"system": f"{HL7}v3-ActReason", "code": "HTEST"}
    return {"security": [*labels, test_data], "tag": [{"system": f"{OWN}data", "code": "simulated"}]}


def concept(system: str, code: str, text: str = "") -> Json:
    return filled(coding=[{"system": system, "code": code}], text=text)


def quantity(value: float, unit: str) -> Json:
    shown = {"mm[Hg]": "mmHg", "a": "years"}.get(unit, unit)
    number = int(value) if value == int(value) else value  # 120.0 would claim a decimal place
    return {"value": number, "unit": shown, "system": "http://unitsofmeasure.org", "code": unit}


def extension(name: str, kind: str, value: Any) -> list[Json]:
    """One extension, or none where there is no value."""
    return [{"url": OWN + name, f"value{kind}": value}] if _present(value) else []


def measure(name: str, value: float | None, unit: str) -> list[Json]:
    return [] if value is None else extension(name, "Quantity", quantity(value, unit))


def filled(**elements: Any) -> Json:
    """FHIR allows no empty element."""
    return {name: value for name, value in elements.items() if _present(value)}


def _present(value: Any) -> bool:
    return bool(value.strip()) if isinstance(value, str) else value is False or bool(value)
