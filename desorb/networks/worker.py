"""The program that runs the engine, in a folder of its own: `python -m desorb.networks.worker JOB...`.

The engine writes scratch files into its working folder, ignores Ctrl-C and can crash, so it never runs in the caller.
"""

import pickle
import sys
from pathlib import Path

from desorb.networks.flows import solve_flows
from desorb.networks.jobs import EngineError, SolveFlows
from desorb.networks.transport import carry


def work(names: list[str]) -> None:
    for name in names:
        try:
            Path(f"{name}.taken").touch(exist_ok=False)
        except FileExistsError:  # by another worker
            continue
        job = pickle.loads(Path(name).read_bytes())
        try:
            if isinstance(job, SolveFlows):
                answer: object = solve_flows(job)
            else:
                answer = carry(job)
        except EngineError as error:
            answer = error
        Path(f"{name}.done").write_bytes(pickle.dumps(answer))


if __name__ == "__main__":
    work(sys.argv[1:])
