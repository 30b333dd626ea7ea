"""Fits and saves every kind of pipeline that tipjar imports, beside Spark's own predictions.

    python save_pipelines.py OUT [TRIPS.json]

Writes OUT/<case>.zip and OUT/expected.json. Without TRIPS.json (a list of complete rows) the trips
are generated, and pipelines that tipjar refuses are saved too: that makes test/fixtures/spark/.
"""

import json
import math
import random
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from local_spark import start_spark
from pipeline_cases import IMPORTED, KEEP_INVALID, REFUSED
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

Trip = dict[str, Any]

SCHEMA = (
    "payment_type string, vendor_id string, rate_code int, weekday int, passenger_count int, "
    "pickup_hour double, trip_distance double, fare_amount double, tip_amount double"
)


def generate_trips(count: int) -> list[Trip]:
    draw = random.Random(1234)
    trips = []
    for _ in range(count):
        payment = draw.choices(["CRD", "CSH", "NOC"], [5, 4, 1])[0]
        distance = round(draw.lognormvariate(0.6, 0.7), 2)
        fare = round(6 + 5 * distance + draw.random() * 4) / 2
        weekday, passengers = draw.randint(1, 7), draw.choice([1, 1, 2, 3, 5, 6])
        tips = draw.random() < (0.85 if payment == "CRD" else 0.15)
        tip = fare * draw.uniform(0.1, 0.2) + weekday % 3 + 2 * (passengers % 2)
        trips.append(
            {
                "payment_type": payment,
                "vendor_id": draw.choice(["CMT", "VTS"]),
                "rate_code": draw.choices([1, 2, 5], [6, 2, 1])[0],
                "weekday": weekday,
                "passenger_count": passengers,
                "pickup_hour": draw.randrange(24),
                "trip_distance": distance,
                "fare_amount": fare,
                "tip_amount": round(tip, 2) if tips else 0,
            }
        )
    return trips


def make_odd(trips: list[Trip]) -> list[Trip]:
    """Rows with a missing value, an unseen category, or numbers midway, where Spark splits."""
    unseen = {"payment_type": "BTC", "vendor_id": "XYZ", "rate_code": 77, "passenger_count": 40}
    changes: list[Trip] = [{name: value} for name, value in unseen.items()]
    changes += [{name: None} for name in [*unseen, "trip_distance", "fare_amount", "pickup_hour"]]
    odd = [trip | changes[i % len(changes)] for i, trip in enumerate(trips)]
    for trip in trips:
        midway = {name: trip[name] + 0.5 for name in ["fare_amount", "pickup_hour"]}
        odd.append(trip | midway | {"fare_amount": trip["fare_amount"] + 0.25})
        odd.append(trip | midway)
    return odd


def to_frame(spark: SparkSession, trips: list[Trip], path: Path) -> DataFrame:
    path.write_text("\n".join(json.dumps(trip) for trip in trips))
    tipped = F.col("tip_amount") > 0
    columns = {"tipped": tipped.cast("int"), "outcome": F.when(tipped, "tip").otherwise("none")}
    return spark.read.json(str(path), SCHEMA, mode="FAILFAST").withColumns(columns).coalesce(1).cache()


def predict(model: Any, frame: DataFrame) -> dict[str, list[float | None]]:
    scored = model.transform(frame)
    if "probability" not in scored.columns:
        values = [row[0] for row in scored.select("prediction").collect()]
        return {"value": [None if math.isnan(value) else value for value in values]}
    rows = scored.select("prediction", "probability").collect()
    if len(rows[0][1]) > 2 and any(row[1][2] > 0 for row in rows):
        return {
            "value": [row[0] for row in rows],
            "probability": [float(max(row[1])) for row in rows],
            "probabilities": [float(share) for row in rows for share in row[1]],
        }
    probabilities = [None if math.isnan(row[1][1]) else float(row[1][1]) for row in rows]
    return {"value": [row[0] for row in rows], "probability": probabilities}


def save_zip(model: Any, folder: Path, archive: Path) -> None:
    model.save(str(folder))
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as out:
        for file in sorted(folder.rglob("part-*")):
            out.write(file, file.relative_to(folder.parent))


def main(out: Path, source: Path | None, scratch: Path) -> None:
    spark = start_spark("local[1]")
    trips = json.loads(source.read_text()) if source else generate_trips(400)
    scored = trips if source else trips[:60]
    odd = make_odd(trips[: 330 if source else 22])
    training = to_frame(spark, trips, scratch / "training.json")
    ordinary = to_frame(spark, scored, scratch / "ordinary.json")
    with_odd = to_frame(spark, scored + odd, scratch / "odd.json")

    out.mkdir(parents=True, exist_ok=True)
    cases = {}
    for name, make in (IMPORTED if source else IMPORTED | REFUSED).items():
        model = make().fit(training)
        save_zip(model, scratch / name, out / f"{name}.zip")
        if name in IMPORTED:
            cases[name] = predict(model, with_odd if name in KEEP_INVALID else ordinary)
    expected = {"sparkVersion": spark.version, "rows": scored + odd, "cases": cases}
    (out / "expected.json").write_text(json.dumps(expected, separators=(",", ":")))
    spark.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) > 2 else None, Path(temporary))
