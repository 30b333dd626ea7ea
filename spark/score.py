"""Scores Parquet with a model that tipjar exported as ONNX, and writes the rows with their predictions.

spark-submit spark/score.py MODEL.onnx DATA OUTPUT
"""

import argparse
from collections.abc import Iterable, Iterator
from typing import Any

import onnxruntime
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import SparkSession
from pyspark.sql.types import ArrayType, DataType, DoubleType, LongType, StructField, StructType

#: The model's outputs, under the names that tipjar's own batch scoring gives them.
COLUMNS = {
    "value": "prediction",
    "probability": "probability",
    "probabilities": "probabilities",
    "interval_low": "prediction_low",
    "interval_high": "prediction_high",
}


def open_session(model: bytes) -> Any:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # Spark already runs a task on every core.
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])


def to_tensor(column: pa.Array, kind: str) -> Any:
    """A null becomes what the model takes as missing: an empty string, or NaN."""
    if kind == "tensor(string)":
        column = pc.utf8_trim_whitespace(column.cast(pa.string())).fill_null("")
    else:
        column = column.cast(pa.float64(), safe=False)
    return column.to_numpy(zero_copy_only=False)


def type_of(output: Any) -> DataType:
    """The probabilities of several classes are a matrix, and become an array in each row."""
    if len(output.shape) > 1:
        return ArrayType(DoubleType())
    return LongType() if output.type == "tensor(int64)" else DoubleType()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="the file from export?format=onnx")
    parser.add_argument("data", help="a Parquet file or folder, with a column for each feature")
    parser.add_argument("output", help="a new folder")
    args = parser.parse_args()

    spark = SparkSession.builder.appName("tipjar-score").getOrCreate()
    model = bytes(spark.read.format("binaryFile").load(args.model).collect()[0].content)
    data = spark.read.parquet(args.data)
    session = open_session(model)
    if absent := [feature.name for feature in session.get_inputs() if feature.name not in data.columns]:
        parser.error(f"{args.data} lacks the model's features {absent}. It has {data.columns}.")
    added = [StructField(COLUMNS[each.name.rstrip("_")], type_of(each)) for each in session.get_outputs()]
    if taken := [field.name for field in added if field.name in data.columns]:
        parser.error(f"{args.data} already has the columns {taken}. Rename or drop them.")
    schema = StructType([*data.schema.fields, *added])
    shared = spark.sparkContext.broadcast(model)

    def score(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        scorer = open_session(shared.value)
        for batch in batches:
            feed = {each.name: to_tensor(batch.column(each.name), each.type) for each in scorer.get_inputs()}
            outputs = [
                pa.array(list(values) if values.ndim > 1 else values) for values in scorer.run(None, feed)
            ]
            yield pa.RecordBatch.from_arrays([*batch.columns, *outputs], names=schema.names)

    data.mapInArrow(score, schema).write.parquet(args.output)


if __name__ == "__main__":
    main()
