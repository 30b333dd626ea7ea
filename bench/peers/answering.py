"""The peer's side of harness/python-peer.mjs."""

import json
import os
import sys


def answer_requests(peer: object) -> None:
    """Each line of input names a method in "do" and gives its arguments. Its result is a line of output."""
    # What a library prints, even from C, goes to stderr.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(getattr(peer, request.pop("do"))(**request)), file=answers, flush=True)
