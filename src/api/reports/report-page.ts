import type { Report, StoredVersion } from '../../registry/models/version';
import { facts, figure, Html, markup, section, table, type Content } from './html';
import { categorySection, metricsSection } from './metrics-section';

/** SVG that tipjar drew. */
export interface ReportPlots {
  quality: string[];
  importance: string[];
  dependence: string[];
  /** Why a plot of partial dependence is missing. */
  notes: string[];
}

const style = `
@page { margin: 16mm }
body { font: 14px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #1a1a1a; background: #fff; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; margin: 0 }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; padding-bottom: .2rem; border-bottom: 2px solid #1a1a1a; break-after: avoid }
p { margin: .5rem 0; break-after: avoid }
small, header p { color: #595959; font-weight: normal }
table { border-collapse: collapse; width: 100%; margin: .5rem 0 1.2rem }
th, td { text-align: left; vertical-align: top; padding: .25rem .75rem .25rem 0; border-bottom: 1px solid #ddd }
tbody th { font-weight: normal }
.words tbody th { width: 25%; color: #595959 }
.figures td, .figures thead th + th { text-align: right; font-variant-numeric: tabular-nums }
.figures tbody th { width: 34% }
tr, svg, li, .figures { break-inside: avoid }
.plots svg { width: 49%; height: auto; vertical-align: top }
@media screen and (max-width: 40rem) { .plots svg { width: 100% } }
@media print { body { margin: 0; padding: 0; max-width: none; font-size: 11px } }
`;

const plotsIn = (title: string, svgs: string[], ...more: Content[]): Content =>
  svgs.length + more.length > 0 &&
  section(title, more, markup`<div class="plots">${svgs.map((svg) => new Html(`${svg}\n`))}</div>`);

const listed = (
  entries: Record<string, string | number | boolean> = {},
  between: string,
): Content[] | undefined =>
  Object.keys(entries).length > 0
    ? Object.entries(entries).map(([name, value]) => markup`<div>${name}${between}${String(value)}</div>`)
    : undefined;

function splitOf({ split, time }: StoredVersion): string | undefined {
  if (!split) return undefined;
  const sizes = `${figure(split.trainingRows)} training rows and ${figure(split.testRows)} test rows`;
  if (time)
    return time.testFrom === undefined ? sizes : `${sizes}: those from ${time.testFrom} on in ${time.column}`;
  if (split.column) return `${sizes}: those whose ${split.column} is at least ${split.testFrom}`;
  const how = split.groupBy ? `by ${split.groupBy}` : 'row by row';
  return `${sizes}, drawn at random ${how} with the seed ${split.seed}. The figures are about rows like these, and not about later ones`;
}

function lineageSection(version: StoredVersion): Html {
  const { dataset, time } = version;
  return section(
    'Data and lineage',
    facts([
      [
        'Dataset',
        dataset
          ? `${dataset.name}: ${figure(dataset.rows)} ${dataset.generated ? 'generated ' : ''}rows, read by the recipe ${version.recipe}`
          : 'None: the model was imported',
      ],
      ['Its digest', dataset?.digest],
      ['Split', splitOf(version)],
      ['Learnt until', time?.trainedUntil],
      ['Horizon', time?.horizon],
      ['Series', time?.series && (time.series.join(', ') || 'All the rows are one')],
      ['Made', `${version.createdAt}, by tipjar ${version.tipjarVersion} in the job ${version.job}`],
      ["Model file's SHA-256", version.files['model.json'].sha256],
    ]),
  );
}

function modelSection(version: StoredVersion): Html {
  const { members, loss, tweediePower, classWeights } = version;
  const blend = members?.map(
    ({ algorithm, params, weight, fits, rounds }) =>
      markup`<div>${Math.round(100 * weight)}% ${algorithm}${rounds ? `: ${figure(Math.round(rounds / fits))} ${params.epochs ? 'epochs' : `rounds of depth ${params.maxDepth}`}` : ''}${fits > 1 && `, the mean of ${fits} fits`}</div>`,
  );
  return section(
    'Model and constraints',
    facts([
      ['Algorithm', blend ?? version.algorithm],
      [
        'Parameters',
        !blend &&
          Object.entries(version.params)
            .map((entry) => entry.join(' '))
            .join(', '),
      ],
      [
        'Loss',
        version.dataset &&
          version.task === 'regression' &&
          `${loss ?? 'squared'}${tweediePower ? `, power ${tweediePower}` : ''}`,
      ],
      ['Exposure', version.exposure],
      ['Classes', version.classes?.join(', ')],
      ['Threshold', version.task === 'binary' && figure(version.threshold ?? 0.5)],
      ['Weights', version.weight],
      ['Class weights', typeof classWeights === 'string' ? classWeights : listed(classWeights, ': ')],
      ['Derived columns', listed(version.derive, ' = ')],
      ['Monotone', listed(version.monotone, ': ') ?? 'No constraint'],
      ['Floor', version.task === 'regression' && (version.floor ?? 'None')],
    ]),
  );
}

/** One file that needs no other. */
export function reportPage(version: StoredVersion, report: Report, plots: ReportPlots): string {
  const { model, task, target, warnings, columns } = version;
  const body = [
    markup`<header><h1>${model}</h1><p>Version ${version.version}, a ${task} model of ${target}</p></header>`,
    section(
      'Warnings',
      warnings.length > 0
        ? markup`<ul>${warnings.map((warning) => markup`<li>${warning}</li>`)}</ul>`
        : markup`<p>None.</p>`,
    ),
    lineageSection(version),
    modelSection(version),
    metricsSection(version),
    plotsIn('Calibration and errors', plots.quality),
    categorySection(version, report),
    plotsIn('Importances', plots.importance),
    plotsIn('Partial dependence', plots.dependence, ...plots.notes.map((note) => markup`<p>${note}</p>`)),
    section(
      'Columns',
      table(
        ['Column', 'What was done with it'],
        columns?.map(({ name, detail }) => [name, detail]) ??
          version.inputs.map(({ name, kind }) => [name, `The model reads it as a ${kind}.`]),
        'words',
      ),
    ),
  ];
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${model} ${version.version}</title><style>${new Html(style)}</style></head>
<body><main>${body}</main></body></html>
`.markup;
}
