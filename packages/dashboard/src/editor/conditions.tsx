import type { JSX } from 'preact';
import { Button, IconButton } from '../parts/button.tsx';
import { SelectField, TextField } from '../parts/fields.tsx';
import { errorsAt, useDraft } from './draft.ts';
import { type Condition, operatorOf, OPERATORS } from './rules.ts';

const OPERATOR_OPTIONS = Object.entries(OPERATORS).map(([name, [words]]) => [name, words] as const);
const EXAMPLES = { value: '100 or paid', list: 'DE, FR', text: 'Text', nothing: '' };

export interface PartProps<Part> {
  part: Part;
  path: string;
  /** How a screen reader tells it from its neighbours. */
  name: string;
  change(part: Part): void;
  remove(): void;
}

/** A condition on a field under the root of `example`. */
export function newCondition(example: string): Condition {
  return { field: example.replace(/[^.]+$/, ''), operator: 'is', value: '' };
}

export function Conditions({
  part: conditions,
  path,
  name,
  example,
  change,
}: Omit<PartProps<Condition[]>, 'remove'> & { example: string }): JSX.Element {
  return (
    <>
      {conditions.map((condition, index) => (
        <ConditionEditor
          part={condition}
          path={`${path}.${index}`}
          name={`condition ${index + 1} of ${name}`}
          example={example}
          change={(next) => change(conditions.with(index, next))}
          remove={() => change(conditions.toSpliced(index, 1))}
        />
      ))}
      <div>
        <Button look="quiet" icon="plus" onClick={() => change([...conditions, newCondition(example)])}>
          Add a condition
        </Button>
      </div>
    </>
  );
}

function ConditionEditor({
  part: condition,
  path,
  name,
  example,
  change,
  remove,
}: PartProps<Condition> & { example: string }): JSX.Element {
  const { errors, leave } = useDraft();
  const [, takes] = operatorOf(condition.operator);
  const bound = (member: 'field' | 'operator' | 'value', label: string) => ({
    label: `${label} of ${name}`,
    bare: true,
    value: condition[member],
    errors: errorsAt(errors, `${path}.${member}`, label),
    onChange: (typed: string) => change({ ...condition, [member]: typed }),
    onBlur: () => leave(`${path}.${member}`),
  });
  return (
    <div class="entry condition">
      <TextField {...bound('field', 'Field')} mono placeholder={example} />
      <SelectField {...bound('operator', 'Operator')} options={OPERATOR_OPTIONS} />
      {takes !== 'nothing' && <TextField {...bound('value', 'Value')} mono placeholder={EXAMPLES[takes]} />}
      <IconButton icon="cross" label={`Remove ${name}`} onClick={remove} />
    </div>
  );
}
