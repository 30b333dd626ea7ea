import type { Report, StoredVersion } from '../../../registry/models/version';
import type { ChartBody } from '../charts/chart';

/** What a version's plots draw on. An imported or untested version lacks most of it. */
export type PlottedVersion = StoredVersion & Report;

export interface VersionPlot {
  name: string;
  title: string;
  /** Undefined where the version has nothing for this plot. */
  chart(version: PlottedVersion): ChartBody | undefined;
}
