import pytest
from django.urls import reverse

from clinic.accounts.models import User
from tests.support import PASSWORD


@pytest.fixture
def phone(browser, coordinator, enrol):
    return enrol(browser(coordinator))


@pytest.fixture
def gets_in(browser):
    def with_code(code):
        visitor = browser()
        assert "Enter your code" in visitor.sign_in().text
        assert not visitor.is_in
        visitor.send("sign-in-code", code=code)
        return visitor.is_in

    return with_code


def test_a_code_follows_the_password_and_works_once(phone, gets_in):
    code = phone.code()
    assert gets_in(f"{code[:3]} {code[3:]}")
    assert not gets_in(code)


def test_a_recovery_code_works_once_and_is_not_stored(phone, gets_in):
    assert len(set(phone.recovery)) == 10
    assert phone.recovery[1].replace("-", "") not in str(list(User.objects.values()))
    assert gets_in(phone.recovery[0].upper())
    assert not gets_in(phone.recovery[0])


def test_wrong_codes_lock_the_account_though_the_password_is_right_each_time(phone, gets_in, browser):
    for code in ("1", "abc", "<b>", "-", "²"):
        assert not gets_in(code)
    assert "account is locked" in browser().sign_in().text


def test_a_code_is_no_use_without_a_recent_password(phone, browser, wait):
    never, late = browser(), browser()
    late.sign_in()
    wait(minutes=11)
    for visitor in (never, late):
        visitor.send("sign-in-code", code=phone.code())
        assert not visitor.is_in


def test_setting_up_needs_a_right_code_and_ends_other_sessions(browser, coordinator, enrol, verbs):
    here, elsewhere = browser(coordinator), browser(coordinator)
    assert "code is wrong" in here.send("second-factor-on", code="x", password=PASSWORD).text
    assert elsewhere.is_in
    enrol(here)
    assert (here.is_in, elsewhere.is_in) == (True, False)
    assert verbs() == ["added a second factor to"]


def test_a_password_link_is_no_way_round_the_second_factor(phone, browser, coordinator, admin_user):
    visitor = browser()
    page = browser(admin_user).send("person-link", coordinator.pk, reason="Forgot").text
    assert "Enter your code" in visitor.choose_password(page).text
    assert not visitor.is_in


def test_a_site_can_require_a_second_factor(settings, browser, coordinator, enrol):
    settings.SECOND_FACTOR_REQUIRED = True
    visitor = browser()
    assert "requires a second factor" in visitor.sign_in().text
    assert visitor.post(reverse("study-add")).url == reverse("second-factor-on")
    phone = enrol(visitor)
    assert visitor.is_in
    visitor.send("second-factor-off", password=PASSWORD, code=phone.code())
    assert visitor.get(reverse("studies")).url == reverse("second-factor-on")


def test_new_recovery_codes_end_the_old_ones(browser, coordinator, enrol, gets_in):
    visitor = browser(coordinator)
    phone = enrol(visitor)
    assert "code is wrong" in visitor.send("recovery-codes", password=PASSWORD, code="x").text
    assert "shown only now" in visitor.send("recovery-codes", password=PASSWORD, code=phone.code()).text
    assert not gets_in(phone.recovery[0])


def test_an_administrator_removes_the_factor_of_someone_whose_phone_is_lost(
    phone, browser, coordinator, admin_user, verbs
):
    browser(admin_user).send("person-second-factor", coordinator.pk, reason="Lost")
    assert verbs()[-1] == "removed the second factor of"
    visitor = browser()
    visitor.sign_in()
    assert visitor.is_in
