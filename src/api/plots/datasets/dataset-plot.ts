import type { ColumnProfile } from '../../../data/ingestion/summary';
import type { ChartBody } from '../charts/chart';

/** Runs SQL over the table `data`. The caller vouches for the shape of the rows. */
export type Select = <Row>(sql: string) => Promise<Row[]>;

export interface PlottedDataset {
  recipe: string;
  rows: { kept: number };
  columns: ColumnProfile[];
}

export interface PlotSource {
  select: Select;
  rows: number;
  recipe: string;
  /** The column that was asked for. */
  column: ColumnProfile;
}

export interface DatasetPlot {
  name: string;
  title: string;
  /** Offered only for datasets of this recipe. */
  recipe?: string;
  /** Offered only where each of these columns holds a value. */
  needs: string[];
  chart(source: PlotSource): Promise<ChartBody>;
}
