"""TL2cgen, which compiles a model file to C, and YDF, on one thread. Compiling and fitting are not timed."""

import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np
import tl2cgen
import treelite
import ydf
from answering import answer_requests


class Scorers:
    def load(self, train: str, test: str, features: int) -> dict[str, str]:
        self.train = np.fromfile(train).reshape(features + 1, -1).astype(np.float32)
        self.test = np.fromfile(test).reshape(features, -1).astype(np.float32)
        self.calls: dict[str, Callable[[], Any]] = {}
        return {"tl2cgen": f"TL2cgen {version('tl2cgen')}", "ydf": f"YDF {version('ydf')}, its own trees"}

    def compile(self, path: str, is_xgboost: bool) -> None:
        load = treelite.frontend.load_xgboost_model if is_xgboost else treelite.frontend.load_lightgbm_model
        options = ["-O3", "-march=native"]
        tl2cgen.export_lib(load(path), "gcc", f"{path}.so", {"parallel_comp": 2}, options=options)
        predictor = tl2cgen.Predictor(f"{path}.so", nthread=1)
        rows = tl2cgen.DMatrix(np.ascontiguousarray(self.test.T), dtype=predictor.threshold_type)
        self.calls["tl2cgen"] = lambda: predictor.predict(rows)

    def fit_ydf(self) -> None:
        """YDF counts the leaves as a level, so its depth of 7 is the others' 6."""
        ydf.verbose(0)
        learner = ydf.GradientBoostedTreesLearner(
            label=f"x{len(self.test)}",
            task=ydf.Task.REGRESSION,
            num_trees=100,
            max_depth=7,
            validation_ratio=0.0,
            discretize_numerical_columns=False,
        )
        model = learner.train({f"x{i}": column for i, column in enumerate(self.train)})
        rows = {f"x{i}": column for i, column in enumerate(self.test)}
        self.calls["ydf"] = lambda: model.predict(rows, num_threads=1)

    def score(self, scorer: str) -> float:
        start = time.perf_counter()
        self.calls[scorer]()
        return time.perf_counter() - start

    def predict(self, scorer: str) -> Any:
        return np.ravel(self.calls[scorer]()).tolist()


if __name__ == "__main__":
    answer_requests(Scorers())
