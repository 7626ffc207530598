"""The review page in a real Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from review_corpus import DOCUMENTS, serving

from nuggetindex_common import Document, Fact, NuggetIndex, Review

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
STAFF = "How many employees does Norvik have?"

pytestmark = pytest.mark.skipif(
    BROWSER is None, reason="No Chromium on PATH, so the review page is not tested in a browser. .ci/run installs it."
)
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=BROWSER, args=[offline])


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        index.add(DOCUMENTS)
        yield index


@pytest.fixture
def page(browser, index):
    """Every test also shows that the page asks only its own server, and logs no fault."""
    with serving(index) as server, browser.new_context(base_url=server.url) as context:
        page, asked, faults = context.new_page(), [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "status of 400" in message.text or faults.append(message.text))
        yield page
        assert asked
        assert [url for url in asked if not url.startswith(server.url)] == faults == []


def visit(page, view):
    page.goto("about:blank")
    page.goto(f"/#{view}")
    expect(page.locator("main:not([aria-busy]) > div")).to_be_visible()


def press(page, key, then):
    page.keyboard.press(key)
    expect(page.get_by_role("status")).to_contain_text(then)


def test_a_dispute_is_settled_and_the_next_search_shows_it_until_it_is_undone(page, index):
    visit(page, "queue")
    expect(page.locator("mark")).to_have_text(["Norvik has 4,200 employees.", "Norvik employs 5,100 people."])
    assert "Disputed" in index.search(STAFF).context

    page.locator(".card", has_text="Trade Weekly").get_by_role("button", name="Choose").click()
    expect(page.get_by_role("status")).to_contain_text("Preferred “Norvik employs 5,100 people.”")
    expect(page.locator("#waiting")).to_have_text("2")
    context = index.search(STAFF).context
    assert ("5,100" in context, "4,200" in context, "Disputed" in context) == (True, False, False)
    assert [decision.by for decision in Review(index).decisions()] == ["editor"]

    page.keyboard.press("/")
    page.get_by_label("Question").fill(STAFF)
    hit = page.locator(".hit", has_text="5,100")
    expect(hit.locator(".badge")).to_have_text("preferred")
    expect(page.locator(".results")).not_to_contain_text("4,200")

    page.keyboard.press("Escape")
    press(page, "u", "Undone")
    expect(hit.locator(".badge")).to_have_text("contested")
    expect(hit).to_contain_text("4,200")
    assert "Disputed" in index.search(STAFF).context


def test_the_queue_is_emptied_from_the_keyboard_and_a_decision_undone_from_the_list(page, index):
    visit(page, "queue")
    press(page, "b", "Kept")
    page.keyboard.press("j")
    expect(page.locator("h1")).to_have_text("Belmar · headquarters")
    page.keyboard.press("ArrowRight")
    press(page, "x", "Rejected “Belmar is headquartered in Lisbon.”")
    press(page, "a", "Left to the rules")
    expect(page.get_by_text("Nothing waits for review")).to_be_visible()
    page.keyboard.type("gd")
    page.locator(".decision", has_text="Kept").get_by_role("button").click()
    expect(page.locator("h1")).to_have_text("2 decisions")
    assert [case.kind for case in Review(index).queue()] == ["dispute"]


def test_a_bad_correction_keeps_its_form_and_a_good_one_ends_the_dispute(page, index):
    visit(page, "queue")
    page.keyboard.press("e")
    page.keyboard.type("5,100")
    page.get_by_label("Until").fill("soon")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Cannot read")
    page.get_by_label("Until").fill("")
    press(page, "Enter", "object: 5,100")
    (nugget,) = (nugget for nugget in index.nuggets() if nugget.predicate == "employees")
    assert (nugget.object, nugget.status, len(nugget.evidence)) == ("5,100", "active", 2)


def test_names_and_predicates_are_decided_in_their_dialogs(page):
    visit(page, "queue")
    page.keyboard.press("v")
    press(page, "Enter", "Marked “employees” as multi-valued")
    page.locator(".row", has_text="Belmar").click()
    expect(page.locator("h1")).to_have_text("Belmar · headquarters")
    page.keyboard.press("m")
    press(page, "Enter", "Merged the names “Porto” and “Lisbon”")
    expect(page.locator("#waiting")).to_have_text("1")


def test_the_slider_and_the_timeline_show_the_past(page):
    visit(page, "search?q=Who+is+the+CEO+of+Norvik")
    expect(page.locator(".hit").first).to_contain_text("Tomas Brandt")
    page.get_by_label("Month").fill(str(2010 * 12))
    expect(page.locator(".hit").first).to_contain_text(re.compile("Maria Keller.*2005 to the end of 2013"))
    expect(page.get_by_label("As of")).to_have_value("2010-01-01")

    page.locator(".hit a").first.click()
    page.get_by_role("button", name="Timeline").click()
    states = {"Maria Keller": "ended", "Tomas Brandt": "active", "5,100": "contested"}
    bars = [page.locator(".lane", has_text=name).locator(f".bar.{state}") for name, state in states.items()]
    earlier, later, _ = (bar.bounding_box() for bar in bars)
    assert earlier["x"] + earlier["width"] <= later["x"]


def test_judging_a_sample_fills_the_table(page):
    visit(page, "sample")
    page.keyboard.press("y")
    press(page, "n", "Judged")
    extraction = page.locator("tbody.current b")
    expect(extraction).to_have_text(["1.000", ".000"])
    press(page, "u", "Undone")
    expect(extraction).to_have_text(["–", "–"])


def test_markup_in_a_source_stays_text_in_every_view(page, index):
    markup = "<img src=picture onerror=document.body.remove()><u>under</u>"
    text = f"{markup}\n\nKestrel has 90 employees.\n\nKestrel prints `{markup}` on its ships."
    index.add([Document(markup, text, "2025-01-01"), Document("b", "Kestrel has 75 employees.", "2025-01-02")])
    index.add_facts([Fact("Kestrel", "motto", markup, start="2020")])
    Review(index, by=markup).merge_names(markup, "Something Else")
    for view in ("queue", "search?q=Kestrel", "timeline?subject=Kestrel", "decisions"):
        visit(page, view)
        expect(page.locator("main")).to_contain_text(markup)
        expect(page.locator("main img, main u")).to_have_count(0)


def test_a_page_of_another_origin_cannot_decide(page, browser, index, caplog):
    caplog.set_level("DEBUG", "nuggetindex_common.review.page.server")
    visit(page, "queue")
    decision = {"action": "reject", "id": Review(index).queue()[0].sides[0].id}
    post = "([url, body]) => fetch(url, { method: 'POST', mode: 'no-cors', body: JSON.stringify(body) }).catch(String)"
    with serving(index) as other, browser.new_context(bypass_csp=True) as context:
        elsewhere = context.new_page()
        elsewhere.goto(other.url)
        elsewhere.evaluate(post, [page.url.replace("#queue", "api/decide"), decision])
    assert '"POST /api/decide HTTP/1.1" 403' in caplog.text
    assert Review(index).decisions() == []
