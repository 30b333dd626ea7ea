import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { type Limits, nameFault, numberFault } from '../text/faults';
import { labelOf } from '../text/options';
import { reveal } from './advice';

/** A field has a label of its own, or that of the request's option that it holds. */
type FieldProps = ({ label: string; option?: string } | { label?: string; option: string }) & {
  hint?: ComponentChildren;
  /** What is wrong with its value. The form cannot be sent until it is mended. */
  fault?: string;
  /** Takes the whole row. */
  wide?: boolean;
};

export interface Bound {
  value: string;
  onChange: (value: string) => void;
}

type Wiring = { id: string; 'aria-describedby'?: string; 'aria-invalid'?: true };

export function Field({
  label,
  option,
  hint,
  fault,
  wide,
  children,
}: FieldProps & { children: (wiring: Wiring) => VNode }): VNode {
  const id = useId();
  const field = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => field.current?.querySelector('input')?.setCustomValidity(fault ?? ''), [fault]);
  const note = fault ?? hint;
  return (
    <div class={wide ? 'field wide' : 'field'} data-option={option} ref={field}>
      <label for={id}>{label ?? labelOf(option!)}</label>
      {children({
        id,
        'aria-describedby': note ? `${id}-note` : undefined,
        'aria-invalid': fault ? true : undefined,
      })}
      {note && (
        <p id={`${id}-note`} key={fault ? 'fault' : 'hint'} role={fault ? 'alert' : undefined}>
          {note}
        </p>
      )}
    </div>
  );
}

type InputProps = FieldProps &
  Bound & {
    type?: 'number' | 'password' | 'datetime-local';
    inputMode?: 'decimal';
    placeholder?: string;
    required?: boolean;
    min?: number;
    max?: number;
    step?: number | 'any';
    suggestions?: string[];
  };

export function Input({
  label,
  option,
  hint,
  fault,
  wide,
  onChange,
  suggestions,
  ...input
}: InputProps): VNode {
  return (
    <Field {...({ label, option, hint, fault, wide } as FieldProps)}>
      {(wiring) => (
        <>
          <input
            {...wiring}
            {...(input as object)}
            list={suggestions && `${wiring.id}-list`}
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          {suggestions && (
            <datalist id={`${wiring.id}-list`}>
              {suggestions.map((text) => (
                <option value={text} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Field>
  );
}

/** Plain text, since a browser's own number field drops a comma without a word and so reads `0,5` as 5. */
export function NumberInput({
  min,
  max,
  whole,
  ...props
}: FieldProps & Bound & Limits & Pick<InputProps, 'placeholder' | 'required'>): VNode {
  return (
    <Input
      inputMode={(min ?? -1) >= 0 ? 'decimal' : undefined}
      fault={numberFault(props.value, { min, max, whole })}
      {...props}
    />
  );
}

export function NameInput(props: FieldProps & Bound): VNode {
  return (
    <Input
      required
      hint="Lower-case letters, digits and hyphens."
      fault={nameFault(props.value)}
      {...props}
    />
  );
}

export type Choice = string | [value: string, label: string];

export function Select({
  value,
  onChange,
  choices,
  required,
  ...field
}: FieldProps & Bound & { choices: Choice[]; required?: boolean }): VNode {
  const pairs = choices.map((choice) => (typeof choice === 'string' ? [choice, choice] : choice));
  // A value that is in force is never hidden, even if it is not among the choices.
  if (value && !pairs.some(([choice]) => choice === value)) pairs.push([value, value]);
  return (
    <Field {...field}>
      {(wiring) => (
        <select
          {...wiring}
          required={required}
          value={value}
          onChange={(event) => onChange(event.currentTarget.value)}
        >
          {pairs.map(([choice, label]) => (
            <option key={choice} value={choice}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface CheckProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

export function Check({ checked, onChange, children }: CheckProps): VNode {
  return (
    <label class="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {children}
    </label>
  );
}

interface ChecksProps {
  option: string;
  hint?: string;
  names: string[];
  value: string[];
  onChange: (chosen: string[]) => void;
}

/** Any number of some names. */
export function Checks({ option, hint, names, value, onChange }: ChecksProps): VNode {
  const toggle = (name: string, on: boolean) =>
    onChange(on ? [...value, name] : value.filter((other) => other !== name));
  return (
    <fieldset class="wide" data-option={option}>
      <legend>{labelOf(option)}</legend>
      {hint && <p class="muted small">{hint}</p>}
      <div class="checks">
        {[...new Set([...names, ...value])].map((name) => (
          <Check key={name} checked={value.includes(name)} onChange={(on) => toggle(name, on)}>
            {name}
          </Check>
        ))}
      </div>
    </fieldset>
  );
}

export function Form({ onSubmit, children }: { onSubmit: () => void; children: ComponentChildren }): VNode {
  function submit(event: Event): void {
    event.preventDefault();
    // A dialog's form may lie within another.
    event.stopPropagation();
    const form = event.currentTarget as HTMLFormElement;
    const faulty = form.querySelector<HTMLInputElement>(':is(input, select, textarea):invalid');
    if (!faulty) return onSubmit();
    reveal(faulty);
    faulty.reportValidity();
  }
  return (
    <form class="stack" noValidate onSubmit={submit}>
      {children}
    </form>
  );
}
