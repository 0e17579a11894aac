"""`warm.py <script> ...`: run it through popweave.workflow.runner.warm, or else directly."""

import _socket  # `socket` takes as long to import as Python takes to start
import os
import sys

job = sys.argv[1:]
server = _socket.socket(_socket.AF_UNIX)
try:
    server.connect(os.environ["POPWEAVE_WARM"])
except (KeyError, OSError):
    os.execv(sys.executable, [sys.executable, *job])
streams = b"".join(number.to_bytes(4, sys.byteorder) for number in (1, 2))
variables = [
    f"{name}={value}" for name, value in os.environ.items() if name.startswith("POPWEAVE_")
]
message = os.fsencode("\0".join([os.getcwd(), *job, "", *variables]))
try:
    server.sendmsg([message], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
    status = server.recv(1)
except ConnectionError:  # the server closed while this job was in its queue
    sys.exit("popweave: the run was stopped before a waiting job began.")
except KeyboardInterrupt:
    sys.exit(130)
sys.exit(status[0] if status else "popweave: error: the job was killed; did it run out of memory?")
