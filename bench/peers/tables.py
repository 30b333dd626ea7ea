"""CatBoost, LightGBM and XGBoost with their defaults, on one table: a line of JSON in, a line of JSON out.

They get what a careful user would give them: identifiers dropped, dates as calendar parts, text as words, and
categories declared. That preparation is not timed.
"""

import time
from typing import Any

import catboost
import lightgbm
import numpy as np
import pandas as pd
import xgboost
from answering import answer_requests
from sklearn.feature_extraction.text import CountVectorizer

MAX_WORDS = 2000


def expand_dates(table: pd.DataFrame, formats: dict[str, str]) -> pd.DataFrame:
    for name, date_format in formats.items():
        times = pd.to_datetime(table.pop(name), format=date_format)
        table[f"{name}_trend"] = (times - pd.Timestamp("1970-01-01")).dt.total_seconds()
        for part in ["year", "month", "day", "day_of_week", "day_of_year", "hour"]:
            table[f"{name}_{part}"] = getattr(times.dt, part)
    return table


class Tables:
    def versions(self) -> dict[str, str]:
        return {
            "CatBoost": catboost.__version__,
            "LightGBM": lightgbm.__version__,
            "XGBoost": xgboost.__version__,
        }

    def load(self, path: str, spec: dict[str, Any], train: str, test: str) -> dict[str, Any]:
        """Writes both sides of the split with their cells as they were, and gives the test labels."""
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
        cells = cells.loc[:, ~cells.iloc[0].isin(spec.get("leaks", []))]
        self.is_test = np.arange(len(cells) - 1) % 4 == 3
        for side, rows in [(train, ~self.is_test), (test, self.is_test)]:
            cells[np.append(True, rows)].to_csv(side, header=False, index=False)

        table = pd.read_csv(path, na_values=[" "]).drop(
            columns=spec.get("leaks", []) + spec.get("identifiers", [])
        )
        self.labels = table.pop(spec["target"]).to_numpy()
        self.task, self.text = spec["task"], spec.get("text", [])
        classes: list[str] = []
        if self.task != "regression":
            values, self.labels = np.unique(self.labels, return_inverse=True)
            classes = [str(value) for value in values]
        self.table = expand_dates(table, spec.get("dates", {}))
        self.categories = [
            name
            for name in table.columns.difference(self.text)
            if name in spec.get("categorical", []) or not pd.api.types.is_numeric_dtype(table[name])
        ]
        return {"classes": classes, "labels": self.labels[self.is_test].tolist()}

    def for_catboost(self) -> pd.DataFrame:
        return self.table.assign(
            **{name: self.table[name].fillna("").astype(str) for name in self.categories + self.text}
        )

    def for_others(self) -> pd.DataFrame:
        table = self.table.astype(dict.fromkeys(self.categories, "category"))
        for name in self.text:
            texts = table.pop(name).fillna("")
            words = CountVectorizer(max_features=MAX_WORDS, min_df=2).fit(texts[~self.is_test])
            table = pd.concat([table, pd.DataFrame(words.transform(texts).toarray())], axis=1)
        return table.set_axis([f"f{i}" for i in range(table.shape[1])], axis=1)

    def fit(self, peer: str, threads: int) -> dict[str, Any]:
        """The fit's seconds, and the test rows' values or probabilities."""
        kind = "Regressor" if self.task == "regression" else "Classifier"
        table = self.for_catboost() if peer == "CatBoost" else self.for_others()
        if peer == "CatBoost":
            model = getattr(catboost, f"CatBoost{kind}")(
                cat_features=self.categories,
                text_features=self.text or None,
                thread_count=threads,
                verbose=False,
                allow_writing_files=False,
            )
        elif peer == "LightGBM":
            model = getattr(lightgbm, f"LGBM{kind}")(n_jobs=threads, verbose=-1)
        else:
            model = getattr(xgboost, f"XGB{kind}")(n_jobs=threads, enable_categorical=True)
        start = time.perf_counter()
        model.fit(table[~self.is_test], self.labels[~self.is_test])
        seconds = time.perf_counter() - start
        predict = model.predict if self.task == "regression" else model.predict_proba
        return {"seconds": seconds, "predictions": predict(table[self.is_test]).tolist()}


if __name__ == "__main__":
    answer_requests(Tables())
