"""The process that runs one tab's cases: a line of JSON in, and lines of JSON out. Killing it cancels the run."""

import json
import os
import sys
from pathlib import Path
from typing import TextIO

import desorb
from desorb.core.errors import CaseError
from desorb.core.progress import listening
from desorb.core.trees import Tree
from desorb.web import cases


def _answer(job: Tree) -> Tree:
    folder = Path(job["folder"])
    try:
        with cases.inside(folder):
            return {"result": desorb.run(cases.opened(job["text"], job["name"], folder)).to_dict()}
    except CaseError as error:
        return {"error": cases.described(error, job["name"])}


def serve(jobs: TextIO, answers: TextIO) -> None:
    def say(message: Tree) -> None:
        print(json.dumps(message), file=answers, flush=True)

    with listening(lambda task, done, total: say({"progress": [task, done, total]})):
        for line in jobs:
            say(_answer(json.loads(line)))


if __name__ == "__main__":
    # Whatever a solver or a plug-in prints must not mix with the answers.
    with open(os.dup(1), "w") as own:
        os.dup2(2, 1)
        desorb.check("barcelona")  # loads the libraries while the user is still typing
        serve(sys.stdin, own)
