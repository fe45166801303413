"""Text that is not Unicode. A file does not say which code page it is in, so the choice is always reported."""

import re

from charset_normalizer import from_bytes

from exactver.formats.files import Notes
from exactver.model.errors import InputError, brief

# What spreadsheet programs write, in the order that settles a draw.
_WESTERN = "cp1252"
_LATIN = ["cp1250", "mac_roman", "cp850", "cp1254", "cp1257"]
_OTHER = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "koi8_r", "cp874"]
_WORD = re.compile(rb"[\x40-\x7e\x80-\xff]*+")
_SAMPLE_BYTES = 100_000


def decode_legacy(data: bytes, notes: Notes) -> str:
    if b"\0" in data:
        raise InputError("is not a text file or an xlsx workbook")
    words = list(dict.fromkeys(word for word in _WORD.findall(data[:_SAMPLE_BYTES]) if not word.isascii()))
    _refuse_mixed(data)
    for encoding in _candidates(data, b" ".join(words)):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:_SAMPLE_BYTES])
        example = f", with {brief(sample[0])}" if sample else ""
        name = re.sub(r"cp(?=125)", "Windows-", encoding)
        tell = notes.say if encoding == _WESTERN else notes.warn
        tell(f"read as {name}{example}; if letters look wrong, save the file as UTF-8.")
        return text
    raise InputError("is in an unknown encoding; save it as UTF-8")


def _refuse_mixed(data: bytes) -> None:
    """UTF-8 with a few stray bytes: any code page would garble the rest, and split one name into two."""
    text = data.decode(errors="surrogateescape")
    if re.search("[A-Za-z][\xc0-\u017f]|[\xc0-\u017f][A-Za-z]", text) and (stray := re.search("[\udc80-\udcff]", text)):
        letters, strays = (len(re.findall(span, text)) for span in ("[\xc0-\u017f]", "[\udc80-\udcff]"))
        if letters * 4 >= strays:
            line = text.count("\n", 0, stray.start()) + 1
            raise InputError("mixes UTF-8 with another encoding; save the whole file as UTF-8", f"line {line}")


def _candidates(data: bytes, words: bytes) -> list[str]:
    """Statistics fail on a few accented names, so a Latin code page that gives well-formed words comes first."""
    if sum(byte > 127 for byte in words) * 2 <= len(words) + 4 and not re.search(rb"[\x80-\xff]{5}", words):
        for encoding in (_WESTERN, *_LATIN):
            if all(map(_well_formed, words.decode(encoding, errors="replace").split(" "))):
                return [encoding, _WESTERN, *_LATIN]
    guesses = from_bytes(data[: 10 * _SAMPLE_BYTES], cp_isolation=[_WESTERN, *_LATIN, *_OTHER])
    return [*(guess.encoding for guess in guesses), _WESTERN, *_LATIN]


def _well_formed(word: str) -> bool:
    """No symbol stands against a letter, and no capital follows a small letter."""
    for k, letter in enumerate(word):
        before, after = word[k - 1 : k] if k else "", word[k + 1 : k + 2]
        if letter.isascii() or letter in "\xa0’‘“”«»–—…´·°€®™":
            continue
        if letter in "\ufffdƒ" or (letter.isupper() and before.islower()):
            return False
        if not letter.isalpha() and (before.isalpha() or after.isalpha()):
            return False
    return True
