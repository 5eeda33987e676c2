"""Shift-Tab is the manual, and docs/reference.md is made from it."""

import inspect
import re

from tests import reference


def unexplained(entry):
    """What the docstring leaves out. A record may explain its fields as attributes."""
    if not entry.doc:
        return ["itself"]
    if (signature := entry.signature) is None:
        return []
    sections = {section.kind.value: section.value for section in entry.sections}
    is_class = inspect.isclass(entry.value)
    items = sections.get("parameters", []) + (sections.get("attributes", []) if is_class else [])
    explained = {
        name.strip(" *") for item in items if item.description for name in item.name.split(",")
    }
    missing = [name for name in signature.parameters if name not in explained]
    gives_nothing = is_class or signature.return_annotation in (None, "None")
    return missing if gives_nothing or {"returns", "yields"} & {*sections} else [*missing, "result"]


def test_every_public_callable_explains_its_arguments_and_its_result():
    gaps = {entry.name: unexplained(entry) for entry in reference.entries()}
    assert {"ieit.train", "ieit.baselines.LDA.fit", "ieit.core.Exam.alpha"} <= set(gaps)
    assert {name: missing for name, missing in gaps.items() if missing} == {}


def test_a_gap_in_a_docstring_is_found():
    def scale(samples, gain) -> float: ...

    doc = "Scale.\n\nParameters\n----------\nsamples : array\n    The signal."
    assert unexplained(reference.Entry("scale", scale, doc)) == ["gain", "result"]


def test_the_reference_is_current():
    is_current = reference.PAGE.read_text(encoding="utf-8") == reference.page()
    assert is_current, "Run: python -m tests.reference"


def test_the_reference_links_to_its_own_headings_and_shows_no_old_name():
    text = reference.page()
    headings = re.findall(r"^#+ (.*)", text, re.M)
    anchors = [heading.lower().replace(".", "") for heading in headings]
    anchors += [f"{anchor}-1" for anchor in anchors if anchors.count(anchor) > 1]
    assert set(re.findall(r"\]\(#(.*?)\)", text)) <= set(anchors)
    assert not re.search("sitting|rival", " ".join(headings), re.I)
