"""Word of how far a long job has come, for whoever listens."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar

from desorb.core.scopes import holding

Listener = Callable[[str, int, int], None]  # what is being done, how much of it is done, and how much there is or 0
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def listening(listener: Listener) -> AbstractContextManager[None]:
    return holding(_listener, listener)


def tell(task: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(task, done, total)
