"""CatBoost, LightGBM and XGBoost with their defaults, on one table: a line of JSON in, a line of JSON out.

They get what a careful user would give them: identifiers dropped, dates as calendar parts, text as words, and
categories declared. That preparation is not timed.
"""

import time
from typing import Any

import catboost
import lightgbm
import pandas as pd
import xgboost
from answering import answer_requests
from sklearn.feature_extraction.text import CountVectorizer
from split_table import SplitTable

MAX_WORDS = 2000


class Tables(SplitTable):
    def versions(self) -> dict[str, str]:
        return {
            "CatBoost": catboost.__version__,
            "LightGBM": lightgbm.__version__,
            "XGBoost": xgboost.__version__,
        }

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
