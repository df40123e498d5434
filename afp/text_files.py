"""Detecting the encoding of a text file, and the delimiter of a table in it."""

import csv
import re
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections import Counter

DEFAULT_CODE_PAGE = "cp1252"
BOM_ENCODINGS = ("utf-8-sig", "utf-16", "utf-32")
"""What `detect_encoding` returns for a file that has a byte-order mark."""
DELIMITERS = ",\t;|"
DELIMITER_SAMPLE_CHARACTERS = 2**16

_UNICODE_ENCODINGS = (*BOM_ENCODINGS, "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_DELIMITER_SAMPLE_LINES = 50


def detect_encoding(sample: bytes, code_page: str = DEFAULT_CODE_PAGE) -> str:
    """Return the Unicode encoding of `sample`, or `code_page` if it is text in none of them.

    There is one candidate code page because a few accented letters are too little evidence to
    choose between several: "España" in cp1252 is also plausible cp1250.
    """
    if sample.isascii() and 0 not in sample:  # Loading chardet takes longer than a small file does.
        return "utf-8"
    import chardet

    encoding = chardet.detect(
        sample,
        # chardet would disregard a byte-order mark because of one invalid byte after it.
        max_bytes=4 if sample.startswith((BOM_UTF8, BOM_UTF16_LE, BOM_UTF16_BE)) else len(sample),
        include_encodings=[*_UNICODE_ENCODINGS, DEFAULT_CODE_PAGE],
        compat_names=False,
    )["encoding"]
    return code_page if encoding == DEFAULT_CODE_PAGE else encoding or "utf-8"


def detect_delimiter(text: str) -> str:
    """Return the delimiter in Excel's `sep=` line, or else that with the most rows of one width.

    `csv.Sniffer` fails on title rows and on rows that omit their trailing cells.
    """
    if declaration := re.match(rf'"?sep=([{DELIMITERS}])"?[\r\n]', text, re.IGNORECASE):
        return declaration[1]
    lines = re.split(r"[\r\n]+", text[:DELIMITER_SAMPLE_CHARACTERS])[:_DELIMITER_SAMPLE_LINES]

    def score_delimiter(delimiter: str) -> tuple[int, int]:
        widths = Counter(map(len, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)))
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))

    return max(DELIMITERS, key=score_delimiter)
