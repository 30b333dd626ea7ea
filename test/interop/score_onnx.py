"""Checks ONNX files and scores rows with ONNX Runtime.

Reads {"cases": [{"model": base64, "rows": [{...}]}]} and prints, for each case, its outputs by name.
"""

import base64
import json
import sys
from typing import Any

import numpy as np
import onnx
import onnxruntime


def to_tensor(values: list[Any], kind: str) -> Any:
    if kind == "tensor(string)":
        return np.array(["" if value is None else str(value) for value in values], dtype=object)
    return np.array(values, dtype=np.float64)


def score(model: bytes, rows: list[dict[str, Any]]) -> dict[str, list[float]]:
    onnx.checker.check_model(model, full_check=True)
    session = onnxruntime.InferenceSession(model, providers=["CPUExecutionProvider"])
    feed = {
        each.name: to_tensor([row[each.name] for row in rows], each.type) for each in session.get_inputs()
    }
    outputs = zip(session.get_outputs(), session.run(None, feed), strict=True)
    return {output.name: values.ravel().tolist() for output, values in outputs}


if __name__ == "__main__":
    cases = json.load(sys.stdin)["cases"]
    json.dump([score(base64.b64decode(case["model"]), case["rows"]) for case in cases], sys.stdout)
