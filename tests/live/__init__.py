"""A real `pulseproof serve`, and a person using it in Chromium."""

import os
import re
import subprocess
import sys

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=180_000)


def faults_of(page):
    """What axe finds serious on the open page, and whether it is wider than the window."""
    violations = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    faults = [f"{each['id']}: {each['nodes'][0]['html'][:200]}" for each in serious]
    if page.evaluate("document.documentElement.scrollWidth > window.innerWidth"):
        faults.append("overflows")
    return faults


class Site:
    def __init__(self, home, *options, command=(sys.executable, "-m", "clinic.cli"), **environment):
        inherited = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
        self.environment = inherited | {"PULSEPROOF_HOME": str(home)} | environment
        self.process = subprocess.Popen(
            [*command, "serve", "--port", "0", *options], env=self.environment, stdout=subprocess.PIPE, text=True
        )
        printed = ""
        while "Ctrl-C" not in printed:
            line = self.process.stdout.readline()
            assert line, f"serve stopped after printing: {printed}"
            printed += line
        self.address = re.search(r"http://[\d.:]+", printed)[0]
        self.sign_ins = {
            role: (name, word) for role, name, word in re.findall(r"(?m)^  ([a-z]+) +(\S+) +(\S+)$", printed)
        }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
        self.process.stdout.close()


_NOT_INHERITED = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "PULSEPROOF_REDIS_PREFIX")


class Visitor:
    def __init__(self, browser, site, role):
        self.site, self.errors = site, []
        self.page = browser.new_context(base_url=site.address, viewport={"width": 1280, "height": 900}).new_page()
        self.page.set_default_timeout(180_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.goto("/")
        username, self.password = site.sign_ins[role]
        self.submit("Sign in", username=username, password=self.password)

    @property
    def main(self):
        return self.page.locator("main")

    def follow(self, *names):
        for name in names:
            self.page.get_by_role("link", name=name, exact=True).first.click()

    def submit(self, button, **values):
        for name, value in values.items():
            field = self.main.locator(f"[name={name}]")
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            elif field.get_attribute("type") == "file":
                field.set_input_files(value)
            else:
                field.fill(str(value))
        self.main.get_by_role("button", name=button).first.click()

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)

    def download(self, link):
        with self.page.expect_download() as download:
            self.main.get_by_role("link", name=link).first.click()
        return download.value.path()
