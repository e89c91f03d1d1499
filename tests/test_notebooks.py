import re
import threading

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from docs import notebooks

from manual import NOTEBOOKS

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@each_notebook
def test_it_is_kept_with_the_outputs_of_one_clean_run(path):
    notebook = nbformat.read(path, 4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert {output.output_type for output in outputs(notebook)} == {"display_data", "execute_result"}
    assert any("image/png" in output.data for output in outputs(notebook))


@pytest.mark.slow
@each_notebook
def test_it_runs_at_its_smallest_size(path, tmp_path):
    text, switches = re.subn(r'SIZE = \\"short\\"', r'SIZE = \\"tiny\\"', path.read_text(encoding="utf-8"))
    assert switches == 1
    notebook = notebooks.execute(text, tmp_path)
    assert not [output.text for output in outputs(notebook) if output.output_type == "stream"]


@pytest.mark.slow
def test_a_notebook_is_run_again_in_place(tmp_path, monkeypatch):
    cell = nbformat.v4.new_code_cell("import os\nos.listdir(), os.path.exists('../examples/bakery.csv')")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path := tmp_path / "one.ipynb")
    monkeypatch.setattr("sys.argv", ["notebooks", str(path)])
    notebooks.main()
    assert [output.data["text/plain"] for output in outputs(nbformat.read(path, 4))] == ["([], True)"]


def test_a_cell_that_is_interrupted_keeps_its_schedule_and_its_own_function_runs_on_workers(tmp_path):
    manager, client = start_new_kernel(cwd=str(tmp_path))

    def printed(code, on_print=lambda: None):
        texts = []

        def note(message):
            if message["msg_type"] == "stream":
                texts.append(message["content"]["text"])
                on_print()

        assert client.execute_interactive(code, output_hook=note, timeout=300)["content"]["status"] == "ok"
        return "".join(texts).strip()

    try:
        printed(
            "import flowgap, time\nsaid = []\ndef say(now): now.value and not said and said.append(print(flush=True))"
        )
        solve = "result = flowgap.solve('ta051', method='ig', time_limit=10**6, progress=say)"
        printed(solve, threading.Thread(target=manager.interrupt_kernel).start)
        assert printed("print(result.interrupted, flowgap.check('ta051', result).feasible)") == "True True"
        printed("def longest_first(shop): return (-shop.times.sum(axis=1)).argsort()")
        assert printed("print(flowgap.study('ta001-ta004', longest_first, workers=2).runs['value'].count())") == "4"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
