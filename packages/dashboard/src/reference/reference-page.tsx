import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { API_ROOT } from '../api/address.ts';
import { useResource } from '../api/use-resource.ts';
import { Code } from '../parts/code.tsx';
import { Disclosure } from '../parts/disclosure.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { Card, Facts, Page } from '../parts/page.tsx';
import { Badge, Loaded } from '../parts/states.tsx';
import { usePlace } from '../shell/router.ts';
import { Members } from './members.tsx';
import { type Content, type OpenApi, type Route, routesOf, type Schema, skeletonOf } from './openapi.ts';

const SCOPES: Record<string, string> = { public: 'Needs no key.', any: 'Takes any key.' };

const schemaOf = (content: Content = {}): Schema => Object.values(content)[0]?.schema ?? {};

export function ReferencePage(): JSX.Element {
  const sought = usePlace().query.search?.toLowerCase() ?? '';
  const document = useResource<OpenApi>('/openapi.json');
  const version = document.data?.info.version;
  const source = (
    <a class="button" href={`${API_ROOT}/openapi.json`}>
      openapi.json
    </a>
  );
  return (
    <Page
      title="API reference"
      badge={version && <span class="chip">{version}</span>}
      lead="Made from the schemas that this server validates with."
      actions={source}
    >
      <Card padded>
        <Facts
          facts={{
            Address: <code>{API_ROOT}</code>,
            Key: <code>Authorization: Bearer KEY</code>,
            'Bad input': (
              <>
                Status 400 with every fault, as in{' '}
                <code>{'{"errors": {"request.url": ["is missing"]}}'}</code>
              </>
            ),
            'Other errors': (
              <>
                <code>{'{"error": "..."}'}</code>, or RFC 9457 if you accept{' '}
                <code>application/problem+json</code>
              </>
            ),
            Lists: (
              <>
                Follow <code>_links.next</code> while it is there
              </>
            ),
          }}
        />
      </Card>
      <div class="filters">
        <TextFilter name="search" label="Search routes" />
      </div>
      <Loaded resource={document}>{(api) => <Routes api={api} sought={sought} />}</Loaded>
    </Page>
  );
}

function Routes({ api, sought }: { api: OpenApi; sought: string }): JSX.Element {
  const linked = location.hash.slice(1);
  useEffect(() => void document.getElementById(linked)?.scrollIntoView(), []);
  const routes = routesOf(api).filter(({ method, path, summary, tags }) =>
    `${method} ${path} ${summary} ${tags}`.toLowerCase().includes(sought),
  );
  if (routes.length === 0)
    return (
      <Card>
        <NoMatch things="routes" />
      </Card>
    );
  const row = (route: Route): JSX.Element => {
    const { operationId: id, method, path, summary } = route;
    const line = (
      <>
        <span class={`method ${method.toLowerCase()}`}>{method}</span>
        <code>{path}</code>
        <span class="muted clip grow">{summary}</span>
      </>
    );
    return (
      <Disclosure key={id} id={id} startsOpen={id === linked} summary={line}>
        {() => <RouteDetail route={route} api={api} />}
      </Disclosure>
    );
  };
  return (
    <>
      {api.tags.map(({ name }) => {
        const rows = routes.filter(({ tags }) => tags.includes(name)).map(row);
        return (
          rows.length > 0 && (
            <Card key={name} title={name}>
              {rows}
            </Card>
          )
        );
      })}
    </>
  );
}

function RouteDetail({ route, api }: { route: Route; api: OpenApi }): JSX.Element {
  const { parameters = [], requestBody, responses, 'x-scope': scope } = route;
  const part = (title: string, schema: Schema): JSX.Element => (
    <div class="message">
      <h3>{title}</h3>
      <Members schema={schema} api={api} />
    </div>
  );
  const places = [...new Set(parameters.map((parameter) => parameter.in))].map((place) => {
    const own = parameters.filter((parameter) => parameter.in === place);
    return part(`In the ${place}`, {
      properties: Object.fromEntries(own.map(({ name, schema }) => [name, schema])),
      required: own.filter(({ required }) => required).map(({ name }) => name),
    });
  });
  return (
    <>
      <p>
        {route.description} {SCOPES[scope] ?? `Needs the scope “${scope}”.`}{' '}
        {scope !== 'public' &&
          (route['x-tenants']
            ? 'A key with a target stays within it.'
            : 'A key with a target is refused.')}{' '}
        <a href={`#${route.operationId}`}>Link to this route</a>
      </p>
      <div class="halves">
        <div class="stack">
          <div class="message">
            <h3>Request</h3>
            <Code text={commandFor(route, api)} what="command" />
          </div>
          {places}
          {requestBody &&
            part(requestBody.required ? 'Body' : 'Body (optional)', schemaOf(requestBody.content))}
        </div>
        <div class="stack">
          {Object.entries(responses)
            .filter(([status]) => status !== 'default')
            .map(([status, { description, content }]) => (
              <div class="message">
                <h3>Response</h3>
                <p>
                  <Badge tone={Number(status) < 400 ? 'good' : 'bad'}>{status}</Badge> {description}
                </p>
                <Members schema={schemaOf(content)} api={api} answer />
              </div>
            ))}
        </div>
      </div>
    </>
  );
}

function commandFor({ method, path, requestBody, 'x-scope': scope }: Route, api: OpenApi): string {
  const body = requestBody?.required && JSON.stringify(skeletonOf(schemaOf(requestBody.content), api));
  return [
    `curl ${method === 'GET' ? '' : `-X ${method} `}${API_ROOT}${path.replace(/\{(\w+)\}/g, (_, name: string) => name.toUpperCase())}`,
    scope !== 'public' && '-H "Authorization: Bearer $HOOKLANE_API_KEY"',
    ...(body ? [`-H 'Content-Type: application/json'`, `-d '${body}'`] : []),
  ]
    .filter(Boolean)
    .join(' \\\n  ');
}
