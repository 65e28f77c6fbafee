import { StartupError } from '../startup-error.ts';
import type { Setting } from './table.ts';

export type Environment = Record<string, string | undefined>;

export class SettingsError extends StartupError {
  override name = 'SettingsError';
  readonly faults: string[];

  constructor(faults: string[]) {
    super(faults.join('\n'));
    this.faults = faults;
  }
}

export interface Reader {
  /** A bad value is noted in `faults` and reads as not set, so that one run reports every fault. */
  read<T>(setting: Omit<Setting<T>, 'meaning'>): T | undefined;
  faults: string[];
}

/** A URL with a password may have been pasted into any variable. */
function withoutCredentials(text: string): string {
  return text.replace(/(^|[\s"]|\/\/)(?!\w+:\/\/)\S*@/g, '$1***@');
}

export function createReader(env: Environment, profile: 'production' | 'dev'): Reader {
  const faults: string[] = [];

  function read<T>(setting: Omit<Setting<T>, 'meaning'>): T | undefined {
    for (const { name, type = setting.type } of [setting, ...(setting.aliases ?? [])]) {
      const text = env[name]?.trim();
      if (text === undefined || (text === '' && !setting.mayBeEmpty)) continue;
      try {
        return type.parse(text);
      } catch (error) {
        const shown = setting.secret ? '' : ` ${JSON.stringify(withoutCredentials(text).slice(0, 200))}`;
        const detail = withoutCredentials((error as Error).message).replace(/\.$/, '');
        faults.push(`${name} has a bad value${shown}${detail && `: ${detail}`}. It takes ${type.forms}.`);
        break;
      }
    }
    const fallback = (profile === 'dev' ? setting.devDefault : undefined) ?? setting.default;
    return fallback === undefined ? undefined : setting.type.parse(fallback);
  }

  return { read, faults };
}
