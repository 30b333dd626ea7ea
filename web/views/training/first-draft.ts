import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { getVersion, listTargets } from '../../api/lists';
import { fromAddress } from '../../state/address';
import { blankDraft, type Draft, type Training } from './draft';
import { startFrom } from './earlier-version';
import { featuresIn, type Preview } from './features-section';
import { following } from './remedies';
import { rolesOf } from './request';

type Dataset = Schemas['Dataset'];

export const previewOf = (body: Training, signal?: AbortSignal): Promise<Preview> =>
  unwrap(api.POST('/v1/training-previews', { body, signal }));

/** The form that was sent stays with its entry in the browser's history, so only going back to it brings it back. */
export const rememberSent = (draft: Draft): void => history.replaceState({ draft }, '');

async function withAdvice(draft: Draft): Promise<Draft> {
  const [option, value] = [fromAddress('set'), fromAddress('to')];
  if (!option || value === undefined) return draft;
  const usual = option === 'features' ? featuresIn(await previewOf(rolesOf(draft))) : [];
  return { ...draft, ...following(draft, option, value, usual) };
}

/** `orphan` is a version to start from whose rows are not here, so that the user must choose others. */
export async function firstDraft(
  datasets: Dataset[],
): Promise<{ first?: Draft; orphan?: Schemas['ModelVersion'] }> {
  const find = (wanted?: Pick<Dataset, 'name' | 'digest'>) =>
    datasets.find(({ name, digest }) => name === wanted?.name && digest === wanted.digest);
  const sent = (history.state as { draft?: Draft } | null)?.draft;
  if (sent && find(sent.dataset)) return { first: sent };

  const [model, ref] = [fromAddress('model'), fromAddress('from')];
  const earlier = model && ref ? await getVersion(model, ref) : undefined;
  const target = earlier?.target ?? fromAddress('target');
  const named = datasets.find(({ name }) => name === fromAddress('dataset'));
  const newestFirst = datasets.toSorted((a, b) => b.createdAt.localeCompare(a.createdAt));
  const dataset =
    named ??
    (earlier
      ? find(earlier.dataset)
      : (newestFirst.find(({ columns }) => columns.some(({ name }) => name === target)) ??
        newestFirst.at(0)));
  if (!dataset) return { orphan: earlier };
  const blank = { ...blankDraft(dataset, await listTargets(dataset.name), target), model };
  return { first: await withAdvice(earlier?.target === blank.target ? startFrom(earlier, blank) : blank) };
}
