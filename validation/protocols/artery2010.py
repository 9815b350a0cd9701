"""The ARTERY Society's guidelines for validating devices that measure pulse wave velocity (2010)."""

from collections import Counter
from collections.abc import Callable

from validation import agreement
from validation.pairing import Pairing, pair_readings
from validation.protocols import quotas
from validation.protocols.limits import Limit
from validation.protocols.protocol import Evidence, Judgement, Protocol, Unfit
from validation.protocols.timeline import errors_by_subject
from validation.readings import Dataset, DeviceReading, Reference
from validation.result import Requirement, Table
from validation.rounding import printed

# The limits on the mean and on the SD of subjects' mean differences.
GRADES = {
    "Excellent": (Limit(0.5, "m/s", signed=True), Limit(0.8, "m/s")),
    "Acceptable": (Limit(1.0, "m/s", signed=True), Limit(1.5, "m/s")),
}
SUBJECTS = 90
READINGS_EACH = 3
SEX_PERCENT = 40
SUBJECTS_IN_AGE_GROUP = 25
AGE_GROUPS: dict[str, Callable[[float], bool]] = {
    "under 30": lambda age: age < 30,
    "30 to 60": lambda age: 30 <= age <= 60,
    "over 60": lambda age: age > 60,
}
ACCURACY = "Accuracy"
FIGURES = ("PWV mean difference", "PWV standard deviation")


def pair(dataset: Dataset) -> Pairing:
    records: list[DeviceReading | Reference] = [*dataset.readings, *dataset.references]
    gave_pressure = any(each.sbp is not None or each.map is not None for each in dataset.readings)
    if gave_pressure and all(each.pwv_m_s is None for each in records):
        raise Unfit(
            "ARTERY 2010 judges pulse wave velocity, and these readings have none. Give the reference’s and the "
            "device’s PWV in m/s (the columns “ref_pwv” and “device_pwv”), or choose a blood-pressure protocol."
        )
    return pair_readings(dataset, quantity="pwv")


def grade(mean_m_s: float, sd_m_s: float) -> str:
    return next((name for name, (mean, sd) in GRADES.items() if mean.allows(mean_m_s) and sd.allows(sd_m_s)), "Poor")


def judge(evidence: Evidence) -> Judgement:
    differences = [agreement.mean(errors) for errors in errors_by_subject(evidence.pairs, "pwv")]
    limits = dict(zip(FIGURES, GRADES["Acceptable"], strict=True))
    if len(differences) < 2:
        lack = "only one subject with a PWV pair" if differences else "no PWV pairs"
        advice = "Give both the reference’s and the device’s PWV for at least two subjects."
        unknown = [limit.unknown(name, lack, ACCURACY, advice) for name, limit in limits.items()]
        return Judgement((*unknown, *_sample(evidence)))

    mean = agreement.mean(differences)
    figures = mean, agreement.spread(differences, mean) or 0.0
    accuracy = [limits[name].judge(name, value, ACCURACY) for name, value in zip(FIGURES, figures, strict=True)]
    earned = grade(*figures)
    note = f"The ARTERY accuracy grade is {earned.lower()}."
    if earned in GRADES and any(map(Limit.rounding_note, GRADES[earned], figures)):
        note += " Rounding decided the grade."
    precision = (
        f"The grade rests on subjects’ mean differences ({printed(mean, 2)} ± {printed(figures[1], 2)} m/s), "
        "rounded to 0.1 m/s like the limits. Figures over all pairs are printed to 0.01 m/s."
    )
    table = Table(
        "artery-grade",
        "ARTERY accuracy grade",
        ("Measure", "Subjects", "Mean difference", "Standard deviation", "Grade"),
        (("PWV", f"{len(differences):,}", *map(printed, figures), earned),),
        "Figures are of each subject’s mean difference, in m/s. "
        + " ".join(f"{name} needs a mean {bias} and an SD of {sd}." for name, (bias, sd) in GRADES.items())
        + " Anything worse is poor.",
    )
    return Judgement((*accuracy, *_sample(evidence)), (table,), (note, precision))


def _sample(evidence: Evidence) -> list[Requirement]:
    subjects = quotas.scored_subjects(evidence)
    ages = [each.age for each in subjects]
    counts = Counter(each.subject for each in evidence.pairs).values()
    complete = quotas.tally(f"subjects with {READINGS_EACH} pairs", counts, lambda count: count >= READINGS_EACH)
    return [
        quotas.count(quotas.Tally("subjects", len(subjects), len(subjects)), SUBJECTS),
        *(quotas.share(each, SEX_PERCENT, planned=SUBJECTS) for each in quotas.sexes(subjects)),
        *(
            quotas.count(quotas.tally(f"subjects aged {label}", ages, within), SUBJECTS_IN_AGE_GROUP)
            for label, within in AGE_GROUPS.items()
        ),
        quotas.count(complete, max(SUBJECTS, len(subjects)), topic="Procedure"),
    ]


PROTOCOL = Protocol(
    key="artery2010",
    label="ARTERY Society 2010, pulse wave velocity",
    judge=judge,
    pair=pair,
    quantity="pwv",
    method=(
        "Each subject’s differences in PWV are averaged, and the mean and standard deviation of those averages give "
        "the grade. Excellent and acceptable meet the accuracy criteria; poor fails.",
        "A sponsor must check against the guidelines’ own text the total of 90 subjects, the share of each sex, and "
        "that the grade rests on each subject’s mean difference, since these three rules are unconfirmed.",
    ),
    limitations=(
        "The reference method, the measurement of path length, the spread of PWV and the subjects’ clinical "
        "exclusions are not checked.",
    ),
)
