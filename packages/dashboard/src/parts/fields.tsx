import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

export interface FieldProps {
  label: string;
  /** The label is only read out, where a row of fields explains itself. */
  bare?: boolean;
  hint?: ComponentChildren;
  errors?: string[];
  value: string;
  onChange(value: string): void;
}

export interface TextFieldProps extends FieldProps {
  type?: 'password' | 'datetime-local';
  /** Makes it a text area. */
  rows?: number;
  mono?: boolean;
  placeholder?: string;
  autocomplete?: string;
  required?: boolean;
  autofocus?: boolean;
  /** Offered while typing. */
  suggestions?: string[];
  onBlur?(): void;
}

export type Options = readonly (readonly [value: string, label: string])[];

export function Errors({ errors = [] }: { errors?: string[] }): JSX.Element {
  return (
    <>
      {errors.map((message) => (
        <small class="error" role="alert">
          {message}
        </small>
      ))}
    </>
  );
}

/** Ties a control to its label, hint and errors. */
function useField({ label, bare, hint, errors = [], value, onChange }: FieldProps) {
  const id = useId();
  const noted = Boolean(hint) || errors.length > 0;
  return {
    control: {
      id,
      value,
      'aria-invalid': errors.length > 0,
      'aria-describedby': noted ? `${id}-note` : undefined,
      onInput: (event: Event) => onChange((event.target as HTMLInputElement).value),
    },
    frame: (control: ComponentChildren) => (
      <div class="field">
        <label for={id} class={bare ? 'unseen' : undefined}>
          {label}
        </label>
        {control}
        {noted && (
          <div id={`${id}-note`}>
            {errors.length > 0 ? <Errors errors={errors} /> : <small>{hint}</small>}
          </div>
        )}
      </div>
    ),
  };
}

export function TextField(props: TextFieldProps): JSX.Element {
  const {
    type,
    rows,
    mono,
    suggestions,
    placeholder,
    autocomplete = 'off',
    required,
    autofocus,
    onBlur,
  } = props;
  const { control, frame } = useField(props);
  const shared = {
    ...control,
    placeholder,
    autocomplete,
    required,
    autofocus,
    onBlur,
    spellcheck: false,
    class: mono ? 'mono' : undefined,
  };
  if (rows) return frame(<textarea rows={rows} {...shared} />);
  if (!suggestions) return frame(<input type={type as 'password'} {...shared} />);
  return frame(
    <>
      <input list={`${control.id}-list`} {...shared} />
      <datalist id={`${control.id}-list`}>
        {suggestions.map((value) => (
          <option value={value} />
        ))}
      </datalist>
    </>,
  );
}

export function SelectField(props: FieldProps & { options: Options }): JSX.Element {
  const { control, frame } = useField(props);
  const { options, value } = props;
  // A value that came from the address or the API is shown, even if it is not one of those on offer.
  const all = options.some(([offered]) => offered === value) ? options : [...options, [value, value]];
  return frame(
    <select {...control}>
      {all.map(([offered, label]) => (
        <option key={offered} value={offered}>
          {label}
        </option>
      ))}
    </select>,
  );
}

interface CheckboxProps {
  label: string;
  hint?: string;
  checked: boolean;
  onChange(checked: boolean): void;
}

export function Checkbox({ label, hint, checked, onChange }: CheckboxProps): JSX.Element {
  return (
    <label class="checkbox">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      <span>
        {label} {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

/** A choice of a few, all in sight. */
export function Segments({
  label,
  options,
  value,
  onChange,
}: FieldProps & { options: Options }): JSX.Element {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([offered, text]) => (
        <button type="button" aria-pressed={offered === value} onClick={() => onChange(offered)}>
          {text}
        </button>
      ))}
    </div>
  );
}
