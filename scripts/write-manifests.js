// Gives the chart and the image tag the version of package.json, and then writes deploy/kubernetes/hooklane.yaml
// from the chart, for those who use kustomize. --print only prints that file.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const deploy = join(import.meta.dirname, '..', 'deploy');
const { version } = JSON.parse(readFileSync(join(deploy, '../package.json'), 'utf8'));
const onlyPrints = process.argv.includes('--print');

for (const file of onlyPrints ? [] : ['helm/hooklane/Chart.yaml', 'kubernetes/kustomization.yaml']) {
  const text = readFileSync(join(deploy, file), 'utf8');
  writeFileSync(join(deploy, file), text.replace(/^( *(?:version|appVersion|newTag): ).*/gm, `$1${version}`));
}

// Nothing but Helm runs a hook, so these pods migrate as they start.
const values = 'migration.enabled=false,existingConfigMap=hooklane';
const rendered = execFileSync(
  'helm',
  ['template', 'hooklane', join(deploy, 'helm/hooklane'), '--set', values],
  { encoding: 'utf8' },
);
const text = `# Written by \`npm run manifests\` from deploy/helm/hooklane. Do not edit.\n${rendered.replace(/^(# Source: .*)?\n/gm, '')}`;

if (onlyPrints) process.stdout.write(text);
else writeFileSync(join(deploy, 'kubernetes/hooklane.yaml'), text);
