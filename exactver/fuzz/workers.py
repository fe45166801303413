"""Who judges the instances: this process, all local cores, or a Dask cluster. Answers always come back in order."""

import os
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from itertools import islice
from typing import Any

from exactver.fuzz.families import Document
from exactver.fuzz.judging import judge
from exactver.fuzz.questions import Answer, Question
from exactver.fuzz.sandbox import Sandbox
from exactver.model.errors import InputError, brief

# None is a heartbeat: no news yet, but time to look at the clock.
Answers = Generator[tuple[Document, Answer] | None, None, None]

_HEARTBEAT_SECONDS = 0.2
_CONNECT_SECONDS = 10


class Lost(Exception):
    """The workers can no longer be reached."""


class Here:
    """This process. It can run any function, but cannot stop one that never ends."""

    def __init__(self, question: Question) -> None:
        self.question = question

    def judge(self, document: Document, certified: bool = False) -> Answer:
        return judge(self.question, document, certified)

    def answers(self, documents: Iterator[Document]) -> Answers:
        return ((document, self.judge(document)) for document in documents)

    def close(self) -> None:
        pass


class Cores(Here):
    """A child process for each worker, and one more for shrinking."""

    def __init__(self, question: Question, count: int | None = None) -> None:
        super().__init__(question)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._count, self._key, self._sandbox = count or cores or 1, uuid.uuid4().hex, Sandbox(question)

    def judge(self, document: Document, certified: bool = False) -> Answer:
        return self._sandbox.judge(document, certified)

    def answers(self, documents: Iterator[Document]) -> Answers:
        pool = ThreadPoolExecutor(self._count)
        try:
            yield from self._in_order(documents, pool.submit, 1, lambda: 64 * self._count)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            release(self._key)
            pool.shutdown()

    def close(self) -> None:
        self._sandbox.close()

    def _in_order(
        self, documents: Iterator[Document], submit: Callable[..., Any], size: int, ahead: Callable[[], int]
    ) -> Answers:
        """Batches of `size`, of which so many are `ahead` that one slow instance leaves no worker idle."""
        waiting: deque[tuple[list[Document], Any]] = deque()
        while True:
            while len(waiting) < ahead() and (batch := list(islice(documents, size))):
                waiting.append((batch, submit(judge_batch, self._key, self.question, batch)))
            if not waiting:
                return
            try:
                answers = waiting[0][1].result(_HEARTBEAT_SECONDS)
            except TimeoutError:
                yield None
            else:
                yield from zip(waiting.popleft()[0], answers)


class Cluster(Cores):
    """Each thread of a Dask worker drives a child process. Dask runs the batches of a lost worker again elsewhere."""

    def __init__(self, question: Question, address: str) -> None:
        super().__init__(question)
        self._client = _connect(address)
        self._threads, self._counted_at = 0, float("-inf")

    def answers(self, documents: Iterator[Document]) -> Answers:
        release_here = version("exactver")

        def submit(function: Callable[..., Any], key: str, question: Question, batch: list[Document]) -> Any:
            # Dask would search a plain list for tasks. Earlier batches come first, since answers count in order.
            task = _Batch(release_here, key, question, batch)
            return self._client.submit(task, key=f"fuzz-{uuid.uuid4().hex}", priority=-time.monotonic_ns())

        try:
            yield from self._in_order(documents, submit, 16, self._ahead)
        except InputError:
            raise
        except (Exception, CancelledError) as error:
            raise Lost(f"the cluster failed ({type(error).__name__}: {error})".splitlines()[0]) from None
        finally:
            if self._client.status == "running":
                with suppress(Exception):
                    self._client.run(release, self._key, on_error="ignore", callback_timeout=_CONNECT_SECONDS)
            self._client.close()

    def close(self) -> None:
        super().close()
        self._client.close()

    def _ahead(self) -> int:
        """Workers may come and go."""
        if time.monotonic() > self._counted_at + 5:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        return 8 * max(1, self._threads)


class _Batch:
    def __init__(self, release: str, key: str, question: Question, documents: list[Document]) -> None:
        self._release, self._arguments = release, (key, question, documents)

    def __call__(self) -> list[Answer]:
        if (own := version("exactver")) != self._release:
            raise InputError(f"a worker has exactver {own}, and this is {self._release}", "--scheduler")
        return judge_batch(*self._arguments)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("needs Dask: pip install 'exactver[cluster]'", "--scheduler") from None
    if not address.strip():
        raise InputError("give an address, such as tcp://127.0.0.1:8786", "--scheduler")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {brief(address)}: {error}", "--scheduler") from None


# The child processes that this process keeps, by search and by thread. None marks a search that has ended.
_sandboxes: dict[str, dict[int, Sandbox] | None] = {}
_busy: set[Sandbox] = set()
_lock = threading.Lock()


def judge_batch(key: str, question: Question, documents: list[Document]) -> list[Answer]:
    with _lock:
        if key not in _sandboxes:
            _close_idle()
        own = _sandboxes.setdefault(key, {})
        if own is None:
            raise Lost("the search has ended")
        sandbox = own.setdefault(threading.get_ident(), Sandbox(question))
        _busy.add(sandbox)
    try:
        return [sandbox.judge(document) for document in documents]
    finally:
        with _lock:
            _busy.remove(sandbox)
            if _sandboxes[key] is None:
                sandbox.close()


def _close_idle() -> None:
    """A search that was killed never released its child processes. One that still runs will start new ones."""
    for own in filter(None, _sandboxes.values()):
        for thread in [thread for thread, sandbox in own.items() if sandbox not in _busy]:
            own.pop(thread).close()


def release(key: str) -> None:
    """End a search's child processes. One that is in use is left for its own thread to clear away."""
    with _lock:
        own, _sandboxes[key] = _sandboxes.get(key) or {}, None
        for sandbox in own.values():
            if sandbox in _busy:
                sandbox.kill()
            else:
                sandbox.close()
