"""The executors behind `ratquad table --jobs` and `--scheduler`."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from ratquad_mp.errors import InputError

_CONNECT_SECONDS = 10
_GRACE_SECONDS = 0.5  # for a pool to wind down, before its workers are ended in mid-point


@contextmanager
def processes(jobs: int) -> Iterator[Executor]:
    """A pool whose processes end with this one, even if it is killed or they are in mid-point."""
    context = multiprocessing.get_context("spawn")
    lifeline, hold = context.Pipe(duplex=False)
    pool = _Pool(jobs, context, initializer=_follow, initargs=(lifeline,))
    with lifeline, hold:
        try:
            yield pool
        finally:
            deadline = threading.Timer(_GRACE_SECONDS, hold.close)
            deadline.start()
            pool.shutdown(cancel_futures=True)
            deadline.cancel()
            deadline.join()


class _Pool(ProcessPoolExecutor):
    """Its workers, which `submit` starts, are deaf to Ctrl-C even while they load."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if sys.platform == "win32":
            return super().submit(fn, *args, **kwargs)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _follow(lifeline: Any) -> None:
    """In a worker: leave Ctrl-C to the parent, and end when it lets go of the lifeline."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The Dask cluster whose scheduler listens at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'ratquad_mp[dask]'.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error}. "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    try:
        yield client.get_executor(pure=False)
    finally:
        level = logging.root.manager.disable
        logging.disable(logging.ERROR)  # Dask logs a traceback for each result still in transit
        try:
            client.close()
        finally:
            logging.disable(level)
