"""One of each kind of page that the demo links to, at a tablet's width."""

import html
import re
from collections import deque
from urllib.parse import urljoin, urlsplit

from tests.live import faults_of


def kind_of(address):
    parts = urlsplit(address)
    return re.sub(r"\d+", "N", parts.path), re.sub(r"=[^&]*", "", parts.query)


def links_of(text):
    return [html.unescape(link) for link in re.findall(r'<a\b[^>]*\bhref="([/?][^"#]*)', text)]


def one_of_each_kind(visitor):
    """Each study is walked by itself, since they hold different things; only new kinds are kept."""
    found = {kind_of(address): address for address in ("/", *links_of(visitor.page.content()))}
    for study in [link for link in links_of(visitor.page.content()) if re.fullmatch(r"/studies/\d+/", link)]:
        seen, waiting = set(), deque([study])
        while waiting:
            response = visitor.page.request.get(address := waiting.popleft())
            assert response.ok, address
            if "html" not in response.headers["content-type"]:
                continue
            found[kind_of(response.url)] = address
            for link in reversed([urljoin(response.url, link) for link in links_of(response.text())]):
                if kind_of(link) not in seen and urlsplit(link).path != "/":
                    seen.add(kind_of(link))
                    waiting.append(link)
    return {path: address for (path, _), address in sorted(found.items(), reverse=True)}.values()


def test_every_page_is_accessible_and_fits_a_tablet(visit):
    coordinator = visit("coordinator")
    coordinator.page.set_viewport_size({"width": 768, "height": 1024})
    addresses, faults = one_of_each_kind(coordinator), {}
    assert len(addresses) > 35
    for address in addresses:
        coordinator.page.goto(address)
        faults[address] = faults_of(coordinator.page)
    coordinator.page.context.clear_cookies()
    coordinator.page.goto("/sign-in/")
    faults["/sign-in/"] = faults_of(coordinator.page)
    assert {address: found for address, found in faults.items() if found} == {}
