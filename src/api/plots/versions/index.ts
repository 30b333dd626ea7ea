import type { Chart } from '../charts/chart';
import { evaluationPlots } from './evaluation-plots';
import { fitPlots } from './fit-plots';
import type { PlottedVersion } from './version-plot';

const versionPlots = [...evaluationPlots, ...fitPlots];

export function plotsOfVersion(version: PlottedVersion): { name: string; title: string; chart: Chart }[] {
  return versionPlots.flatMap((plot) => {
    const body = plot.chart(version);
    return body ? { name: plot.name, title: plot.title, chart: { title: plot.title, ...body } } : [];
  });
}
