"""An end of `multiprocessing.Pipe`, which is another class on Windows, and starting the process that holds one."""

import multiprocessing.connection
import signal
import sys
from multiprocessing.process import BaseProcess

if sys.platform == "win32":
    Connection = multiprocessing.connection.PipeConnection
else:
    Connection = multiprocessing.connection.Connection


def start_child(process: BaseProcess, its_end: Connection) -> None:
    """Start it, and close this process's copy of its end of the pipe."""
    # The child inherits this, so that Ctrl-C cannot break into its start with a traceback.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with its_end:
            process.start()
    finally:
        signal.signal(signal.SIGINT, handler)
