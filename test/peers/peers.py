"""Answers questions with PySpark, XGBoost and scikit-learn: peers.py QUESTIONS.json ANSWERS.json.

The questions hold the rows and their split. Each answer is saved as soon as it is known.
"""

import itertools
import json
import sys
import tempfile
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xgboost
from pyspark.ml import classification, regression
from pyspark.ml.feature import OneHotEncoder, VectorAssembler
from pyspark.ml.functions import vector_to_array
from pyspark.sql import DataFrame, SparkSession
from sklearn import metrics

Json = dict[str, Any]

SEED = 1234
ESTIMATORS: dict[tuple[str, str], Any] = {
    ("linear-regression", "regression"): regression.LinearRegression,
    ("logistic-regression", "binary"): classification.LogisticRegression,
    ("random-forest", "regression"): regression.RandomForestRegressor,
    ("random-forest", "binary"): classification.RandomForestClassifier,
    ("gradient-boosting", "regression"): regression.GBTRegressor,
    ("gradient-boosting", "binary"): classification.GBTClassifier,
}


def headline(task: str, labels: Any, scores: Any) -> float:
    measure = metrics.roc_auc_score if task == "binary" else metrics.r2_score
    return float(measure(labels, scores))


class Peers:
    def __init__(self, table: Json, scratch: Path) -> None:
        self.features: list[Json] = table["features"]
        self.names = [feature["name"] for feature in self.features]
        rows = pd.DataFrame(table["columns"], dtype="float64")
        self.parts = {part: rows.iloc[table[part]] for part in ("train", "test")}
        self.scratch = scratch

    @cached_property
    def spark_parts(self) -> dict[str, DataFrame]:
        spark = (
            SparkSession.builder.master("local[2]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.driver.memory", "3g")
            .config("spark.ui.enabled", "false")
            .config("spark.ui.showConsoleProgress", "false")
            .getOrCreate()
        )
        spark.sparkContext.setLogLevel("ERROR")
        parts = {}
        for part, rows in self.parts.items():
            path = self.scratch / f"{part}.parquet"
            rows.to_parquet(path, index=False)
            frame = spark.read.parquet(str(path))
            for feature in self.features:
                if feature["kind"] == "category":
                    nominal = {"type": "nominal", "num_vals": len(feature["levels"])}
                    frame = frame.withMetadata(feature["name"], {"ml_attr": nominal})
            parts[part] = frame.cache()
        return parts

    def coefficients(self, question: Json) -> Json:
        """A converged linear model, with an indicator for every level of a category."""
        frame = self.spark_parts["train"]
        inputs = []
        for feature in self.features:
            name = feature["name"]
            if name not in question["features"]:
                continue
            if feature["kind"] == "category":
                encoder = OneHotEncoder(inputCol=name, outputCol=f"{name}_levels", dropLast=False)
                frame = encoder.fit(frame).transform(frame)
                name = encoder.getOutputCol()
            inputs.append(name)
        frame = VectorAssembler(inputCols=inputs, outputCol="features").transform(frame)
        estimator = ESTIMATORS[question["algorithm"], question["task"]]
        model = estimator(labelCol=question["target"], maxIter=1000, tol=1e-13, **question["params"]).fit(
            frame
        )
        return {"intercept": model.intercept, "coefficients": model.coefficients.toArray().tolist()}

    def trees(self, question: Json) -> Json:
        """The test score. For a grid it is that of the best point, which no search can beat."""
        parts = self.spark_parts  # Starts Spark, which the assembler needs.
        assembler = VectorAssembler(inputCols=self.names, outputCol="features")
        train, test = (assembler.transform(parts[part]) for part in ("train", "test"))
        task, target, grid = question["task"], question["target"], question["grid"]
        scores = []
        for point in itertools.product(*grid.values()):
            params = question["params"] | dict(zip(grid, point, strict=True))
            model = ESTIMATORS[question["algorithm"], task](labelCol=target, seed=SEED, **params).fit(train)
            scored = model.transform(test)
            score = vector_to_array(scored["probability"])[1] if task == "binary" else scored["prediction"]
            rows = scored.select(target, score.alias("score")).toArrow()
            scores.append(headline(task, rows[target].to_numpy(), rows["score"].to_numpy()))
        return {"score": max(scores)}

    def xgboost(self, question: Json) -> Json:
        """The test score of 100 trees of depth 6 at step 0.1."""
        task, target = question["task"], question["target"]
        train, test = self.parts["train"], self.parts["test"]
        objective = "binary:logistic" if task == "binary" else "reg:squarederror"
        params = {"objective": objective, "tree_method": "hist", "max_depth": 6, "eta": 0.1, "nthread": 2}
        booster = xgboost.train(params, xgboost.DMatrix(train[self.names], train[target]), 100)
        return {"score": headline(task, test[target], booster.inplace_predict(test[self.names]))}

    def metrics(self, question: Json) -> Json:
        """scikit-learn's metrics of the given scores for the test rows."""
        labels = self.parts["test"][question["target"]].to_numpy()
        scores = np.array(question["scores"], dtype="float64")
        if question["task"] == "regression":
            return {
                "rmse": metrics.root_mean_squared_error(labels, scores),
                "mae": metrics.mean_absolute_error(labels, scores),
                "r2": metrics.r2_score(labels, scores),
            }
        classes = scores > question["threshold"]
        return {
            "auc": metrics.roc_auc_score(labels, scores),
            "aucPr": metrics.average_precision_score(labels, scores),
            "logLoss": metrics.log_loss(labels, scores),
            "precision": metrics.precision_score(labels, classes),
            "recall": metrics.recall_score(labels, classes),
            "f1": metrics.f1_score(labels, classes),
            "accuracy": metrics.accuracy_score(labels, classes),
            "errorRate": metrics.zero_one_loss(labels, classes),
        }


def main(questions_path: Path, answers_path: Path) -> None:
    request = json.loads(questions_path.read_text(encoding="utf-8"))
    saved = {
        "formatVersion": 1,
        "versions": {name: version(name) for name in ("pyspark", "scikit-learn")}
        | {"xgboost": xgboost.__version__},
        "answers": request["known"],
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        peers = Peers(request["table"], Path(scratch))
        for name, question in request["questions"].items():
            print(f"Asking the peers: {name}", file=sys.stderr)
            answer = getattr(peers, question["kind"])(question)
            saved["answers"][name] = {"digest": question["digest"], "answer": answer}
            answers_path.write_text(json.dumps(saved, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
