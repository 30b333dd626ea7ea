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
import { trainFrom, type Version } from './metrics';
import { type Cut, cutsOf } from './cuts';

const ratio = (part: number, whole: number): string => metric(whole > 0 ? part / whole : null);

function Slider({ own, curves, version }: { own: Cut; curves: Schemas['Curves']; version: Version }): VNode {
  const { classes = ['0', '1'] } = version;
  const cuts = cutsOf(own, curves);
  const [at, setAt] = useState(cuts.indexOf(own));
  const { threshold, truePositives, falsePositives, trueNegatives, falseNegatives } = cuts[at];
  const errors = falsePositives + falseNegatives;
  const hint = cuts[at] === own ? "The version's own." : `The version answers with ${figure(own.threshold)}.`;
  return (
    <Card
      title="Confusion matrix"
      note={`A row is predicted as ${classes[1]} if its probability is above the threshold.`}
      actions={
        cuts[at] !== own && (
          <a class="button compact" href={trainFrom(version, { set: 'threshold', to: String(threshold) })}>
            Train with this threshold
          </a>
        )
      }
    >
      <Field label="Threshold" hint={hint}>
        {(wiring) => (
          <input
            {...wiring}
            type="range"
            min={0}
            max={cuts.length - 1}
            value={at}
            aria-valuetext={String(threshold)}
            onInput={(event) => setAt(event.currentTarget.valueAsNumber)}
          />
        )}
      </Field>
      <Stats
        items={[
          ['At threshold', threshold],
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

export function Threshold({ version }: { version: Version }): VNode | null {
  const { confusion, threshold = 0.5 } = version.metrics.test ?? {};
  const params = { path: { name: version.model, ref: version.version } };
  const load = useLoad(
    async () => confusion && unwrap(api.GET('/v1/models/{name}/versions/{ref}/curves', { params })),
    [version.version],
  );
  if (!confusion) return null;
  return (
    <Loaded load={load}>
      {(curves) => <Slider own={{ ...confusion, threshold }} curves={curves} version={version} />}
    </Loaded>
  );
}
