/** The label of the control for each option of a request. Advice that names an option is shown with it. */
const labels: Record<string, string> = {
  columns: 'Column names',
  separator: 'Separator',
  encoding: 'Encoding',
  headerLine: 'Header line',
  decimal: 'Decimal mark',
  dateOrder: 'Date order',
  epoch: 'Times given as numbers',
  missing: 'Missing values',
  sheet: 'Sheet',
  types: 'Column type',
  recipe: 'Kind of data',
  clean: 'Cleaning',
  model: 'Model name',
  output: 'Output to serve',
  exclude: 'Features',
  categorical: 'Numbers that are categories',
  derive: 'Derived columns',
  time: 'Time column',
  series: 'Series columns',
  split: 'Test rows',
  testFraction: 'Test rows (%)',
  testFrom: 'Test rows start at',
  column: 'Split by',
  groupBy: 'Group column',
  interval: 'Interval (%)',
  tweediePower: 'Tweedie power',
  monotone: 'Constraints',
  floor: 'Lowest prediction',
  weight: 'Weight column',
  classWeights: 'Class weights',
  positiveClass: 'Positive class',
  thresholdMetric: 'Choose the threshold by',
  search: 'Algorithm',
  params: 'Parameters',
  budgetSeconds: 'Time to search (seconds)',
  promote: 'Make it the champion',
  watch: 'Files to watch',
  cron: 'Schedule',
  when: 'Train again',
  window: 'Rows to learn from',
  windowColumn: 'Date of those rows',
  keepVersions: 'Versions to keep',
  by: 'Segments',
};

export const valueLabels: Partial<Record<string, Record<string, string>>> = {
  decimal: { point: 'Point (1,234.5)', comma: 'Comma (1.234,5)' },
  dateOrder: { mdy: 'Month first', dmy: 'Day first', ymd: 'Year first' },
  epoch: { wall: 'Wall times', utc: 'UTC instants' },
  recipe: { taxi: 'NYC taxi trips', flights: 'US flights and weather', table: 'Any other table' },
  clean: { true: 'Drop rows that fail the rules', false: 'Keep every readable row' },
  iterations: { best: 'Up to the best', all: 'All' },
  loss: {
    squared: 'Squared error (the mean)',
    absolute: 'Absolute error (the median)',
    poisson: 'Poisson (counts)',
    gamma: 'Gamma (positive amounts)',
    tweedie: 'Tweedie (amounts with zeros)',
  },
  promote: { never: 'No', 'if-better': 'If it is better', always: 'Always' },
};

const GROUPS = /^(split|retrain|read|search)\./;

/** The control that holds a field: `groupBy` for `split.groupBy`, and `quantiles` for `quantiles.2`. */
export const controlOf = (option: string): string => option.replace(GROUPS, '').split('.')[0];

export function labelOf(option: string): string {
  if (/^(params|search\.grid)\./.test(option)) return option.split('.').at(-1)!;
  const control = controlOf(option);
  return Object.hasOwn(labels, control)
    ? labels[control]
    : control.charAt(0).toUpperCase() + control.slice(1);
}

export function valueLabelOf(option: string, value: string): string {
  if (option === 'types') return value.replace(/:(\w+)$/, ' as $1');
  return Object.entries(valueLabels[option] ?? {}).find(([known]) => known === value)?.[1] ?? value;
}

export const choicesOf = (option: string): [string, string][] => Object.entries(valueLabels[option] ?? {});
