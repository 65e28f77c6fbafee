import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { textOf, valueAt } from '../json/text.ts';
import {
  Checkbox,
  Errors,
  type Options,
  SelectField,
  TextField,
  type TextFieldProps,
} from '../parts/fields.tsx';
import { type Codec, TEXT } from './codecs.ts';
import { errorsAt, isWithin, useDraft } from './draft.ts';

interface MemberProps {
  /** The member's dotted name in the definition, which is also how the API names its faults. */
  path: string;
  label: string;
  hint?: string;
}

export function TextMember({
  path,
  codec = TEXT,
  ...field
}: MemberProps & Partial<TextFieldProps> & { codec?: Codec }): JSX.Element {
  const { text, set, errors, leave } = useDraft();
  const [typed, setTyped] = useState(() => codec.read(valueAt(text, path)));
  const changed = useRef(false);
  function change(value: string): void {
    changed.current = true;
    setTyped(value);
    set(path, codec.write(value), codec.fault?.(value));
  }
  // Another codec gives the same typing another meaning.
  const written = useRef(codec);
  useLayoutEffect(() => {
    if (written.current !== codec) change(typed);
    written.current = codec;
  }, [codec]);
  return (
    <TextField
      {...field}
      value={typed}
      onChange={change}
      onBlur={() => changed.current && leave(path)}
      errors={errorsAt(errors, path, field.label)}
    />
  );
}

export function SelectMember({ path, ...field }: MemberProps & { options: Options }): JSX.Element {
  const { text, set, errors } = useDraft();
  return (
    <SelectField
      {...field}
      value={textOf(valueAt(text, path))}
      onChange={(value) => set(path, TEXT.write(value))}
      errors={errorsAt(errors, path, field.label)}
    />
  );
}

export function FlagMember({ path, ...field }: MemberProps): JSX.Element {
  const { text, set } = useDraft();
  return (
    <Checkbox
      {...field}
      checked={valueAt(text, path) === 'true'}
      onChange={(on) => set(path, on ? 'true' : undefined)}
    />
  );
}

/** The faults of a member as a whole, whose parts have fields of their own. */
export function GroupErrors({ path, label }: MemberProps): JSX.Element {
  const { errors } = useDraft();
  return <Errors errors={errorsAt({ [path]: errors[path] ?? [] }, path, label)} />;
}

interface SectionProps {
  title: string;
  summary: string;
  /** The members inside it. It starts open if one is set, and opens when one has a fault. */
  paths: string[];
  /** A member that opens it only by a fault, since it is nearly always set. */
  alsoFaultsOf?: string;
  children: ComponentChildren;
}

export function Section({ title, summary, paths, alsoFaultsOf, children }: SectionProps): JSX.Element {
  const { text, errors } = useDraft();
  const [open, setOpen] = useState(() => paths.some((path) => valueAt(text, path) !== undefined));
  const faulty = Object.keys(errors).some(
    (field) => field === alsoFaultsOf || paths.some((path) => isWithin(field, path)),
  );
  useLayoutEffect(() => {
    if (faulty) setOpen(true);
  }, [faulty]);
  return (
    <details class="disclosure" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <strong>{title}</strong>
        <span class="muted clip grow">{summary}</span>
      </summary>
      <div class="padded stack">{children}</div>
    </details>
  );
}
