"""Small graphs that tipjar must refuse, stop or treat with care. Each reads a vector `x`."""

from collections.abc import Iterator
from typing import Any

import onnx
from onnx import parser

HEAD = '<ir_version: 8, opset_import: ["": 17, "ai.onnx.ml": 3, "my.own": 1]>'

GRAPHS = {
    "two outputs": "g (float[N] x) => (float[N] twice, float[N] root) { twice = Add(x, x) root = Sqrt(x) }",
    "mixes rows": "g (float[N] x) => (float[N] y) { total = ReduceSum(x) y = Add(x, total) }",
    "looks up": """g (int64[N] x) => (float[N] y) <float[4] table = {10, 20, 30, 40}> {
        y = Gather(table, x) }""",
    "custom operator": "g (float[N] x) => (float[N] y) { y = my.own.Secret(x) }",
    "nested custom operator": """g (float[N] x) => (float[N] y) <bool yes = {1}> {
        y = If(yes) <then_branch = a () => (float[N] p) { p = my.own.Secret(x) },
                     else_branch = b () => (float[N] q) { q = Identity(x) }> }""",
    "images": "g (float[N, 3, 8, 8] x) => (float[N, 3, 8, 8] y) { y = Relu(x) }",
    # These two take as many steps, or as many numbers of memory, as the largest x says.
    "loops": """g (float[N] x) => (float[N] y) <bool yes = {1}> {
        most = ReduceMax <keepdims = 0> (x)
        steps = Cast <to = 7> (most)
        y = Loop(steps, yes, x) <body = b (int64 i, bool go, float[N] v) => (bool on, float[N] w) {
            on = Identity(go) w = Abs(v) }> }""",
    "allocates": """g (float[N] x) => (float[N] y) {
        most = ReduceMax(x)
        size = Cast <to = 7> (most)
        ones = ConstantOfShape <value = float[1] {1}> (size)
        sums = Softmax(ones)
        least = ReduceMin(sums)
        y = Max(x, least) }""",
}


def odd_graphs() -> Iterator[tuple[str, Any]]:
    yield from ((name, parser.parse_model(HEAD + text)) for name, text in GRAPHS.items())
    model = parser.parse_model(HEAD + GRAPHS["looks up"])
    table = model.graph.initializer[0]
    table.ClearField("float_data")
    table.data_location = onnx.TensorProto.EXTERNAL
    table.external_data.add(key="location", value="weights.bin")
    yield "external data", model
