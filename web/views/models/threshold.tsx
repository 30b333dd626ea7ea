import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Loaded } from '../../components/feedback';
import { Field } from '../../components/fields';
import { Stats } from '../../components/figures';
import { Card } from '../../components/page';
import { useLoad } from '../../state/use-load';
import { figure, metric } from '../../text/format';
import { ConfusionTable } from './confusion';
import type { Version } from './metrics';

type Cut = Schemas['Confusion'] & { threshold: number };

const ratio = (part: number, whole: number): string => metric(whole > 0 ? part / whole : null);

/** Each point of the ROC curve is an exact count at its threshold, so the slider stops only at those. */
function cutsOf(own: Cut, { roc = [] }: Schemas['Curves']): Cut[] {
  const positives = own.truePositives + own.falseNegatives;
  const negatives = own.falsePositives + own.trueNegatives;
  const cuts = roc.flatMap(({ threshold, truePositiveRate, falsePositiveRate }) => {
    if (threshold === null) return [];
    const truePositives = Math.round(truePositiveRate * positives);
    const falsePositives = Math.round(falsePositiveRate * negatives);
    return {
      threshold,
      truePositives,
      falsePositives,
      falseNegatives: positives - truePositives,
      trueNegatives: negatives - falsePositives,
    };
  });
  return [...cuts, own].sort((a, b) => a.threshold - b.threshold);
}

function Slider({ own, curves, classes }: { own: Cut; curves: Schemas['Curves']; classes: string[] }): VNode {
  const cuts = cutsOf(own, curves);
  const [at, setAt] = useState(cuts.indexOf(own));
  const { threshold, truePositives, falsePositives, trueNegatives, falseNegatives } = cuts[at];
  const errors = falsePositives + falseNegatives;
  const hint =
    cuts[at] === own
      ? "The version's own."
      : `The version answers with ${figure(own.threshold)}. To change that, train with "threshold".`;
  return (
    <Card
      title="Confusion matrix"
      note={`On the test rows. A lower threshold predicts ${classes[1]} more often.`}
    >
      <Field label="Threshold" hint={hint}>
        {(wiring) => (
          <input
            {...wiring}
            type="range"
            min={0}
            max={cuts.length - 1}
            value={at}
            aria-valuetext={figure(threshold)}
            onInput={(event) => setAt(event.currentTarget.valueAsNumber)}
          />
        )}
      </Field>
      <Stats
        items={[
          ['At threshold', figure(threshold)],
          ['Precision', ratio(truePositives, truePositives + falsePositives)],
          ['Recall', ratio(truePositives, truePositives + falseNegatives)],
          ['F1', ratio(2 * truePositives, 2 * truePositives + errors)],
          ['Accuracy', ratio(truePositives + trueNegatives, truePositives + trueNegatives + errors)],
        ]}
      />
      <ConfusionTable
        classes={classes}
        matrix={[
          [trueNegatives, falsePositives],
          [falseNegatives, truePositives],
        ]}
      />
    </Card>
  );
}

export function Threshold({
  version: { model, version, metrics, classes = ['0', '1'] },
}: {
  version: Version;
}): VNode | null {
  const { confusion, threshold = 0.5 } = metrics.test ?? {};
  const params = { path: { name: model, ref: version } };
  const load = useLoad(
    async () => confusion && unwrap(api.GET('/v1/models/{name}/versions/{ref}/curves', { params })),
    [version],
  );
  if (!confusion) return null;
  return (
    <Loaded load={load}>
      {(curves) => <Slider own={{ ...confusion, threshold }} curves={curves} classes={classes} />}
    </Loaded>
  );
}
