import { type ModelFile, loadModel } from '../../../../src';
import { withNotations } from '../../../../src/model/notations';
import { flightHeader, lines, useFlights } from './samples';

const { load } = useFlights();
const flights = (...times: string[]) =>
  lines(flightHeader, ...times.map((time) => `2013-07-04,AA,JFK,LAX,${time},2300,0`));

/** Its prediction is the scheduled departure, as the decoder reads it. */
const echo: ModelFile = {
  ...{
    format: 'tipjar-model',
    formatVersion: 2,
    recipe: 'flights',
    algorithm: 'echo',
    task: 'regression',
    target: 'y',
  },
  features: [{ name: 'crs_dep_time', kind: 'number' }],
  predictor: {
    link: 'identity',
    intercept: 0,
    terms: [{ kind: 'number', feature: 0, coefficient: 1, fill: 0, mean: 0 }],
    trees: [],
  },
};

it('reads scheduled times that are all hours as hours, in training and in predictions', async () => {
  const { column, columns, warnings } = await load({ flights: flights('19', '6', '0') });
  expect(await column('crs_dep_time')).toEqual([1900, 600, 0]);
  expect(warnings).toEqual([expect.stringMatching(/"crs_dep_time".*read as hours/)]);
  const { predictions } = loadModel(withNotations(echo, columns)).predict(
    [19, '6', 1905, '0019', '0:19'].map((time) => ({ crs_dep_time: time })),
  );
  expect(predictions.map(({ value }) => value)).toEqual([1900, 600, 1905, 19, 19]);
});

it.each([
  [
    ['19', '1905'],
    [19, 1905],
  ],
  [
    ['0019', '0005'],
    [19, 5],
  ],
])('reads %j as minutes past midnight', async (times, expected) => {
  expect(await (await load({ flights: flights(...times) })).column('crs_dep_time')).toEqual(expected);
});
