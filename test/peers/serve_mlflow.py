"""Saves generated models with MLflow, and records what its scoring server answers: serve_mlflow.py OUTPUT.

The server is called in this process, so it opens no port. The output is gzipped JSON.
"""

import base64
import gzip
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"

import lightgbm
import mlflow
import numpy as np
import pandas as pd
import xgboost
from mlflow.pyfunc import scoring_server
from starlette.testclient import TestClient

rng = np.random.default_rng(0)
x = pd.DataFrame({"living area": rng.normal(size=200), "age": rng.normal(size=200)})
x["new"] = rng.random(200) < 0.5
amount = x["living area"] - x.age + x.new
grade = np.digitize(amount, [0, 1])
words = np.array(["low", "mid", "top"])[grade]


def models() -> Iterator[tuple[str, Any, Any]]:
    few: dict[str, Any] = {"n_estimators": 3, "max_depth": 2, "n_jobs": 1}
    yield "XGBRegressor", mlflow.xgboost, xgboost.XGBRegressor(**few).fit(x, amount)
    yield "XGBClassifier", mlflow.xgboost, xgboost.XGBClassifier(**few).fit(x, grade)
    yield "XGBClassifier of two classes", mlflow.xgboost, xgboost.XGBClassifier(**few).fit(x, amount > 0)
    data = xgboost.DMatrix(x, amount > 0)
    stopped = xgboost.train({"objective": "binary:logistic", "max_depth": 2}, data, 3)
    stopped.set_attr(best_iteration="0")
    yield "an XGBoost Booster with a best iteration", mlflow.xgboost, stopped
    few |= {"verbose": -1, "learning_rate": 1}
    yield "LGBMRegressor", mlflow.lightgbm, lightgbm.LGBMRegressor(**few).fit(x, amount)
    for kind, labels in {
        "words": words,
        "a Series": pd.Series(words),
        "numbers": 5 * grade,
        "truths": amount > 0,
    }.items():
        yield f"LGBMClassifier of {kind}", mlflow.lightgbm, lightgbm.LGBMClassifier(**few).fit(x, labels)
    params = {"objective": "multiclass", "num_class": 3, "num_leaves": 3, "verbose": -1}
    yield "a LightGBM Booster", mlflow.lightgbm, lightgbm.train(params, lightgbm.Dataset(x, grade), 2)


def bodies() -> Iterator[tuple[str, str]]:
    rows = x.head(5).round(3)
    gappy = rows.to_dict("records")
    del gappy[1]["age"]
    gappy[2]["age"] = float("nan")
    shapes = [
        {"dataframe_split": rows.to_dict("split")},
        {"dataframe_split": rows[rows.columns[::-1]].assign(note="x").to_dict("split", index=False)},
        {"dataframe_records": gappy},
        {"instances": rows.to_dict("records")},
        {"inputs": rows.to_dict("list")},
        {"inputs": rows.to_dict("records")[0], "params": {}},
    ]
    yield from (("application/json", json.dumps(shape)) for shape in shapes)
    yield "text/csv", rows.to_csv(index=False)


def record(name: str, flavor: Any, model: Any, folder: Path) -> dict[str, Any]:
    signature = mlflow.models.infer_signature(x)
    flavor.save_model(model, folder / "model", signature=signature, pip_requirements=[])
    client = TestClient(scoring_server.init(mlflow.pyfunc.load_model(folder / "model")))
    exchanges = []
    for kind, body in bodies():
        reply = client.post("/invocations", content=body, headers={"content-type": kind})
        if reply.status_code != 200:
            raise RuntimeError(f"{name} refused {body}: {reply.text}")
        exchanges.append({"type": kind, "body": body, "reply": reply.json()})
    archive = Path(shutil.make_archive(str(folder / "model"), "zip", folder, "model")).read_bytes()
    return {"name": name, "archive": base64.b64encode(archive).decode(), "exchanges": exchanges}


if __name__ == "__main__":
    cases = []
    for each in models():
        with tempfile.TemporaryDirectory() as scratch:
            cases.append(record(*each, Path(scratch)))
    Path(sys.argv[1]).write_bytes(gzip.compress(json.dumps(cases).encode(), mtime=0))
