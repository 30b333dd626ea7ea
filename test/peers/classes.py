"""scikit-learn's and statsmodels' answers on a small generated table, as JSON.

test/fixtures/class-answers.json holds its output.
"""

import json
from typing import Any

import numpy as np
import statsmodels.api as sm
from sklearn import metrics
from sklearn.linear_model import LogisticRegression

ROWS, CLASSES, LEVELS = 150, 4, 3

draw = np.random.default_rng(1)
numbers = (draw.normal(size=(ROWS, 2)) * [1, 5] + [0, 20]).round(2)
levels = draw.integers(LEVELS, size=ROWS)
matrix = np.hstack([numbers, np.eye(LEVELS)[levels]])
margins = (matrix - matrix.mean(0)) / matrix.std(0) @ draw.normal(size=(matrix.shape[1], CLASSES))
labels = (margins / 2 + draw.gumbel(size=margins.shape)).argmax(1)
weights = draw.integers(1, 5, size=ROWS)


def multinomial(penalty: float, l1_share: float, weighted: bool) -> dict[str, Any]:
    row_weights = weights if weighted else np.ones(ROWS)
    model = LogisticRegression(
        C=1 / (penalty * row_weights.sum()),
        l1_ratio=l1_share,
        solver="saga" if l1_share else "newton-cholesky",
        tol=1e-12,
        max_iter=1_000_000,
        random_state=1,
    )
    centres = matrix.mean(0)
    model.fit(matrix - centres, labels, sample_weight=row_weights)
    return {
        "params": {"regParam": penalty, "elasticNetParam": l1_share},
        "weighted": weighted,
        "coefficients": model.coef_.round(9).tolist(),
        "probabilities": model.predict_proba(matrix[:10] - centres).round(9).ravel().tolist(),
    }


def class_metrics() -> dict[str, Any]:
    """Class 3 is never predicted, and a fifth class neither occurs nor is predicted."""
    counts = np.hstack([np.exp(margins[:, :3]).clip(0, 9).round() + 1, np.zeros((ROWS, 2))])
    scores = counts / counts.sum(1, keepdims=True)
    predicted, every = scores.argmax(1), list(range(CLASSES + 1))
    by_class = metrics.precision_recall_fscore_support(labels, predicted, labels=every, zero_division=np.nan)
    return {
        "counts": counts.astype(int).ravel().tolist(),
        "logLoss": metrics.log_loss(labels, scores, labels=every),
        "accuracy": metrics.accuracy_score(labels, predicted),
        "errorRate": metrics.zero_one_loss(labels, predicted),
        "macroF1": metrics.f1_score(labels, predicted, average="macro"),
        "weightedF1": metrics.f1_score(labels, predicted, average="weighted"),
        "confusionMatrix": metrics.confusion_matrix(labels, predicted, labels=every).tolist(),
        "perClass": [[None if np.isnan(x) else float(x) for x in row] for row in zip(*by_class, strict=True)],
    }


def standard_errors() -> dict[str, list[float]]:
    """Those of the two numbers. The levels' indicators stand in for the intercept."""
    return {
        "regression": sm.OLS(labels, matrix).fit().bse[:2].tolist(),
        "weighted": sm.WLS(labels, matrix, weights).fit().bse[:2].tolist(),
        "binary": sm.Logit(labels % 2, matrix).fit(disp=0).bse[:2].tolist(),
    }


if __name__ == "__main__":
    answers = {
        "columns": [*numbers.T.tolist(), levels.tolist()],
        "labels": labels.tolist(),
        "weights": weights.tolist(),
        "fits": [multinomial(0.01, 0, False), multinomial(0.1, 0, True), multinomial(0.02, 0.5, False)],
        "metrics": class_metrics(),
        "standardErrors": standard_errors(),
    }
    print(json.dumps(answers, separators=(",", ":")))
