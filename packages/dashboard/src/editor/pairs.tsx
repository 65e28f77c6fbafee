import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { arrayOf, elementsOf, membersOf, objectOf, textOf, valueAt } from '../json/text.ts';
import { Button, IconButton } from '../parts/button.tsx';
import { Errors, TextField } from '../parts/fields.tsx';
import { errorsAt, useDraft } from './draft.ts';

type Pair = [name: string, value: string];

interface PairsProps {
  path: string;
  /** What one of them is called. */
  noun: string;
  /** A name may have several values, which are saved as a list. */
  repeats?: boolean;
}

function readPairs(json: string | undefined): Pair[] {
  return [...membersOf(json)].flatMap(([name, value]) =>
    (value.startsWith('[') ? elementsOf(value) : [value]).map((item): Pair => [name, textOf(item)]),
  );
}

/** Headers or query parameters. */
export function Pairs({ path, noun, repeats }: PairsProps): JSX.Element {
  const { text, set, errors, leave } = useDraft();
  const [pairs, setPairs] = useState(() => readPairs(valueAt(text, path)));

  function change(next: Pair[]): void {
    setPairs(next);
    const values = new Map<string, string[]>();
    for (const [name, value] of next) {
      if (name || value) values.set(name, [...(values.get(name) ?? []), JSON.stringify(value)]);
    }
    const twice = repeats ? undefined : [...values].find(([, list]) => list.length > 1);
    const members = [...values].map(
      ([name, list]) => [name, list.length > 1 ? arrayOf(list) : list[0]] as const,
    );
    set(path, members.length > 0 ? objectOf(members) : undefined, twice && `cannot name ${twice[0]} twice`);
  }

  return (
    <fieldset class="stack close" onFocusOut={() => leave(path)}>
      <legend>{noun}s</legend>
      {pairs.map(([name, value], index) => (
        <div class="entry">
          <TextField
            label={`${noun} ${index + 1} name`}
            bare
            mono
            placeholder="Name"
            value={name}
            onChange={(typed) => change(pairs.with(index, [typed, value]))}
          />
          <TextField
            label={`${noun} ${index + 1} value`}
            bare
            mono
            placeholder="Value"
            value={value}
            onChange={(typed) => change(pairs.with(index, [name, typed]))}
          />
          <IconButton
            icon="cross"
            label={`Remove ${noun.toLowerCase()} ${index + 1}`}
            onClick={() => change(pairs.toSpliced(index, 1))}
          />
        </div>
      ))}
      <Errors errors={errorsAt(errors, path, `${noun}s`)} />
      <div>
        <Button icon="plus" onClick={() => setPairs([...pairs, ['', '']])}>
          Add a {noun.toLowerCase()}
        </Button>
      </div>
    </fieldset>
  );
}
