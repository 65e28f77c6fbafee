// Writes deploy/kubernetes/hooklane.yaml from the Helm chart, for those who use kustomize. --print only prints it.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const deploy = join(import.meta.dirname, '..', 'deploy');

// Nothing but Helm runs a hook, so these pods migrate as they start.
const values = 'migration.enabled=false,existingConfigMap=hooklane';
const rendered = execFileSync(
  'helm',
  ['template', 'hooklane', join(deploy, 'helm/hooklane'), '--set', values],
  { encoding: 'utf8' },
);
const text = `# Written by \`npm run manifests\` from deploy/helm/hooklane. Do not edit.\n${rendered.replace(/^(# Source: .*)?\n/gm, '')}`;

if (process.argv.includes('--print')) process.stdout.write(text);
else writeFileSync(join(deploy, 'kubernetes/hooklane.yaml'), text);
