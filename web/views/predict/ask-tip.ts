import { ApiError, type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { rowOf, type TypedTrip } from './trip-form';

export const tipTargets: Record<string, string> = { 'tip-amount': 'tip_amount', tipped: 'tipped' };

function predict(trip: TypedTrip): Promise<Schemas['Tip']> {
  const ask = (explain: boolean) =>
    api.POST('/v1/tips/predict', { params: { query: { explain } }, body: rowOf(trip) });
  // An ONNX version has no explanations.
  return unwrap(ask(true).then((reply) => (reply.response.status === 422 ? ask(false) : reply)));
}

/** A key that may only predict gets none. */
async function typicalValues(): Promise<Schemas['TypicalRow']['row']> {
  const replies = await Promise.all(
    Object.keys(tipTargets).map((name) =>
      api.GET('/v1/models/{name}/versions/{ref}/typical-row', { params: { path: { name, ref: 'latest' } } }),
    ),
  );
  return Object.fromEntries(replies.flatMap(({ data }) => Object.entries(data?.row ?? {})));
}

/** Asks for a tip. Inputs that the models need beyond the usual ones join the trip, with their typical values. */
export async function askTip(trip: TypedTrip): Promise<{ tip: Schemas['Tip']; trip: TypedTrip }> {
  try {
    return { tip: await predict(trip), trip };
  } catch (error) {
    const fields = (error instanceof ApiError && error.problem?.errors?.map(({ field }) => field)) || [];
    const absent = fields.filter((name) => !Object.hasOwn(rowOf(trip), name));
    if (absent.length === 0) throw error;
    const typical = await typicalValues();
    const added = Object.fromEntries(absent.map((name) => [name, String(typical[name] ?? '')]));
    return askTip({ ...trip, more: { ...trip.more, ...added } });
  }
}
