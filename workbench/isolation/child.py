"""The program of a sandbox: run generators on request, and send back what they yield."""

import pickle
import traceback
from multiprocessing.connection import Connection

from workbench.errors import InputError, RunFailed, describe
from workbench.isolation.channel import Sender

ITEM, DONE, RAISED = range(3)


def serve(requests: int, pipe: int, bell: int) -> None:
    connection, sender = Connection(requests, writable=False), Sender(pipe, bell)
    try:
        while True:
            sender.send(_answer(sender, connection.recv_bytes()), urgent=True)
    except (EOFError, ConnectionError):
        return


def _answer(sender: Sender, request: bytes) -> tuple[int, Exception | None]:
    try:
        function, arguments = pickle.loads(request)
        for item in function(*arguments):
            sender.send((ITEM, item))
    except (InputError, RunFailed) as error:
        return RAISED, error
    except Exception as error:
        failure = RunFailed(describe(error))
        failure.add_note(traceback.format_exc())
        return RAISED, failure
    return DONE, None
