"""XGBoost, LightGBM, CatBoost and scikit-learn for the benchmarks: a line of JSON in, a line of JSON out.

Each gets its quickest input, made outside the timing: float32 arrays, with categories as their codes.
"""

import time
from collections.abc import Callable
from typing import Any

import catboost
import lightgbm
import numpy as np
import pandas as pd
import sklearn
import xgboost
from answering import answer_requests
from sklearn.ensemble import RandomForestRegressor

STEP = 0.1
# As XGBoost, LightGBM and CatBoost name them.
OBJECTIVES = {
    "squared": ("reg:squarederror", "regression", "RMSE"),
    "logistic": ("binary:logistic", "binary", "Logloss"),
    "poisson": ("count:poisson", "poisson", "Poisson"),
}
NAMES = {
    "xgboost": f"XGBoost {xgboost.__version__}",
    "lightgbm-rows": f"LightGBM {lightgbm.__version__}, row-wise",
    "lightgbm-columns": f"LightGBM {lightgbm.__version__}, column-wise",
    "catboost": f"CatBoost {catboost.__version__}",
    "forest": f"scikit-learn {sklearn.__version__}",
}


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Learners:
    def load(
        self, train: str, test: str, kinds: list[str], loss: str, threads: int, rounds: int, depth: int
    ) -> dict[str, str]:
        """`kinds` has "c" for each feature that is a category, and "q" for each number."""
        features = len(kinds)
        self.kinds, self.rounds, self.depth = kinds, rounds, depth
        self.categories = [i for i, kind in enumerate(kinds) if kind == "c"]
        columns = np.fromfile(train).reshape(features + 1, -1).astype(np.float32)
        self.rows = np.ascontiguousarray(columns[:-1].T)
        self.labels = columns[-1]
        self.test = np.ascontiguousarray(np.fromfile(test).reshape(features, -1).T, np.float32)
        self.frame, self.test_frame = self.for_catboost(self.rows), self.for_catboost(self.test)
        self.loss = loss
        self.threads = threads
        self.models: dict[str, Any] = {}
        self.penalty = 1.0
        return NAMES

    def penalise(self, penalty: float) -> None:
        """Sets the L2 penalty on leaf values, which XGBoost and LightGBM define as tipjar does."""
        self.penalty = penalty

    def for_catboost(self, rows: np.ndarray[Any, Any]) -> Any:
        if not self.categories:
            return np.asfortranarray(rows)
        return pd.DataFrame(rows).astype(dict.fromkeys(self.categories, int))

    def fit(self, learner: str) -> float:
        fits: dict[str, Callable[[], Any]] = {
            "xgboost": self.fit_xgboost,
            "lightgbm-rows": lambda: self.fit_lightgbm("force_row_wise"),
            "lightgbm-columns": lambda: self.fit_lightgbm("force_col_wise"),
            "catboost": self.fit_catboost,
            "forest": self.fit_forest,
        }
        self.models.pop(learner, None)
        return seconds_of(lambda: self.models.update({learner: fits[learner]()}))

    def fit_xgboost(self) -> xgboost.Booster:
        params = {
            "objective": OBJECTIVES[self.loss][0],
            "tree_method": "hist",
            "max_depth": self.depth,
            "eta": STEP,
            "lambda": self.penalty,
            "nthread": self.threads,
        }
        data = xgboost.QuantileDMatrix(
            self.rows, self.labels, nthread=self.threads, feature_types=self.kinds, enable_categorical=True
        )
        return xgboost.train(params, data, self.rounds)

    def fit_lightgbm(self, layout: str) -> lightgbm.Booster:
        """Naming the layout spares LightGBM its trial of both, as its documentation advises."""
        params = {
            "objective": OBJECTIVES[self.loss][1],
            "max_depth": self.depth,
            "num_leaves": 2**self.depth,
            "learning_rate": STEP,
            "lambda_l2": self.penalty,
            "num_threads": self.threads,
            "verbose": -1,
            layout: True,
        }
        data = lightgbm.Dataset(self.rows, self.labels, categorical_feature=self.categories)
        return lightgbm.train(params, data, self.rounds)

    def fit_catboost(self) -> Any:
        params = {
            "loss_function": OBJECTIVES[self.loss][2],
            "iterations": self.rounds,
            "depth": self.depth,
            "learning_rate": STEP,
            "thread_count": self.threads,
            "verbose": False,
            "allow_writing_files": False,
        }
        return catboost.CatBoost(params).fit(self.frame, self.labels, cat_features=self.categories)

    def fit_forest(self) -> Any:
        forest = RandomForestRegressor(25, max_depth=10, n_jobs=self.threads, random_state=1)
        return forest.fit(self.rows, self.labels)

    def predict(self, learner: str, path: str) -> None:
        model = self.models[learner]
        if learner == "catboost":
            raw = model.predict(self.test_frame)
            if self.loss == "poisson":
                raw = np.exp(raw)
            (1 / (1 + np.exp(-raw)) if self.loss == "logistic" else raw).tofile(path)
            return
        predict = model.inplace_predict if learner == "xgboost" else model.predict
        predict(self.test).astype(np.float64).tofile(path)

    def score(self, learner: str) -> float:
        """On one thread, by each library's quickest call."""
        model = self.models[learner]
        if learner == "catboost":
            return seconds_of(lambda: model.predict(self.test_frame, thread_count=1))
        if learner != "xgboost":
            return seconds_of(lambda: model.predict(self.test, num_threads=1))
        model.set_param("nthread", 1)
        return seconds_of(lambda: model.inplace_predict(self.test, validate_features=False))

    def save(self, learner: str, path: str) -> None:
        self.models[learner].save_model(path)


if __name__ == "__main__":
    answer_requests(Learners())
