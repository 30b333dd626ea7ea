import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { RemedyContext } from '../../components/advice';
import { Curl } from '../../components/curl';
import { Failure, Notice, Warnings } from '../../components/feedback';
import { Form } from '../../components/fields';
import { navigate } from '../../state/address';
import { useLoad } from '../../state/use-load';
import { useTakeoverCheck } from './takeover';
import { AlgorithmSection } from './algorithm-section';
import { type Algorithm, type Draft, taskOf, type Training } from './draft';
import { featuresIn, FeaturesSection, type Preview } from './features-section';
import { previewOf, rememberSent } from './first-draft';
import { MoreSection } from './more-section';
import { PurposeSection } from './purpose-section';
import { following, trainingOptions } from './remedies';
import { requestOf, rolesOf } from './request';
import { TargetSection } from './target-section';

const MAX_NAMED = 8;

/** What would go wrong for the live version's callers. */
async function differenceFrom(live: Schemas['ModelVersion'], body: Training): Promise<string | undefined> {
  const { task, required } = await previewOf(body);
  if (live.target !== body.target)
    return `It predicts ${live.target}, and the new version would predict ${body.target}.`;
  if (live.task !== task) return `It is a ${live.task} model, and the new version would be a ${task} one.`;
  const sent = live.inputs.filter(({ optional }) => !optional).map(({ name }) => name);
  // A column that these same settings left out before, on seeing its rows, will be left out again.
  const earlier = live.request as Training | undefined;
  const isRepeat = earlier && live.dataset?.name === body.dataset && !body.features;
  const known = isRepeat ? (await previewOf(earlier).catch(() => undefined))?.required : undefined;
  const needed = required.filter((name) => !sent.includes(name) && !known?.includes(name));
  const names = needed.slice(0, MAX_NAMED).join(', ') + (needed.length > MAX_NAMED ? ' and more' : '');
  return needed.length > 0
    ? `The new version would need ${names}, which the live one does not. A caller that does not send them gets an error.`
    : undefined;
}

/** The last preview of this target stays while another loads or fails. */
function usePreview(draft: Draft): { preview?: Preview; error?: Error } {
  const [roles, subject] = [rolesOf(draft), JSON.stringify([draft.dataset.name, draft.target])];
  const { value, error } = useLoad(
    async (signal) => ({ subject, preview: await previewOf(roles, signal) }),
    [JSON.stringify(roles)],
  );
  const last = useRef(value);
  last.current = value ?? last.current;
  return { preview: last.current?.subject === subject ? last.current.preview : undefined, error };
}

export function TrainingForm({
  datasets,
  algorithms,
  first,
}: {
  datasets: Schemas['Dataset'][];
  algorithms: Algorithm[];
  first: Draft;
}): VNode {
  const [draft, setDraft] = useState(first);
  const change = (changed: Partial<Draft>): void => setDraft((current) => ({ ...current, ...changed }));
  const { preview, error } = usePreview(draft);
  const check = useTakeoverCheck();
  const fitting = algorithms.filter(({ tasks }) => tasks.includes(taskOf(draft)));
  const algorithm = fitting.find(({ name }) => name === draft.algorithm) ?? fitting[0];
  const body = requestOf(draft, algorithm);
  async function start(model: string, held: boolean): Promise<void> {
    rememberSent(model === body.model ? draft : { ...draft, model });
    const { id } = await unwrap(
      api.POST('/v1/trainings', { body: { ...body, model, ...(held && { promote: 'never' }) } }),
    );
    navigate(`/jobs/${id}?follow`);
  }
  const promotes = (body.promote ?? 'never') !== 'never';
  const apply = (option: string, value: string) =>
    change(following(draft, option, value, featuresIn(preview)));
  // Those about one column are shown beside it.
  const warnings = preview?.warnings.filter((warning) =>
    preview.advice?.some(
      ({ message, parts }) =>
        message === warning && parts.some(({ option }) => option && option !== 'features'),
    ),
  );
  const section = { draft, change };
  return (
    <RemedyContext.Provider value={{ options: trainingOptions, apply }}>
      <Form
        onSubmit={() =>
          check.start({
            model: body.model,
            promotes,
            difference: (live) => differenceFrom(live, body),
            start,
          })
        }
      >
        {draft.earlier && (
          <Notice tone="info">
            <p>
              The form began with the settings of version <code>{draft.earlier.version}</code>. Those with no
              field, such as its seed, are kept too.
            </p>
          </Notice>
        )}
        <TargetSection datasets={datasets} {...section} />
        <Warnings warnings={warnings} advice={preview?.advice} />
        <PurposeSection {...section} />
        <FeaturesSection preview={preview} error={error} {...section} />
        <MoreSection {...section} />
        <AlgorithmSection algorithms={fitting} algorithm={algorithm} {...section} />
        <Failure error={check.error} />
        <div class="row">
          <button class="button primary" disabled={check.busy}>
            Start training
          </button>
        </div>
        <Curl path="/v1/trainings?wait=true" body={body} />
      </Form>
      {check.dialog}
    </RemedyContext.Provider>
  );
}
