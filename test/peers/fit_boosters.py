"""Fits XGBoost and LightGBM models, and records what they answer for hard rows.

Usage: fit_boosters.py OUTPUT [TABLE TARGET TASK [CATEGORY...]]. With no table, a small one is generated.
The output is gzipped JSON: a list of cases, as test/support/booster-cases.ts describes them.
"""

import base64
import gzip
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xgboost

Case = dict[str, Any]
Settings = dict[str, Any]
UNSEEN_CODE = 9999
MAX_ROWS = 5000
XGBOOST_VERSION = tuple(int(part) for part in xgboost.__version__.split(".")[:2])
rng = np.random.default_rng(0)


@dataclass
class Table:
    x: pd.DataFrame
    y: Any
    task: str
    rounds: int
    asked_rows: int

    @property
    def categories(self) -> dict[str, list[Any]]:
        return {name: self.x[name].cat.categories.tolist() for name in self.x.select_dtypes("category")}


XGBOOST: dict[str, list[Settings]] = {
    "regression": [
        {"objective": "reg:squarederror"},
        {"objective": "reg:absoluteerror"},
        {"objective": "reg:quantileerror", "quantile_alpha": 0.8},
        {"objective": "count:poisson"},
        {"objective": "reg:gamma"},
        {"objective": "reg:tweedie"},
        {"booster": "dart", "rate_drop": 0.5},
        {"num_parallel_tree": 2, "subsample": 0.7, "early_stopping_rounds": 2},
    ],
    "binary": [
        {"objective": "binary:logistic"},
        {"objective": "binary:logistic", "base_score": 0.2, "gamma": 3, "max_cat_to_onehot": 50},
    ],
    "multiclass": [
        {"objective": "multi:softprob"},
        {"num_parallel_tree": 2, "subsample": 0.7, "early_stopping_rounds": 1},
    ],
}
FOREST = {"boosting": "rf", "bagging_freq": 1, "bagging_fraction": 0.7}
LIGHTGBM: dict[str, list[Settings]] = {
    "regression": [
        *({"objective": name} for name in ["l2", "l1", "quantile", "poisson", "gamma", "tweedie"]),
        {"objective": "l2", "zero_as_missing": True},
        {"objective": "l2", "use_missing": False},
        {"objective": "l2", "boosting": "dart", "drop_rate": 0.5, "skip_drop": 0},
        {"objective": "l2", **FOREST},
    ],
    "binary": [{"objective": "binary", "sigmoid": 0.7}, {"objective": "binary", **FOREST}],
    "multiclass": [{"objective": "multiclass"}, {"objective": "multiclassova", "sigmoid": 2}],
}


def generated_tables() -> Iterator[Table]:
    count = 400
    x = pd.DataFrame(
        {
            "living area": np.where(rng.random(count) < 0.1, np.nan, rng.normal(size=count)),
            "steps": rng.integers(-2, 3, count).astype(float),
            "town": pd.Categorical(rng.choice(["NA", "007", "7", "Lyon", "Nice", "Pau"], count)),
            "grade": pd.Categorical(rng.choice(["b", "a", "c"], count), ["c", "a", "b"], ordered=True),
        }
    )
    signal = x["living area"].fillna(2) + (x.steps == 0) * 2 + x.town.cat.codes % 3 + x.grade.cat.codes
    signal += rng.normal(size=count) / 2
    yield Table(x, np.exp(signal / 3), "regression", 4, 4)
    yield Table(x, (signal > 2.5).astype(int), "binary", 4, 4)
    yield Table(x, np.digitize(signal, [2, 3.5]), "multiclass", 3, 4)


def real_table(path: str, target: str, task: str, *categorical: str) -> Table:
    frame = pd.read_csv(path, skipinitialspace=True)
    frame = frame.sample(min(len(frame), MAX_ROWS), random_state=0).reset_index(drop=True)
    y = frame.pop(target)
    frame.columns = [re.sub(r"[:\[\]<,]", "", name) for name in frame]
    for name in frame:
        is_number = pd.api.types.is_numeric_dtype(frame[name]) and name not in categorical
        frame[name] = frame[name].astype(float if is_number else "category")
    return Table(frame, y if task == "regression" else y.astype("category").cat.codes, task, 30, 60)


def hard_rows(table: Table, splits: list[tuple[int, float]]) -> pd.DataFrame:
    """Ordinary rows, rows with a value missing, and rows on and beside thresholds in both precisions."""
    changes: list[tuple[int, float]] = [(column, np.nan) for column in range(table.x.shape[1])]
    numeric = [split for split in sorted(set(splits)) if table.x.columns[split[0]] not in table.categories]
    for index in rng.permutation(len(numeric))[: table.asked_rows]:
        column, threshold = numeric[index]
        single = np.float32(np.clip(threshold, -1e30, 1e30))
        middle = (float(single) + float(np.nextafter(single, np.float32(-np.inf)))) / 2
        for value in (float(np.clip(threshold, -1e30, 1e30)), middle):
            changes += [
                (column, near) for near in (np.nextafter(value, -1e99), value, np.nextafter(value, 1e99))
            ]
        changes.append((column, 0.0))
    rows = table.x.sample(table.asked_rows + len(changes), replace=True, random_state=1).reset_index(
        drop=True
    )
    for row, (column, value) in enumerate(changes):
        rows.iloc[row, column] = value
    return rows


def records(rows: pd.DataFrame, unseen: bool) -> list[Any]:
    """With `unseen`, a missing category is sent as an unknown name, which pandas would make missing."""
    sent = rows.astype(object).where(rows.notna(), None)
    for name in rows.select_dtypes("category") if unseen else []:
        sent[name] = sent[name].where(rows[name].notna(), "never seen")
    return list(sent.to_dict("records"))


def as_codes(rows: pd.DataFrame, categories: dict[str, list[Any]]) -> pd.DataFrame:
    codes = {name: rows[name].cat.codes.replace(-1, np.nan) for name in categories}
    return rows.assign(**codes).astype(float)


def case(name: str, model: bytes, rows: list[Any], scores: Any, parts: Any, **more: Any) -> Case:
    """Among several classes, the contributions of the likeliest one are kept."""
    if scores.ndim == 2:
        parts = parts.reshape(len(rows), scores.shape[1], -1)[np.arange(len(rows)), scores.argmax(1)]
    encoded = base64.b64encode(model).decode()
    return {
        "name": name,
        "model": encoded,
        "rows": rows,
        "scores": scores.tolist(),
        "parts": parts.tolist(),
        **more,
    }


def xgboost_case(table: Table, settings: Settings, by_code: bool, suffix: str) -> Case:
    kind = xgboost.XGBRegressor if table.task == "regression" else xgboost.XGBClassifier
    categories = table.categories
    types = ["c" if name in categories else "q" for name in table.x]
    shape = {"n_estimators": table.rounds, "max_depth": 3 if table.rounds < 10 else 6, "tree_method": "hist"}
    model = kind(
        **shape, enable_categorical=True, feature_types=types if by_code else None, n_jobs=1, **settings
    )
    x = as_codes(table.x, categories).to_numpy() if by_code else table.x
    # With shuffled labels to judge it by, a model that may stop early does.
    model.fit(x, table.y, eval_set=[(x, rng.permutation(table.y))], verbose=False)
    booster = model.get_booster()
    forest = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]
    splits = [
        (feature, float(np.float32(limit)))
        for tree in forest.get("gbtree", forest)["model"]["trees"]
        for feature, limit, left in zip(
            tree["split_indices"], tree["split_conditions"], tree["left_children"], strict=True
        )
        if left != -1 and limit == limit
    ]
    rows = hard_rows(table, splits)
    if by_code:
        coded = as_codes(rows, categories)
        coded.loc[coded.index[::3], list(categories)] = UNSEEN_CODE
        asked, sent = coded.to_numpy(), [list(row.values()) for row in records(coded, False)]
    else:
        asked, sent = rows, records(rows, True)
    scores = model.predict(asked) if table.task == "regression" else model.predict_proba(asked)
    rounds = model.best_iteration + 1 if "early_stopping_rounds" in settings else 0
    matrix = xgboost.DMatrix(asked, enable_categorical=True, feature_types=types if by_code else None)
    parts = booster.predict(matrix, pred_contribs=True, iteration_range=(0, rounds))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{suffix}")
        model.save_model(path)
        saved = path.read_bytes()
    has_names = "cats" in forest.get("gbtree", forest)["model"] and (
        XGBOOST_VERSION >= (3, 4) or json.dumps(categories, ensure_ascii=False).isascii()
    )
    mapping = {} if by_code or has_names else {"categories": categories}
    spelling = "codes" if by_code else "names"
    name = f"XGBoost {xgboost.__version__}, {table.task}, {suffix}, {spelling}, {settings}"
    return case(name, saved, sent, scores[:, 1] if table.task == "binary" else scores, parts, **mapping)


def lightgbm_case(table: Table, settings: Settings, by_code: bool) -> Case:
    import lightgbm

    categories = table.categories
    x = as_codes(table.x, categories) if by_code else table.x
    leaves = 6 if table.rounds < 10 else 31
    params = {
        "num_leaves": leaves,
        "learning_rate": 0.3,
        "min_data_per_group": 5,
        "verbose": -1,
        "num_threads": 1,
        **settings,
    }
    if table.task == "multiclass":
        params["num_class"] = len(set(table.y))
    data = lightgbm.Dataset(x, table.y, categorical_feature=list(categories) if by_code else "auto")
    booster = lightgbm.train(params, data, table.rounds)
    text = booster.model_to_string()
    found = (
        " ".join(re.findall(rf"^{key}=(.*)$", text, re.M)).split() for key in ("split_feature", "threshold")
    )
    rows = hard_rows(table, [(int(feature), float(limit)) for feature, limit in zip(*found, strict=True)])
    if by_code:
        rows = as_codes(rows, categories)
        rows.loc[rows.index[::3], list(categories)] = UNSEEN_CODE
    # A forest's contributions add up to the sum of its trees, and its prediction is their mean.
    parts = booster.predict(rows, pred_contrib=True) / (
        booster.current_iteration() if "bagging_freq" in params else 1
    )
    name = f"LightGBM {lightgbm.__version__}, {table.task}, {'codes' if by_code else 'names'}, {settings}"
    return case(name, text.encode(), records(rows, True), booster.predict(rows), parts)


def cases_of(table: Table) -> Iterator[Case]:
    is_old = XGBOOST_VERSION < (2, 0)
    for index, settings in enumerate(XGBOOST[table.task]):
        if not (is_old and "quantile_alpha" in settings):
            yield xgboost_case(table, settings, False, "ubj" if index % 2 else "json")
    yield xgboost_case(table, {}, True, "ubj")
    if find_spec("lightgbm"):
        yield from (lightgbm_case(table, settings, False) for settings in LIGHTGBM[table.task])
        yield lightgbm_case(table, LIGHTGBM[table.task][0], True)


def awkward_categories() -> Iterator[Case]:
    """Categories that a file damages, writes in another type, or does not tie to their column."""
    codes, count = rng.integers(0, 4, 300), rng.integers(0, 5, 300)
    y = 10.0 * (codes % 3) + count
    lists = {
        "beyond ASCII": pd.Index(["Bonn", "Düsseldorf", "Essen", "Ulm"]),
        "uint16": pd.Index([7, 10001, 60601, 65535], dtype="uint16"),
        "int64": pd.Index([-3, 0, 2, 2**40]),
    }
    if XGBOOST_VERSION == (3, 3):
        del lists["uint16"]  # It cannot fit a model on them.
    for kind, names in lists.items():
        x = pd.DataFrame({"count": count.astype(float), "place": pd.Categorical.from_codes(codes, names)})
        for suffix in ("json", "ubj"):
            each = xgboost_case(Table(x, y, "regression", 4, 12), {}, False, suffix)
            yield each | {"name": f"{each['name']}, categories {kind}"}
    if find_spec("lightgbm"):
        stars = pd.Categorical(codes + 2, [1, 2, 3, 4, 5], ordered=True)
        table = Table(pd.DataFrame({"count": count.astype(float), "stars": stars}), y, "regression", 4, 12)
        each = lightgbm_case(table, {"objective": "l2"}, False)
        yield each | {"name": f"{each['name']}, an unused category", "categories": table.categories}


if __name__ == "__main__":
    tables = [real_table(*sys.argv[2:])] if sys.argv[2:] else generated_tables()
    cases = [each for table in tables for each in cases_of(table)]
    text = json.dumps(cases if sys.argv[2:] else [*cases, *awkward_categories()], allow_nan=False)
    Path(sys.argv[1]).write_bytes(gzip.compress(text.encode(), mtime=0))
