import type { DatasetPlot, PlottedDataset } from './dataset-plot';
import { distribution } from './distribution';
import { flightPlots } from './flight-plots';
import { taxiPlots } from './taxi-plots';

const datasetPlots: DatasetPlot[] = [...taxiPlots, ...flightPlots, distribution];

export function plotsOfDataset({ recipe, rows, columns }: PlottedDataset): DatasetPlot[] {
  const filled = (name: string): boolean =>
    columns.some((column) => column.name === name && column.missing < rows.kept);
  return datasetPlots.filter((plot) => (plot.recipe ?? recipe) === recipe && plot.needs.every(filled));
}
