"""Each line of a context means what its source meant."""

import pytest

from nuggetindex_common import Document, NuggetIndex

LISTS = "# Expenses\n\nThese are repaid:\n\n- Taxis\n- {}\n\nThese are not repaid:\n\n- Fines\n- {}"


@pytest.fixture
def index():
    with NuggetIndex(mode="lexical") as index:
        yield index


def lines(index, question, **options):
    return [hit.text.rpartition(" [")[0] for hit in index.search(question, **options).hits]


@pytest.mark.parametrize("days", [15, 30])
def test_a_rule_keeps_the_heading_that_limits_it(index, days):
    text = f"# Leave\n\n## Germany\n\nStaff get 30 days off.\n\n## Austria\n\nStaff get {days} days off."
    index.add([Document("leave", text)])
    assert lines(index, "How many days off do staff get in Austria?") == [
        f"Leave > Austria: Staff get {days} days off.",
        "Leave > Germany: Staff get 30 days off.",
    ]


def test_an_item_keeps_its_lead_in_and_changes_with_it(index):
    index.add([Document("x", LISTS.format("Wine", "Gifts"), "2020-01-01")])
    index.add([Document("x", LISTS.format("Hotels", "Wine"), "2022-01-01")])
    assert lines(index, "wine") == ["Expenses: These are not repaid: Wine"]
    assert lines(index, "wine", as_of="2021-01-01") == ["Expenses: These are repaid: Wine (until 1 January 2022)"]


def test_steps_come_in_their_order_without_a_bare_lead_in(index):
    index.add([Document("x", "To claim:\n\n1. Scan the receipt\n2. Send the claim form\n3. Wait for the claim")])
    steps = ["Scan the receipt", "Send the claim form", "Wait for the claim"]
    assert lines(index, "How to claim?") == [f"To claim: {step}" for step in steps]


def test_code_keeps_its_lines_on_one_line_of_the_context(index):
    index.add([Document("x", "```yaml\nserver:\n  port: 80\n```")])
    [hit] = index.search("server port").hits
    assert (hit.nugget.text, hit.text) == ("server:\n  port: 80", "server: ⏎   port: 80 [1]")


def test_a_dispute_dates_a_much_older_side_and_shortens_paths(index):
    index.add([Document("/home/ana/news/a.md", "Norvik has 300 employees.", "2015-05-10")])
    index.add([Document("b", "Norvik has 520 employees.", "2025-03-20")])
    [line] = lines(index, "Norvik employees")
    assert "news/a.md says: Norvik has 300 employees. (as of 10 May 2015)" in line and "home" not in line


def test_a_standing_rule_gets_no_year(index):
    index.add([Document("x", "Unused days can be carried over to the next year.", "2025-01-06")])
    assert lines(index, "unused days") == ["Unused days can be carried over to the next year."]


def test_a_full_answer_is_not_padded(index):
    rules = [Document(str(n), f"Employees in team {n} wear a badge.") for n in range(30)]
    index.add([*rules, Document("about", "Norvik has 300 employees.")])
    found = lines(index, "How many employees does Norvik have?")
    assert found[0] == "Norvik has 300 employees." and len(found) <= 4


@pytest.mark.parametrize(
    ("old", "new", "question", "was", "now"),
    [
        ("My manager is Bob.", "My new manager is Carla.", "manager", "Bob", "Carla"),
        ("My favorite color is blue.", "My favorite color is green.", "favorite color", "blue", "green"),
    ],
)
def test_a_users_later_word_replaces_the_earlier(index, old, new, question, was, now):
    said = zip("ab", (old, new), ("2024-01-01", "2024-02-01"), strict=True)
    index.add([Document(*fields, publisher="chat", scope="user:ana") for fields in said])
    context = index.search(question, scopes=["user:ana"]).context
    assert now in context and was not in context
