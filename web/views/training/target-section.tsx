import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { listTargets } from '../../api/lists';
import { Failure } from '../../components/feedback';
import { type Choice, NameInput, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { useAction } from '../../state/use-action';
import { counted, sentence } from '../../text/format';
import { blankDraft, type Draft, modelOf, type SectionProps, type Task, targetOf, taskOf } from './draft';
import { startFrom } from './earlier-version';
import { withoutFeature } from './remedies';

const targetHints = {
  regression: 'A number.',
  binary: 'One of two classes.',
  multiclass: 'One of several classes.',
};

/** What names a column, or holds only for the target that it was chosen for. */
const unset = {
  task: undefined,
  earlier: undefined,
  carried: undefined,
  features: undefined,
  series: undefined,
};

function withTarget(draft: Draft, target: string): Partial<Draft> {
  const values = { ...draft.values, positiveClass: '', classWeights: '', threshold: '', floor: '' };
  const { features, categorical, monotone } = withoutFeature(draft, target);
  const exclude = draft.exclude.filter((name) => name !== target);
  return { ...unset, target, values, features, exclude, categorical, monotone, series: draft.series };
}

export function TargetSection({
  datasets,
  draft,
  change,
}: SectionProps & { datasets: Schemas['Dataset'][] }): VNode {
  const chooseDataset = useAction(async (name: string) => {
    const [dataset] = datasets.filter((other) => other.name === name);
    const blank = blankDraft(dataset, await listTargets(name), draft.target);
    const names = (each: Draft): string =>
      each.dataset.columns
        .map((column) => column.name)
        .sort()
        .join();
    const { earlier, algorithm, params, automatic } = draft;
    if (names(blank) === names(draft)) change({ dataset, targets: blank.targets, target: blank.target });
    else if (earlier?.target === blank.target) change(startFrom(earlier, blank));
    else change({ ...unset, ...blank, algorithm, params, automatic });
  });
  const tasks = targetOf(draft)?.tasks ?? [];
  const task = taskOf(draft);
  return (
    <Card title="What to predict">
      <div class="fields">
        <Select
          option="dataset"
          hint={counted(draft.dataset.rows.kept, 'row')}
          value={draft.dataset.name}
          choices={datasets.map(({ name }) => name)}
          onChange={chooseDataset.run}
        />
        <Select
          option="target"
          hint={targetHints[task]}
          value={draft.target}
          choices={draft.targets.map(({ name }) => name)}
          onChange={(target) => change(withTarget(draft, target))}
        />
        {tasks.length > 1 && (
          <Select
            option="task"
            value={task}
            choices={tasks.map((each): Choice => [each, sentence(each)])}
            onChange={(chosen) =>
              change({ task: chosen as Task, carried: draft.carried && { split: draft.carried.split } })
            }
          />
        )}
        <NameInput
          option="model"
          hint="A name in use gets a new version."
          value={modelOf(draft)}
          onChange={(model) => change({ model })}
        />
      </div>
      <Failure error={chooseDataset.error} />
    </Card>
  );
}
