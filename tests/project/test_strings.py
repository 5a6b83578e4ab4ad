"""The GUI's text can be collected for translators."""

from xml.etree import ElementTree

import strings


def test_collecting_again_keeps_translations(tmp_path):
    catalogue = tmp_path / "IBB_de.ts"
    strings.update(catalogue, "de")
    tree = ElementTree.parse(catalogue)
    tree.find("context/message[source='Stop']/translation").text = "Anhalten"
    tree.write(catalogue, encoding="utf-8")

    strings.update(catalogue, "de")

    tree = ElementTree.parse(catalogue)
    assert tree.findtext("context/name") == "IBB"
    assert tree.findtext("context/message[source='Stop']/translation") == "Anhalten"
    assert {source.text for source in tree.iter("source")} == set(strings.texts())
