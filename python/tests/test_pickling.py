"""Models and results in another process."""

import pickle
from fractions import Fraction
from pathlib import Path

import pandas
import pytest

import pnbn


def again(value):
    return pickle.loads(pickle.dumps(value))


def test_a_model_keeps_all_that_was_defined(paper):
    paper.run("let x = 1/3\nparam w\nnet Coin(k) { marked s\n h: s -> @ k\n t: s -> }\nterm T = cell(a)")
    paper.prior("p1", Fraction(9, 10)).exact = False
    twin = again(again(paper))
    assert not twin.exact and twin.query("show net") == paper.query("show net")
    twin.exact = True
    assert twin.query("x * P(h) in Coin(3)") == Fraction(1, 4)
    assert twin.query("P(a | p1) in T") == Fraction(1, 3)
    assert str(twin.query("w + 1")) == "1 + w"


def test_no_file_is_needed_or_written_again():
    Path("part.pnb").write_text("marked p\nt: p -> q @ 3")
    Path("net.pnb").write_text('import "part.pnb"\nu: p ->\nexport "out.pnml"')
    Path("log.csv").write_text("case,activity\n1,t\n")
    model = pnbn.load("net.pnb")
    model.run('log L = "log.csv"\nexport "other.pnml"')
    for file in Path().iterdir():
        file.unlink()
    twin = again(model)
    assert twin.probability("q") == Fraction(3, 4) and twin.query("fit L").fitting == 1
    assert not list(Path().iterdir())


def test_a_learnt_model_has_its_numbers_and_not_its_log(coin):
    table = coin.copy()
    coin.learn({"private": ["heads"], "2": ["tails"], "3": ["tails"]})
    table.learn(pandas.DataFrame({"won": ["yes", "no", "no"]}))
    for model in (coin, table):
        assert again(model).query("show net") == model.query("show net")
        assert b"learn" not in pickle.dumps(model) and b"private" not in pickle.dumps(model)


def test_queries_and_failures_leave_nothing(coin):
    before = pickle.dumps(coin)
    coin.run("P(won)\nfit $log", log=pandas.DataFrame({"case": [1], "activity": ["heads"]}))
    with pytest.raises(pnbn.Error) as caught:
        coin.run("edge: coin ->\nP(nothing)")
    assert pickle.dumps(coin) == before
    assert (again(caught.value).code, str(again(caught.value))) == ("E0201", str(caught.value))


def test_a_loop_that_defines_keeps_the_logs_of_its_queries(coin):
    frame = pandas.DataFrame({"case": [1], "activity": ["heads"]})
    coin.run("for i in 1..4 { weight heads = i\n fit $frame }", frame=frame)
    assert again(coin).weights["heads"] == 3


def test_a_long_history_is_no_deep_one():
    model = pnbn.Model()
    for step in range(1500):
        model.place(f"p{step}")
    assert again(model).places == model.places


@pytest.mark.parametrize(
    "statement",
    ["marginals", "joint(won)", "channel(heads -> won)", "runs", "sensitivity P(won)", "show choices"],
)
def test_a_result_says_the_same(coin, statement):
    result = coin.query(statement)
    twin = again(again(result))
    assert (type(twin), repr(twin), twin.to_json()) == (type(result), repr(result), result.to_json())
    assert twin.to_pandas().equals(result.to_pandas()) and list(twin) == list(result)


def test_numbers_pictures_and_predictions_do_too(coin):
    soon = coin.query("P(within(1, won))")
    assert (again(soon), again(soon).error, repr(again(soon))) == (soon, soon.error, repr(soon))
    assert again(coin.draw()).text == coin.draw().text
    assert again(coin.predict("won", {4: []})).to_pandas()["case"].tolist() == [4]
    formula = coin.param("w").weight("heads", "w").probability("won")
    assert again(formula) == formula
