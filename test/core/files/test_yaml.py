import gzip
import time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare

CLEAN = """version: 1
flights:
  - {id: A, origin_nmi: [-50, 0], destination_nmi: [50, 0]}     # east, north
  - id: Zoë
    origin_nmi: [0, -45]
    destination_nmi: [0, 50]
    speed_kt: 450
    compliant: false
"""


def load(data, name="s.yaml"):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return prepare(name).scenario


def test_a_clean_file_has_the_documented_defaults():
    first, second = load(CLEAN).flights
    assert (first.speed_kt, first.altitude_ft, first.start_s, first.compliant) == (500, 35_000, 0, True)
    assert (second.id, second.origin_nmi, second.speed_kt, second.compliant) == ("Zoë", (0, -45), 450, False)


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ë", "e\u0308"),
        f"```yaml\n{CLEAN}```\n",
        CLEAN.replace("\n", "  \n\n"),
        CLEAN.replace(": ", ":\xa0"),
        CLEAN.replace("speed_kt", "Speed_KT").replace("flights", "FLIGHTS").replace("false", "No"),
        CLEAN.replace("450", "'4.5e2'"),
        CLEAN.replace("version: 1", "version: 1.0"),
        f"# A title\n---\n{CLEAN}...\n",
        f"{CLEAN}    start_s:\n---\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved):
    assert load(saved) == load(CLEAN)


@pytest.mark.parametrize("name", ["NO", "007", "3991e5", "1_000", "true", "1.10"])
def test_an_id_keeps_its_spelling(name):
    assert load(CLEAN.replace("id: A", f"id: {name}")).flights[0].id == name


def test_a_guess_at_the_code_page_is_said():
    load(CLEAN.encode("cp1252"))
    assert "read as Windows-1252" in prepare("s.yaml").notes[0]


def test_anchors_and_merges_work():
    text = "version: 1\nflights:\n- &a {id: A, origin_nmi: &p [0, 0], destination_nmi: [9, 9], speed_kt: 300}\n"
    second = load(text + "- {<<: *a, id: B, origin_nmi: [5, 0], destination_nmi: *p}").flights[1]
    assert (second.id, second.speed_kt, second.destination_nmi) == ("B", 300, (0, 0))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("speed_kt", "speed_kts", r"line 7: flights\[1\].speed_kts: unknown key; did you mean speed_kt"),
        ("speed_kt: 450", "sped:", r"line 7: flights\[1\].sped: unknown key"),
        ("Zoë", "A", r"line 4: flights\[1\].id: duplicate id 'A'"),
        ("450", ".nan", "line 7: .*speed_kt: should be a valid number"),
        ("450", "NaN", "line 7: .*speed_kt: should be a finite number"),
        ("450", "-3", "line 7: .*speed_kt: should be greater than or equal to 0"),
        ("speed_kt: 450", "altitude_ft: 35.000", "line 7: .*35.000 would be 35 ft"),
        ("450", "450,5", "line 7: .*speed_kt: should be a valid number"),
        ("[50, 0]}", "[50, 0], altitude_ft: 35,000}", "line 3: a stray '000'"),
        ("[0, 50]", "[0, 50, 3]", "line 6: .*destination_nmi: should have at most 2 items"),
        ("[0, 50]", "[0, -45]", "line 6: .*destination_nmi: is the same as the origin"),
        ("    origin_nmi: [0, -45]\n", "", r"line 4: flights\[1\].origin_nmi: this value is required"),
        ("compliant: false", "speed_kt: 3", "line 8: duplicate key 'speed_kt', first on line 7"),
        ("Zoë", "'=1+1'", r"line 4: .*'=1\+1' cannot be an id"),
        ("Zoë", "<script>", "line 4: .*'<script>' cannot be an id"),
        ("version: 1", "version: 2\nwind: 3", "line 1: version: this release reads version 1, not 2"),
        ("version: 1\n", "", "the version is missing"),
        ("version: 1", "version: 1\nkind: storm", "line 2: kind: unknown kind 'storm'"),
        ("    speed_kt", "\tspeed_kt", "line 7: not valid YAML.*tabs"),
        ("450", "!!python/object/apply:os.getcwd []", "line 7: the tag .* is not supported"),
        ("450", "&loop [*loop]", r"line 7: the alias \*loop"),
        ("compliant: false", "compliant: false\n---\nversion: 1", "line 10: a second document"),
        (CLEAN, "", "the file is empty"),
        (CLEAN, "- 1", "expected keys with values"),
    ],
)
def test_a_fault_is_refused_with_its_file_line_and_cause(old, new, message):
    with pytest.raises(InputError, match=f"^s.yaml.*{message}"):
        load(CLEAN.replace(old, new))


def alias_bomb():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["a0: &a0 [x]", *levels])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (alias_bomb, "aliases expanded"),
        (lambda: "a: " + "[" * 100_000, "nested deeper|nesting depth"),
        (lambda: "a0: &a0 x\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 900)), "nested deeper"),
        (lambda: "#" * 11_000_000, "larger than the limit of 10 MB"),
        (lambda: gzip.compress(b" " * 50_000_000), "over 100 times its size"),
    ],
    ids=["alias bomb", "nesting", "nesting by aliases", "size", "gzip bomb"],
)
def test_input_past_a_limit_is_refused_quickly(make, message):
    data, began_s = make(), time.process_time()
    with pytest.raises(InputError, match=message):
        load(data)
    assert time.process_time() - began_s < 3


@settings(max_examples=300)
@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text("[]{}:,-&*!|>?'\"#<\n\t 1e.x\x07", max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(start, length, inserted):
    try:
        outcome = load(CLEAN[:start] + inserted + CLEAN[start + length :]).flights[0].id
    except InputError as error:
        outcome = str(error).startswith("s.yaml")
    assert outcome
