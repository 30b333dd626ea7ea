"""statsforecast's AutoETS and MSTL, and the scoring of forecasts, for the `forecasts` benchmark."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import statsforecast
from answering import answer_requests
from statsforecast.models import MSTL, AutoETS

# AutoETS has no season longer than this.
MAX_ETS_SEASON = 24
SHORTER_SEASONS = {"30minutes": [48], "hour": [24]}


class Forecasts:
    def split(self, path: str, table: dict[str, Any], folder: str) -> dict[str, Any]:
        """The last `horizon` steps are the test. A series that ended before them is only trained on."""
        rows = pd.read_csv(path).drop(columns=table.get("leaks", []))
        time, self.table = table["time"], table
        for column, layout in table.get("dates", {}).items():
            rows[column] = pd.to_datetime(rows[column], format=layout)
        rows = rows.sort_values(time, kind="stable")
        times = rows[time].unique()
        is_test = rows[time] > times[-table["horizon"] - 1]
        self.train, self.test = rows[~is_test], rows[is_test].reset_index(drop=True)
        paths = {name: str(Path(folder) / f"{name}.csv") for name in ("train", "test")}
        self.train.to_csv(paths["train"], index=False)
        self.test.to_csv(paths["test"], index=False)
        seconds = int((times[-1] - times[-table["horizon"] - 1]).total_seconds())
        return {**paths, "horizon": f"PT{seconds}S", "version": statsforecast.__version__}

    def each_series(self) -> list[tuple[Any, Any]]:
        """Each series' training values, and the places of its test rows."""
        names, target = self.table["series"], self.table["target"]
        if not names:
            return [(self.train[target].to_numpy(float), self.test.index)]
        past = {key: own[target].to_numpy(float) for key, own in self.train.groupby(names)}
        return [(past[key], own.index) for key, own in self.test.groupby(names)]

    def judge(self, predictions: Any, intervals: Any = None) -> dict[str, float]:
        """The mean over the series of the mean absolute scaled error."""
        actual, season = self.test[self.table["target"]].to_numpy(), self.table["season"]
        errors = np.abs(actual - np.asarray(predictions))
        scaled = [
            errors[at].mean() / np.abs(past[season:] - past[:-season]).mean()
            for past, at in self.each_series()
        ]
        figures = {"mase": float(np.mean(scaled))}
        if intervals is not None:
            low, high = np.asarray(intervals).T
            figures["coverage"] = float(np.mean((low <= actual) & (actual <= high)))
        return figures

    def peers(self) -> dict[str, dict[str, float]]:
        season = self.table["season"]
        models = {"MSTL": MSTL([*SHORTER_SEASONS.get(self.table["frequency"], []), season])}
        if season <= MAX_ETS_SEASON:
            models["AutoETS"] = AutoETS(season)
        forecasts = {name: np.zeros(len(self.test)) for name in [*models, "last season"]}
        for past, at in self.each_series():
            forecasts["last season"][at] = np.resize(past[-season:], len(at))
            for name, model in models.items():
                forecasts[name][at] = model.forecast(past, len(at))["mean"]
        return {name: self.judge(values) for name, values in forecasts.items()}


if __name__ == "__main__":
    answer_requests(Forecasts())
