import pytest

from clinic.imports.cuffs import describe_cuffs, read_cuffs
from estimation.errors import InputError
from validation.readings import Cuff


@pytest.mark.parametrize(
    ("text", "cuff"),
    [
        ("Medium 22-32", Cuff("Medium", 22, 32)),
        ("M:22,5–32 cm", Cuff("M", 22.5, 32)),
        ("Size 2 (17 to 22 cm)", Cuff("Size 2", 17, 22)),
        ("22,5-42", Cuff("22.5–42 cm", 22.5, 42)),
    ],
)
def test_a_cuff_is_read_as_people_write_it_and_back(text, cuff):
    assert read_cuffs([text, " "]) == (cuff,)
    assert read_cuffs([describe_cuffs([cuff])]) == (cuff,)


@pytest.mark.parametrize(
    ("entries", "words"),
    [(["Medium"], "arm range"), (["M 32-22"], "smaller"), (["M 220-320"], "between"), (["M 22-32", "m 32-42"], "Two")],
)
def test_a_cuff_that_cannot_be_is_refused(entries, words):
    with pytest.raises(InputError, match=words):
        read_cuffs(entries)
