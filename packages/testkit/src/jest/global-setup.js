import { tsImport } from 'tsx/esm/api';

/** Starts the one Postgres on which every suite makes its databases. */
export default async function setUp() {
  const { startPostgres, SHARED_POSTGRES } = await tsImport('../postgres.ts', import.meta.url);
  globalThis.sharedPostgres = await startPostgres({ parameters: { full_page_writes: 'off' } });
  process.env[SHARED_POSTGRES] = globalThis.sharedPostgres.url;
}
