"""Reading what a user sees: the text of a PDF, the tables of a page, and the numbers in either."""

import re
from html.parser import HTMLParser

import pypdf
import pytest

_NUMBER = re.compile(r"(?<![\w.])([-+]?)R?(\d(?:[\d,]*\d)?(?:\.\d+)?)(bn|m)?(?![\w])")


def pages_of(path):
    return [
        " ".join(page.extract_text().replace("\u200b", "").split()) for page in pypdf.PdfReader(path).pages
    ]


def between(text, start, end):
    assert start in text
    return text.split(start, 1)[1].split(end, 1)[0]


def numbers(text):
    return [
        float(sign + digits.replace(",", "")) * {"bn": 1e9, "m": 1e6, "": 1}[scale]
        for sign, digits, scale in _NUMBER.findall(text)
    ]


def digits(value, count):
    """Equals the value to so many significant digits."""
    return pytest.approx(float(f"{value:.{count}g}"), rel=1e-9)


def places(value, count=0):
    return pytest.approx(round(value, count), abs=1e-9)


def people(value, most_digits=3):
    return 0 if abs(value) < 0.01 else digits(value, most_digits if abs(value) >= 100 else 2)


def rate(value):
    return digits(value, 2) if abs(value) >= 0.1 else places(value, 2)


def percent(value):
    return places(value, 1 if abs(value) >= 1 else 2)


def rand(value):
    return digits(value, 3) if abs(value) >= 100 else places(value, 0 if abs(value) >= 10 else 2)


class Page(HTMLParser):
    """`rows` has the text of each table row's cells, and `paragraphs` that of each paragraph."""

    def __init__(self, html):
        super().__init__()
        self.rows, self.paragraphs, self._open = [], [], None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th", "p"):
            self._open = self.paragraphs if tag == "p" else self.rows[-1]
            self._open.append("")

    def handle_endtag(self, tag):
        if tag in ("td", "th", "p"):
            self._open = None

    def handle_data(self, data):
        if self._open is not None:
            self._open[-1] += data

    def cells(self, *labels):
        """The other cells of each row that begins with these."""
        return [
            row[len(labels) :]
            for row in self.rows
            if [each.strip() for each in row[: len(labels)]] == [*labels]
        ]
