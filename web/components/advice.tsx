import { createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { Schemas } from 'tipjar/client';
import { controlOf, labelOf, valueLabelOf } from '../text/options';

export type Advice = Schemas['Advice'];
type Part = Advice['parts'][number];

/** What the page can do about advice: the options that it has, and how to give one a value. */
export interface Remedies {
  options: readonly string[];
  apply: (option: string, value: string) => void;
  /** Put before a button's words, where it leads to another page. */
  prefix?: string;
}

export const RemedyContext = createContext<Remedies | undefined>(undefined);

/** Opens whatever hides a control, and moves the focus to it. */
export function reveal(control: HTMLElement): void {
  for (let at: HTMLElement | null = control; at; at = at.parentElement)
    if (at instanceof HTMLDetailsElement) at.open = true;
  control.focus();
}

function goTo(option: string): void {
  const field = document.querySelector(`[data-option="${CSS.escape(controlOf(option))}"]`);
  const control = field?.querySelector<HTMLElement>('input, select, textarea, button');
  if (control) reveal(control);
}

function actionOf(option: string, value: string): string {
  if (option === 'exclude') return `Leave out ${value}`;
  if (option === 'features') return `Use ${value}`;
  return `${labelOf(option)}: ${valueLabelOf(option, value)}`;
}

/** The message shows a value only where it wrote one beside the option. */
function Words({ part: { text, option, values = [] } }: { part: Part }): VNode {
  if (!option) return <>{text}</>;
  const written = text.replace(option, '');
  const shown =
    values.length === 1 && written.includes(values[0]) ? `: ${valueLabelOf(option, values[0])}` : '';
  return <strong>{labelOf(option) + shown}</strong>;
}

/** A message of the service, with each option under its control's name. */
export function Worded({ message, advice }: { message: string; advice?: Advice[] }): VNode {
  const parts = advice?.find((each) => each.message === message)?.parts ?? [{ text: message }];
  // An example may follow an option with no space between them.
  const spaced = (part: Part, at: number): boolean =>
    !!parts[at - 1]?.option && /^[\w{]/.test(part.text) && at > 0;
  return <>{parts.map((part, at) => [spaced(part, at) && ' ', <Words part={part} />])}</>;
}

/** The same, with a button for each piece of advice that this page can follow. */
export function Message({ message, advice }: { message: string; advice?: Advice[] }): VNode {
  const remedies = useContext(RemedyContext);
  const buttons = new Map<string, () => void>();
  const parts = advice?.find((each) => each.message === message)?.parts ?? [];
  const hasValues = parts.some(({ values }) => values?.length);
  for (const { option, values = [] } of parts) {
    if (!option || !remedies?.options.includes(controlOf(option))) continue;
    for (const value of values)
      buttons.set((remedies.prefix ?? '') + actionOf(option, value), () =>
        remedies.apply(controlOf(option), value),
      );
    if (!hasValues && !remedies.prefix) buttons.set(`Go to ${labelOf(option)}`, () => goTo(option));
  }
  return (
    <>
      <p>
        <Worded message={message} advice={advice} />
      </p>
      {buttons.size > 0 && (
        <div class="row">
          {[...buttons].map(([label, act]) => (
            <button type="button" class="button compact wraps" onClick={act}>
              {label}
            </button>
          ))}
        </div>
      )}
    </>
  );
}
