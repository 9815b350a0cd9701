"""The AAMI/ESH/ISO Universal Standard, ISO 81060-2, by its same-arm sequential method."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from validation.accuracy import LABELS
from validation.pairing import Pairing
from validation.protocols import arms, bands, criteria, procedure, quotas, selection
from validation.protocols.bands import at_least, up_to
from validation.protocols.procedure import Sitting
from validation.protocols.protocol import Evidence, Judgement, Protocol, Unfit
from validation.protocols.selection import Choice, Comparison
from validation.readings import Dataset, Subject
from validation.result import Requirement, Status
from validation.rounding import denoised, printed, rounded

JUDGED = ("sbp", "dbp")
MEAN_LIMIT_MMHG = 5.0
SD_LIMIT_MMHG = 8.0
# Criterion 2: a row for each whole mmHg of the mean error, a column for each tenth.
SUBJECT_SD_LIMITS_MMHG = (
    (6.95, 6.95, 6.95, 6.95, 6.93, 6.92, 6.91, 6.90, 6.89, 6.88),
    (6.87, 6.86, 6.84, 6.82, 6.80, 6.78, 6.76, 6.73, 6.71, 6.68),
    (6.65, 6.62, 6.58, 6.55, 6.51, 6.47, 6.43, 6.39, 6.34, 6.30),
    (6.25, 6.20, 6.14, 6.09, 6.03, 5.97, 5.89, 5.83, 5.77, 5.70),
    (5.64, 5.56, 5.49, 5.41, 5.33, 5.25, 5.16, 5.08, 5.01, 4.90),
    (4.79,),
)

SPACING_S = 60
SPAN_LIMITS_MMHG = {"sbp": 12, "dbp": 8}
FEWEST_PAIRS = 2
TWO_PAIRS_PERCENT = 10

SUBJECTS = {"general": 85, "special": 35, "pregnancy": 45}
PAIRS = 255
OVER_YEARS = 12
SEX_PERCENT = 30
PRESSURE_PERCENTS = {
    "sbp": ((up_to(100), 5), (at_least(140), 20), (at_least(160), 5)),
    "dbp": ((up_to(60), 5), (at_least(85), 20), (at_least(100), 5)),
}
PREGNANCY_GROUPS = {"normotensive": 15, "hypertensive": 15, "pre-eclamptic": 15}


def subject_sd_limit(mean: float) -> float | None:
    row, column = divmod(round(abs(rounded(mean)) * 10), 10)
    return SUBJECT_SD_LIMITS_MMHG[row][column] if abs(rounded(mean)) <= MEAN_LIMIT_MMHG else None


def pair(dataset: Dataset) -> Pairing:
    return selection.select(selection.with_disagreements_void(dataset), _steady_pairs)


def judge(evidence: Evidence) -> Judgement:
    settings = evidence.dataset.settings
    if settings.population not in SUBJECTS:
        raise Unfit(f"There is no population “{settings.population}”. Choose from: {', '.join(SUBJECTS)}.")
    subjects, sat = quotas.scored_subjects(evidence), procedure.sittings(evidence)
    requirements = []
    for measure in JUDGED:
        requirements += [
            criteria.mean_error(evidence, measure, MEAN_LIMIT_MMHG, topic="Criterion 1"),
            criteria.error_sd(evidence, measure, SD_LIMIT_MMHG, topic="Criterion 1"),
        ]
    limits = {}
    if settings.population == "general":
        means = {measure: each.mean for measure, each in evidence.measures.items() if measure in JUDGED}
        limits = {measure: limit for measure, mean in means.items() if (limit := subject_sd_limit(mean))}
        requirements += [_criterion_2(evidence, measure, limits.get(measure)) for measure in JUDGED]
        requirements += _general_sample(evidence, subjects)
        note = (
            f"Arms and cuffs are judged by {arms.EDITIONS[settings.cuff_edition]}. Amendment 2:2024 changes the "
            "numbers for each cuff again; those numbers were not available, and are not applied."
        )
    else:
        requirements += _special_sample(evidence, subjects)
        note = "This is a study of a special population. Only criterion 1 is judged, and the general study must pass."
    spacing, untimed = procedure.spacing(sat, SPACING_S)
    requirements += [
        *procedure.requirements(evidence, sat),
        *spacing,
        *arms.fit(subjects, settings.cuffs),
        _steadiness(sat),
        procedure.pairs_a_subject(sat, (FEWEST_PAIRS, selection.PAIRS_A_SUBJECT)),
        _two_pairs(sat),
    ]
    deviations = (*procedure.deviations(sat), *untimed, *arms.deviations(subjects, settings.cuffs))
    return Judgement(tuple(requirements), notes=(*untimed, note), deviations=deviations, subject_sd_limits=limits)


def _steady_pairs(session: Sequence[Comparison]) -> Choice:
    if len(session) < FEWEST_PAIRS:
        return selection.too_few(session, FEWEST_PAIRS)
    if not (variation := _variation(session)):
        return Choice(session)
    for two in pairwise(session):
        if two[1].step == two[0].step + 1 and not _variation(two):
            return Choice(two, "The references varied too much, so the subject’s two steady pairs are scored")
    return Choice((), variation)


def _variation(compared: Sequence[Comparison]) -> str:
    """Why the references of these pairs are not steady enough, or "" where they are."""
    references = [reference for each in compared for reference in each.references]
    spans = {"sbp": _span(each.sbp for each in references), "dbp": _span(each.dbp for each in references)}
    return ". ".join(
        f"Reference {LABELS[measure]} varied by {spans[measure]:g} mmHg; the limit is {limit}"
        for measure, limit in SPAN_LIMITS_MMHG.items()
        if spans[measure] > limit
    )


def _span(values: Iterable[float | None]) -> float:
    present = [value for value in values if value is not None]
    return denoised(max(present) - min(present)) if present else 0.0


def _criterion_2(evidence: Evidence, measure: str, limit: float | None) -> Requirement:
    name = f"{LABELS[measure]} SD of subjects’ mean errors"
    accuracy = evidence.measures.get(measure)
    if accuracy is None or accuracy.subject_sd is None:
        observed = f"fewer than two subjects with {LABELS[measure]}"
        found = Requirement(name, "within the limit for the mean error", observed, "unknown", accuracy=True)
    elif limit is None:
        required = f"a mean error within ±{printed(MEAN_LIMIT_MMHG)} mmHg, to have a limit"
        found = Requirement(name, required, f"{printed(accuracy.subject_sd, 2)} mmHg", "unmet", accuracy=True)
    else:
        found = criteria.within(name, f"at most {printed(limit, 2)} mmHg", accuracy.subject_sd, limit, digits=2)
    return replace(found, topic="Criterion 2")


def _general_sample(evidence: Evidence, subjects: Sequence[Subject]) -> list[Requirement]:
    planned = SUBJECTS["general"]
    ages = quotas.tally(f"over {OVER_YEARS} years", (each.age for each in subjects), lambda age: age > OVER_YEARS)
    return [
        *criteria.sample_size(evidence, JUDGED, subjects=planned, pairs=PAIRS),
        quotas.everyone("Age", ages),
        *(quotas.share(sex, SEX_PERCENT, planned=planned) for sex in quotas.sexes(subjects)),
        *(
            quotas.share(bands.references(evidence.pairs, measure, band), percent, planned=PAIRS, topic="Pressures")
            for measure in JUDGED
            for band, percent in PRESSURE_PERCENTS[measure]
        ),
        *arms.requirements(subjects, evidence.dataset.settings, planned),
    ]


def _special_sample(evidence: Evidence, subjects: Sequence[Subject]) -> list[Requirement]:
    settings = evidence.dataset.settings
    study = settings.general_study.strip()
    status: Status = "met" if study else "unknown"
    note = "Named by the study, and not checked here." if study else "Name the general study that the device passed."
    observed = study or "no general study named"
    found = [
        criteria.subject_count(evidence, JUDGED, SUBJECTS[settings.population]),
        Requirement("General study", "passed beforehand", observed, status, note=note, topic=quotas.SAMPLE),
    ]
    if settings.population == "pregnancy":
        found.append(quotas.everyone("Sex", quotas.sexes(subjects)[0]))
        groups = [each.group or None for each in subjects]
        for group, least in PREGNANCY_GROUPS.items():
            found.append(quotas.count(quotas.tally(f"{group} women", groups, group.__eq__), least))
    return found


def _steadiness(sat: Sequence[Sitting]) -> Requirement:
    """Paired references that vary too much prove that R1…R4 did, but not which two pairs the protocol would keep."""
    required = "within {sbp} mmHg (SBP) and {dbp} mmHg (DBP) for each subject".format(**SPAN_LIMITS_MMHG)
    unordered = [each for each in sat if not each.in_sequence]
    varied = [each.subject for each in unordered if _variation(each.scored)]
    found = procedure.check("Steady references", required, sat, varied, [each.subject for each in unordered])
    note = "These subjects are still scored: without R1 to R4, the pairs to leave out cannot be chosen."
    return replace(found, note=note) if varied else found


def _two_pairs(sat: Sequence[Sitting]) -> Requirement:
    name, required = "Subjects with two pairs", f"at most {TWO_PAIRS_PERCENT} %"
    if not sat:
        return Requirement(name, required, "no subjects yet", "unknown", topic=procedure.PROCEDURE)
    count = sum(len(each.scored) == FEWEST_PAIRS for each in sat)
    percent = 100 * count / len(sat)
    found = criteria.within(name, required, percent, TWO_PAIRS_PERCENT, unit="%")
    observed = f"{found.observed} ({count:,} of {len(sat):,})"
    return replace(found, observed=observed, accuracy=False, topic=procedure.PROCEDURE)


PROTOCOL = Protocol(
    key="iso81060-2",
    label="ISO 81060-2 (AAMI/ESH/ISO Universal Standard)",
    pair=pair,
    judge=judge,
    sequential=True,
    settings=("cuffs", "cuff_edition", "population", "general_study"),
    method=(
        "A subject’s first three valid pairs are scored. Where their references span more than 12 mmHg in SBP or 8 in "
        "DBP, two consecutive pairs whose references do not are kept, the earlier if both qualify; otherwise the "
        "subject is excluded.",
        "Criterion 1 judges the mean and standard deviation of all errors. Criterion 2 judges the standard deviation "
        "of subjects’ mean errors, to 0.01 mmHg, against a limit that depends on the mean error. The spread of "
        "pressures is counted on the reference values of the scored pairs.",
        "The rules come from published papers, so a sponsor must check the table for criterion 2, the rule on varying "
        "references, the limit on subjects with two pairs, the arm and cuff counts of the amendments and the plots’ "
        "ranges against the standard’s own text.",
    ),
    limitations=(
        "The readings cannot show that the observers were trained and blinded, that the reference equipment was "
        "calibrated, or that subjects were rested and correctly seated.",
    ),
)
