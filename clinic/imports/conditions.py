"""A subject's conditions, from a column that lists them or a column for each."""

import re

from clinic.imports.vocabulary import keys
from estimation.formats.cells import key_of

_LABELS = {
    "hypertension": "hypertension",
    "dyslipidaemia": "dyslipidaemia",
    "kidney_failure": "kidney failure",
    "diabetes": "diabetes",
    "infarction": "past infarction",
}
CONDITION_FIELDS = {f"condition_{name}": f"Has {label}" for name, label in _LABELS.items()}
_NAMES = {
    "hypertension": "(arterial)?(h[iy]|i)pert(ens|on)(ion|ive|ie|ione|ao)|htn|hta|highbloodpressure|bluthochdruck",
    "dyslipidaemia": "(d[iy]s|h[iy]per|iper)lipida?emi[ae]|hypercholesterola?emia",
    "kidney_failure": "(kidney|renal)failure|niereninsuffizienz|insuffisancerenale|insufficienzarenale|nierfalen",
    "diabetes": "diabet(es|e|ic)(mellitus)?|t[12]dm",
    "infarction": "(past|previous)?(myocardial)?infar(ction|ctus|to|ct)|heartattack|herzinfarkt",
}
_GRADE = r"(?:(?:stage|grade|type|typ|tipo)(?:\d|i+))?"
_PATTERNS = {name: re.compile(f"{_GRADE}(?:{pattern}){_GRADE}") for name, pattern in _NAMES.items()}
_YES = keys("1 yes y true checked x ja j oui sí sim tak kyllä wahr vrai")
_NO = keys("0 no n false unchecked nein non não nee nie nej nei ei falsch faux")
_ABSENT = keys("normal normotensive prehypertension elevated healthy")
_CHECKBOX = re.compile(r".*(?:___|\(choice=)")  # as REDCap heads one box of several


def yes_or_no(text: str) -> bool | None:
    key = key_of(re.sub(r"[.,]0+$", "", text))
    return True if key in _YES else False if key in _NO else None


def condition_named(text: str) -> str:
    key = key_of(text)
    return next((name for name, pattern in _PATTERNS.items() if pattern.fullmatch(key)), "")


def condition_field(header: str) -> str:
    name = condition_named(_CHECKBOX.sub("", header))
    return name and f"condition_{name}"


def is_present(name: str, text: str) -> bool:
    """Whether a cell in the condition's own column says that the subject has it."""
    if (answer := yes_or_no(text)) is not None:
        return answer
    if key_of(text) in _ABSENT or condition_named(text) == name:
        return key_of(text) not in _ABSENT
    raise ValueError(f"{text!r} does not say whether the subject has {_LABELS[name]}. Write yes or no.")


def listed_conditions(text: str) -> list[str]:
    names = []
    for part in filter(None, map(str.strip, re.split(r"[,;|+/]| and ", text))):
        if name := condition_named(part):
            names.append(name)
        elif yes_or_no(part) is not False and key_of(part) not in _ABSENT:
            raise ValueError(f"{part!r} is not one of the conditions recorded: {', '.join(_LABELS.values())}.")
    return names
