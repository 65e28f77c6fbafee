import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { Code } from '../parts/code.tsx';
import { Checkbox, Errors, Segments, TextField } from '../parts/fields.tsx';
import { covers, type EventType, fitting, TypeSearch } from './event-types.tsx';

interface PickerProps {
  types: EventType[];
  /** Nothing stands for all events. */
  chosen: string[] | undefined;
  errors: string[];
  onChange(chosen: string[] | undefined): void;
}

const EXTENTS = [
  ['some', 'Only the ones I choose'],
  ['all', 'All events'],
] as const;

export function EventPicker({ types, chosen, errors, onChange }: PickerProps): JSX.Element {
  const [search, setSearch] = useState('');
  // A look at "All events" does not lose what was ticked.
  const [ticked, setTicked] = useState(chosen ?? []);
  const listed = (name: string): boolean => types.some((type) => type.name === name);
  const [others, setOthers] = useState(ticked.filter((name) => !listed(name)).join(', '));

  function choose(names: string[]): void {
    setTicked(names);
    onChange(names);
  }
  function type(text: string): void {
    setOthers(text);
    const before = namesIn(others);
    choose([...new Set([...ticked.filter((name) => !before.includes(name)), ...namesIn(text)])]);
  }
  const shown = fitting(types, search);

  return (
    <fieldset class="stack">
      <legend class="unseen">Events</legend>
      <div>
        <Segments
          label="Which events"
          options={EXTENTS}
          value={chosen ? 'some' : 'all'}
          onChange={(extent) => onChange(extent === 'all' ? undefined : ticked)}
        />
      </div>
      {chosen ? (
        <>
          <TypeSearch among={types} value={search} onChange={setSearch} />
          {shown.length > 0 && (
            <ul class="choices">
              {shown.map((entry) => (
                <Choice
                  key={entry.name}
                  type={entry}
                  pattern={ticked.find((name) => name !== entry.name && covers(name, entry.name))}
                  checked={ticked.includes(entry.name)}
                  onChange={(on) =>
                    choose(on ? [...ticked, entry.name] : ticked.filter((name) => name !== entry.name))
                  }
                />
              ))}
            </ul>
          )}
          {search && shown.length === 0 && <p class="muted">No event type fits this search.</p>}
          <TextField
            label={types.length > 0 ? 'Other event names' : 'Event names'}
            hint="Separate them with commas. A * stands for any text, so order.* also gets types that are added later."
            mono
            value={others}
            onChange={type}
          />
        </>
      ) : (
        <p class="muted">It gets every event, including types that are added later.</p>
      )}
      <Errors errors={errors} />
    </fieldset>
  );
}

const namesIn = (text: string): string[] => text.split(/[,\n]/).flatMap((name) => name.trim() || []);

interface ChoiceProps {
  type: EventType;
  /** One that is chosen, and already stands for this type. */
  pattern?: string;
  checked: boolean;
  onChange(checked: boolean): void;
}

function Choice({ type: { name, description, example }, pattern, ...box }: ChoiceProps): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <li>
      <Checkbox
        label={name}
        hint={pattern ? `Already included by ${pattern}. ${description}` : description}
        {...box}
      />
      {example && (
        <Button
          look="quiet"
          aria-expanded={open}
          aria-label={`Example of ${name}`}
          onClick={() => setOpen(!open)}
        >
          Example
        </Button>
      )}
      {open && example && <Code text={example} what={`example of ${name}`} />}
    </li>
  );
}
