import { Agreement } from './agreement';
import { LoadedVersion } from './loaded-version';

/** The versions that answer for a ref. */
export interface Serving {
  primary: LoadedVersion;
  rollout?: { candidate: LoadedVersion; mode: 'split' | 'shadow'; share: number; agreement: Agreement };
}

export const versionsOfServing = ({ primary, rollout }: Serving): LoadedVersion[] =>
  rollout ? [primary, rollout.candidate] : [primary];
