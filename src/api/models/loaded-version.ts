import { DriftCounter } from '../../model/drift';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import type { StoredVersion } from '../../registry/models/version';

/** A version in memory, with what this process has counted of its traffic since loading it. */
export class LoadedVersion {
  readonly model: Model;
  readonly drift?: DriftCounter;
  predictions = 0;
  warnings = 0;

  constructor(
    readonly manifest: StoredVersion,
    file: ModelFile,
  ) {
    this.model = new Model(file);
    this.drift = manifest.distribution && new DriftCounter(manifest.distribution);
  }
}
