import { algorithms } from '../../src/ml/algorithms/index';
import { linearRegression } from '../../src/ml/linear';
import { resolveParams } from '../../src/ml/params';
import { checkPlan, type Plan } from '../../src/ml/training/train';

describe('resolveParams', () => {
  it('fills defaults around what is given', () => {
    const params = resolveParams(linearRegression, { fitIntercept: false });
    expect(params).toMatchObject({ fitIntercept: false, regParam: 0, maxIter: 100 });
    expect(params).not.toHaveProperty('stepSize');
  });

  it.each(algorithms)('accepts the defaults of $name', (algorithm) => {
    const defaults = resolveParams(algorithm, {});
    expect(resolveParams(algorithm, defaults)).toEqual(defaults);
  });

  it('lists every fault', () => {
    const given = JSON.parse('{"__proto__": 1, "maxIter": 1.5, "stepSize": 0, "tol": 1e999, "solver": null}');
    const fields = ['__proto__', 'maxIter', 'stepSize', 'tol', 'solver'];
    const errors = fields.map((name) => ({
      field: `params.${name}`,
      message: expect.stringContaining(name),
    }));
    expect(() => resolveParams(linearRegression, given)).toThrow(
      expect.objectContaining({ kind: 'invalid-input', errors }),
    );
  });
});

describe('checkPlan', () => {
  it.each<[Partial<Plan>, string, RegExp]>([
    [{ algorithm: 'constructor' }, 'algorithm', /no algorithm "constructor".*"linear-regression"/],
    [{ algorithm: 'linear-regression' }, 'algorithm', /two classes.*"logistic-regression"/],
    [{ params: { regParam: '0.1' } }, 'params.regParam', /a number of at least 0.*not "0.1"/],
    [{ params: { depth: 3 } }, 'params.depth', /no parameter "depth".*"regParam"/],
    [{ interval: 0.8 }, 'interval', /probability and no interval/],
    [{ search: { auto: true, metric: 'rmse' } }, 'search.metric', /rmse.*"auc"/],
    [{ search: { grid: { regParam: [0, -1] } } }, 'search.grid.regParam', /not -1/],
    [{ search: { grid: { regParam: [0, 1, 2], tol: [0, 1] } } }, 'search.grid', /6 combinations.*limit is 5/],
    [{ search: { grid: {}, folds: 3, validationFraction: 0.2 } }, 'search.folds', /not both/],
  ])('refuses %j', (change, field, message) => {
    const check = () =>
      checkPlan({ algorithm: 'logistic-regression', params: {}, seed: 1, ...change }, 'binary', 5);
    expect(check).toThrow(message);
    expect(check).toThrow(expect.objectContaining({ errors: [expect.objectContaining({ field })] }));
  });
});
