"""Handing calls to the user, who makes them outside.

The run has a thread of its own, so that it can wait in the middle of a generation. That thread and
the user's take turns, and never work at once.
"""

import threading
from collections import deque
from collections.abc import Callable

from ..core.deadline import Deadline
from ..core.evaluator import Objective
from ..core.evaluator.callers import Call, Caller
from ..core.waiting import wait_for


class Desk(Caller):
    checks = False

    def __init__(self, objective: Objective, width: int) -> None:
        super().__init__(objective)
        self.width = width
        self.queue: deque[Call] = deque()  # the calls that the run wants
        self.ended = False
        self._error: BaseException | None = None
        self._dropped = False
        self._users_turn = True
        self._turns = threading.Condition()

    def open(self, run: Callable[[], None]) -> None:
        """Start the run. Returns when it wants calls, or has ended."""
        self._users_turn = False
        threading.Thread(target=self._host, args=(run,), name="deaco", daemon=True).start()
        self.wait()

    def resume(self) -> None:
        """Let the run go as far as it can."""
        if not self.ended:
            self._hand_over(to_user=False)
        self.wait()

    def wait(self) -> None:
        """For the user's turn, which Ctrl-C may have kept them from reaching."""
        with self._turns:
            wait_for(self._turns, lambda: self._users_turn)
        if self._error is not None:
            raise self._error

    def drop(self) -> None:
        """End the thread, and write nothing more."""
        with self._turns:
            self._dropped = True
            self._turns.notify_all()

    def work(self, queue: deque[Call], deadline: Deadline) -> None:
        self.queue = queue
        self._hand_over(to_user=True)
        with self._turns:
            self._turns.wait_for(lambda: self._dropped or not self._users_turn)
        if self._dropped:
            raise GeneratorExit

    def _host(self, run: Callable[[], None]) -> None:
        try:
            run()
        except BaseException as error:
            self._error = error
        self.ended = True
        self._hand_over(to_user=True)

    def _hand_over(self, to_user: bool) -> None:
        with self._turns:
            self._users_turn = to_user
            self._turns.notify_all()
