"""The program of a sandbox: run generators on request, and send back what they yield."""

import pickle
import sys
import traceback
from multiprocessing.connection import Connection

from workbench.errors import InputError, RunFailed, describe

ITEM, DONE, RAISED = range(3)


def serve(descriptor: int) -> None:
    connection = Connection(descriptor)
    try:
        while True:
            _answer(connection, connection.recv_bytes())
    except (EOFError, ConnectionError):
        return


def _answer(connection: Connection, request: bytes) -> None:
    try:
        function, arguments = pickle.loads(request)
        for item in function(*arguments):
            connection.send((ITEM, item))
    except (InputError, RunFailed) as error:
        connection.send((RAISED, error))
    except Exception as error:
        failure = RunFailed(describe(error))
        failure.add_note(traceback.format_exc())
        connection.send((RAISED, failure))
    else:
        sys.stdout.flush()
        connection.send((DONE, None))
