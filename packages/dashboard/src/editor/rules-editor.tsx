import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { valueAt } from '../json/text.ts';
import { Button, IconButton } from '../parts/button.tsx';
import { SelectField, TextField } from '../parts/fields.tsx';
import { errorsAt, useDraft } from './draft.ts';
import { GroupErrors } from './members.tsx';
import { type Condition, operatorOf, OPERATORS, readRules, type Rule, writeRules } from './rules.ts';

const NEW_CONDITION: Condition = { field: 'payload.', operator: 'is', value: '' };
const OPERATOR_OPTIONS = Object.entries(OPERATORS).map(([name, [words]]) => [name, words] as const);
const EXAMPLES = { value: '100 or paid', list: 'DE, FR', text: 'Text', nothing: '' };
const MATCHES = [
  ['all', 'All of these hold'],
  ['any', 'Any of these holds'],
] as const;

interface PartProps<Part> {
  part: Part;
  path: string;
  /** How a screen reader tells it from its neighbours. */
  name: string;
  change(part: Part): void;
  remove(): void;
}

export function RulesEditor(): JSX.Element {
  const { text, set } = useDraft();
  const [rules, setRules] = useState(() => readRules(valueAt(text, 'rules')));
  function change(next: Rule[]): void {
    setRules(next);
    set('rules', writeRules(next));
  }
  return (
    <fieldset class="stack close">
      <legend>Rules</legend>
      <small>Optional. With rules, an event is sent only if one of them matches.</small>
      {rules.map((rule, index) => (
        <RuleEditor
          part={rule}
          path={`rules.${index}`}
          name={`rule ${index + 1}`}
          change={(next) => change(rules.with(index, next))}
          remove={() => change(rules.toSpliced(index, 1))}
        />
      ))}
      <GroupErrors path="rules" label="Rules" />
      <div>
        <Button
          icon="plus"
          onClick={() => change([...rules, { id: '', match: 'all', conditions: [NEW_CONDITION] }])}
        >
          Add a rule
        </Button>
      </div>
    </fieldset>
  );
}

function RuleEditor({ part: rule, path, name, change, remove }: PartProps<Rule>): JSX.Element {
  const { errors } = useDraft();
  const { conditions } = rule;
  const setConditions = (next: Condition[]): void =>
    next.length > 0 ? change({ ...rule, conditions: next }) : remove();
  return (
    <div class="rule stack close">
      <div class="entry">
        <SelectField
          label={`How ${name} matches`}
          bare
          options={MATCHES}
          value={rule.match}
          onChange={(match) => change({ ...rule, match })}
        />
        <TextField
          label={`Id of ${name}`}
          bare
          placeholder="Id (optional)"
          value={rule.id}
          onChange={(id) => change({ ...rule, id })}
          errors={errorsAt(errors, `${path}.id`, 'Id')}
        />
        <IconButton icon="cross" label={`Remove ${name}`} onClick={remove} />
      </div>
      {conditions.map((condition, index) => (
        <ConditionEditor
          part={condition}
          path={`${path}.conditions.${index}`}
          name={`condition ${index + 1} of ${name}`}
          change={(next) => setConditions(conditions.with(index, next))}
          remove={() => setConditions(conditions.toSpliced(index, 1))}
        />
      ))}
      <div>
        <Button look="quiet" icon="plus" onClick={() => setConditions([...conditions, NEW_CONDITION])}>
          Add a condition
        </Button>
      </div>
    </div>
  );
}

function ConditionEditor({ part: condition, path, name, change, remove }: PartProps<Condition>): JSX.Element {
  const { errors, leave } = useDraft();
  const [, takes] = operatorOf(condition.operator);
  const bound = (member: keyof Condition, label: string) => ({
    label: `${label} of ${name}`,
    bare: true,
    value: condition[member],
    errors: errorsAt(errors, `${path}.${member}`, label),
    onChange: (typed: string) => change({ ...condition, [member]: typed }),
    onBlur: () => leave(`${path}.${member}`),
  });
  return (
    <div class="entry condition">
      <TextField {...bound('field', 'Field')} mono placeholder="payload.amount" />
      <SelectField {...bound('operator', 'Operator')} options={OPERATOR_OPTIONS} />
      {takes !== 'nothing' && <TextField {...bound('value', 'Value')} mono placeholder={EXAMPLES[takes]} />}
      <IconButton icon="cross" label={`Remove ${name}`} onClick={remove} />
    </div>
  );
}
