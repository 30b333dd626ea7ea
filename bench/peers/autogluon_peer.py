"""AutoGluon on one table: LightGBM, CatBoost, two forests and a network, each bagged over five folds."""

import tempfile
import time
from importlib.metadata import version
from typing import Any

from answering import answer_requests
from autogluon.tabular import TabularPredictor
from split_table import SplitTable

MEMBERS = ["GBM", "CAT", "RF", "XT", "NN_TORCH"]


class AutoGluon(SplitTable):
    def fit(self, threads: int) -> dict[str, Any]:
        """The fit's processor seconds, and the test rows' values or probabilities."""
        table = self.table.astype(dict.fromkeys(self.categories, "category")).assign(label=self.labels)
        is_regression = self.task == "regression"
        with tempfile.TemporaryDirectory() as folder:
            predictor = TabularPredictor(
                "label",
                problem_type=self.task,
                eval_metric="root_mean_squared_error" if is_regression else "log_loss",
                path=folder,
                verbosity=0,
            )
            start = time.process_time()
            predictor.fit(
                table[~self.is_test],
                hyperparameters={name: {} for name in MEMBERS},
                num_bag_folds=5,
                num_stack_levels=0,
                num_cpus=threads,
                ag_args_ensemble={"fold_fitting_strategy": "sequential_local"},
            )
            seconds = time.process_time() - start
            predict = predictor.predict if is_regression else predictor.predict_proba
            return {
                "version": version("autogluon.tabular"),
                "members": len(predictor.model_names()) - 1,
                "seconds": seconds,
                "predictions": predict(table[self.is_test]).to_numpy().tolist(),
            }


if __name__ == "__main__":
    answer_requests(AutoGluon())
