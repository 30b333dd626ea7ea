"""Fits the pipeline of both servers, and prints the versions: served_pipeline.py ROWS.json MODEL.pkl."""

import json
import sys
from importlib.metadata import version
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

rows = np.array(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")))[::10]
forest = RandomForestRegressor(100, max_depth=8, random_state=0)
model = make_pipeline(SimpleImputer(), StandardScaler(), forest).fit(rows[:, :-1], rows[:, -1])
joblib.dump(model, sys.argv[2])
pd.DataFrame(rows[:100, :-1]).add_prefix("x").to_csv(Path(sys.argv[2]).with_name("rows.csv"), index=False)
print(f"MLServer {version('mlserver')} with scikit-learn {version('scikit-learn')}")
