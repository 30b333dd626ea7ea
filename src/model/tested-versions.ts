/** The newest release of each library whose files the tests read. A release that has more parts counts as this one. */
const newestTested = {
  XGBoost: [3, 4],
  LightGBM: [4, 7],
  MLflow: [3, 19],
  Spark: [4],
};

/** A warning for a file from a later release than any that was tested. */
export function warnIfNewer(library: keyof typeof newestTested, version: string | undefined): string[] {
  const tested = newestTested[library];
  const parts = (version ?? '').split('.').map((part) => Number.parseInt(part, 10));
  const difference = tested.map((part, i) => (parts[i] || 0) - part).find(Boolean) ?? 0;
  if (difference <= 0) return [];
  return [
    `The model was saved by ${library} ${parts.filter(Number.isInteger).join('.')}, and tipjar was tested up to ${tested.join('.')}. To be sure of its answers, send some rows and their predictions with the import, as the file "check".`,
  ];
}
