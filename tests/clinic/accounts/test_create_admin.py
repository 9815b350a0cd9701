import io

import pytest

from clinic.accounts.models import User
from clinic.cli import main
from tests.support import PASSWORD


def test_the_first_administrator_signs_in_with_the_printed_password(browser, capsys):
    assert main(["create-admin"]) == 0
    assert "People" in browser().sign_in("admin", capsys.readouterr().out.split()[-1]).text
    assert main(["create-admin"]) == 2
    assert "--reset" in capsys.readouterr().err


def test_a_reset_lets_in_an_administrator_who_is_locked_out_with_no_phone(browser, coordinator, enrol, capsys):
    User.objects.update(is_superuser=True)
    enrol(browser(coordinator))
    visitor = browser()
    for _ in range(5):
        visitor.sign_in(password="wrong")
    assert main(["create-admin", "coordinator", "--reset"]) == 0
    assert "Enter your code" in visitor.sign_in(password=capsys.readouterr().out.split()[-1]).text
    assert main(["create-admin", "coordinator", "--reset", "--remove-second-factor"]) == 0
    visitor.sign_in(password=capsys.readouterr().out.split()[-1])
    assert visitor.is_in


@pytest.mark.parametrize(
    ("words", "typed", "cause"),
    [
        (["--password-stdin"], "short\n", "too short"),
        (["two words"], "", "valid username"),
        (["coordinator"], "", "already has this name"),
        (["coordinator", "--reset"], "", "No administrator"),
    ],
)
def test_a_bad_request_changes_nothing(coordinator, monkeypatch, capsys, words, typed, cause):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    assert main(["create-admin", *words]) == 2
    assert cause in capsys.readouterr().err
    assert User.objects.get().check_password(PASSWORD)
