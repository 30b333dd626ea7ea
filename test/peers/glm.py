"""Prints what statsmodels and scikit-learn answer on a generated table of counts and amounts."""

import json
from typing import Any

import numpy as np
import statsmodels.api as sm
from sklearn import metrics
from sklearn.linear_model import TweedieRegressor

ROWS = 200
random = np.random.default_rng(1)
numbers = random.normal(size=(ROWS, 2)).round(2) * [1, 10]
exposures = random.uniform(0.1, 2, ROWS).round(2)
means = exposures * np.exp(0.5 + numbers @ [0.4, -0.03])
counts = random.poisson(means)
amounts = (100 * random.gamma(2, means / 2) + 0.01).round(2)
scores = (means * random.uniform(0.7, 1.4, ROWS)).round(3)
shares = np.stack([scores, exposures, np.ones(ROWS)], axis=1)
shares /= shares.sum(axis=1, keepdims=True)


def answers_for(power: float, labels: Any) -> dict[str, Any]:
    family = sm.families.Poisson() if power == 1 else sm.families.Tweedie(var_power=power)
    plain = sm.GLM(labels, sm.add_constant(numbers), family, exposure=exposures).fit(tol=1e-13)
    ridge = TweedieRegressor(power=power, alpha=0.1, link="log", solver="newton-cholesky", tol=1e-12)
    ridge.fit(numbers, labels)
    return {
        "power": power,
        "labels": labels.tolist(),
        "withExposure": plain.params.tolist(),
        "standardErrors": plain.bse.tolist(),
        "ridge": [ridge.intercept_, *ridge.coef_],
        "deviance": metrics.mean_tweedie_deviance(labels, scores, power=power),
        "devianceExplained": metrics.d2_tweedie_score(labels, scores, power=power),
    }


if __name__ == "__main__":
    answers = {
        "columns": numbers.T.tolist(),
        "exposures": exposures.tolist(),
        "scores": scores.tolist(),
        "fits": [answers_for(1, counts), answers_for(1.5, counts * amounts), answers_for(2, amounts)],
        "absolute": {
            "deviance": metrics.mean_absolute_error(counts, scores),
            "devianceExplained": metrics.d2_absolute_error_score(counts, scores),
        },
        "brier": {
            "binary": metrics.brier_score_loss(counts > 0, shares[:, 0]),
            "multiclass": metrics.brier_score_loss(counts % 3, shares),
        },
        "pinball": metrics.mean_pinball_loss(counts, scores, alpha=0.9),
    }
    print(json.dumps(answers, separators=(",", ":")))
