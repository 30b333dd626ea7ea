"""Goes from a file to predictions through a client that openapi-python-client generated."""

import importlib
import io
import json
import pkgutil
import sys


def main() -> None:
    question = json.load(sys.stdin)
    sys.path.insert(0, question["folder"])

    import tipjar_client
    from tipjar_client import models
    from tipjar_client.api.datasets import create_dataset
    from tipjar_client.api.explore import get_version_plot
    from tipjar_client.api.predictions import predict
    from tipjar_client.api.tips import predict_tip
    from tipjar_client.api.training import train
    from tipjar_client.types import File

    modules = [module.name for module in pkgutil.walk_packages(tipjar_client.__path__, "tipjar_client.")]
    for name in modules:
        importlib.import_module(name)

    client = tipjar_client.AuthenticatedClient(question["url"], token=question["key"])
    trips = File(payload=io.BytesIO(question["csv"].encode()))
    dataset = create_dataset.sync(client=client, name="trips", wait=True, body=trips)
    for model, target in [("tipped", "tipped"), ("tip-amount", "tip_amount")]:
        train.sync(
            client=client, wait=True, body=models.Training(model=model, dataset="trips", target=target)
        )
    rows = models.PredictRequestRows(rows=[models.Row.from_dict(question["trip"])])
    answer = {
        "operations": sum(name.count(".") == 3 for name in modules),
        "kept": dataset.result.rows.kept,
        "value": predict.sync("tip-amount", client=client, body=rows).predictions[0].value,
        "tip": predict_tip.sync(client=client, body=models.Trip.from_dict(question["trip"])).tip_amount,
        "plot": get_version_plot.sync("tip-amount", "latest", "actual-against-predicted", client=client).kind,
        "problem": predict.sync("none", client=client, body=rows).status,
    }
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
