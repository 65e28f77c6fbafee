import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { valueAt } from '../json/text.ts';
import { Checkbox } from '../parts/fields.tsx';
import { NUMBER, NUMBERS } from './codecs.ts';
import { Conditions } from './conditions.tsx';
import { useDraft } from './draft.ts';
import { FlagMember, GroupErrors, Section, TextMember } from './members.tsx';
import { type Condition, readConditions, writeConditions } from './rules.ts';

const inDelivery = (...members: string[]): string[] => members.map((member) => `delivery.${member}`);

export function Retries(): JSX.Element {
  return (
    <Section
      title="Delivery"
      summary="Timeout, retries and when to give up"
      paths={inDelivery(
        'retrySchedule',
        'timeoutSeconds',
        'successCodes',
        'successWhen',
        'finalCodes',
        'disableAfterSeconds',
      )}
    >
      <small>What is left empty comes from the server's settings.</small>
      <TextMember
        path="delivery.retrySchedule"
        label="Retry schedule"
        placeholder="10, 60, 600"
        hint="Seconds before each retry, or “none”."
        codec={NUMBERS}
      />
      <div class="pair">
        <TextMember
          path="delivery.successCodes"
          label="Success codes"
          placeholder="200, 202"
          codec={NUMBERS}
        />
        <TextMember
          path="delivery.finalCodes"
          label="Final codes"
          placeholder="400, 422"
          hint="These answers are not retried."
          codec={NUMBERS}
        />
        <TextMember path="delivery.timeoutSeconds" label="Timeout in seconds" codec={NUMBER} />
        <TextMember
          path="delivery.disableAfterSeconds"
          label="Disable after seconds"
          placeholder="432000"
          hint="Once every attempt has failed for this long."
          codec={NUMBER}
        />
      </div>
      <SuccessWhen />
    </Section>
  );
}

function SuccessWhen(): JSX.Element {
  const path = 'delivery.successWhen';
  const { text, set } = useDraft();
  const [conditions, setConditions] = useState(() => readConditions(valueAt(text, path)));
  function change(next: Condition[]): void {
    setConditions(next);
    set(path, writeConditions(next));
  }
  return (
    <fieldset class="stack close">
      <legend>A success must also fit</legend>
      <small>
        For a receiver that answers 200 when it fails. Fields: status, headers.*, body and body.*.
      </small>
      <Conditions part={conditions} path={path} name="a success" example="body.ok" change={change} />
      <GroupErrors path={path} label="The list" />
    </fieldset>
  );
}

export function Throughput(): JSX.Element {
  return (
    <Section
      title="Throughput"
      summary="Rate, parallel calls, order and batches"
      paths={inDelivery('rateLimit', 'concurrency', 'ordered', 'batch')}
    >
      <div class="pair">
        <TextMember path="delivery.rateLimit.max" label="Rate limit in requests" codec={NUMBER} />
        <TextMember path="delivery.rateLimit.perSeconds" label="Rate period in seconds" codec={NUMBER} />
        <TextMember
          path="delivery.concurrency"
          label="Requests at once"
          placeholder="1"
          hint="Up to 64."
          codec={NUMBER}
        />
      </div>
      <FlagMember
        path="delivery.ordered"
        label="Keep the order"
        hint="A failing delivery holds back the later ones with its ordering key."
      />
      <Batches />
    </Section>
  );
}

const BATCH = 'delivery.batch';

function Batches(): JSX.Element {
  const { text, set } = useDraft();
  const written = valueAt(text, BATCH) !== undefined;
  const [wanted, setWanted] = useState(written);
  // Emptying the last field removes its object, but an empty `batch` still asks for batches.
  useLayoutEffect(() => {
    if (wanted !== written) set(BATCH, wanted ? '{}' : undefined);
  }, [wanted, written]);
  return (
    <>
      <Checkbox
        label="Send in batches"
        hint="A request holds a JSON array of events."
        checked={wanted}
        onChange={setWanted}
      />
      {wanted && (
        <div class="pair">
          <TextMember
            path={`${BATCH}.maxEvents`}
            label="Most events in a batch"
            placeholder="100"
            codec={NUMBER}
          />
          <TextMember
            path={`${BATCH}.maxBytes`}
            label="Most bytes in a batch"
            placeholder="1048576"
            codec={NUMBER}
          />
          <TextMember
            path={`${BATCH}.maxWaitSeconds`}
            label="Seconds to wait for a full batch"
            placeholder="0"
            codec={NUMBER}
          />
        </div>
      )}
      <GroupErrors path={BATCH} label="A batch" />
    </>
  );
}
