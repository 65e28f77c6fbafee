import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings, packageRoot, settingWarnings, VERSION } from '@hooklane/runtime';
import { describeWith } from '@hooklane/testkit';
import { parseAllDocuments } from 'yaml';

const CHART = 'deploy/helm/hooklane';
const run = (program, args, input?) =>
  execFileSync(program, args, { cwd: packageRoot(), input, encoding: 'utf8', stdio: 'pipe' });

const objectsOf = (text) => parseAllDocuments(text).map((document) => document.toJS());

function render(values = {}, release = 'hooks') {
  const text = run('helm', ['template', release, CHART, '--values', '-'], JSON.stringify(values));
  const objects = objectsOf(text);
  const all = (kind) => objects.filter((object) => object.kind === kind);
  const containers = [...all('Deployment'), ...all('Job')].map(
    ({ spec }) => spec.template.spec.containers[0],
  );
  return { all, containers };
}

describeWith('helm', 'the Helm chart', () => {
  test('passes helm lint', () => {
    expect(run('helm', ['lint', '--strict', CHART])).toContain('0 chart(s) failed');
  });

  test('is the source of the plain manifests', () => {
    const written = readFileSync(join(packageRoot(), 'deploy/kubernetes/hooklane.yaml'), 'utf8');
    expect(objectsOf(written)).toEqual(
      objectsOf(run(process.execPath, ['scripts/write-manifests.js', '--print'])),
    );
  });

  test("a Job migrates first, with the owner's secret, and the services only refer to theirs", () => {
    const settings = { HOOKLANE_PAUSE_AFTER: 1_000_000, HOOKLANE_HOST_WHITELIST: '*.example.org, /a"b/' };
    const { all, containers } = render({
      settings,
      existingSecret: 'rows',
      migration: { existingSecret: 'owner' },
    });

    expect(all('Secret')).toEqual([]);
    expect(all('Job')[0].metadata.annotations['helm.sh/hook']).toBe('pre-install,pre-upgrade');
    expect(
      containers.map(({ args, envFrom }) => [...args, ...envFrom.map(({ secretRef }) => secretRef.name)]),
    ).toEqual([
      ['api', 'rows'],
      ['worker', 'rows'],
      ['migrate', 'rows', 'owner'],
    ]);
    for (const { image, env } of containers) {
      const given = Object.fromEntries(env.map(({ name, value }) => [name, value]));
      expect(image).toBe(`hooklane:${VERSION}`);
      expect(settingWarnings(given)).toEqual([]);
      expect(loadSettings(given)).toMatchObject({
        autoMigrate: false,
        pauseAfter: 1_000_000,
        hostWhitelist: ['*.example.org', '/a"b/'],
      });
    }
  });

  test.each([
    ['DATABASE_URL', 'is a secret'],
    ['PORT', 'would break the probes'],
  ])('%s is refused among the plain settings', (name, reason) => {
    expect(() => render({ settings: { [name]: 'x' } })).toThrow(`settings.${name} ${reason}`);
  });

  test('each monitor finds a Service of its pods, and the backlog that it scrapes scales the workers', () => {
    const { all } = render({
      serviceMonitor: { enabled: true },
      worker: { autoscaling: { backlog: { enabled: true } } },
    });
    const services = all('ServiceMonitor').map(({ spec }) =>
      all('Service').find(
        ({ metadata }) => JSON.stringify(metadata.labels) === JSON.stringify(spec.selector.matchLabels),
      ),
    );
    expect(services.map(({ spec }) => spec.selector)).toEqual(
      all('Deployment').map(({ spec }) => spec.template.metadata.labels),
    );

    const [{ spec }] = all('HorizontalPodAutoscaler');
    expect(spec.scaleTargetRef.name).toBe(all('Deployment')[1].metadata.name);
    expect(spec.metrics[1].external).toEqual({
      metric: {
        name: 'hooklane_backlog_deliveries',
        selector: { matchLabels: { service: services[0].metadata.name } },
      },
      target: { type: 'AverageValue', averageValue: '10000' },
    });
  });

  test('without the autoscaler, the workers are counted by hand', () => {
    const { all } = render({ worker: { replicas: 5, autoscaling: { enabled: false } } });
    expect(all('HorizontalPodAutoscaler')).toEqual([]);
    expect(all('Deployment').map(({ spec }) => spec.replicas)).toEqual([2, 5]);
  });
});
