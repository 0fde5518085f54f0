import json
import subprocess
import sys

import pytest

from tests.support.data import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_oversize_requests_are_refused_under_a_memory_cap():
    command = [sys.executable, "-m", "tests.support.oversize"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answers = json.loads(done.stdout)
    assert answers
    assert {label: text for label, text in answers.items() if "the limit is" not in text} == {}
