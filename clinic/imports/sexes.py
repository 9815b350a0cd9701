"""What the spellings in a column of sex mean."""

import re
from collections.abc import Sequence

from clinic.imports.problems import Problem, Question
from clinic.imports.row_reader import RowReader
from clinic.imports.vocabulary import keys
from estimation.formats.cells import key_of

Sexes = dict[str, str | None]  # "F", "M", "" where unstated, or None where unreadable

_FEMALE = keys(
    "f w v k female woman women girl weiblich frau femme féminin femmina femminile donna mujer femenino feminino "
    "vrouw vrouwelijk mulher kobieta kvinna kvinde kvinne nainen"
)
_MALE = keys(
    "m h male man men boy männlich maennlich mann homme masculin maschio maschile uomo hombre varón masculino homem "
    "mannelijk mężczyzna mand mies"
)
_UNSTATED = keys("u x d o other diverse divers nonbinary intersex undisclosed prefernottosay")
_SEXES = dict.fromkeys(_FEMALE, "F") | dict.fromkeys(_MALE, "M") | dict.fromkeys(("", *_UNSTATED), "")
_CODINGS = {
    "1=M,2=F": "1 is male, 2 is female",
    "1=F,2=M": "1 is female, 2 is male",
    "0=F,1=M": "0 is female, 1 is male",
    "0=M,1=F": "0 is male, 1 is female",
}
_CODE = re.compile(r"(\d)(?:[.,]0+)?")
_STATED = re.compile(r"(\d)\s*[=:]\s*([^\W\d]+)")  # as in "Sex (1=male, 2=female)"
_PUBLISHED = {"riagendr": "1=M,2=F"}  # NHANES's codebook


def sex_spellings(rows: Sequence[RowReader], answer: str) -> tuple[Sexes, list[Question]]:
    """Studies number the sexes both ways round, so numbers need an answer, or a header that explains them."""
    written = {row.text("sex") for row in rows}
    present = set(map(key_of, written))
    meanings = dict(_SEXES)
    if {"h", "m"} <= present and "f" not in present:  # hombre and mujer
        meanings["m"] = "F"
    if {"v", "m"} <= present and key_of(rows[0].header("sex")) == "sexo":  # varón and mujer
        meanings |= {"v": "M", "m": "F"}
    sexes = {text: meanings.get(key_of(text)) for text in written}
    codes = {text: found[1] for text in written if (found := _CODE.fullmatch(text))}
    if not codes or any(sexes.values()):
        return sexes, []
    header = rows[0].header("sex")
    coding = answer if answer in _CODINGS else _PUBLISHED.get(key_of(header), header)
    stated = {code: _SEXES[key_of(word)] for code, word in _STATED.findall(coding) if key_of(word) in _SEXES}
    if stated:
        return sexes | {text: stated.get(code) for text, code in codes.items()}, []
    used = set(codes.values()) & set("012")
    if not (choices := tuple(each for each in _CODINGS.items() if used and used <= set(each[0]))):
        return sexes, []
    line = next(row.line for row in rows if row.text("sex") in codes)
    message = "Sex is given as numbers. Write F and M, or explain them in the header, as in “sex (1=M 2=F)”."
    question = Question(
        "sex_codes", f"How is sex coded in the column {header}?", choices, Problem(line, header, message)
    )
    return dict.fromkeys(codes, "") | {text: sex for text, sex in sexes.items() if text not in codes}, [question]
