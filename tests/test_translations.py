"""`dev.py run python -m tools.translations` lists new messages in the catalogues."""

import ast
from string import Formatter

import pytest

from tools.translations import LANGUAGES, calls, catalogues, sources, wanted


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def test_every_message_is_a_literal_and_is_given_its_values():
    for source, _, _ in sources():
        for call in calls(source):
            given = {keyword.arg for keyword in call.keywords}
            needed = placeholders(ast.literal_eval(call.args[0]))
            assert None in given or needed <= given, f"{source}:{call.lineno}"


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_message_is_translated_and_nothing_else(language):
    found = {message: path for path, texts in catalogues(language).items() for message in texts}
    assert found == wanted(language)
    for catalogue in catalogues(language).values():
        for message, text in catalogue.items():
            assert text, message
            assert placeholders(text) == placeholders(message), message
            assert text.count("\n") == message.count("\n"), message
