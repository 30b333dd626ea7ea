"""A Poisson GLM and an early-stopped LightGBM, for the `counts` benchmark."""

from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
import pandas as pd
from answering import answer_requests
from sklearn.compose import make_column_transformer
from sklearn.linear_model import TweedieRegressor
from sklearn.metrics import d2_tweedie_score, mean_tweedie_deviance
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

Table = dict[str, Any]


class Counts:
    def split(self, path: str, table: Table, fold: int, folder: str) -> dict[str, str]:
        """Every fourth row, from `fold` on, is a test row."""
        rows = pd.read_csv(path).drop(columns=table.get("leaks", []))
        is_test = np.arange(len(rows)) % 4 == fold
        self.table, self.train, self.test = table, rows[~is_test], rows[is_test]
        paths = {name: str(Path(folder) / f"{name}.csv") for name in ("train", "test")}
        self.train.to_csv(paths["train"], index=False)
        self.test.to_csv(paths["test"], index=False)
        return paths

    def judge(self, predictions: Any) -> dict[str, float]:
        """`gain` is the share explained of the deviance of one rate for all, so exposure earns none."""
        target, exposure, power = (self.table[key] for key in ("target", "exposure", "power"))
        labels = self.test[target]
        plain = self.test[exposure] * self.train[target].sum() / self.train[exposure].sum()
        own, base = (mean_tweedie_deviance(labels, each, power=power) for each in (predictions, plain))
        return {"explained": d2_tweedie_score(labels, predictions, power=power), "gain": 1 - own / base}

    def peers(self, threads: int) -> dict[str, dict[str, float]]:
        target, exposure, power = (self.table[key] for key in ("target", "exposure", "power"))
        both = pd.concat([self.train, self.test])
        features = both.drop(columns=[target, exposure, *self.table.get("identifiers", [])])
        texts = list(features.select_dtypes(exclude="number"))
        features = features.astype(dict.fromkeys(texts, "category"))
        train, test = features.iloc[: len(self.train)], features.iloc[len(self.train) :]
        # A rate with this weight is the same fit as an offset.
        rates, weights = self.train[target] / self.train[exposure], self.train[exposure] ** (2 - power)

        encode = make_column_transformer(
            (OneHotEncoder(handle_unknown="ignore"), texts), remainder=StandardScaler()
        )
        glm = make_pipeline(
            encode, TweedieRegressor(power=power, alpha=1e-4, link="log", solver="newton-cholesky")
        )
        glm.fit(train, rates, tweedieregressor__sample_weight=weights)

        held = np.random.default_rng(1).random(len(train)) < 0.2
        fit, valid = (lightgbm.Dataset(train[own], rates[own], weight=weights[own]) for own in (~held, held))
        params = {
            "objective": self.table["loss"],
            "learning_rate": 0.05,
            "num_threads": threads,
            "verbose": -1,
        }
        stop = lightgbm.early_stopping(50, verbose=False)
        booster = lightgbm.train(params, fit, 2000, valid_sets=[valid], callbacks=[stop])
        models = {"GLM": glm, "LightGBM": booster}
        return {name: self.judge(model.predict(test) * self.test[exposure]) for name, model in models.items()}


if __name__ == "__main__":
    answer_requests(Counts())
