"""Fits scikit-learn and CatBoost models, converts them with tipjar's own advice, and records their answers.

Usage: fit_onnx.py OUTPUT [TABLE TARGET TASK [DROPPED...]]. With no table, small ones are generated, and
further models are added. Standard input is JSON: the refusals of a pickle, a skops file and a CatBoost file.
The output is gzipped JSON: a list of cases, as test/support/onnx-cases.ts describes them.
"""

import base64
import contextlib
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
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

import catboost
import joblib
import numpy as np
import pandas as pd
import skops.io
from onnx_graphs import odd_graphs
from skl2onnx import to_onnx
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC

Case = dict[str, Any]
MAX_ROWS = 2000
refusals: dict[str, str] = json.load(sys.stdin)


def convert(kind: str) -> bytes:
    """Runs the lines with which a refusal ends."""
    exec(refusals[kind].split("\n\n", 1)[1], {})
    return Path("model.onnx").read_bytes()


def case(name: str, file: bytes, model: Any, x: pd.DataFrame, asked: Any = None, **more: Any) -> Case:
    asked = x if asked is None else asked
    answers = {"predicted": np.ravel(model.predict(asked)).tolist()}
    if hasattr(model, "predict_proba"):
        answers["probabilities"] = model.predict_proba(asked).tolist()
    rows = x.astype(object).where(x.notna(), None).to_dict("records")
    return {"name": name, "file": base64.b64encode(file).decode(), "rows": rows, **answers, **more}


def cases_of(x: pd.DataFrame, y: Any, task: str) -> Iterator[Case]:
    """Half the rows are fitted, so that the others have unseen values."""
    numbers, half = list(x.select_dtypes("number")), len(x) // 2
    texts = [name for name in x if name not in numbers]
    x.to_csv("rows.csv", index=False)
    is_regression = task == "regression"
    estimators = {
        "a forest": (RandomForestRegressor if is_regression else RandomForestClassifier)(10, random_state=0),
        "a linear model": Ridge() if is_regression else LogisticRegression(),
        "an MLP": (MLPRegressor if is_regression else MLPClassifier)(
            hidden_layer_sizes=[8], max_iter=30, learning_rate_init=0.03, random_state=0
        ),
    }
    for name, estimator in estimators.items():
        scaled = make_pipeline(SimpleImputer(strategy="median"), StandardScaler())
        encoded = make_pipeline(
            SimpleImputer(strategy="most_frequent"), OneHotEncoder(handle_unknown="ignore")
        )
        columns = ColumnTransformer([("numbers", scaled, numbers), ("texts", encoded, texts)])
        model = make_pipeline(columns, estimator).fit(x[:half], y[:half])
        if name == "a linear model":
            skops.io.dump(model, "model.skops")
            file = convert("skops")
        else:
            joblib.dump(model, "model.pkl")
            file = convert("pickle")
        yield case(f"{name}, {task}", file, model, x, check=Path("check.json").read_text(encoding="utf-8"))
    if numbers:
        kind = catboost.CatBoostRegressor if is_regression else catboost.CatBoostClassifier
        model = kind(iterations=10, depth=4, verbose=0, thread_count=1).fit(x[numbers][:half], y[:half])
        model.save_model("model.cbm")
        file = convert("catboost")
        query = {"features": Path("features.json").read_text(encoding="utf-8")}
        yield case(f"CatBoost, {task}", file, model, x[numbers], query=query)


def further_cases(x: pd.DataFrame, y: Any) -> Iterator[Case]:
    import mlflow.onnx

    matrix = x.to_numpy(np.float32)
    model = LogisticRegression().fit(matrix, y)
    graph = to_onnx(model, matrix[:1], options={"zipmap": False})
    yield case("a matrix", graph.SerializeToString(), model, x, matrix, query={"features": ",".join(x)})
    signature = mlflow.models.infer_signature(x)
    mlflow.onnx.save_model(graph, "logged", signature=signature, input_example=x[:2], pip_requirements=[])
    archive = Path(shutil.make_archive("logged", "zip", ".", "logged")).read_bytes()
    yield case("MLflow's flavor", archive, model, x, matrix)
    model = LinearSVC().fit(matrix, y)
    query = {"features": ",".join(x), "output": "label"}
    yield case("classes alone", to_onnx(model, matrix[:1]).SerializeToString(), model, x, matrix, query=query)
    dropping = ColumnTransformer([("kept", StandardScaler(), ["rooms"])])
    model = make_pipeline(dropping, Ridge()).fit(x, x.sum(axis=1))
    joblib.dump(model, "model.pkl")
    x.to_csv("rows.csv", index=False)
    yield case("a dropped column", convert("pickle"), model, x[["rooms"]], x)
    notes = pd.DataFrame({"note": [f"{['Cheap', 'FAIR', 'dear'][grade // 5]} and Quiet" for grade in y]})
    model = make_pipeline(ColumnTransformer([("words", TfidfVectorizer(), "note")]), Ridge()).fit(notes, y)
    joblib.dump(model, "model.pkl")
    notes.to_csv("rows.csv", index=False)
    yield case("text", convert("pickle"), model, notes)


def generated_cases() -> Iterator[Case]:
    rng, count = np.random.default_rng(0), 80
    x = pd.DataFrame(
        {
            "living-area": np.where(rng.random(count) < 0.1, np.nan, rng.normal(80, 20, count).round(1)),
            "rooms": rng.integers(1, 9, count),
            "home town": rng.choice(["Lyon", " Nice", "Köln", "007"], count),
            "heating": pd.Series(rng.choice(["gas", "None of them"], count)).where(rng.random(count) > 0.1),
        }
    )
    x.loc[count - 1, "home town"] = "Pau"
    y = x["living-area"].fillna(60) / 20 + x.rooms / 2 + (x["home town"] == " Nice") + rng.normal(size=count)
    grades = np.array(["low", "mid", "top"])[np.digitize(y, [5.5, 7])]
    yield from cases_of(x, y, "regression")
    yield from cases_of(x, np.where(y > 6.5, "yes", "no"), "binary")
    yield from cases_of(x, grades, "multiclass")
    yield from further_cases(x[["living-area", "rooms"]].fillna(60), np.digitize(y, [5.5, 7]) * 5)
    for name, graph in odd_graphs():
        yield {"name": name, "file": base64.b64encode(graph.SerializeToString()).decode()}


def real_cases(path: str, target: str, task: str, *dropped: str) -> Iterator[Case]:
    x = pd.read_csv(path).drop(columns=list(dropped))
    x = x.sample(min(len(x), MAX_ROWS), random_state=0).reset_index(drop=True)
    y = x.pop(target)
    return cases_of(x, y, task)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        text = json.dumps(list(real_cases(*sys.argv[2:]) if sys.argv[2:] else generated_cases()))
    Path(sys.argv[1]).write_bytes(gzip.compress(text.encode(), mtime=0))
