import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Bars } from '../../components/figures';
import { signed } from '../../text/format';

const MAX_SHOWN = 5;

interface DriversProps {
  prediction: Schemas['Explanation'];
  format: (value: number) => string;
  unit?: string;
}

/** Each feature's push on a prediction, largest first. With the base value, they add up to it. */
export function Drivers({
  prediction: { baseValue = 0, contributions = {}, approximate },
  format,
  unit = '',
}: DriversProps): VNode {
  const pushes = Object.entries(contributions).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  if (pushes.length > MAX_SHOWN + 1) {
    const rest = pushes.splice(MAX_SHOWN);
    pushes.push([`${rest.length} others`, rest.reduce((sum, [, push]) => sum + push, 0)]);
  }
  const bars = pushes.map(([label, value]) => ({
    label,
    value,
    text: signed(value, format),
    marked: value < 0,
  }));
  return (
    <div class="stack tight divided">
      <div>
        <h3>What drove it</h3>
        <p class="muted small">
          From the average of {format(baseValue)}
          {unit}, each feature moved it by{approximate && ' about'}:
        </p>
      </div>
      <Bars label="Contributions" bars={bars} />
      {approximate && (
        <p class="muted small">The model has a neural network, so these add up but are approximate.</p>
      )}
    </div>
  );
}
