import type { Cost } from '../../model/cost';
import { DriftCounter, type DriftCounts } from '../../model/drift-counter';
import { Model } from '../../model/model';
import type { StoredVersion } from '../../registry/models/version';

/** What has been counted of a version's traffic. */
export interface Traffic {
  predictions: number;
  warnings: number;
  drift?: DriftCounts;
}

/** A version in memory, with what this process has counted of its traffic. */
export class LoadedVersion {
  /** The rows that are not yet among the stored counts. */
  readonly drift?: DriftCounter;
  predictions = 0;
  warnings = 0;

  constructor(
    readonly manifest: StoredVersion,
    readonly model: Model,
    readonly cost: Cost,
    /** The stored file, for the processes that answer large requests. */
    readonly bytes: Buffer,
  ) {
    this.drift = manifest.distribution && new DriftCounter(manifest.distribution);
  }

  get traffic(): Traffic {
    return { predictions: this.predictions, warnings: this.warnings, drift: this.drift?.counted };
  }

  addTraffic({ predictions, warnings, drift }: Traffic): void {
    this.predictions += predictions;
    this.warnings += warnings;
    if (drift) this.drift?.add(drift);
  }
}
