"""A file of trips scored to another by DuckDB and XGBoost, with features in SQL and rows in Arrow batches."""

import time
from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa
import xgboost
from answering import answer_requests

ROWS_PER_BATCH = 250_000
FEATURES = [
    "(payment_type = 'CSH')::INT",
    "(vendor_id = 'VTS')::INT",
    "rate_code",
    """CASE WHEN hour(pickup_datetime) BETWEEN 7 AND 10 THEN 0
            WHEN hour(pickup_datetime) BETWEEN 11 AND 15 THEN 1
            WHEN hour(pickup_datetime) BETWEEN 16 AND 19 THEN 2 ELSE 3 END""",
    "hour(pickup_datetime)",
    "dayofweek(pickup_datetime)",
    "passenger_count",
    "trip_time_in_secs",
    "trip_distance",
    "fare_amount",
]
NAMES = [f"f{i}" for i in range(len(FEATURES))]
SELECT = ", ".join(f"({sql})::FLOAT AS {name}" for sql, name in zip(FEATURES, NAMES, strict=True))


def matrix(rows: pa.RecordBatch | pa.Table) -> np.typing.NDArray[np.float32]:
    return np.column_stack([rows[name].to_numpy(zero_copy_only=False) for name in NAMES])


class FileScorer:
    def fit(self, path: str, threads: int) -> str:
        self.config: dict[str, str | bool | int | float | list[str]] = {"threads": threads}
        rows = (
            duckdb.sql(f"SELECT {SELECT}, tip_amount FROM read_parquet($1)", params=[path]).arrow().read_all()
        )
        params = {"tree_method": "hist", "max_depth": 6, "eta": 0.1, "nthread": threads}
        self.model = xgboost.train(params, xgboost.DMatrix(matrix(rows), rows["tip_amount"].to_numpy()), 100)
        return f"DuckDB {duckdb.__version__} with XGBoost {xgboost.__version__}"

    def score(self, path: str, output: str) -> float:
        start = time.perf_counter()
        reading, writing = duckdb.connect(config=self.config), duckdb.connect(config=self.config)
        is_csv = path.endswith(".csv")
        source = "read_csv($1)" if is_csv else "read_parquet($1)"
        batches = reading.sql(f"SELECT *, {SELECT} FROM {source}", params=[path]).arrow(ROWS_PER_BATCH)
        kept = [field for field in batches.schema if field.name not in NAMES]

        def scored() -> Iterator[pa.RecordBatch]:
            for batch in batches:
                values = self.model.inplace_predict(matrix(batch), validate_features=False)
                yield batch.drop_columns(NAMES).append_column("prediction", pa.array(values))

        schema = pa.schema([*kept, ("prediction", pa.float32())])
        rows = writing.from_arrow(pa.RecordBatchReader.from_batches(schema, scored()))
        if is_csv:
            rows.write_csv(output)
        else:
            rows.write_parquet(output)
        return time.perf_counter() - start


if __name__ == "__main__":
    answer_requests(FileScorer())
