import { Injectable } from '@nestjs/common';
import { Conflict, Unprocessable } from '../../common/errors';
import { Registry } from '../../registry/models/registry';
import type { Report, StoredVersion } from '../../registry/models/version';
import type { Chart } from '../plots/charts/chart';
import { PlotsService } from '../plots/plots.service';
import { reportPage } from './report-page';

const LOOK = { theme: 'light', width: 480, height: 340 } as const;
const MAX_DEPENDENCE_PLOTS = 4;
const qualityPlots = [
  'calibration',
  'roc',
  'precision-recall',
  'confusion-matrix',
  'actual-against-predicted',
  'residuals',
];
const importancePlots = ['importances', 'coefficients'];

function calibrationChart({ target }: StoredVersion, { byPrediction }: Report): Chart[] {
  if (!byPrediction) return [];
  const points = byPrediction.map(({ predicted = 0, actual = 0, rows }) => ({
    x: predicted,
    y: actual,
    rows,
  }));
  const ends = [points[0], points[points.length - 1]].map(({ x }) => ({ x, y: x }));
  return [
    {
      kind: 'xy',
      title: 'Calibration',
      subtitle: 'The test rows in tenths, by their prediction',
      x: { label: `Mean predicted ${target}` },
      y: { label: `Mean actual ${target}` },
      series: [
        { name: 'Rows', mark: 'dots', points },
        { name: 'Perfect', mark: 'guide', points: ends },
      ],
    },
  ];
}

/** The constrained inputs, and then the most important. */
function mainInputs({ inputs, importances = [], monotone = {}, exposure }: StoredVersion): string[] {
  const names = inputs
    .filter(({ format, name }) => format !== 'text' && name !== exposure)
    .map(({ name }) => name);
  const ranked = new Set([...Object.keys(monotone), ...importances.map(({ feature }) => feature), ...names]);
  return [...ranked].filter((name) => names.includes(name)).slice(0, MAX_DEPENDENCE_PLOTS);
}

@Injectable()
export class ReportsService {
  constructor(
    private readonly registry: Registry,
    private readonly plots: PlotsService,
  ) {}

  async render(model: string, ref: string, signal: AbortSignal): Promise<string> {
    const version = await this.registry.requireVersion(model, ref);
    const report = await this.registry.files.report(version);
    const own = (await this.plots.versionPlots({ name: model, ref: version.version })).plots;
    const named = (names: string[]): Chart[] =>
      names.flatMap((name) => own.find((plot) => plot.name === name)?.chart ?? []);
    const { charts, notes } = await this.dependenceCharts(version, signal);
    return reportPage(version, report, {
      quality: await this.draw([...calibrationChart(version, report), ...named(qualityPlots)], signal),
      importance: await this.draw(named(importancePlots), signal),
      dependence: await this.draw(charts, signal),
      notes,
    });
  }

  /** One at a time, since the plots' queue is short. */
  private async draw(charts: Chart[], signal: AbortSignal): Promise<string[]> {
    const svgs = [];
    for (const chart of charts) svgs.push(await this.plots.draw(chart, LOOK, signal));
    return svgs;
  }

  private async dependenceCharts(
    version: StoredVersion,
    signal: AbortSignal,
  ): Promise<{ charts: Chart[]; notes: string[] }> {
    const charts = [];
    const notes = new Set<string>();
    for (const feature of mainInputs(version)) {
      try {
        charts.push(
          await this.plots.dependenceChart(
            { name: version.model, ref: version.version },
            { feature },
            signal,
          ),
        );
      } catch (error) {
        if (error instanceof Conflict)
          notes.add("It needs the rows of the version's dataset, which is not stored.");
        else if (error instanceof Unprocessable)
          notes.add(`There is no plot for ${feature}. ${error.message}`);
        else throw error;
      }
    }
    return { charts, notes: [...notes] };
  }
}
