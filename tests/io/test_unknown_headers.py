"""Headers in other languages, unknown headers, and none."""

import re
import shlex
import tomllib
from importlib.resources import files

import pytest

from jaxalb import InputError
from jaxalb.io.tables.vocabulary import ENGLISH_WORDS, split_words
from tests.io.pump import LISTS, NAMES, TIMES, is_pump, rows, times

LETTERS = ["-", "A", "A", "B,C", "-", "D,E"]


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
@pytest.mark.parametrize(
    "header, encoding, unit",
    [
        ("Görev No;Görev Süresi (dk);Öncül Görevler", "cp1254", "min"),
        ("Operasyon;Standart Süre (saniye);Önceki İşlem", "cp857", "s"),
        ("Is Elemani;Sure;Onculler", "ascii", ""),
        ("공정번호;표준시간(초);선행공정", "cp949", "s"),
        ("요소 작업;소요 시간 (분);직전 선행 작업", "euc_kr", "min"),
        ("No. Operasi;Waktu Siklus (dtk);Operasi Sebelumnya", "cp1252", "s"),
        ("Kegiatan;Durasi (hari);Kegiatan Pendahulu", "utf-16", "d"),
        ("Nº de tarea;Duración (minutos);Tareas precedentes", "cp1252", "min"),
        ("Operación;Tiempo de ejecución (s);Predecesor inmediato", "cp850", "s"),
        ("Atividade;Tempo padrão (min);Precedência", "mac_roman", "min"),
        ("Tarefa;Duração em dias;Tarefas predecessoras", "cp1252", "d"),
        ("Tâche;Durée (h);Antériorités", "cp1252", "h"),
        ("Операция;Время, с;Предшественники", "cp1251", "s"),
    ],
)
def test_languages(read, header, encoding, unit, case):
    header = case(header).replace("i\u0307", "i")
    table = f"{header};x\n" + rows("{n};{time};{before};7")
    tasks = read(table, encoding=encoding)
    assert is_pump(tasks) and tasks.unit == unit
    assert not read.warnings and "judged" not in read.notes


def test_models_in_another_language(read):
    assert read("İşlem;Süre A;Süre B\n1;2;3\n").models == ("A", "B")
    assert read("작업;작업시간 소형;작업시간 대형\n1;2;3\n").models == ("소형", "대형")


def test_every_word_of_the_vocabulary_gives_its_english():
    folder = files("jaxalb.io") / "vocabulary"
    for file in (file for file in folder.iterdir() if file.name != "english.toml"):
        for english, words in tomllib.loads(file.read_text("utf-8")).items():
            for word in (word.strip(" *") for word in words.split(",")):
                if word not in ENGLISH_WORDS:
                    assert " ".join(split_words(word)) == english, f"{file.name}: {word}"


@pytest.mark.parametrize(
    "text",
    [
        rows("{n},{time},{before}"),
        rows("{n};{time};{before}").replace(".", ",").replace("2 3", "2,3"),
        rows("{letter} {time} {before}", LETTERS),
        rows("{letter} {time} {before}", LETTERS).replace(",", " "),
        rows("{before}\t{letter}\t{time}", LETTERS),
        rows("{n}|{name}|{time}|{before}"),
        rows("{n},{time},{before}", ["0", "1", "1", "2 3", "0", "4 5"]),
        rows("{n},{time},{before}", ["2 3", "4", "4", "6", "6", ""]),
        rows("{name},{time},{before}"),
        "Pump line, May\n\n" + rows("{n},{time},{before}") + "Total,24,\n",
        "Tehtävä;Kesto;Edeltäjät\n" + rows("{n};{time};{before}"),
        "Linja 4;toukokuu\nVaihe;Kuvaus;Kesto;Edeltäjät\n" + rows("{n};{name};{time};{before}"),
        "Vaihe,time,predecessors\n"
        + rows("{n}0,{time},{before}", ["", "10", "10", "20 30", "", "40 50"]),
        "task,Kesto,weight,predecessors\n" + rows("{n},{time},2,{before}"),
        "task,time,Edeltäjät\n" + rows("{n},{time},{before}"),
        "time,predecessors\n" + rows("{time},{before}"),
    ],
)
def test_columns_are_worked_out_from_their_cells(read, text):
    assert is_pump(read(text))
    assert re.search("judged by their cells|numbered from 1", read.notes)


@pytest.mark.parametrize(
    "text",
    [rows("{name};{time}"), rows("{n} {time}"), "time\n" + rows("{time}"), rows("{time}")],
)
def test_times_alone(read, text):
    assert times(read(text, in_order=True)) == TIMES


def test_names_that_repeat_are_numbered(read):
    tasks = read("operation,SAM\nTop stitch,1\nHem,2\nTop stitch,4\n", in_order=True)
    assert [(t.id, t.description) for t in tasks.rows][::2] == [
        ("1", "Top stitch"),
        ("3", "Top stitch"),
    ]
    assert "row 4: the name 'Top stitch' is repeated" in read.warnings


def test_unknown_headers_on_two_sheets(read):
    table = [["Vaihe", "Kesto", "Edeltäjät"], *zip(range(1, 7), TIMES, LISTS, strict=True)]
    assert is_pump(read({"Kansi": [["Pumppu", "toukokuu"], [NAMES[0], "x"]], "Data": table}))


@pytest.mark.parametrize("header", ["", "Vaihe,Kesto,Hinta,Edeltäjät\n"])
def test_two_readings_are_refused_with_a_value_to_paste(read, header):
    text = header + rows("{n},{time},7,{before}")
    with pytest.raises(InputError, match=r"2 +\| 6 +\| 7 +\| 1\n") as error:
        read(text)
    assert is_pump(read(text, columns=shlex.split(str(error.value).split("--columns")[-1])[0]))


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("task,cost\n1,4\n2,5\n", {}, "no column is known as the time(?s:.*)task | cost"),
        ("a,4\nb,5\n", {"columns": "time=Kesto"}, r"names 'Kesto'(?s:.*)a +\| 4"),
        ("task,time,jig\n1,4,\n2,5,1\n3,5,1\n", {}, "'jig' seems to list tasks"),
        ("A 4 -\nB 5 A\nC 2 A\nD 3 X\n", {}, "row 4.*unknown predecessor 'X'"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_serial_numbers_are_never_the_time(read):
    text = "1 Fit base 4.5\n2 Mount motor 6\n3 Route cable 3\n4 Label 1.5\n5 Pack 4\n"
    assert times(read(text)) == [4.5, 6, 3, 1.5, 4]
    with pytest.raises(InputError, match="no task table"):
        read("1,Fit base\n2,Mount motor\n3,Route cable\n4,Label\n")


@pytest.mark.parametrize(
    "encoding, header, name",
    [("cp1254", "GÖREV;SÜRE", "Çıkış ölçüğü"), ("cp850", "Tarea;Tiempo", "Añadir tornillería")],
)
def test_a_header_that_fits_several_code_pages(read, encoding, header, name):
    assert read(f"{header}\n{name};4\n", encoding=encoding).rows[0].id == name
