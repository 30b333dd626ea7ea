import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { choicesOf, valueLabelOf } from '../text/options';
import { type Bound, type Choice, Input, NumberInput, Select } from './fields';

export const readOptions = [
  'separator',
  'decimal',
  'dateOrder',
  'encoding',
  'sheet',
  'headerLine',
  'missing',
  'epoch',
  'columns',
] as const;
type ReadOption = (typeof readOptions)[number];

const separators = ['comma', 'semicolon', 'tab', 'pipe', 'space'];
const encodings = [
  'utf-8',
  'utf-16',
  'windows-1250',
  'windows-1251',
  'windows-1252',
  'iso-8859-2',
  'shift_jis',
  'gbk',
  'big5',
  'euc-kr',
];

interface Props {
  bind: (option: string) => Bound & { option: string };
  /** What the service read the file by, which an empty control shows. */
  guesses?: Schemas['DatasetPreview']['options'];
}

/** A control for each thing that the service guesses about a file. */
export function ReadOptions({ bind, guesses }: Props): VNode {
  function usual(option: ReadOption): string {
    const guess = bind(option).value ? undefined : guesses?.[option];
    return guess === undefined ? 'Automatic' : `${valueLabelOf(option, String(guess))}, detected`;
  }
  const typed = (option: ReadOption) => ({ ...bind(option), placeholder: usual(option) });
  const chosen = (option: ReadOption) => ({
    ...bind(option),
    choices: [['', usual(option)], ...choicesOf(option)] as Choice[],
  });
  return (
    <div class="fields">
      <Input {...typed('separator')} suggestions={separators} />
      <Select {...chosen('decimal')} />
      <Select {...chosen('dateOrder')} />
      <Input {...typed('encoding')} suggestions={encodings} />
      <Input {...typed('sheet')} />
      <NumberInput {...typed('headerLine')} min={1} whole />
      <Input {...bind('missing')} hint="Further spellings, such as M,-999." />
      <Select {...chosen('epoch')} />
      <Input {...bind('columns')} hint="Map one as wanted:found, or name all in order." />
    </div>
  );
}
