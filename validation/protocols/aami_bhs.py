"""The AAMI and BHS accuracy criteria, as papers use them."""

from validation.protocols import criteria
from validation.protocols.protocol import Evidence, Judgement, Protocol

JUDGED = ("sbp", "dbp")
SUBJECTS = 85
PAIRS = 255
MEAN_LIMIT_MMHG = 5.0
SD_LIMIT_MMHG = 8.0
PASSING_GRADES = ("A", "B")


def judge(evidence: Evidence) -> Judgement:
    requirements = []
    for measure in JUDGED:
        requirements += [
            criteria.mean_error(evidence, measure, MEAN_LIMIT_MMHG),
            criteria.error_sd(evidence, measure, SD_LIMIT_MMHG),
            criteria.bhs_grade(evidence, measure, PASSING_GRADES),
        ]
    return Judgement((*requirements, *criteria.sample_size(evidence, JUDGED, subjects=SUBJECTS, pairs=PAIRS)))


PROTOCOL = Protocol(
    key="aami-bhs",
    label="AAMI and BHS accuracy criteria",
    judge=judge,
    method=(
        "SBP and DBP are judged apart, each by its mean error, its standard deviation and its BHS grade on the same "
        "pairs. MAP is reported and not judged.",
        "The limits come from published papers about the standards, so a sponsor must check the sample size, the "
        "limits on mean and standard deviation, and the grade table against the standards’ own texts.",
    ),
    limitations=(
        "This is not a full validation protocol. It does not check the spread of pressures, ages, sexes or arm sizes, "
        "or how the readings were taken.",
    ),
)
