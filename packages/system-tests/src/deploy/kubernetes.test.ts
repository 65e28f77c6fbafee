import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { LIMITS } from '@hooklane/core';
import { loadSettings, packageRoot, settingWarnings, VERSION } from '@hooklane/runtime';
import { describeWith } from '@hooklane/testkit';
import { parseAllDocuments } from 'yaml';

describeWith('kubectl', 'the Kubernetes manifests, as kustomize builds them', () => {
  let objects;
  const find = (kind, name) =>
    objects.find((object) => object.kind === kind && object.metadata.name === name);

  beforeAll(() => {
    const built = execFileSync('kubectl', ['kustomize', join(packageRoot(), 'deploy/kubernetes')]);
    objects = parseAllDocuments(String(built)).map((document) => document.toJS());
  });

  describe.each([
    ['api', 'port'],
    ['worker', 'workerPort'],
  ])('the %s', (role, portSetting) => {
    const pod = () => find('Deployment', `hooklane-${role}`).spec.template;

    test('runs this version with valid settings, and is probed on the port that they give', () => {
      const [container] = pod().spec.containers;
      const { data } = find('ConfigMap', container.envFrom[0].configMapRef.name);
      expect(settingWarnings(data)).toEqual([]);
      expect(container).toMatchObject({
        image: expect.stringContaining(`:${VERSION}`),
        args: [role],
        ports: [{ name: 'http', containerPort: loadSettings(data)[portSetting] }],
        livenessProbe: { httpGet: { path: '/healthz', port: 'http' } },
        readinessProbe: { httpGet: { path: '/readyz', port: 'http' } },
      });
    });

    test('has a disruption budget, and longer to stop than the longest request', () => {
      const budget = find('PodDisruptionBudget', `hooklane-${role}`);
      expect(budget.spec.selector.matchLabels).toEqual(pod().metadata.labels);
      expect(pod().spec.terminationGracePeriodSeconds).toBeGreaterThan(LIMITS.timeoutSeconds);
    });
  });

  test('the Service leads to the API, and the autoscaler alone counts the workers', () => {
    const api = find('Deployment', 'hooklane-api');
    expect(find('Service', 'hooklane').spec.selector).toEqual(api.spec.template.metadata.labels);
    const { kind, name } = find('HorizontalPodAutoscaler', 'hooklane-worker').spec.scaleTargetRef;
    expect(find(kind, name).spec.replicas).toBeUndefined();
    expect(find(kind, name).spec.template.spec.containers[0].resources.requests).toHaveProperty('cpu');
  });
});
