// What a refusal tells a user to run. The tests run these very lines.

const SAVE_BOOSTER =
  'For XGBoost, load it in Python and call model.save_model("model.json"), and for LightGBM model.booster_.save_model("model.txt").';

/**
 * skl2onnx's defaults scale in float32, which sends a few rows in a hundred down another branch of a forest. So these
 * lines impute and scale in float64, and then round to float32 as scikit-learn's trees do.
 */
const scikitLearnLines = (load: string): string => `# pip install skl2onnx pandas
${load}
import json, numpy as np, pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from skl2onnx import convert_sklearn
from skl2onnx.common.data_types import DoubleTensorType, StringTensorType
from skl2onnx.operator_converters import imputer_op
from skl2onnx.sklapi import CastTransformer
X = pd.read_csv("rows.csv")  # some rows, as the model takes them
X = X[list(getattr(model, "feature_names_in_", X.columns))]
answers = getattr(model, "predict_proba", model.predict)(X[:500]).tolist()
json.dump({"dataframe_records": X[:500].to_dict("records"), "predictions": answers}, open("check.json", "w"))
def impute(scope, op, graph):
    step = op.raw_operator
    if isinstance(op.inputs[0].type, StringTensorType):
        step.missing_values = step.missing_values if isinstance(step.missing_values, str) else ""
        return imputer_op.convert_sklearn_imputer(scope, op, graph)
    x, y = imputer_op.concatenate_variables(scope, op.inputs, graph), op.outputs[0].full_name
    graph.add_initializer(y + "_fill", 11, [len(step.statistics_)], step.statistics_.astype(float))
    graph.add_node("IsNaN", x, y + "_nan", name=y + "_nan")
    graph.add_node("Where", [y + "_nan", y + "_fill", x], y, name=y + "_where")
*steps, last = [step for _, step in getattr(model, "steps", [("", model)])]
if not steps or not isinstance(steps[0], ColumnTransformer):
    steps.insert(0, ColumnTransformer([("all", "passthrough", list(X))]).fit(X))
types = [(c, (DoubleTensorType if X[c].dtype.kind in "biuf" else StringTensorType)([None, 1])) for c in X]
whole = make_pipeline(*steps, CastTransformer(dtype=np.float32).fit(np.zeros((1, 1))), last)
onnx = convert_sklearn(whole, initial_types=types, custom_conversion_functions={SimpleImputer: impute})
open("model.onnx", "wb").write(onnx.SerializeToString())
# tipjar import NAME model.onnx --check check.json`;

const forScikitLearn = (load: string): string =>
  `${SAVE_BOOSTER} Convert a scikit-learn model to ONNX, which cannot hold steps with code of your own, such as a FunctionTransformer:\n\n${scikitLearnLines(load)}`;

export const conversions = {
  booster: SAVE_BOOSTER,
  pickle: forScikitLearn('import joblib\nmodel = joblib.load("model.pkl")'),
  skops: forScikitLearn(
    'import skops.io\n# Load only a file that you trust.\nmodel = skops.io.load("model.skops", trusted=skops.io.get_untrusted_types(file="model.skops"))',
  ),
  catboost: `A model with categorical, text or embedding features cannot be converted, since ONNX cannot hold CatBoost's category statistics: fit it on numbers, or upload its data and train a model here. Convert a model of numbers to ONNX:

import json, catboost
model = catboost.CatBoost().load_model("model.cbm")  # add format="json" for a JSON file
model.save_model("model.onnx", format="onnx")
json.dump(model.feature_names_, open("features.json", "w"))
# tipjar import NAME model.onnx --features "$(cat features.json)"`,
};
