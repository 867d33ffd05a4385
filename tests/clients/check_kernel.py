"""Tries the kernel with Jupyter's own clients, over libzmq.

Usage: check_kernel.py PATH_OF_KOEBE [arguments for unittest]
"""

import base64
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import jupyter_kernel_test  # type: ignore[import-untyped]
from jupyter_client.manager import KernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

Json = dict[str, Any]

# A guard against hanging, in seconds.
PATIENCE = 60
ENDLESS = "while true; end"


class Specification(jupyter_kernel_test.KernelTests):  # type: ignore[misc]
    """Jupyter's conformance tests, which hold each message to its schema."""

    kernel_name = "koebe"
    language_name = "koebe"
    file_extension = ".kb"
    code_hello_world = 'print("hello, world")'
    code_stderr = 'warn("careful")'
    code_generate_error = "[1, 2][3]"
    code_inspect_sample = "integrate"
    completion_samples = [{"text": "linsp", "matches": ["linspace"]}]
    complete_code_samples = ["1", "f(x) = x^2", "for k in 1:3\n  print(k)\nend"]
    incomplete_code_samples = ["f(1,", "for k in 1:3"]
    invalid_code_samples = ["f(1]"]
    code_execute_result = [{"code": "6*7", "result": "42"}, {"code": "sqrt(-4)", "result": "2i"}]
    code_display_data = [{"code": "plot(sin, domain(0, 1))", "mime": "image/png"}]
    code_history_pattern = "6?7"
    supported_history_operations = ("tail", "range", "search")

    # Help is printed and not paged, and no code can clear an output.
    test_pager = test_clear_output = None


class OverTcp(unittest.TestCase):
    """The life of a kernel, as a notebook server leads it."""

    transport = "tcp"

    def setUp(self) -> None:
        self.manager = KernelManager(kernel_name="koebe", transport=self.transport)
        self.manager.start_kernel()
        self.addCleanup(self.manager.shutdown_kernel, now=True)
        self.client = self.manager.blocking_client()
        self.client.start_channels()
        self.addCleanup(self.client.stop_channels)
        self.client.wait_for_ready(PATIENCE)

    def hear(self, request: str) -> Json:
        while True:
            message: Json = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request:
                return message

    def reply(self, request: str) -> Json:
        while True:
            message = self.client.get_shell_msg(timeout=PATIENCE)
            if message["parent_header"]["msg_id"] == request:
                return dict(message["content"])

    def printed(self, code: str) -> str:
        request, texts = self.client.execute(code), []
        while (content := self.hear(request)["content"]).get("execution_state") != "idle":
            texts.append(content.get("text", ""))
        self.assertEqual(self.reply(request)["status"], "ok")
        return "".join(texts)

    def start_endless_cell(self) -> str:
        request: str = self.client.execute(f'print("started"); {ENDLESS}')
        while self.hear(request)["msg_type"] != "stream":
            pass
        return request

    def test_interrupts_stop_the_cell_and_abort_the_next(self) -> None:
        self.printed("a = 5")
        for by_signal in (False, True):
            running, waiting = self.start_endless_cell(), self.client.execute("a = 6")
            if by_signal:
                self.manager.signal_kernel(signal.SIGINT)
            else:
                self.manager.interrupt_kernel()
            self.assertEqual(self.reply(running)["ename"], "Interrupted")
            self.assertEqual(self.reply(waiting)["status"], "aborted")
            self.assertEqual(self.printed("print(a)"), "5\n")

    def test_a_busy_kernel_has_a_heartbeat(self) -> None:
        self.start_endless_cell()
        with self.manager.connect_hb() as heart:
            heart.send(b"ping")
            self.assertTrue(heart.poll(1000 * PATIENCE))
            self.assertEqual(heart.recv(), b"ping")

    def test_a_busy_kernel_shuts_down_by_itself(self) -> None:
        self.start_endless_cell()
        provisioner = self.manager.provisioner
        assert isinstance(provisioner, LocalProvisioner) and provisioner.process
        self.client.shutdown()
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["content"], {"status": "ok", "restart": False})
        self.assertEqual(provisioner.process.wait(PATIENCE), 0)

    def test_a_restart_forgets_the_definitions(self) -> None:
        for kill in (False, True):
            self.printed("a = 5")
            self.start_endless_cell()
            self.manager.restart_kernel(now=kill)
            self.client.wait_for_ready(PATIENCE)
            reply = self.reply(self.client.execute("a"))
            self.assertEqual((reply["status"], reply["execution_count"]), ("error", 1))

    def test_a_flood_arrives_whole(self) -> None:
        lines = self.printed("for k in 1:200000; print(k); end").splitlines()
        self.assertTrue(lines == [str(k) for k in range(1, 200_001)])

    def test_a_wrong_key_runs_nothing(self) -> None:
        self.printed("a = 5")
        session = self.client.session
        key, session.key = session.key, b"another key"
        self.client.execute("a = 6")
        session.key = key
        self.assertEqual(self.printed("print(a)"), "5\n")


class OverIpc(OverTcp):
    transport = "ipc"


class Nbconvert(unittest.TestCase):
    """Whole notebooks, from the command line."""

    def convert(self, sources: list[str], *flags: str) -> subprocess.CompletedProcess[str]:
        blank: Json = {"cell_type": "code", "metadata": {}, "execution_count": None, "outputs": []}
        notebook = {
            "nbformat": 4,
            "nbformat_minor": 4,
            "metadata": {"kernelspec": {"name": "koebe", "display_name": "Koebe", "language": "koebe"}},
            "cells": [blank | {"source": source} for source in sources],
        }
        command = [sys.executable, "-m", "nbconvert", "--execute", "--stdin", "--stdout", *flags]
        return subprocess.run(command, input=json.dumps(notebook), capture_output=True, text=True, timeout=5 * PATIENCE)

    def test_a_notebook_gets_its_outputs(self) -> None:
        sources = [
            'L = polygon([0, 2, 2+i, 1+i, 1+2i, 2i]); print("area {area(L)}")',
            "integrate(x -> exp(-x^2), domain(-inf, inf))",
            "plot(map(disk, L, center = 0.5+0.5i))",
            'warn("careful")',
            "[1, 2][3]",
            "modulus(polygon([0, 1, 1+i, i]), [0, 1, 1+i, i])",
        ]
        run = self.convert(sources, "--to", "notebook", "--allow-errors")
        self.assertEqual(run.returncode, 0, run.stderr)
        notebook = json.loads(run.stdout)
        self.assertEqual(notebook["metadata"]["language_info"]["name"], "koebe")
        self.assertEqual([cell["execution_count"] for cell in notebook["cells"]], [1, 2, 3, 4, 5, 6])
        [area], [integral], [figure], [warning], [error], [modulus] = (cell["outputs"] for cell in notebook["cells"])

        self.assertEqual((area["name"], "".join(area["text"])), ("stdout", "area 3\n"))
        self.assertAlmostEqual(float("".join(integral["data"]["text/plain"])), math.sqrt(math.pi), places=12)
        self.assertTrue(base64.b64decode(figure["data"]["image/png"]).startswith(b"\x89PNG"))
        self.assertTrue(ElementTree.fromstring("".join(figure["data"]["image/svg+xml"])).tag.endswith("svg"))
        self.assertEqual(warning["name"], "stderr")
        self.assertIn("cell 5:1:", "".join(error["traceback"]))
        self.assertAlmostEqual(float("".join(modulus["data"]["text/plain"])), 1, places=12)

    def test_a_page_has_the_figure_and_highlighted_code(self) -> None:
        run = self.convert(["if true; plot(sin, domain(0, 1)); end", "plot(cos, domain(0, 1))"], "--to", "html")
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertTrue('src="data:image/' in run.stdout and '<span class="k">if</span>' in run.stdout)

    def test_an_error_fails_the_conversion(self) -> None:
        run = self.convert(["no_such_name"], "--to", "notebook")
        self.assertNotEqual(run.returncode, 0)
        self.assertIn("`no_such_name`", run.stderr)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    program = Path(sys.argv.pop(1)).resolve()
    with tempfile.TemporaryDirectory() as folder:
        # The user's own kernels and settings play no part.
        os.environ.update(JUPYTER_DATA_DIR=folder, JUPYTER_CONFIG_DIR=folder, JUPYTER_PREFER_ENV_PATH="0")
        os.chdir(folder)
        subprocess.run([program, "kernel", "--install"], check=True)
        unittest.main()


if __name__ == "__main__":
    main()
