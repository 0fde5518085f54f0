"""`dev.py run python -m tools.translations` lists new messages in the catalogues."""

import ast
from string import Formatter

import polib
import pytest

from tools.translations import calls, catalogues, messages


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def test_every_message_is_a_literal_and_is_given_its_values():
    for source, call in calls():
        given = {keyword.arg for keyword in call.keywords}
        needed = placeholders(ast.literal_eval(call.args[0]))
        assert None in given or needed <= given, f"{source}:{call.lineno}"


@pytest.mark.parametrize("path", catalogues(), ids=lambda path: path.parts[-3])
def test_every_message_is_translated_and_compiled_and_nothing_else(path):
    texts = {entry.msgid: entry.msgstr for entry in polib.pofile(str(path))}
    assert texts.keys() == messages().keys()
    for message, text in texts.items():
        assert text, message
        assert placeholders(text) == placeholders(message), message
        assert text.count("\n") == message.count("\n"), message
    assert {x.msgid: x.msgstr for x in polib.mofile(str(path.with_suffix(".mo")))} == texts
