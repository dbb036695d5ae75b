"""Guess the code page of text that is not Unicode.

charset-normalizer is made for prose, and misjudges many sheets that hold only a few names. So its
verdict is one part of a cost, in bits, whose other part is how unusual each reading's words are.
"""

# ruff: noqa: RUF001

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import islice

from charset_normalizer import constant, from_bytes

from auction.base.text import quoted

WESTERN = "windows-1252"

_MOST_WORDS = 300
# No code page here uses a byte below "@" as part of a letter.
_WORD = re.compile(rb"(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff]*")
_SIGNS = "€£¥¢§°ºª²³½¼¾×µ©®™±«»„“”‘’–—…•·´¿¡№\xa0"
_LEAD_OVER_WESTERN = 8
_WORST_PER_BYTE = 9
_FEW_BYTES, _CLOSE = 40, 6
_IN_NAMES = {
    "gb": "王李张刘陈杨黄赵吴周徐孙马朱胡郭何林罗郑梁谢宋唐许韩冯邓曹彭伟芳娜敏静丽强磊杰涛"
    "甲乙丙丁号块价标投货仓港津沪圳杭州",
    "big5": "王李張劉陳楊黃趙吳周徐孫林蔡許鄭謝郭洪邱曾廖賴志明俊傑淑芬婷怡雅美玲宏豪"
    "甲乙丙丁號價標投貨倉港臺灣雄",
    "jis": "佐藤鈴木高橋田中伊渡辺山本村小林加吉松井清水斎森池阿部石川岡島郎太子"
    "株式会社商事札幌阪横浜区画地額者",
    "ks": "김이박최정강조윤장임한오서신권황안송류전홍민준지현영수철희은우호진훈"
    "울부산대구인천광주경기입찰자가격품목토",
}


def guessed_encoding(data: bytes) -> str:
    """The likeliest code page, which is the Western one unless another is clearly better."""
    words = _words(data)
    sample = b"\n".join(words)
    if not any(re.search(rb"[\x80-\xff].?[\x80-\xff]", word) for word in words):
        return WESTERN
    # Letters in UTF-8 that have strayed into a Western file are no sign of another script.
    western = re.sub(rb"\xc3[\x80-\xbf]", b"\xe9", sample).decode(WESTERN, "replace")
    high = len(b"".join(re.findall(rb"[\x80-\xff].?", sample)))  # with each second byte
    bound = min(_cost(western, _western) - _LEAD_OVER_WESTERN, _WORST_PER_BYTE * high)
    costs = {}
    for encoding, letter_cost in _CODE_PAGES.items():
        with suppress(UnicodeError):
            if (cost := _cost(sample.decode(encoding), letter_cost)) < bound:
                costs[encoding] = cost
    if not costs:
        return WESTERN
    return min(costs, key=lambda encoding: costs[encoding] + _normalizer_cost(sample, encoding))


def other_readings(data: bytes, encoding: str) -> str:
    """Where a few bytes leave the guess in doubt, a sentence on what else a word may be."""
    words = _words(data)
    sample = b"\n".join(words)
    if len(sample) > _FEW_BYTES or not re.search(rb"[\x80-\xff]{2}", sample):
        return ""
    ours = sample.decode(encoding, "replace")
    if encoding == "utf-8":
        bound = (_WORST_PER_BYTE * 1.5 if _is_gibberish(ours) else _WORST_PER_BYTE) * len(ours)
    else:
        bound = _cost(ours, _CODE_PAGES.get(encoding, _western)) + _CLOSE
    costs = {}
    for other, letter_cost in _CODE_PAGES.items():
        if encoding != "utf-8" or other in ("gbk", "cp949"):
            with suppress(UnicodeError):
                if (text := sample.decode(other)) != ours:
                    costs[other] = _cost(text, letter_cost)
    close = sorted((other for other in costs if costs[other] <= bound), key=costs.__getitem__)
    word = max(words, key=len)
    readings = (f"{quoted(word.decode(other))} in {other}" for other in close[:3])
    said = f" {quoted(word.decode(encoding, 'replace'))} may instead be {', or '.join(readings)}."
    return said if close else ""


def _words(data: bytes) -> list[bytes]:
    found = dict.fromkeys(word[0] for word in islice(_WORD.finditer(data), 100 * _MOST_WORDS))
    return [word for word in found if len(word) <= 1000][:_MOST_WORDS]


def _is_gibberish(text: str) -> bool:
    """Whether a word mixes scripts, or holds what is neither a letter nor a well-known sign."""
    for word in text.split():
        letters = [letter for letter in word if not letter.isascii() and letter not in _SIGNS]
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
        if len(scripts) > 1 or not all(map(str.isalpha, letters)):
            return True
    return False


def _normalizer_cost(sample: bytes, encoding: str) -> float:
    """What charset-normalizer holds against a reading."""
    match = from_bytes(sample, cp_isolation=[encoding], threshold=1, enable_fallback=False).best()
    return 4 if match is None else 4 * (match.chaos - match.coherence)


def _cost(text: str, letter_cost: Callable[[str, str, str], float]) -> float:
    total = 0.0
    for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if not letter.isascii():
            total += letter_cost(before, letter, after)
            total += 10 * (before.islower() and letter.isupper())
    return total


def _western(before: str, letter: str, after: str) -> float:
    if letter in "€£«»„“”–—…\xa0":
        return 4 + 8 * (before.isalpha() and after.isalpha())
    crowded = not before.isascii() and before not in "€£«„“\xa0"
    if letter in _SIGNS:
        return 7 + 5 * crowded + 5 * (letter in "¥§ª³½¼¾©±" and after.isalpha())
    if not letter.isalpha() or letter in "ƒˆ":
        return 16
    return 5 + (3 if letter in "äöüÄÖÜßåÅæøÆØ" else 5) * crowded


def _beside_latin(before: str, after: str) -> int:
    return sum(other.isascii() and other.isalpha() for other in (before, after))


def _alphabetic(language: str, rarer: str, before: str, letter: str, after: str) -> float:
    """Letters cost less the more common they are in the language."""
    ranked, small = constant.FREQUENCIES[language], letter.lower()
    if small not in ranked and small not in rarer:
        return 8 if letter in _SIGNS else 18
    cost = 3.2 + 0.13 * ranked.index(small) if small in ranked else 7.5
    if before.isalpha():
        cost += 0.7 * letter.isupper()
    else:
        cost += 1.5 * (not letter.isupper()) + 8 * (small in "ьыъςةךםןףץ")
    misplaced = letter in ("ςةךםןףץ" if after.isalpha() else "σכמנ")
    return cost + 8 * (misplaced + _beside_latin(before, after))


def _east_asian(standard: str, before: str, letter: str, after: str) -> float:
    return _character_cost(standard, letter) + 5 * _beside_latin(before, after)


@cache
def _character_cost(standard: str, letter: str) -> float:
    """Each national standard keeps the characters of everyday use in one range."""
    encoding, first, last, common = {
        "gb": ("gb2312", "b0a1", "d7f9", constant.COMMON_CHINESE_CHARACTERS),
        "big5": ("big5", "a440", "c67e", constant.COMMON_CHINESE_CHARACTERS),
        "jis": ("euc-jp", "b0a1", "cfd3", constant.COMMON_JAPANESE_CHARACTERS),
        "ks": ("euc-kr", "b0a1", "c8fe", constant.COMMON_KOREAN_CHARACTERS),
    }[standard]
    if letter in _IN_NAMES[standard]:
        return 7.5
    if standard == "jis" and "ぁ" <= letter <= "ー":
        return 7
    if standard == "jis" and "ｦ" <= letter <= "ﾟ":
        return 7.5
    if standard == "ks" and "가" <= letter <= "힣" and _is_rare_syllable(letter):
        return 15
    if first <= letter.encode(encoding, "ignore").hex() <= last:
        return 9 if letter in common else 11.5 if standard == "ks" else 12.5
    return 11 if "\u3000" <= letter <= "】" or "！" <= letter <= "ｚ" or letter in "￥㈱" else 17


def _is_rare_syllable(letter: str) -> bool:
    """Whether a Hangul syllable ends in a consonant that names hardly have."""
    return (ord(letter) - ord("가")) % 28 not in (0, 1, 4, 8, 16, 17, 19, 21)


_russian = partial(_alphabetic, "Russian", "жшщцюэфъёхіїєґўјљњћђџ")
_greek = partial(_alphabetic, "Greek", "βζξφχψθώύόήίέάϊϋΐ")
_CODE_PAGES = {
    "windows-1251": _russian,
    "koi8-u": _russian,
    "cp866": _russian,
    "windows-1253": _greek,
    "iso-8859-7": _greek,
    "windows-1255": partial(_alphabetic, "Hebrew", "אבגדהוזחטיךכלםמןנסעףפץצקרשת"),
    "windows-1256": partial(_alphabetic, "Arabic", "ءآأؤإئثذزشصضطظغىخپچژکگ"),
    "cp874": partial(_alphabetic, "Thai", "".join(map(chr, range(0xE01, 0xE4F)))),
    "gbk": partial(_east_asian, "gb"),
    "cp950": partial(_east_asian, "big5"),
    "cp932": partial(_east_asian, "jis"),
    "euc-jp": partial(_east_asian, "jis"),
    "cp949": partial(_east_asian, "ks"),
}
