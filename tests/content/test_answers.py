"""Every exercise's checks accept right answers and reject the usual mistakes."""

from functools import cache

import pytest

from mccourse.grading.rubric import read_rubric
from mclib.checks import CheckFailed
from support import EXERCISES, ROOT, model_answer, other_answers, reseeded

MISTAKES = [
    pytest.param(name, wrong, id=f"{name}: {wrong['part']}: {wrong['mistake']}")
    for name in EXERCISES
    for wrong in other_answers(name)["wrong"]
]


@cache
def rubric_and_model(name):
    return read_rubric(ROOT / "solutions", name), model_answer(name)


def run_check(rubric, answer, part, seed_shift):
    given = reseeded("\n".join(rubric.given), seed_shift)
    names = {}
    exec(f"{given}\n{answer}", names)
    exec(f"{given}\n{part.check}", dict(names))


@pytest.mark.parametrize("name", EXERCISES)
@pytest.mark.parametrize("written", ["model_answer", "other_answer"])
def test_a_right_answer_passes_every_check(name, written, seed_shift, capsys):
    rubric, model = rubric_and_model(name)
    answer = model if written == "model_answer" else other_answers(name)["right"]
    for part in rubric.checked_parts:
        run_check(rubric, answer, part, seed_shift)
        assert "✓" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "wrong"), MISTAKES)
def test_a_wrong_answer_loses_its_part(name, wrong, seed_shift):
    rubric, answer = rubric_and_model(name)
    [part] = [part for part in rubric.parts if part.name == wrong["part"]]
    if "replace" in wrong:
        assert answer.count(wrong["replace"]) == 1
        answer = answer.replace(wrong["replace"], wrong["by"])
    else:
        answer += "\n" + wrong["code"]
    # Any other exception would mean that the wrong answer does not even run.
    with pytest.raises(CheckFailed):
        run_check(rubric, answer, part, seed_shift)


@pytest.mark.parametrize("name", EXERCISES)
def test_each_part_has_two_wrong_answers(name):
    listed = [wrong["part"] for wrong in other_answers(name)["wrong"]]
    parts = read_rubric(ROOT / "solutions", name).checked_parts
    assert [part.name for part in parts if listed.count(part.name) < 2] == []
