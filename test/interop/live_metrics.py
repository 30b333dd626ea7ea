"""scikit-learn's metrics for pairs of a prediction and its outcome."""

import json
import sys

from sklearn import metrics

pairs = json.load(sys.stdin)
tips, amounts, probabilities = pairs["tips"], pairs["amounts"], pairs["probabilities"]
tipped = [tip > 0 for tip in tips]
answers = {
    "tip-amount": {
        "r2": metrics.r2_score(tips, amounts),
        "rmse": metrics.root_mean_squared_error(tips, amounts),
        "mae": metrics.mean_absolute_error(tips, amounts),
    },
    "tipped": {
        "auc": metrics.roc_auc_score(tipped, probabilities),
        "logLoss": metrics.log_loss(tipped, probabilities),
        "accuracy": metrics.accuracy_score(tipped, pairs["classes"]),
        "weightedF1": metrics.f1_score(tipped, pairs["classes"], average="weighted"),
        "f1": metrics.f1_score(tipped, pairs["classes"]),
    },
}
print(json.dumps(answers))
