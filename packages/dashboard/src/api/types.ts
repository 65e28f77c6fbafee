import type { Caller, Link } from '@hooklane/client';

export type * from '@hooklane/client';

export type Scope = Caller['scopes'][number];
export type Links = Record<string, Link | Link[]>;
