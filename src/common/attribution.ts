/** Who made a change, and why. */
export interface Attribution {
  actor: string;
  reason?: string;
}

/** The actor of what tipjar does unasked. No key can have this name. */
export const SYSTEM_ACTOR = 'tipjar:system';
export const AUTOMATION_ACTOR = 'tipjar:automation';
