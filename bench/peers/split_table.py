"""One public table as a careful user would prepare it, with every fourth row held for the test."""

from typing import Any

import numpy as np
import pandas as pd


def expand_dates(table: pd.DataFrame, formats: dict[str, str]) -> pd.DataFrame:
    for name, date_format in formats.items():
        times = pd.to_datetime(table.pop(name), format=date_format)
        table[f"{name}_trend"] = (times - pd.Timestamp("1970-01-01")).dt.total_seconds()
        for part in ["year", "month", "day", "day_of_week", "day_of_year", "hour"]:
            table[f"{name}_{part}"] = getattr(times.dt, part)
    return table


class SplitTable:
    def load(self, path: str, spec: dict[str, Any], train: str, test: str) -> dict[str, Any]:
        """Writes both sides of the split with their cells as they were, and gives the test labels."""
        dialect = {"sep": spec.get("separator", ","), "encoding": spec.get("encoding")}
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False, **dialect)
        table = pd.read_csv(path, na_values=[" "], **dialect)
        if spec.get("deduplicate"):
            is_first = ~table.duplicated().to_numpy()
            cells, table = cells[np.append(True, is_first)], table[is_first].reset_index(drop=True)
        cells = cells.loc[:, ~cells.iloc[0].isin(spec.get("leaks", []))]
        self.is_test = np.arange(len(table)) % 4 == 3
        for side, rows in [(train, ~self.is_test), (test, self.is_test)]:
            cells[np.append(True, rows)].to_csv(side, header=False, index=False)

        table = table.drop(columns=spec.get("leaks", []) + spec.get("identifiers", []))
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
