// The parts of the form that most webhooks leave alone.
import type { JSX } from 'preact';
import { CLEARABLE } from './codecs.ts';
import { GroupErrors, Section, SelectMember, TextMember } from './members.tsx';
import { Pairs } from './pairs.tsx';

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
            options={choices('Default (basic)', 'basic', 'basic-raw', 'body')}
          />
        </div>
        <Pairs path="request.oauth2.params" noun="Token parameter" />
        <GroupErrors path="request.oauth2" label="OAuth2" />
      </Section>
      <Section title="Certificates" summary="Mutual TLS and private authorities" paths={['request.tls']}>
        <TextMember path="request.tls.cert" label="Client certificate" {...PEM} />
        <TextMember path="request.tls.key" label="Private key" {...PEM} />
        <TextMember path="request.tls.passphrase" label="Passphrase" {...CREDENTIAL} />
        <TextMember path="request.tls.ca" label="Authorities to trust" {...PEM} />
        <TextMember
          path="request.tls.serverName"
          label="Server name"
          hint="The name to send and to verify, where it is not the URL's host."
          mono
        />
        <GroupErrors path="request.tls" label="TLS" />
      </Section>
    </>
  );
}

export function Signing({ generated }: { generated: boolean }): JSX.Element {
  return (
    <Section
      title="Signing"
      summary="Your own secret, an HMAC of your choice, or a key pair"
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
      <small>
        Setting any of these replaces the dialect's scheme with an HMAC. The algorithm ed25519 stands alone:
        it signs with a key pair that Hooklane generates.
      </small>
      <div class="pair">
        <SelectMember
          path="signature.algorithm"
          label="Algorithm"
          options={choices('Default', 'sha256', 'sha512', 'sha1', 'md5', 'ed25519')}
        />
        <SelectMember
          path="signature.encoding"
          label="Encoding"
          options={choices('Default', 'hex', 'base64')}
        />
        <TextMember path="signature.header" label="Signature header" placeholder="X-Signature" mono />
        <TextMember path="signature.prefix" label="Prefix" placeholder="sha256=" mono />
        <TextMember path="signature.content" label="Signed content" placeholder="{timestamp}.{body}" mono />
        <TextMember
          path="signature.format"
          label="Header format"
          placeholder="t={timestamp},v1={signature}"
          mono
        />
        <TextMember
          path="signature.timestampHeader"
          label="Timestamp header"
          placeholder="X-Timestamp"
          mono
        />
      </div>
      <GroupErrors path="signature" label="The signature" />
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
