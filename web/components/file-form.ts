import { useKept } from '../state/use-kept';
import type { Bound } from './fields';

interface Contents {
  /** By multipart field. */
  files: Partial<Record<string, File[]>>;
  /** By option, as typed. */
  values: Partial<Record<string, string>>;
  /** The columns whose type the user chose. */
  types: [column: string, type: string][];
}

export interface FileForm extends Contents {
  key: string;
  choose: (field: string, files: File[]) => void;
  apply: (option: string, value: string) => void;
  bind: (option: string, usual?: string) => Bound & { option: string };
  /** Those of the options that have a value, as a request's query. */
  query: (options: readonly string[]) => Record<string, string>;
  clear: () => void;
}

const blank: Contents = { files: {}, values: {}, types: [] };

/** A form's files and options, which stay until their job has succeeded. */
export function useFileForm(key: string): FileForm {
  const [contents, change] = useKept(`form ${key}`, blank);
  const { files, values, types } = contents;
  function apply(option: string, value: string): void {
    if (option !== 'types') return change({ values: { ...values, [option]: value } });
    const [column, type] = [value.slice(0, value.lastIndexOf(':')), value.slice(value.lastIndexOf(':') + 1)];
    const others = types.filter(([name]) => name !== column);
    change({ types: type ? [...others, [column, type]] : others });
  }
  const all: Contents['values'] = { ...values, types: types.map((pair) => pair.join(':')).join(',') };
  return {
    ...contents,
    key,
    apply,
    // Another file has other columns and sheets.
    choose: (field, list) =>
      change({ files: { ...files, [field]: list }, types: [], values: { ...values, sheet: '' } }),
    bind: (option, usual = '') => ({
      option,
      value: values[option] ?? usual,
      onChange: (value) => apply(option, value),
    }),
    query: (options) =>
      Object.fromEntries(
        options.map((option) => [option, all[option]?.trim() ?? '']).filter(([, value]) => value),
      ) as Record<string, string>,
    clear: () => change(blank),
  };
}
