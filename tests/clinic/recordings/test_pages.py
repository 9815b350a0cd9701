import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from clinic.jobs.runner import run_queued
from clinic.recordings.models import Analysis, Recording
from clinic.recordings.templatetags.recordings import duration


@pytest.fixture
def browser(signed_in, coordinator):
    return signed_in(coordinator)


def test_an_icu_record_goes_from_upload_to_estimates(reference_data, line_study, session, add_method, browser):
    device = add_method("chen")
    paths = sorted((reference_data / "icu" / "steady").glob("a363l.*"))
    files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in paths]
    confirm = browser.post(reverse("recording-add", args=[session.pk]), {"files": files}, follow=True)
    guesses = {field.name: field.value() or "" for field in confirm.context["form"]}
    waiting = browser.post(confirm.request["PATH_INFO"], guesses, follow=True).text
    assert "Queued" in waiting
    assert 'hx-trigger="every' in waiting

    run_queued()
    done = browser.get(Recording.objects.get().get_absolute_url()).text
    assert 'hx-trigger="every' not in done
    assert "Arrival time" in done
    assert device.estimates.count() == 13  # its header gives 330 s: 16 windows, less 3 to calibrate
    assert device.estimates.exclude(sbp=None).exists()
    for analysis in Analysis.objects.all():
        assert "a363l" in browser.get(analysis.get_absolute_url()).text


def test_a_bad_file_is_refused_in_the_form(session, browser):
    page = browser.post(reverse("recording-add", args=[session.pk]), {"files": SimpleUploadedFile("a.dat", b"1")})
    assert "a.hea" in page.context["form"].errors["files"][0]


def test_two_channels_cannot_share_a_role(upload, browser):
    recording = upload(b"time_s,<b>I,II\n" + b"".join(b"%.2f,1,2\n" % (n / 100) for n in range(300)))
    values = {"role_0": "ecg", "role_1": "ecg", "started_at": "2026-03-02T12:00", "pulse_delay_ms": 0}
    page = browser.post(reverse("recording-channels", args=[recording.pk]), values).text
    assert "&lt;b&gt;I already has this role" in page
    assert "<b>I" not in page


def test_a_study_with_no_method_is_pointed_to_devices(record, browser):
    assert "no built-in method" in browser.get(record(duration_s=20).get_absolute_url()).text


def test_an_old_calibration_is_flagged_and_linked(record, calibrate, add_method, browser, session):
    device = add_method("chen")
    reference, _, later = calibrate(0), record(duration_s=20), record(3 * 3600, duration_s=20)
    assert "Calibration older than 2 h" in browser.get(session.get_absolute_url()).text
    assert f"#reference-{reference.pk}" in browser.get(device.analyses.get(recording=later).get_absolute_url()).text


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.3, "0.3 s"), (59.9, "1 min"), (320, "5 min 20 s"), (90_061, "1 d 1 h")]
)
def test_a_duration_shows_its_two_largest_units(seconds, text):
    assert duration(seconds) == text


def test_the_form_keeps_adjustments_and_asks_about_a_doubtful_role(upload, browser):
    recording = upload(b"time_s,II,PPG\n" + b"".join(b"%.2f,1,2\n" % (n / 100) for n in range(300)))
    address = reverse("recording-channels", args=[recording.pk])
    values = {"role_0": "pulse", "started_at": "2026-03-02T12:00", "gain_0": "-2", "delay_ms_0": 40, "delay_ms_1": 0}
    assert "seems to be an ECG lead" in browser.post(address, values).text
    assert "cannot be 0" in browser.post(address, values | {"acknowledged": "on", "gain_0": 0}).text
    browser.post(address, values | {"acknowledged": "on"})
    recording.refresh_from_db()
    assert (recording.pulse_delay_s, recording.adjustments) == (0.04, {"II": {"gain": -2}, "PPG": {"delay_s": 0}})


def test_the_question_of_the_rate_says_whether_the_files_are_still_chosen(session, browser):
    def post(headers, **values):
        files = SimpleUploadedFile("a.csv", b"ECG,PPG\n" + b"1,2\n3,1\n" * 200)
        return browser.post(reverse("recording-add", args=[session.pk]), {"files": files, **values}, headers=headers)

    assert "Choose the files again" in post({}).text
    assert "still chosen" in post({"HX-Request": "true"}).text
    assert post({"HX-Request": "true"}, rate_hz=125)["HX-Redirect"].endswith("/channels/")
