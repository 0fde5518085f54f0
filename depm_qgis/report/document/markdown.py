"""As much of Markdown as the manual uses, as HTML."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterator
from html import escape

_ITEM = r"(?:-|\d+\.) "
_BLOCK = re.compile(
    r"""(?P<comment><!--(?s:.*?)-->)
    |^```\w*\n(?P<code>(?s:.*?))^```
    |^(?P<indented>(?:\ {4}.*\n)+)
    |^(?P<level>\#+)\ (?P<heading>.+)
    |^(?P<table>(?:\|.*\n)+)
    |^(?P<list>(?:(?:-|\d+\.)\ .*\n(?:\n?\ {2,}.*\n)*(?:\n(?=\d+\.\ ))?)+)
    |^(?P<paragraph>.+\n(?:(?!-\ |1\.\ |\||```|\#).+\n)*)""",
    re.MULTILINE | re.VERBOSE,
)
_INLINE = re.compile(
    r"""\\(?P<escaped>[*|\\_`<])
    |`(?P<code>[^`]+)`
    |(?P<image>!)?\[(?P<text>[^\]]*)\]\((?P<target>[^)\s]+)\)
    |<img\ (?P<before>[^>]*)src="(?P<source>[^"]+)"(?P<after>[^>]*)>
    |\*\*(?P<strong>.+?)\*\*
    |\*(?P<em>[^*\s](?:\\.|[^*])*)\*
    |(?P<html></?(?:br|sub|sup|p)\b[^>]*>|&\w+;)
    |(?P<special>[&<>])""",
    re.VERBOSE,
)


def anchor(heading: str) -> str:
    """The name that links give a heading, as on GitHub."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class Markdown:
    """`address` turns the target of each link and image into its URL."""

    def __init__(self, address: Callable[[str], str]) -> None:
        self._address = address

    def html(self, text: str) -> str:
        return "\n".join(self._blocks(text + "\n"))

    def _blocks(self, text: str) -> Iterator[str]:
        for block in _BLOCK.finditer(text):
            if code := block["code"] or block["indented"]:
                yield f"<pre>{escape(textwrap.dedent(code), quote=False)}</pre>"
            elif heading := block["heading"]:
                tag = f"h{len(block['level'])}"
                yield f'<{tag} id="{anchor(heading)}">{self._inline(heading)}</{tag}>'
            elif block["table"]:
                head, _, *rows = block["table"].splitlines()
                body = "".join(self._row(row, "td") for row in rows)
                yield f"<table><thead>{self._row(head, 'th')}</thead><tbody>{body}</tbody></table>"
            elif block["list"]:
                yield self._list(block["list"])
            elif block["paragraph"]:
                yield f"<p>{self._inline(block['paragraph'].strip())}</p>"

    def _row(self, line: str, tag: str) -> str:
        cells = re.split(r"(?<!\\)\|", line.strip())[1:-1]
        return f"<tr>{''.join(f'<{tag}>{self._inline(x.strip())}</{tag}>' for x in cells)}</tr>"

    def _list(self, text: str) -> str:
        items = re.split(f"(?m)^{_ITEM}", text)[1:]
        body = "".join(f"<li>{self.html(re.sub('(?m)^ {2,3}', '', x))}</li>" for x in items)
        first = text.partition(".")[0]
        return f"<ul>{body}</ul>" if text[0] == "-" else f'<ol start="{first}">{body}</ol>'

    def _inline(self, text: str) -> str:
        return _INLINE.sub(self._span, " ".join(text.splitlines()))

    def _span(self, span: re.Match[str]) -> str:
        if span["code"]:
            return "<code>" + escape(span["code"].replace("\\|", "|"), quote=False) + "</code>"
        if target := span["target"] or span["source"]:
            url = escape(self._address(target))
            if span["source"]:
                return f'<img {span["before"]}src="{url}"{span["after"]}>'
            if span["image"]:
                return f'<img src="{url}" alt="{escape(span["text"])}">'
            return f'<a href="{url}">{self._inline(span["text"])}</a>'
        if (tag := span.lastgroup) in ("strong", "em"):
            return f"<{tag}>{self._inline(span[tag])}</{tag}>"
        return span["html"] or escape(span["escaped"] or span["special"])
