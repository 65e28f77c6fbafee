import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { valueAt } from '../json/text.ts';
import { Button, IconButton } from '../parts/button.tsx';
import { SelectField, TextField } from '../parts/fields.tsx';
import { Conditions, newCondition, type PartProps } from './conditions.tsx';
import { errorsAt, useDraft } from './draft.ts';
import { GroupErrors } from './members.tsx';
import { readRules, type Rule, writeRules } from './rules.ts';

const EXAMPLE = 'payload.amount';
const MATCHES = [
  ['all', 'All of these hold'],
  ['any', 'Any of these holds'],
] as const;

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
          onClick={() => change([...rules, { id: '', match: 'all', conditions: [newCondition(EXAMPLE)] }])}
        >
          Add a rule
        </Button>
      </div>
    </fieldset>
  );
}

function RuleEditor({ part: rule, path, name, change, remove }: PartProps<Rule>): JSX.Element {
  const { errors } = useDraft();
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
      <Conditions
        part={rule.conditions}
        path={`${path}.conditions`}
        name={name}
        example={EXAMPLE}
        change={(conditions) => (conditions.length > 0 ? change({ ...rule, conditions }) : remove())}
      />
    </div>
  );
}
