# ruff: noqa: RUF001

import random

import pytest

import auction
from tests.auction.formats.reading import refusal

RUSSIAN = (
    "Иванов,Петров,Сидорова,Анна,Борис,ООО Ромашка,Кузнецов,Ольга,ИП Смирнов,Юрий,ГАЗПРОМ,Фёдор",
    "север,юг,Москва,Казань,лот 1,пшеница,уголь,склад,Участок №2,ваза",
)
JAPANESE = (
    "田中,佐藤,鈴木,高橋,山田太郎,さくら,トヨタ,株式会社丸紅,長谷川,前田,三菱,野口",
    "東京,大阪,北,南,りんご,マグロ,区画1,花瓶,名古屋,絵画",
)
GREEK = (
    "Γιώργος,Μαρία,Νίκος,Ελένη,Παπαδόπουλος,Δημήτρης,ΟΤΕ,Κώστας,Άννα,Σοφία",
    "βορράς,νότος,Αθήνα,Κρήτη,λάδι,οικόπεδο,Πάτρα,βάζο",
)
FOREIGN = {
    "cp1251": RUSSIAN,
    "koi8-r": (RUSSIAN[0], RUSSIAN[1].replace("№", "")),
    "cp866": RUSSIAN,
    "gbk": (
        "张三,李四,王伟,刘洋,陈静,华为,中国移动,赵敏,孙丽,腾讯,钱勇,顺丰物流",
        "北京,上海,广州,北区,南区,地块1,花瓶,茶叶,钢材,大米",
    ),
    "big5": (
        "陳大文,林志明,王小美,張家豪,中華電信,黃淑芬,台積電,李四,遠傳,吳先生",
        "台北,高雄,台中,北區,南區,花瓶,茶葉,土地1,新竹,頻段",
    ),
    "shift-jis": JAPANESE,
    "euc-jp": JAPANESE,
    "euc-kr": (
        "김철수,이영희,박민수,삼성,현대건설,최지우,정수진,한국전력,홍길동,롯데",
        "서울,부산,북쪽,남쪽,사과,토지1,꽃병,제주,쌀,그림",
    ),
    "cp1253": GREEK,
    "iso-8859-7": GREEK,
    "cp1255": ("דוד,שרה,משה כהן,רחל,יוסף,אברהם,מרים", "צפון,דרום,חיפה,ירושלים,מגרש"),
    "cp1256": ("محمد,أحمد,فاطمة,علي,خالد,شركة النور,سارة", "شمال,جنوب,الرياض,القاهرة,قطعة"),
    "cp874": ("สมชาย,สมศรี,วิชัย,มาลี,ประเสริฐ,บริษัทไทย", "เหนือ,ใต้,กรุงเทพ,ข้าว,ที่ดิน"),
}
WESTERN = (
    "Müller,José,Zoë,François,Søren,Åsa,Þórður,Conceição,João,Jääskeläinen,Größe,O’Brien,Œuvre,"
    "ÉLÉONORE,Ñuñez,Šárka,«Été»,Ærø,Öö,ann,bo,Acme®,Väinö,“Élan”,AÇÃO,Ólafsdóttir,Süß,¿Qué?,É,Å",
    "café,Straße,50 m²,lot nº 3,Île,à,é,Ö,½ acre,créée,20°C,£5 voucher,€€,Töölö,maçã,Nº1,Açúcar,"
    "a–b,3×4,Bø,x,y,§2,µ,ÄÖÜ,Ü,m³,Hämeenpää,þýða,«\xa0à\xa0»,£££,€\xa0½",
)


def sheets(names, count, rows):
    """Short sheets under an English header, with the bidders and items that each holds."""
    pick = random.Random(rows).sample
    for _ in range(count):
        bidders, items = (pick(part.split(","), rows) for part in names)
        lines = [f"{bidder};{item};5" for bidder, item in zip(bidders, items, strict=True)]
        yield "\r\n".join(["bidder;bundle;value", *lines])


def names(data):
    market = auction.loads(data, separator="+", case="keep")
    return market.bidders, market.items


@pytest.mark.parametrize("encoding", FOREIGN)
def test_three_bids_are_enough_to_tell_a_code_page(encoding):
    for text in sheets(FOREIGN[encoding], 10, rows=3):
        assert names(text.encode(encoding)) == names(text)


@pytest.mark.parametrize("rows", [1, 2, 8])
def test_western_sheets_stay_western(rows):
    for text in sheets(WESTERN, 50, rows):
        assert names(text.encode("cp1252")) == names(text)


def test_the_guess_is_named_and_can_be_overruled():
    data = "bidder,bundle,value\nИванов,север,5".encode("cp1251")
    assert "read as Windows-1251" in auction.loads(data).warnings[0]
    assert auction.loads(data, encoding="cp1252").bidders == ("Èâàíîâ",)


@pytest.mark.parametrize(
    "rows",
    ["Иванов,север,5\nПетров,юг".encode()[:-1], "Müller,a,5\n".encode() + b"Jos\xe9,b,4"],
)
def test_flawed_utf8_is_not_taken_for_a_code_page(rows):
    assert "line 3: is not valid utf-8" in refusal(b"bidder,bundle,value\n" + rows)


@pytest.mark.parametrize(
    ("encoding", "short"),
    [("gbk", "乙 南 腾讯 茶叶 钢材 郑 谢 小谢 郑伟"), ("cp949", "이 삼성 제주 북 차 철")],
)
def test_one_short_name_is_right_or_stands_in_the_warning(encoding, short):
    for name in short.split():
        data = f"bidder,bundle,value\n{name},a,5".encode(encoding)
        market = auction.loads(data)
        assert "--encoding" in market.warnings[0]
        assert market.bidders == (name,) or f"'{name}' in {encoding}" in market.warnings[0]
        told = auction.loads(data, encoding=encoding)
        assert (told.bidders, told.warnings) == ((name,), ())


@pytest.mark.parametrize("name", ["é", "α", "дом", "Zoë", "½ £", "张三", "Иван"])
def test_short_utf8_is_not_doubted(name):
    assert auction.loads(f"bidder,bundle,value\n{name},a,5".encode()).warnings == ()
