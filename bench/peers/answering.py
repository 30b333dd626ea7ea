"""The peer's side of harness/python-peer.mjs."""

import json
import sys


def answer_requests(peer: object) -> None:
    """Each line of input names a method in "do" and gives its arguments. Its result is a line of output."""
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(getattr(peer, request.pop("do"))(**request)), flush=True)
