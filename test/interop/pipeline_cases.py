"""Small pipelines that between them hold every stage that tipjar imports, in its awkward places too."""

from collections.abc import Callable
from typing import Any

from pyspark.ml import Estimator, Pipeline
from pyspark.ml.classification import (
    DecisionTreeClassifier,
    GBTClassifier,
    LogisticRegression,
    RandomForestClassifier,
)
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import (
    Binarizer,
    Bucketizer,
    OneHotEncoder,
    RFormula,
    StandardScaler,
    StringIndexer,
    VectorAssembler,
    VectorIndexer,
)
from pyspark.ml.regression import (
    DecisionTreeRegressor,
    GBTRegressor,
    LinearRegression,
    RandomForestRegressor,
)
from pyspark.ml.tuning import CrossValidator, TrainValidationSplit

CATEGORIES = ["payment_type", "vendor_id", "rate_code"]
NUMBERS = ["pickup_hour", "passenger_count", "trip_distance", "fare_amount"]
INDEXED = [f"{name}_index" for name in CATEGORIES]
ONE_HOT = [f"{name}_hot" for name in CATEGORIES]
AMOUNT: dict[str, Any] = {"labelCol": "tip_amount"}
TIPPED: dict[str, Any] = {"labelCol": "tipped"}


def pipeline(*stages: Any) -> Pipeline:
    return Pipeline(stages=list(stages))


def index(invalid: str = "keep") -> StringIndexer:
    return StringIndexer(inputCols=CATEGORIES, outputCols=INDEXED, handleInvalid=invalid)


def one_hot(**params: Any) -> OneHotEncoder:
    return OneHotEncoder(inputCols=INDEXED, outputCols=ONE_HOT, **params)


def assemble(columns: list[str], output: str = "features") -> VectorAssembler:
    return VectorAssembler(inputCols=columns, outputCol=output, handleInvalid="keep")


def scale(output: str = "features", **params: Any) -> StandardScaler:
    return StandardScaler(inputCol="raw", outputCol=output, **params)


def index_vector(column: str = "raw") -> VectorIndexer:
    return VectorIndexer(inputCol=column, outputCol="features", maxCategories=10, handleInvalid="keep")


def cross_validator() -> CrossValidator:
    tree = DecisionTreeRegressor(**AMOUNT)
    return CrossValidator(
        estimator=pipeline(assemble(NUMBERS), tree),
        estimatorParamMaps=[{tree.maxDepth: 1}, {tree.maxDepth: 2}],
        evaluator=RegressionEvaluator(**AMOUNT),
        numFolds=2,
        seed=1,
    )


def validation_split() -> Pipeline:
    linear = LinearRegression(**AMOUNT)
    search = TrainValidationSplit(
        estimator=linear,
        estimatorParamMaps=[{linear.regParam: 0.01}, {linear.regParam: 100.0}],
        evaluator=RegressionEvaluator(**AMOUNT),
        seed=1,
    )
    return pipeline(assemble(NUMBERS), search)


Cases = dict[str, Callable[[], Estimator[Any]]]

#: These are also asked about missing values and unseen categories, which the others would reject.
KEEP_INVALID: Cases = {
    "logistic-binarized-label": lambda: pipeline(
        Binarizer(inputCol="tip_amount", outputCol="label"),
        index(),
        one_hot(dropLast=False, handleInvalid="keep"),
        assemble(ONE_HOT + NUMBERS, "raw"),
        scale(),
        LogisticRegression(maxIter=5, regParam=0.01, threshold=0.7),
    ),
    "linear-steps": lambda: pipeline(
        Binarizer(inputCol="fare_amount", outputCol="dear", threshold=10.0),
        StringIndexer(inputCol="pickup_hour", outputCol="hour", handleInvalid="keep"),
        assemble(["dear", "hour", "rate_code", *NUMBERS], "raw"),
        index_vector(),
        LinearRegression(**AMOUNT, regParam=0.01),
    ),
    "tree-classifier": lambda: pipeline(
        index(), assemble(INDEXED + NUMBERS), DecisionTreeClassifier(**TIPPED, maxDepth=6)
    ),
    "tree-regressor-scaled": lambda: pipeline(
        index(),
        one_hot(),
        assemble(ONE_HOT + NUMBERS, "raw"),
        scale(withMean=True),
        DecisionTreeRegressor(**AMOUNT, maxDepth=7),
    ),
    "forest-classifier": lambda: pipeline(
        index(),
        assemble([*INDEXED, "weekday", *NUMBERS], "raw"),
        index_vector(),
        RandomForestClassifier(**TIPPED, numTrees=4, maxDepth=4, seed=1).setThresholds([0.3, 0.7]),
    ),
    "forest-regressor-scaled-then-indexed": lambda: pipeline(
        assemble(["weekday", "rate_code", *NUMBERS], "raw"),
        scale("scaled", withMean=True),
        index_vector("scaled"),
        RandomForestRegressor(**AMOUNT, numTrees=3, maxDepth=4, seed=1),
    ),
    "boosted-classifier": lambda: pipeline(
        index(), assemble(INDEXED + NUMBERS), GBTClassifier(**TIPPED, maxIter=3, maxDepth=3, seed=1)
    ),
    "boosted-regressor-binarized": lambda: pipeline(
        assemble(["trip_distance", "passenger_count"], "raw"),
        Binarizer(inputCol="raw", outputCol="flags", threshold=2.0),
        assemble(["flags", "fare_amount"]),
        GBTRegressor(**AMOUNT, maxIter=3, maxDepth=3, seed=1),
    ),
    "formula-forest": lambda: pipeline(
        RFormula(formula="outcome ~ payment_type + vendor_id + fare_amount", handleInvalid="keep"),
        RandomForestClassifier(numTrees=3, maxDepth=3, seed=1),
    ),
}

IMPORTED: Cases = KEEP_INVALID | {
    "linear-one-hot": lambda: pipeline(
        index("error"),
        one_hot(),
        assemble(ONE_HOT + NUMBERS, "raw"),
        scale(withMean=True),
        LinearRegression(**AMOUNT, maxIter=10, regParam=0.03, elasticNetParam=0.8),
    ),
    "logistic-multinomial": lambda: pipeline(
        StringIndexer(inputCol="outcome", outputCol="label", stringOrderType="alphabetDesc"),
        OneHotEncoder(inputCol="weekday", outputCol="day"),
        assemble(["day", *NUMBERS]),
        LogisticRegression(maxIter=5, family="multinomial"),
    ),
    "formula-linear": lambda: pipeline(
        RFormula(formula="tip_amount ~ payment_type + vendor_id + fare_amount + trip_distance - 1"),
        LinearRegression(regParam=0.01),
    ),
    "multiclass-tree": lambda: pipeline(
        assemble(NUMBERS), DecisionTreeClassifier(labelCol="weekday", maxDepth=2)
    ),
    "multiclass-forest": lambda: pipeline(
        StringIndexer(inputCol="payment_type", outputCol="label"),
        assemble([*NUMBERS, "tip_amount"]),
        RandomForestClassifier(numTrees=3, maxDepth=3, seed=1),
    ),
    "multiclass-logistic": lambda: pipeline(
        StringIndexer(inputCol="payment_type", outputCol="label"),
        assemble(NUMBERS),
        LogisticRegression(maxIter=5),
    ),
    "cross-validator": cross_validator,
    "validation-split": validation_split,
}

REFUSED: Cases = {
    "refused-bucketizer": lambda: pipeline(
        Bucketizer(inputCol="pickup_hour", outputCol="half", splits=[0, 12, 24]),
        assemble(["half"]),
        LinearRegression(**AMOUNT),
    ),
    "refused-interaction": lambda: pipeline(
        RFormula(formula="tip_amount ~ fare_amount:trip_distance"), LinearRegression()
    ),
}
