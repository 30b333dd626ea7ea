"""scikit-learn's logistic regression for the benchmarks: a line of JSON in, a line of JSON out.

Its sparse one-hot matrix is built outside the timing.
"""

import time
from typing import Any

import numpy as np
import sklearn
from answering import answer_requests
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import OneHotEncoder
from threadpoolctl import threadpool_limits


class Logistic:
    def load(self, train: str, test: str, features: int, categories: list[int], threads: int) -> str:
        threadpool_limits(threads)
        training, testing = (np.fromfile(path).reshape(features + 1, -1).T for path in (train, test))
        one_hot = (OneHotEncoder(handle_unknown="ignore"), categories)
        encoder = make_column_transformer(one_hot, remainder="passthrough")
        self.train = encoder.fit_transform(training[:, :-1]), training[:, -1]
        self.test = encoder.transform(testing[:, :-1]), testing[:, -1]
        self.models: dict[str, Any] = {}
        return f"scikit-learn {sklearn.__version__}"

    def fit(self, solver: str) -> float:
        start = time.perf_counter()
        self.models[solver] = LogisticRegression(solver=solver, max_iter=1000).fit(*self.train)
        return time.perf_counter() - start

    def auc(self, solver: str) -> float:
        rows, labels = self.test
        return float(roc_auc_score(labels, self.models[solver].decision_function(rows)))


if __name__ == "__main__":
    answer_requests(Logistic())
