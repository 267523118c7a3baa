"""Start the programs as processes of their own, from one that has already loaded the libraries.

Hundreds of tests run a program, and loading NumPy and SciPy would be half of the suite's time.
Nothing of the project is loaded beforehand.
"""

import atexit
import json
import os
import runpy
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

TIMEOUT = 300
_LONGEST_REQUEST = 1 << 17


class Launcher:
    def __init__(self, env):
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with theirs:
            command = [sys.executable, "-P", __file__, str(theirs.fileno())]
            self._server = subprocess.Popen(command, pass_fds=[theirs.fileno()], env=env, **pipes)
        atexit.register(self._close)

    def _close(self):
        self._socket.close()
        self._server.communicate()

    def run(self, words, stdin, cwd):
        """As `python -m WORDS` with pipes for its streams."""
        (stdin_end, feed), (out, out_end), (err, err_end) = os.pipe(), os.pipe(), os.pipe()
        request = json.dumps([words, str(cwd or Path.cwd())]).encode()
        socket.send_fds(self._socket, [request], [stdin_end, out_end, err_end])
        for end in (stdin_end, out_end, err_end):
            os.close(end)
        with ThreadPoolExecutor() as threads:
            threads.submit(_feed, feed, stdin)
            stdout, stderr = threads.map(_drain, (out, err))
        return subprocess.CompletedProcess(words, int(self._socket.recv(16)), stdout, stderr)


def _feed(end, content):
    with suppress(BrokenPipeError), os.fdopen(end, "wb") as stream:
        stream.write(content)


def _drain(end):
    with os.fdopen(end, "rb") as stream:
        return stream.read()


def _serve(connection):
    """Returns only in a new process, with what that is to run."""
    for library in ("click", "numpy", "scipy.linalg", "scipy.special", "scipy.optimize"):
        __import__(library)
    while True:
        request, ends, *_ = socket.recv_fds(connection, _LONGEST_REQUEST, 3)
        if not request:
            sys.exit()
        child = os.fork()
        for number, end in enumerate(ends):
            if not child:
                os.dup2(end, number)
            os.close(end)
        if not child:
            connection.close()
            return json.loads(request)
        connection.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    sys.argv, folder = _serve(socket.socket(fileno=int(sys.argv[1])))
    os.chdir(folder)
    sys.path.insert(0, folder)
    signal.alarm(TIMEOUT)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
