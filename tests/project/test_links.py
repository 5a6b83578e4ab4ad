"""The manual's links lead somewhere, and every page can be reached."""

import re


def links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\(([^)#\s]+)[^)]*\)", prose)
    return [(page.parent / target).resolve() for target in targets if "://" not in target]


def test_every_link_has_its_file(checkout):
    pages = [checkout / "README.md", *checkout.glob("docs/**/*.md")]
    assert not [(page.name, link) for page in pages for link in links(page) if not link.exists()]


def test_every_page_and_picture_is_reached_from_the_readme(checkout):
    reached, waiting = set(), [checkout / "README.md"]
    while waiting:
        path = waiting.pop()
        if path not in reached:
            reached.add(path)
            waiting += links(path) if path.suffix == ".md" else path.glob("*")
    assert not set(checkout.glob("docs/**/*.*")) - reached
