// The parts of the form that most webhooks leave alone.
import type { JSX } from 'preact';
import { CLEARABLE, NUMBER, NUMBERS } from './codecs.ts';
import { FlagMember, GroupErrors, Section, SelectMember, TextMember } from './members.tsx';

const CREDENTIAL = { type: 'password', autocomplete: 'new-password' } as const;
const PEM = { mono: true, rows: 3, placeholder: '-----BEGIN …' };

const choices = (unset: string, ...values: string[]) => [
  ['', unset] as const,
  ...values.map((value) => [value, value] as const),
];

export function Authentication(): JSX.Element {
  return (
    <>
      <Section
        title="Basic authentication"
        summary="A user name and password"
        paths={['request.username', 'request.password']}
      >
        <div class="pair">
          <TextMember path="request.username" label="User name" />
          <TextMember path="request.password" label="Password" codec={CLEARABLE} {...CREDENTIAL} />
        </div>
      </Section>
      <Section title="OAuth2" summary="A token by client credentials" paths={['request.oauth2']}>
        <TextMember path="request.oauth2.tokenUrl" label="Token URL" mono />
        <div class="pair">
          <TextMember path="request.oauth2.clientId" label="Client id" />
          <TextMember path="request.oauth2.clientSecret" label="Client secret" {...CREDENTIAL} />
          <TextMember path="request.oauth2.scope" label="Scope" />
          <TextMember path="request.oauth2.audience" label="Audience" />
          <SelectMember
            path="request.oauth2.authMethod"
            label="Send the credentials in"
            options={choices('Default (basic)', 'basic', 'body')}
          />
        </div>
        <GroupErrors path="request.oauth2" label="OAuth2" />
      </Section>
      <Section title="Certificates" summary="Mutual TLS and private authorities" paths={['request.tls']}>
        <TextMember path="request.tls.cert" label="Client certificate" {...PEM} />
        <TextMember path="request.tls.key" label="Private key" {...PEM} />
        <TextMember path="request.tls.passphrase" label="Passphrase" {...CREDENTIAL} />
        <TextMember path="request.tls.ca" label="Authorities to trust" {...PEM} />
        <GroupErrors path="request.tls" label="TLS" />
      </Section>
    </>
  );
}

export function Signing({ generated }: { generated: boolean }): JSX.Element {
  return (
    <Section
      title="Signing"
      summary="Your own secret, or a plain HMAC"
      paths={['signature']}
      alsoFaultsOf="secret"
    >
      <TextMember
        path="secret"
        label="Secret"
        hint={`${generated ? 'Hooklane generates one if there is none.' : 'Without one, requests are not signed.'} One that you supply is never shown again.`}
        codec={CLEARABLE}
        {...CREDENTIAL}
      />
      <small>Setting any of these replaces the dialect's scheme with a plain HMAC of the body.</small>
      <div class="pair">
        <SelectMember
          path="signature.algorithm"
          label="Algorithm"
          options={choices('Default', 'sha256', 'sha512', 'sha1', 'md5')}
        />
        <SelectMember
          path="signature.encoding"
          label="Encoding"
          options={choices('Default', 'hex', 'base64')}
        />
        <TextMember path="signature.header" label="Signature header" placeholder="X-Signature" mono />
        <TextMember path="signature.prefix" label="Prefix" placeholder="sha256=" mono />
      </div>
      <GroupErrors path="signature" label="The signature" />
    </Section>
  );
}

export function DeliveryOptions(): JSX.Element {
  return (
    <Section title="Delivery" summary="Timeout, retries, rate and order" paths={['delivery']}>
      <small>What is left empty comes from the server's settings.</small>
      <TextMember
        path="delivery.retrySchedule"
        label="Retry schedule"
        placeholder="10, 60, 600"
        hint="Seconds before each retry, or “none”."
        codec={NUMBERS}
      />
      <div class="pair">
        <TextMember path="delivery.timeoutSeconds" label="Timeout in seconds" codec={NUMBER} />
        <TextMember
          path="delivery.successCodes"
          label="Success codes"
          placeholder="200, 202"
          codec={NUMBERS}
        />
        <TextMember path="delivery.rateLimit.max" label="Rate limit in requests" codec={NUMBER} />
        <TextMember path="delivery.rateLimit.perSeconds" label="Rate period in seconds" codec={NUMBER} />
      </div>
      <FlagMember
        path="delivery.ordered"
        label="Keep the order"
        hint="A failing delivery holds back the later ones."
      />
    </Section>
  );
}

export function Scope(): JSX.Element {
  return (
    <Section
      title="Pact and Git"
      summary="One consumer, provider or branch"
      paths={['consumer', 'provider', 'gitRefPattern']}
    >
      <div class="pair">
        <TextMember path="consumer.name" label="Consumer name" />
        <TextMember path="consumer.label" label="Consumer label" />
        <TextMember path="provider.name" label="Provider name" />
        <TextMember path="provider.label" label="Provider label" />
      </div>
      <TextMember path="gitRefPattern" label="Git ref pattern" placeholder="refs/heads/*" mono />
    </Section>
  );
}
