"""Hostile text goes in through every form, and must come out of every page and file as the text that it was."""

import csv
import json
import re
from html.parser import HTMLParser
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import Resolver404, resolve, reverse
from pypdf import PdfReader

from clinic.guided.models import Guide
from clinic.jobs.runner import run_queued
from clinic.recordings.models import Exclusion, Recording
from clinic.reports.models import Report
from clinic.spreadsheets import Sheet, read_csv, read_xlsx, write_xlsx
from clinic.studies import actions
from estimation.simulation import Person, simulate, to_csv
from estimation.simulation.bmode import simulate_clip
from tests.support import PASSWORD

SHORT = "=1</script><x-y z=\"'>{{7*7}}%s{0}$^$../\\א😀"  # fits the shortest fields
LONG = f"{SHORT} {{% now 'Y' %}} &amp; \u202eمرحبا\u202c <img src=x onerror=x()>"
LINES = f"{LONG}\n@SUM(A1)"
FILE_NAME = "=1<x-y z='%22>{{7*7}}%s{0};א😀"  # browsers send a double quote as %22
NOON = "2026-03-02T12:00:00"
NUL = "N\0L"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text, self.charts, self.is_json = [], [], "", [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.tags += [tag, *named]
        self.links += [named[name] for name in ("href", "hx-get") if name in named]
        self.text += named.get("value") or ""
        self.is_json = named.get("type") == "application/json"

    def handle_data(self, data):
        if self.is_json and data.strip():
            self.charts.append(json.loads(data))
        else:
            self.text += data


class Typist:
    """Sends each form as it was drawn, with hostile text in each of its text fields."""

    def __init__(self, browser):
        self.browser = browser

    def send(self, route, record=None, **given):
        address = reverse(route, args=[record.pk] if record else [])
        form = self.browser.get(address).context["form"]
        values = {field.name: field.value() for field in form if field.value() is not None}
        texts = [name for name, field in form.fields.items() if self._is_text(field) and name not in given]
        refused = self.browser.post(address, values | dict.fromkeys(texts, NUL)) if texts else None
        assert refused is None or set(texts) <= set(refused.context["form"].errors), route
        sent = self.browser.post(address, values | {name: self._text(form.fields[name]) for name in texts} | given)
        assert sent.status_code == 302, (route, sent.context["form"].errors)
        run_queued()

    @staticmethod
    def _is_text(field):
        return type(field) is forms.CharField and not field.widget.is_hidden and (field.max_length or 64) >= 60

    @staticmethod
    def _text(field):
        if isinstance(field.widget, forms.Textarea):
            return LINES
        return LONG if (field.max_length or 0) >= len(LONG) else SHORT


def file(extension, content):
    return SimpleUploadedFile(f"{FILE_NAME}.{extension}", content)


def table(*rows):
    text = StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def fill_readings(send, study):
    send("device-add", study, cuffs=f"{SHORT} 22-32")
    device = study.devices.get()
    send("subject-add", study, age=45, path_length_cm=70, arm_cm=30)
    subject = study.subjects.get()
    send("subject-edit", subject, sex="F")
    send("session-add", subject, started_at=NOON)
    session = subject.sessions.get()
    for minute in ("00", "10"):
        at = f"2026-03-02T12:{minute}:00"
        send("reference-add", session, taken_at=at, obs1_sbp=120, obs1_dbp=80, obs2_sbp=122, obs2_dbp=80)
        send("reading-add", session, taken_at=at, device=device.pk, sbp=124, dbp=79, withheld_reason="")
    send("reading-add", session, taken_at="2026-03-02T12:20:00", device=device.pk)
    send("reading-void", session.estimates.all()[1])
    send("reference-void", session.references.last())
    send("guided", session, mode="paper", device=device.pk)
    send("guided-end", Guide.objects.get())
    return session


def fill_tables(send, study):
    header = ("subject", "ref_sbp", "ref_dbp", "device_sbp", "device_dbp", "phase", LONG)
    rows = [(f"{SHORT}{n}", 120, 80, 121 + n, 82, SHORT, LINES) for n in range(2)]
    with_nul = Sheet("pairs", header, [(NUL, 120, 80, 125, 82, NUL, NUL)])  # only a workbook lets one through
    for upload in (file("xlsx", write_xlsx([with_nul])), file("csv", table(header, *rows))):
        send("import", study, file=upload)
        send("import-columns", study.uploads.first(), device=study.devices.get().pk, new_device="")
        send("import-preview", study.uploads.first())
    assert study.subjects.filter(code="N L").exists()
    send("subject-status", study.subjects.get(code=f"{SHORT}1"), status="excluded")


def fill_signals(send, session, folder):
    header, _, rest = to_csv(simulate(Person(), duration_s=12, seed=1).recording).partition(b"\n")
    names = header.decode().strip().split(",")
    signals = table([*names[:-1], SHORT]).replace(b"\r", b"") + rest
    send("recording-add", session, files=[file("csv", signals)])
    recording = Recording.objects.get()
    send("recording-channels", recording, acknowledged=True)
    send("recording-viewer", recording, start_s=1, end_s=2)
    send("exclusion-withdraw", Exclusion.objects.get())
    audio = {"velocity_file": file("wav", b"RIFF"), "carrier_mhz": 4, "angle_deg": 60, "systolic_diameter_mm": 4}
    send("doppler-add", session, taken_at=NOON, **audio)
    simulate_clip(size=(128, 128)).save(folder / "clip.avi")
    send("clip-add", session, file=file("avi", (folder / "clip.avi").read_bytes()))
    send("clip-void", session.clips.get())
    send("batches", session.study, files=[file("csv", b"1,2"), SimpleUploadedFile(f"..\\../a\n{NUL}.csv", b"3,4")])


def crawl(browser, start):
    """Follow every link, to two pages of each route."""
    waiting, seen, found = list(start), set(), {}
    while waiting:
        address = waiting.pop(0).partition("#")[0]
        try:
            route = resolve(address.partition("?")[0]).url_name
        except Resolver404:
            continue
        if address not in seen and len(found.setdefault(route, [])) < (1 if route.endswith("pdf") else 2):
            seen.add(address)
            response = browser.get(address, follow=True)
            assert response.status_code == 200, address
            found[route].append(response)
            if response["Content-Type"].startswith("text/html"):
                response.page = Page(response.text)
                waiting += [link for link in response.page.links if link.startswith("/")]
    return found


@pytest.fixture
def visited(study, coordinator, signed_in, tmp_path):
    coordinator.first_name = LONG
    coordinator.save()
    actions.add_member(study=study, user=coordinator, role="clinician", by=coordinator)
    browser = signed_in(coordinator)
    send = Typist(browser).send
    send("study-edit", study)
    session = fill_readings(send, study)
    fill_tables(send, study)
    fill_signals(send, session, tmp_path)
    send("study-lock", study)
    send("study-unlock", study)
    browser.post(reverse("report-draft", args=[study.devices.get().pk]))
    run_queued()
    send("report-sign", Report.objects.get(), password=PASSWORD)
    trail = [f"{reverse('audit', args=[study.pk])}?export={kind}" for kind in ("csv", "xlsx")]
    found = crawl(browser, [session.get_absolute_url(), session.subject.get_absolute_url(), "/"])
    return found | {"trail-export": [browser.get(address) for address in trail]}


def test_hostile_text_arrives_everywhere_as_text(visited):
    check_pages(visited)
    for route in ("report-pdf", "patient-pdf"):
        printed = "".join(page.extract_text() for page in PdfReader(BytesIO(visited[route][0].getvalue())).pages)
        assert "=1</script><x-yz=\"'>{{7*7}}%s{0}$^$../" in re.sub(r"\s", "", printed), route

    with ZipFile(BytesIO(visited["report-bundle"][0].getvalue())) as bundle:
        assert all(re.fullmatch(r"[\w.-]+", name) for name in bundle.namelist())
        tables = [bundle.read(name) for name in bundle.namelist() if name.endswith(".csv")]
    as_csv, as_xlsx = (response.getvalue() for response in visited["trail-export"])
    assert {SHORT, LINES} <= {cell for each in tables for row in read_csv(each, "bundle") for cell in row}
    for rows in (read_csv(as_csv, "trail"), read_xlsx(as_xlsx, "trail")["Audit trail"]):
        assert {LONG, LINES} <= {cell for row in rows for cell in row}
    for each in (*tables, as_csv):
        assert not any(cell.startswith(("=", "@")) for row in csv.reader(StringIO(each.decode())) for cell in row)

    names = {
        route: responses[0]["Content-Disposition"]
        for route, responses in visited.items()
        if responses[0].get("Content-Disposition", "").startswith("attachment")
    }
    assert {"recording-file", "doppler-file", "import-mapping", "report-pdf", "report-bundle"} < set(names)
    for header in names.values():
        assert re.fullmatch(r"""attachment; filename(="[\w.-]+"|\*=utf-8''[\w.%~-]+)""", header, re.ASCII), header


def check_pages(visited):
    pages = [(route, each.page) for route, responses in visited.items() for each in responses if hasattr(each, "page")]
    assert {"dashboard", "cohort", "recording-viewer", "clip", "batch", "report", "audit"} < {each for each, _ in pages}
    for route, page in pages:
        assert not {"x-y", "z", "onerror"} & set(page.tags), route
        assert "\0" not in page.text, route
        # Wherever the text begins it goes on as typed: not escaped twice, filled in or cut at a tag.
        for start in re.findall(r"=1[<&][^…]{0,27}", page.text):  # a long name may be shortened with an ellipsis
            assert SHORT.startswith(start) or FILE_NAME.startswith(start[:24]), route
        assert LONG in page.text, route
    charts = json.dumps([chart for _, page in pages for chart in page.charts])
    assert "{{7*7}}" in charts
    assert "<x-y" not in charts  # Plotly draws some tags, so text reaches it escaped
