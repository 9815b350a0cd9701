"""An upper-arm monitor against two observers, in the same-arm sequence R0 T0 R1 … T3 R4."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from clinic.demo.team import Team, morning
from clinic.imports.actions import Destination, confirm_mapping, start_import, upload_table
from clinic.imports.mapping import Mapping
from clinic.imports.models import ImportJob
from clinic.jobs.runner import run
from clinic.studies import actions

NAME = "Demo: upper-arm cuff monitor"
SUBJECTS = 85
CUFFS = [{"name": "Medium", "low_cm": 22, "high_cm": 32}, {"name": "Large", "low_cm": 32, "high_cm": 42}]
STEPS = ("R0", "T0", "R1", "T1", "R2", "T2", "R3", "T3", "R4")
BETWEEN_READINGS = timedelta(seconds=90)
COLUMNS = "subject,sex,age,arm_cm,cuff,time,step,obs1_sbp,obs1_dbp,obs2_sbp,obs2_dbp,device_sbp,device_dbp"


def build(team: Team, subjects: int = SUBJECTS) -> None:
    by = team.coordinator
    study = team.start_study(
        name=NAME,
        protocol="iso81060-2",
        reference_equipment="Simulated mercury sphygmomanometer with a double stethoscope.",
        funding="None: the study is simulated.",
        recruiting=False,
    )
    device = actions.add_device(
        study=study,
        name="Simulated upper-arm monitor",
        description="Oscillometric; not a real product",
        cuffs=CUFFS,
        by=by,
    )
    table = "\n".join([COLUMNS, *_rows(np.random.default_rng(81060), subjects)])
    upload = upload_table(study=study, name="simulated-readings.csv", data=table.encode(), by=by)
    confirm_mapping(upload=upload, mapping=Mapping.from_json(upload.mapping), destination=Destination(device), by=by)
    run(ImportJob, start_import(upload=upload, by=by).pk)


def _rows(random: np.random.Generator, subjects: int) -> Iterator[str]:
    systolic = random.permutation(np.linspace(90, 178, subjects))
    arms_cm = random.permutation(np.linspace(22, 42, subjects))
    for number, (sbp, arm_cm) in enumerate(zip(systolic, arms_cm, strict=True)):
        start = morning(days_ago=30 + (subjects - number) // 3) + timedelta(hours=2 * (number % 3))
        age = np.clip(random.normal(20 + 0.45 * (sbp - 60), 10), 19, 84)
        subject = f"{number + 1:03},{'FM'[number % 2]},{age:.0f},{arm_cm:.1f},{'Medium' if arm_cm < 32 else 'Large'}"
        resting = np.array([sbp, 0.58 * sbp + random.normal(3, 4)])
        bias = random.normal([1.5, -0.8], [3.6, 3.0])
        for position, step in enumerate(STEPS):
            truth = resting + random.normal(0, [1.8, 1.2])
            if step.startswith("T"):
                values = ",,,,{:.0f},{:.0f}".format(*truth + bias + random.normal(0, [3.2, 2.6]))
            else:
                # Observers read a mercury column to the nearest 2 mmHg.
                heard = 2 * np.round((np.tile(truth, 2) + random.uniform(-1.6, 1.6, 4)) / 2)
                values = "{:.0f},{:.0f},{:.0f},{:.0f},,".format(*heard)
            yield f"{subject},{(start + position * BETWEEN_READINGS).isoformat()},{step},{values}"
