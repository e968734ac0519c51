"""Guessing the legacy code page of text that is not Unicode.

Most bytes decode in several pages, and a table may hold only one word to tell them by, too little
for a detector that counts letters. So each reading is priced as a compressor would price it: a
character costs about log2 of the number of characters that are as usual as it is, in that place.
"""

import re

# The first wins a tie.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp949", "cp932", "big5")
# The everyday characters of the East Asian pages: their first and last codes, and their cost.
_EVERYDAY = {
    "gb18030": [(0xA1A1, 0xA3FE, 10), (0xA6A1, 0xA6D8, 10), (0xB0A1, 0xD7F9, 11.5)],
    "cp949": [(0xA1A1, 0xA3FE, 10.5), (0xA5C1, 0xA7EF, 11), (0xB0A1, 0xC8FE, 15)],
    "cp932": [(0x8140, 0x829A, 10), (0x829F, 0x83D6, 8), (0x889F, 0x9872, 11.5)],
    "big5": [(0xA140, 0xA373, 11), (0xA440, 0xC67E, 12.5)],
}
_SIGNS = "°²³µ‰±×·–—‘’“”«»№€§\xa0"
_ASCII, _LETTER, _SIGN, _PLAIN_HANGUL, _RARE = 5, 5, 7, 9.5, 20
_OUT_OF_PLACE = 6
_SAMPLE_WORDS = 500


def guess_code_page(raw: bytes) -> str:
    """The page in which the words that are not ASCII read most plausibly."""
    # No page uses a byte below "0" inside a character.
    words = [word for word in dict.fromkeys(re.split(rb"[\0-/]+", raw)) if not word.isascii()]
    costs = {}
    for page in CODE_PAGES:
        try:
            text = " " + b" ".join(words[:_SAMPLE_WORDS]).decode(page)[:20_000] + " "
            raw.decode(page)
        except UnicodeDecodeError:
            continue
        costs[page] = sum(_cost(*chars, page) for chars in zip(text, text[1:], text[2:]))  # noqa: B905
    return min(costs, key=costs.__getitem__, default="latin-1")


def _cost(before: str, char: str, after: str, page: str) -> float:
    if char.isascii():
        return _ASCII
    beside_latin = any(other.isascii() and other.isalpha() for other in (before, after))
    if page in _EVERYDAY:
        return _east_asian_cost(char, page) + _OUT_OF_PLACE / 2 * beside_latin
    if char in _SIGNS:
        inside_word = before.isalpha() and after.isalpha() and char not in "’·–\xa0"
        return _SIGN + _OUT_OF_PLACE * (inside_word or not (before + after).isascii())
    if not char.isalpha() or (page == "cp1251" and not ("А" <= char <= "я" or char in "ёіїє")):
        return _RARE
    # Cyrillic letters keep to their own words, while accented ones stand among plain ones.
    foreign = beside_latin if page == "cp1251" else before.isalpha() and not before.isascii()
    capital = char.isupper() * (_OUT_OF_PLACE if before.islower() else 2)
    return _LETTER + _OUT_OF_PLACE * foreign + capital


def _east_asian_cost(char: str, page: str) -> float:
    encoded = char.encode(page, "replace")
    code = int.from_bytes(encoded)
    # Only Big5 and Shift JIS have everyday characters with a second byte below A1.
    if page in ("gb18030", "cp949") and encoded[-1] < 0xA1:
        return _RARE
    if page == "cp949" and _is_plain_hangul(char):
        return _PLAIN_HANGUL
    return next((cost for first, last, cost in _EVERYDAY[page] if first <= code <= last), _RARE)


def _is_plain_hangul(char: str) -> bool:
    """Whether it is a syllable with no doubled consonant and no rare vowel, as most are."""
    if not "가" <= char <= "힣":
        return False
    initial, rest = divmod(ord(char) - ord("가"), 21 * 28)
    vowel, final = divmod(rest, 28)
    return (
        initial not in (1, 4, 8, 10, 13)
        and vowel not in (3, 10, 15)
        and final in (0, 1, 4, 8, 16, 17, 21)
    )
