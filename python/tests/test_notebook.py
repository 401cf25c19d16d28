"""What Jupyter shows, and that the examples run."""

import ast
import doctest
import re
from fractions import Fraction
from xml.etree import ElementTree

import nbclient
import nbformat
import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import pnbn

MARKUP = "<script>$x$ & </td>"


@pytest.fixture
def shell(tmp_path):
    shell = InteractiveShell.instance(ipython_dir=str(tmp_path))
    shell.run_line_magic("load_ext", "pnbn")
    yield shell
    InteractiveShell.clear_instance()


def shown(shell, line, cell):
    with capture_output() as captured:
        shell.run_cell_magic("pnbn", line, cell)
    return [output.data for output in captured.outputs]


def test_the_cell_shares_its_model_with_python(shell):
    shell.user_ns["bias"] = 3
    assert shown(shell, "", "marked coin\nheads: coin -> @ $bias") == []
    shell.user_ns["model"].transition("tails", "coin")
    assert shown(shell, "", "P(heads)")[0]["text/plain"] == "P(heads) = 3/4 = 0.75"
    with pytest.raises(pnbn.Error):
        shown(shell, "", "edge: coin ->\nP(oops)")
    assert shell.user_ns["model"].probability("heads") == Fraction(3, 4)
    with pytest.raises(UsageError, match="bias is not a pnbn.Model"):
        shown(shell, "bias", "marked p")


def test_the_cell_shows_tables_formulas_and_pictures(shell):
    cell = 'param w\nmarked s\na: s -> @ w\nb: s ->\nmarginals\nP(a)\ndraw net to "net.svg"'
    table, _, formula, picture = shown(shell, "net", cell)
    assert "<table" in table["text/html"] and r"\frac{w}{1 + w}" in formula["text/latex"]
    assert "<svg" in picture["image/svg+xml"] and "text/html" not in picture


def test_names_stay_text():
    net = pnbn.Model().marked("s").transition(MARKUP, "s")
    results = net.run("marginals\nruns\njoint($it)\nshow cells\ntraces 1", it=MARKUP)
    for markup in [net._repr_svg_(), *(result._repr_html_() for result in results)]:
        page = ElementTree.fromstring(markup)
        assert "<script>$x$" in "".join(page.itertext()) and "<script" not in markup
    assert "<" not in net.param(MARKUP + "p").query("$it", it=MARKUP + "p")._repr_latex_()


def test_a_model_too_large_to_draw_shows_as_text():
    net = pnbn.parse("for i in 0..6000 { t[i]: p[i] -> p[i + 1] }")
    assert net._repr_svg_() is None and "6000 transitions" in repr(net)


def test_the_manual_and_the_docstrings_are_true(root, tmp_path):
    (tmp_path / "examples").symlink_to(root / "examples")
    blocks = re.findall(r"```pycon\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest(
        "\n".join([pnbn.__doc__, *blocks]), {}, "python.md", None, 0
    )
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert failed == 0 and tried > 15


def test_the_example_notebook_runs(root):
    notebook = nbformat.read(root / "python/claims.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"image/svg+xml", "text/html", "text/latex"} <= kinds
    texts = [output.data["text/plain"] for output in outputs if "data" in output]
    (diagnosis,) = [ast.literal_eval(text) for text in texts if text.startswith("{'learnt'")]
    assert diagnosis == pytest.approx({"learnt": 1 / 17, "true": 1 / 17}, abs=0.02)
