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


def as_json(*shapes: Any) -> list[tuple[str, str]]:
    return [("application/json", json.dumps(shape)) for shape in shapes]


def special_cases() -> Iterator[tuple[str, Any, Any, list[tuple[str, str]], dict[str, Any]]]:
    """Each has its own requests, and its own arguments of `save_model`."""
    few: dict[str, Any] = {"n_estimators": 3, "max_depth": 2, "n_jobs": 1, "learning_rate": 1}
    light = few | {"verbose": -1}
    frame = as_json({"dataframe_split": x.head(40).to_dict("split")})
    example = {"input_example": x.head(3)}
    for objective in ("reg:logistic", "binary:logitraw"):
        model: Any = xgboost.XGBClassifier(**few, objective=objective).fit(x, amount > 0)
        yield f"XGBClassifier with {objective}", mlflow.xgboost, model, frame, example
    model = lightgbm.LGBMClassifier(**light).fit(x, np.where(amount > 0, "2", "1"))
    yield "LGBMClassifier of digits as text", mlflow.lightgbm, model, frame, example
    trusted = ["collections.OrderedDict", "lightgbm.basic.Booster", "lightgbm.sklearn.LGBMClassifier"]
    skops = {"serialization_format": "skops", "skops_trusted_types": trusted}
    yield "LGBMClassifier in the sklearn flavor", mlflow.sklearn, model, frame, skops
    yield "its predict_proba", mlflow.sklearn, model, frame, skops | {"pyfunc_predict_fn": "predict_proba"}

    towns = pd.DataFrame({"area": x.age, "town": pd.Categorical(words)})
    codes = as_json({"inputs": [[0.5, 0], [0.5, 1], [0.5, 2]]})
    model = xgboost.XGBRegressor(**few, enable_categorical=True).fit(towns, amount)
    yield "XGBRegressor of categories, sent codes", mlflow.xgboost, model, codes, {}
    model = lightgbm.LGBMRegressor(**light, min_data_per_group=5).fit(towns, amount)
    yield "LGBMRegressor of categories, sent codes", mlflow.lightgbm, model, codes, {}

    model = lightgbm.LGBMRegressor(**light).fit(x[["living area", "age"]].to_numpy(), amount)
    rows = [{"a": 1.5, "b": -1}, {"a": float("inf"), "b": 0}, {"a": 0, "b": float("-inf")}]
    yield "LGBMRegressor of numpy", mlflow.lightgbm, model, as_json({"dataframe_records": rows}), {}

    singles = x[["age"]].astype("float32")
    model = lightgbm.LGBMRegressor(**light).fit(singles, amount)
    limits = model.booster_.trees_to_dataframe().threshold.dropna()
    near = [{"age": limit * (1 + step)} for limit in limits for step in (-1e-9, 0, 1e-9)]
    signed = {"signature": mlflow.models.infer_signature(singles)}
    yield "a float signature", mlflow.lightgbm, model, as_json({"dataframe_records": near}), signed


def record(
    name: str, flavor: Any, model: Any, asked: list[tuple[str, str]], saving: dict[str, Any], folder: Path
) -> dict[str, Any]:
    flavor.save_model(model, folder / "model", pip_requirements=[], **saving)
    client = TestClient(scoring_server.init(mlflow.pyfunc.load_model(folder / "model")))
    exchanges = []
    for kind, body in asked:
        reply = client.post("/invocations", content=body, headers={"content-type": kind})
        if reply.status_code != 200:
            raise RuntimeError(f"{name} refused {body}: {reply.text}")
        exchanges.append({"type": kind, "body": body, "reply": reply.json()})
    archive = Path(shutil.make_archive(str(folder / "model"), "zip", folder, "model")).read_bytes()
    return {"name": name, "archive": base64.b64encode(archive).decode(), "exchanges": exchanges}


if __name__ == "__main__":
    cases = []
    signed = {"signature": mlflow.models.infer_signature(x)}
    plain = [(name, flavor, model, list(bodies()), signed) for name, flavor, model in models()]
    for each in [*plain, *special_cases()]:
        with tempfile.TemporaryDirectory() as scratch:
            cases.append(record(*each, Path(scratch)))
    Path(sys.argv[1]).write_bytes(gzip.compress(json.dumps(cases).encode(), mtime=0))
