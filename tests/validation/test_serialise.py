import json
from datetime import datetime, timedelta, timezone

import pytest

from tests.known_errors import study
from validation import Dataset, Result, evaluate
from validation.readings import DeviceReading, Observation, Reference, Settings, Subject
from validation.serialise import dump, load


def stored(value):
    return json.loads(json.dumps(dump(value), allow_nan=False))


def test_a_dataset_survives_json():
    time = datetime(2025, 3, 1, 9, 30, tzinfo=timezone(timedelta(hours=2)))
    dataset = Dataset(
        (Subject("007", "F", 0),),
        (Reference("r", "007", 120, observers=(Observation(119), Observation(121)), time=time, calibration=True),),
        (DeviceReading("d", "007", withheld_reason="Flat"),),
        Settings(30, cuffless=True),
    )
    assert load(Dataset, stored(dataset)) == dataset


@pytest.mark.parametrize("errors", [[], [1], [1, -7, 12, 3]])
def test_a_result_survives_json(errors):
    result = evaluate(study(errors))
    assert load(Result, stored(result)) == result


def test_missing_fields_take_defaults_and_unknown_ones_are_ignored():
    assert load(Subject, {"code": "7", "added_later": 1}) == Subject("7")


def test_stored_settings_keep_their_values_should_a_default_change():
    assert dump(Settings())["pairing_window_s"] == 120
