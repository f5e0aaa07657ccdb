"""From HTML to the text that a person would read."""

import html
import re
from html.entities import html5
from html.parser import HTMLParser

_ENTITY = re.compile(r"&(#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|\w+);")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)|<(?=!\[)")  # the parser would guess, or fail
_TAG = re.compile(r"</(p|a|div|span|b|i|em|strong|blockquote|li)>|<p>|<br ?/?>", re.IGNORECASE)
_BLOCKS = {"p", "div", "blockquote", "pre", "ul", "ol", "tr", "hr", *(f"h{n}" for n in range(1, 7))}
_UNSEEN = ("script", "style")


def unescape(text: str) -> str:
    """Only whole entities, since an address can look like the start of one.

    >>> unescape("Q&amp;A: /a?b=1&region=eu&notes;")
    'Q&A: /a?b=1&region=eu&notes;'
    """
    return _ENTITY.sub(_character, text) if "&" in text else text


def has_tags(text: str) -> bool:
    return bool(_TAG.search(text))


def html_to_text(markup: str) -> str:
    r"""A quotation is marked as in Markdown, by which the stance classifier knows it.

    >>> html_to_text("<blockquote><p>1 &lt; 2</p></blockquote>No,<br>never.<p>Ask <b>why</b>.")
    '> 1 < 2\n\nNo,\nnever.\n\nAsk why.'
    """
    if "<" not in markup:
        return unescape(markup)
    parser = _Paragraphs()
    parser.feed(_BARE_AMPERSAND.sub(lambda sign: html.escape(sign[0]), markup))
    parser.close()
    paragraphs = ((is_quoted, "".join(parts).strip()) for is_quoted, parts in parser.paragraphs)
    return "\n\n".join(
        re.sub("(?m)^", "> ", text) if is_quoted else text for is_quoted, text in paragraphs if text
    )


def _character(entity: re.Match[str]) -> str:
    is_number = entity[1].startswith("#")
    return html.unescape(entity[0]) if is_number else html5.get(f"{entity[1]};", entity[0])


class _Paragraphs(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.paragraphs: list[tuple[bool, list[str]]] = [(False, [])]
        self._open_quotations = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in ("br", "li"):
            self.handle_data("\n")
        self._pass_tag(tag, 1)

    def handle_endtag(self, tag: str) -> None:
        self._pass_tag(tag, -1)

    def handle_data(self, data: str) -> None:
        if self.cdata_elem not in _UNSEEN:
            self.paragraphs[-1][1].append(data)

    def _pass_tag(self, tag: str, opens: int) -> None:
        self._open_quotations = max(0, self._open_quotations + opens * (tag == "blockquote"))
        if tag in _BLOCKS:
            self.paragraphs.append((self._open_quotations > 0, []))
