"""A few words are enough to tell the legacy code pages apart."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochfem.inputs.code_pages import guess_code_page

WORDS = {
    "cp1251": "Образец Прочность керн МПа Колонна балка плита Вариант стена ПРОЧНОСТЬ Міцність",
    "cp949": "시료 압축강도 번호 코어 기둥 보 슬래브 평균 위치 비고 설계 기존 증축",
    "gb18030": "编号 抗压强度 试件 芯样 柱 梁 楼板 位置 备注 工况 荷载 混凝土 现状",
    "cp932": "番号 圧縮強度 供試体 コア 柱 スラブ 備考 ひずみ",
    "big5": "編號 抗壓強度 鑽心 樓板 平均值 載重 混凝土",
    "cp1252": "Prüfkörper Süd Größe éprouvette N/mm² µm/m ‰ Ø ação 20°C ÉTÉ",
    "cp1250": "Wytrzymałość słup zkušební",
}


@pytest.mark.parametrize("page", WORDS)
def test_each_word_alone_is_read(page):
    for word in WORDS[page].split():
        raw = f"case,fc\n{word},31.5\n".encode(page)
        assert word in raw.decode(guess_code_page(raw))


@given(st.binary(max_size=40))
def test_the_guess_always_decodes(raw):
    assert len(raw.decode(guess_code_page(raw))) <= len(raw)
