"""What a solver's child process runs. It exits as soon as the pipe to its parent closes."""

import os
import sys
import threading
import time
from collections import deque
from multiprocessing.connection import Connection

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.messages import Message
from ortui._planning.whole_day.mip.improver import Improver
from ortui._planning.whole_day.mip.prover import Prover
from ortui._planning.whole_day.problem import Problem


class _PipeChannel:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.newest: deque[Array] = deque(maxlen=1)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        try:
            while True:
                self.newest.append(self.connection.recv())
        finally:
            os._exit(0)

    def send(self, message: Message) -> None:
        self.connection.send(message)

    def newest_schedule(self) -> Array | None:
        return self.newest.pop() if self.newest else None


def main(prover: type[Prover] = Prover) -> None:
    """Run the search that the parent asks for, then wait to be killed."""
    connection = Connection(int(sys.argv[1]))
    proves, view, limits, stop_at = connection.recv()
    channel, problem = _PipeChannel(connection), Problem(view, limits)
    if proves:
        prover(problem, channel, stop_at - time.monotonic()).run()
    else:
        Improver(problem, channel, seed=2).run(stop_at)
    threading.Event().wait()


if __name__ == "__main__":
    main()
